"""Masks of fishing grounds: read from GeoJSON, or drafted from logbook positions."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from pandalus.errors import InputError
from pandalus.records import fold
from pandalus.records.labels import tidy
from pandalus.records.source import Source
from pandalus.trawl_biomass.design import ALL
from pandalus.trawl_biomass.ground import Ground, ground_from_rings, projection_around, to_metres

_OVERLAP = 0.01


@dataclass(frozen=True)
class _Feature:
    ground: str | None
    name: str | None
    polygons: list[list[np.ndarray]]


def read_masks(sources: Sequence[Source], *, by_name: bool) -> dict[str, Ground]:
    """Each ground of the GeoJSON files.

    Features are grouped by their property ``ground``, or failing that by ``name`` if ``by_name``.
    Otherwise they are all parts of one ground.
    """
    files = ", ".join(source.name for source in sources)
    features = [feature for source in sources for feature in _read(source)]
    by_name = by_name or len({feature.name for feature in features}) == 1
    spelling: dict[str, str] = {}
    parts: dict[str, list[list[np.ndarray]]] = {}
    for feature in features:
        name = feature.ground or (by_name and feature.name) or ALL
        parts.setdefault(spelling.setdefault(fold(name), name), []).extend(feature.polygons)
    if ALL in parts and len(parts) > 1:
        raise InputError(f'{files}: some features name their ground and some do not. Give each a property "ground".')
    grounds = {}
    for name, polygons in parts.items():
        try:
            grounds[name] = ground_from_rings(polygons)
        except ValueError as error:
            raise InputError(
                f"{files}: a polygon{f' of ground {name}' * (name != ALL)} is not valid: {error}. "
                "An outline may not cross itself, and an island must lie inside it."
            ) from None
    for (first, one), (second, other) in combinations(grounds.items(), 2):
        if _overlap(one, other) > _OVERLAP:
            raise InputError(f"{files}: grounds {first} and {second} overlap, so their shrimp would count twice.")
    return grounds


def draft_masks(logbook: pd.DataFrame, *, radius_m: float = 1000, least_tows: int = 5) -> dict[str, Ground]:
    """A first mask for each ground, around its clusters of effort.

    A position counts if ``least_tows`` lie within ``radius_m`` of it, which drops stray and mistyped ones.
    Gaps narrower than two radii are closed, and a margin of a quarter of the radius is left.
    """
    grounds = {}
    for name, rows in logbook.dropna(subset=["lon", "lat"]).groupby("ground"):
        if "species" in rows:  # a tow has a row for each
            rows = rows.drop_duplicates(
                [key for key in ("year", "month", "day", "vessel", "lon", "lat") if key in rows]
            )
        median = rows.sort_values(["lat", "lon"]).iloc[[len(rows) // 2]]
        points = to_metres(projection_around(median["lon"], median["lat"]), rows["lon"], rows["lat"])
        rows, points = rows[real := np.isfinite(points).all(axis=1)], points[real]
        busy = rows[KDTree(points).query(points, [least_tows])[0][:, 0] <= radius_m]
        if len(busy):
            projection = projection_around(busy["lon"], busy["lat"])
            step = radius_m / 5  # thinning to this grid keeps a large logbook quick
            core = np.unique((to_metres(projection, busy["lon"], busy["lat"]) / step).round(), axis=0) * step
            shape = shapely.union_all(shapely.buffer(shapely.points(core), radius_m)).buffer(-0.75 * radius_m)
            grounds[name] = Ground(shape.simplify(radius_m / 50), projection)
    return grounds


def outlines(grounds: Mapping[str, Ground]) -> pd.DataFrame:
    """Each ground's area, projection, and outline in degrees as GeoJSON text."""
    rows = []
    for name, ground in grounds.items():
        shape = shapely.transform(shapely.orient_polygons(ground.shape), ground.degrees)
        geometry = json.loads(shapely.to_geojson(shapely.transform(shape, lambda points: points.round(6))))
        feature = {"type": "Feature", "properties": {"ground": name}, "geometry": geometry}
        rows.append((name, ground.area_km2, ground.projection.srs, json.dumps(feature)))
    return pd.DataFrame(rows, columns=["ground", "area_km2", "projection", "geojson"])


def _read(source: Source) -> list[_Feature]:
    unused = source.model_dump(exclude_defaults=True).keys() - {"file", "columns", "encoding", "simulated"}
    if unused or set(source.columns) - {"ground"}:
        raise InputError(
            f'{source.name}: a mask takes only "file", "encoding", "simulated" and "columns: {{ground: …}}".'
        )
    try:
        content = source.path().read_bytes()
        document = json.loads(content.decode(source.encoding) if source.encoding else content)
    except OSError as error:
        raise InputError(f"{source.file}: {(error.strerror or 'cannot be read').lower()}.") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{source.name}, line {error.lineno}: this is not GeoJSON ({error.msg.lower()}).") from None
    except (UnicodeError, LookupError, RecursionError):
        raise InputError(f'{source.name}: this is not GeoJSON in UTF-8. Save it so, or give its "encoding".') from None
    try:
        features = list(_features(document, source))
    except InputError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError):
        raise InputError(f"{source.name}: this is not GeoJSON whose polygons are lists of coordinates.") from None
    if not features:
        raise InputError(f"{source.name}: there is no polygon in it.")
    if source.columns and not all(feature.ground for feature in features):
        raise InputError(f'{source.name}: a feature has no property "{source.columns["ground"]}".')
    return features


def _features(document: Any, source: Source) -> Iterator[_Feature]:
    for feature in document["features"] if document["type"] == "FeatureCollection" else [document]:
        named = {fold(key): tidy(value) for key, value in (feature.get("properties") or {}).items()}
        if polygons := list(_polygons(feature.get("geometry", feature), source.name)):
            yield _Feature(named.get(fold(source.columns.get("ground", "ground"))), named.get("name"), polygons)


def _polygons(geometry: Any, file: str) -> Iterator[list[np.ndarray]]:
    kind = geometry["type"] if geometry else "feature with no geometry"
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons(part, file)
    elif kind in ("Polygon", "MultiPolygon"):
        for rings in [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]:
            if rings:
                yield [_ring(ring, file) for ring in rings]
    else:
        raise InputError(f"{file}: a mask is made of polygons, but this holds a {kind}.")


def _ring(coordinates: Any, file: str) -> np.ndarray:
    ring = np.array([(point[0], point[1]) for point in coordinates], float).reshape(-1, 2)
    if len(np.unique(ring, axis=0)) < 3 or not np.isfinite(ring).all():
        raise InputError(f"{file}: a polygon is not valid: an outline needs at least three corners, all numbers.")
    if np.abs(ring).max() > 360:
        raise InputError(f"{file}: its coordinates are not degrees. Save it in longitude and latitude (WGS 84).")
    if np.abs(ring[:, 1]).max() > 90:
        raise InputError(f"{file}: latitude and longitude look swapped. GeoJSON puts longitude first.")
    return ring


def _overlap(one: Ground, other: Ground) -> float:
    """The share of the smaller ground that the two have in common."""
    centre = one.metres(*other.degrees(np.zeros((1, 2))).T)
    if not np.hypot(*centre[0]) < sum(2 * np.abs(ground.shape.bounds).max() for ground in (one, other)):
        return 0
    moved = shapely.transform(other.shape, lambda points: one.metres(*other.degrees(points).T))
    return one.shape.intersection(shapely.make_valid(moved)).area / min(one.shape.area, other.shape.area)
