"""Masks and strata as shapefiles, GeoPackages and grids of points."""

import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pyproj import Proj, Transformer

from pandalus import limits
from pandalus.cli import main
from pandalus.errors import InputError
from support import build, readable_text, result, write_report

ALBERS = "EPSG:3005"
"""British Columbia's equal-area map, on which these boxes are of 200 and 100 km²."""
BOXES = [shapely.box(900e3, 500e3, 920e3, 510e3), shapely.box(920e3, 500e3, 930e3, 510e3)]


def degrees(x, y, crs=ALBERS):
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(np.ravel(x), np.ravel(y))
    return pd.DataFrame({"lon": lon, "lat": lat})


TOWS = degrees(*np.meshgrid(np.arange(902.5e3, 930e3, 5e3), [502e3, 508e3])).assign(
    tow=range(12), swept_km2=0.02, catch_kg=[1, 2, 3, 2, 10, 12] * 2
)


def write(path, crs=ALBERS, shapes=BOXES, **options):
    move = Transformer.from_crs(ALBERS, crs, always_xy=True).transform
    moved = shapes if crs == ALBERS else shapely.transform(shapely.segmentize(shapes, 500), move, interleaved=False)
    fields = {"field_data": [np.array([70.0, 71.0])[: len(shapes)]], "fields": ["STRATUM"]}
    pyogrio.raw.write(path, shapely.to_wkb(moved), **fields, geometry_type=moved[0].geom_type, crs=crs, **options)
    return path


def zipped(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for part in path.parent.glob("map.[sdpc]*"):
            archive.write(part, f"survey/{part.name.upper()}")
    return path.with_suffix(".zip")


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("map.shp", ALBERS),
        ("map.shp", "EPSG:4269"),
        ("map.zip", "EPSG:32609"),
        ("map.gpkg", "EPSG:3857"),
        ("map.geojson", ALBERS),
    ],
)
def test_polygons_in_any_system_give_their_true_areas_and_each_tows_stratum(survey, tmp_path, name, crs):
    path = zipped(write(tmp_path / "map.shp", crs)) if name == "map.zip" else write(tmp_path / name, crs)
    records = survey(tows=TOWS, mask=path, strata=path)
    assert records.grounds["all"].area_km2 == pytest.approx(300, rel=1e-5)
    assert records.tables["strata"].set_index("stratum")["area_km2"].to_dict() == pytest.approx(
        {"70": 200, "71": 100}, rel=1e-5
    )
    assert records.tables["tows"]["stratum"].tolist() == (["70"] * 4 + ["71"] * 2) * 2


def test_a_layer_a_property_and_a_filter_choose_the_features(survey, tmp_path):
    write(tmp_path / "map.gpkg", layer="coast", shapes=BOXES[1:])
    path = str(write(tmp_path / "map.gpkg", layer="strata"))
    with pytest.raises(InputError, match=r'its layers are coast and strata\. Name one under "sheet"'):
        survey(tows=TOWS, mask=path)
    mask = {"file": path, "sheet": "Strata", "columns": {"ground": "stratum"}, "filter": {"Stratum": {"not": 71}}}
    grounds = survey(tows=TOWS.query("catch_kg < 5"), mask=mask).grounds
    assert {name: ground.area_km2 for name, ground in grounds.items()} == pytest.approx({"70": 200}, rel=1e-5)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.with_suffix(".prj").unlink(), r"not degrees.*\.prj"),
        (lambda path: path.with_suffix(".shx").unlink(), r"needs its \.shx"),
        (lambda path: path.write_text("<html>Not found</html>", encoding="utf-8"), "not a shapefile"),
        (lambda path: path.write_bytes(path.read_bytes()[:-60]), "damaged"),
    ],
)
def test_a_shapefile_that_is_not_whole_is_refused(survey, tmp_path, spoil, message):
    spoil(write(tmp_path / "map.shp"))
    with pytest.raises(InputError, match=message):
        survey(tows=TOWS, mask=tmp_path / "map.shp")


def test_the_limit_on_size_holds_for_what_is_unpacked(survey, tmp_path, monkeypatch):
    path = zipped(write(tmp_path / "map.shp", shapes=shapely.segmentize(BOXES, 20)))
    monkeypatch.setattr(limits, "FILE_BYTES", 2 * path.stat().st_size)
    with pytest.raises(InputError, match="its parts are over the limit"):
        survey(tows=TOWS, mask=path)


GRID = degrees(*np.meshgrid(np.arange(900.5e3, 930e3, 1e3), np.arange(500.5e3, 510e3, 1e3)))


def test_a_grid_of_points_is_a_mask_or_strata(survey):
    points = GRID.round(5).assign(stratum=np.where(GRID.index % 30 < 20, "West", "East"))
    records = survey(tows=TOWS.assign(stratum=(["West"] * 4 + ["East"] * 2) * 2), mask=points, strata=points)
    ground = records.grounds["all"]
    assert [ground.area_km2, ground.shape.area / 1e6] == pytest.approx([300, 300], rel=0.003)
    assert (ground.shape.geom_type, len(ground.shape.interiors)) == ("Polygon", 0)
    assert records.tables["strata"]["area_km2"].tolist() == pytest.approx([100, 200], rel=0.003)
    assert survey(tows=TOWS, mask=points.assign(area_km2=0.9)).grounds["all"].area_km2 == pytest.approx(270)


def test_a_grid_in_degrees_has_the_area_of_its_outline(survey, tmp_path):
    lon, lat = np.meshgrid(-127.5 + (np.arange(42) + 0.5) / 60, 49.4 + (np.arange(18) + 0.5) / 60)
    (tmp_path / "box.json").write_text(json.dumps(shapely.box(-127.5, 49.4, -126.8, 49.7).__geo_interface__), "utf-8")
    grid = survey(tows=TOWS, mask=pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()}).round(4)).grounds["all"]
    assert grid.area_km2 == pytest.approx(
        survey(tows=TOWS, mask=tmp_path / "box.json").grounds["all"].area_km2, rel=1e-3
    )


def test_a_real_prediction_grid_has_its_cells_area(survey, agency_data):
    cells, tows = (pd.read_csv(agency_data / "spatial" / name) for name in ("qcs_grid.csv", "pcod.csv"))
    points = degrees(1000 * cells["X"], 1000 * cells["Y"], "EPSG:32609")
    tows = tows.query("year == 2017")[["lat", "lon"]].assign(catch_kg=1, swept_km2=0.1)
    scale = Proj("EPSG:32609").get_factors(points["lon"], points["lat"]).areal_scale
    assert survey(tows=tows, mask=points).grounds["all"].area_km2 == pytest.approx((4 / scale).sum(), rel=1e-3)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (degrees(*shapely.get_coordinates(BOXES[0].exterior.segmentize(1000))[1:].T), "do not fill a regular grid"),
        (degrees(*np.random.default_rng(1).uniform([900e3, 500e3], [930e3, 510e3], (99, 2)).T), "do not fill"),
        (GRID.assign(area_km2=100), "other units"),
    ],
)
def test_points_that_are_no_grid_are_refused(survey, points, message):
    with pytest.raises(InputError, match=message):
        survey(tows=TOWS, mask=points)


def test_a_report_on_a_shapefile_verifies_without_it(tmp_path):
    (tmp_path / "maps").mkdir()
    path = write(tmp_path / "maps" / "map.shp")
    out = build(write_report(tmp_path, {"trawl_biomass": {"tows": TOWS, "strata": path}}))
    assert result(out, "trawl_biomass", "biomass")["biomass_t"].item() == pytest.approx(20 + 55, rel=1e-5)
    assert "Stratum 71 held 73% of the biomass on 33% of that area" in readable_text(out)
    shutil.rmtree(tmp_path / "maps")
    assert main(["verify", str(out)]) == 0
