"""Bad records and masks get a clear message before anything is fitted."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from pandalus import trawl_biomass as trawl
from pandalus.errors import InputError
from support import refusal, statuses, write_report

BOX = [[-128.2, 50], [-128, 50], [-128, 50.1], [-128.2, 50.1], [-128.2, 50]]
TOWS = pd.DataFrame(
    {
        "lat": np.linspace(50.01, 50.09, 8),
        "lon": np.tile([-128.15, -128.05], 4),
        "catch_kg": np.arange(8.0),
        "swept_km2": 0.02,
    }
)


def polygon(*rings, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": list(rings)}}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


@pytest.fixture
def read(tmp_path):
    def run(tows=TOWS, mask=None, **keys):
        mask = polygon(BOX) if mask is None else mask
        (tmp_path / "mask.geojson").write_text(mask if isinstance(mask, str) else json.dumps(mask))
        for key, rows in {"tows": tows, **keys}.items():
            if isinstance(rows, pd.DataFrame):
                rows.to_csv(tmp_path / f"{key}.csv", index=False)
                keys[key] = tmp_path / f"{key}.csv"
        return trawl.read_survey(mask=tmp_path / "mask.geojson", **keys)

    return run


def one_row(**values):
    return TOWS.assign(**{name: TOWS[name].mask(TOWS.index == 2, value) for name, value in values.items()})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"tows": TOWS.rename(columns={"lat": "lon", "lon": "lat"})}, "tows.csv: latitude and longitude look swapped"),
        (
            {"tows": one_row(lat=-128.1, lon=50.05)},
            'row 4, column "lat": latitude -128.1 and longitude 50.05 look swapped',
        ),
        ({"tows": one_row(lon=128.1)}, "row 4.* wrong sign"),
        ({"tows": one_row(lat=51.1)}, "row 4: the position is 111 km outside the mask"),
        ({"tows": TOWS.head(4)}, "too few tows: 4 positions, where at least 5"),
        ({"tows": TOWS.assign(lat=50.05)}, "too few tows: 2 positions"),
        ({"tows": TOWS.drop(columns="swept_km2")}, "the swept area needs"),
        ({"tows": TOWS.assign(swept_km2=20_000)}, "other units"),
        ({"tows": TOWS.assign(tow=1)}, "tow 1 is listed twice"),
        ({"tows": TOWS.assign(date="05/06/2020")}, "day or the month first"),
        ({"tows": TOWS.assign(date="43987")}, "row 2.* is not a date"),
        ({"tows": TOWS.assign(ground=["A", "B"] * 4), "mask": polygon(BOX, name="A")}, 'no ground "B"'),
        ({"mask": polygon([BOX[i] for i in (0, 2, 1, 3, 0)])}, r"not valid: self-intersection near latitude 50\.05"),
        ({"mask": polygon(BOX, (np.array(BOX) + 1).tolist())}, "not valid: hole lies outside"),
        ({"mask": polygon(BOX[:2])}, "at least three corners"),
        ({"mask": polygon([corner[::-1] for corner in BOX])}, "mask.geojson: latitude and longitude look swapped"),
        ({"mask": polygon((np.array(BOX) * 1e4).tolist())}, "not degrees"),
        ({"mask": {"type": "Point", "coordinates": [0, 0]}}, "holds a Point"),
        ({"mask": collection()}, "no polygon"),
        ({"mask": "[1, 2]"}, "not GeoJSON"),
        ({"mask": "lat,lon"}, "line 1: this is not GeoJSON"),
        ({"mask": collection(polygon(BOX, ground="A"), polygon(BOX, ground="B"))}, "A and B overlap"),
        ({"area_rates": {"Nowhere": 0.2}}, '"Nowhere" is not in the records'),
        ({"extrapolate": {"all": "all"}}, "this needs lengths, logbook"),
        ({"management": pd.DataFrame({"limit_t": [5], "target_t": [4]})}, "limit must be below"),
        ({"landings": pd.DataFrame({"year": [2020], "catch_kg": [1]})}, 'no column "year"'),
        (
            {"tows": TOWS.assign(tow=range(8)), "lengths": pd.DataFrame({"tow": [9], "length_mm": 20})},
            "tow 9 is not among",
        ),
    ],
)
def test_a_fault_is_named(read, given, message):
    with pytest.raises(InputError, match=message):
        read(**given)


def test_too_fine_a_grid_is_refused_with_a_size_that_serves(read, tmp_path, capsys):
    read()
    report = write_report(
        tmp_path, {"trawl_biomass": {"tows": "tows.csv", "mask": "mask.geojson", "cell_sizes_m": [1, 500]}}
    )
    size = float(
        re.search(r"limit of 2,000,000 cells\. Use cells of ([\d.]+) m or more", refusal(report, capsys, "build"))[1]
    )
    assert read(cell_sizes_m=[size]).grounds["all"].shape.area / size**2 == pytest.approx(2e6, rel=0.05)


def test_a_tow_just_outside_is_used_with_a_warning(read):
    records = read(one_row(lat=50.103))
    assert len(records.tables["tows"]) == 8
    assert statuses(trawl.checks.of_records(records))["tows_outside_mask"] == "warn"


def test_features_are_parts_of_one_ground_unless_they_or_the_tows_name_grounds(read):
    north = (np.array(BOX) + np.array([0, 1])).tolist()
    named = collection(polygon(BOX, name="South"), polygon(north, name="North"))
    assert list(read(mask=named).grounds) == ["all"]
    assert read(TOWS.assign(ground="SOUTH"), named).grounds["SOUTH"].area_km2 == read().grounds["all"].area_km2
    both = pd.concat([TOWS, TOWS.eval("lat = lat + 1")])
    found = read(both, collection(polygon(BOX, ground="S"), polygon(north, ground="N")))
    assert found.tables["tows"]["ground"].tolist() == ["S"] * 8 + ["N"] * 8


def test_a_species_with_no_row_is_no_data_unless_said_to_be_zero(read):
    tows = pd.concat([TOWS.assign(species="pink"), TOWS.tail(6).assign(species="side")])
    assert statuses(trawl.checks.of_records(read(tows)))["empty_tows"] == "warn"
    filled = read(tows, absent_as_zero=True).tables["tows"]
    assert sorted(filled.query("species == 'side'")["catch_kg"]) == [0, 0, 2, 3, 4, 5, 6, 7]


def test_dates_give_years_and_later_sampling_is_ignored(read):
    tows = pd.concat([TOWS.assign(date="2019-07-01"), TOWS.assign(date="2020-06-30 08:00:00")])
    records = read(tows, year=2019, lengths=pd.DataFrame({"year": [2020], "length_mm": 20}))
    assert records.tables["tows"][["year", "month"]].drop_duplicates().to_numpy().tolist() == [[2019, 7]]
    assert "lengths" not in records.tables


@pytest.mark.parametrize("date", ["31/05/2020", "5/31/2020 8:15", "31.05.2020", "31-May-2020", "May 31, 2020"])
def test_a_date_that_can_be_read_one_way_is(read, date):
    assert read(TOWS.assign(date=date)).tables["tows"].loc[0, ["year", "month", "day"]].tolist() == [2020, 5, 31]


def test_units_names_and_the_way_files_are_saved_change_no_estimate(read, tmp_path):
    def estimate(records):
        found = trawl.estimate_biomass(trawl.tow_densities(records.tables["tows"]), records.grounds, [1000])
        return found.estimates[["biomass_t", "se_t"]]

    other = TOWS[::-1].assign(
        catch_kg=TOWS["catch_kg"] / 0.45359237, swept_km2=2, species="Crevette é", lon=TOWS["lon"] + 360
    )
    other.to_csv(tmp_path / "other.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    (tmp_path / "other.json").write_text(json.dumps(polygon(BOX[::-1])["geometry"]), encoding="utf-8-sig")
    source = {"file": str(tmp_path / "other.csv"), "units": {"catch_kg": "lb", "swept_km2": "ha"}}
    np.testing.assert_allclose(
        estimate(trawl.read_survey(tows=source, mask=tmp_path / "other.json")), estimate(read()), rtol=1e-6
    )
