"""Trawl surveys of shrimp grounds whose biomass, ages and fleet are known."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Proj

NET_HEIGHT_M = 4.5
POWER = {"Vessel 1": 1.0, "Vessel 2": 0.8, "Vessel 3": 0.65, "Vessel 4": 1.1}
LENGTH_WEIGHT = (-7.1, 2.9)
NATURAL_MORTALITY, PARTIAL_RECRUITMENT = 0.7, np.array([0.5, 1, 1])
_MEANS_MM = {"Pink": np.array([13.0, 17.6, 20.8]), "Sidestripe": np.array([17.0, 24.0, 29.0])}
_SDS_MM = {"Pink": np.array([0.9, 1.0, 1.1]), "Sidestripe": np.array([1.2, 1.35, 1.5])}
_SEASON = {4: 1.1, 5: 1.12, 6: 1.06, 7: 0.98, 8: 0.92, 9: 0.82}
_EGGS = {4: 0.45, 5: 0.06, 6: 0.0, 7: 0.0, 8: 0.01, 9: 0.1}
_SURVEY_MONTH = 7
_YEARS = range(2015, 2024)


@dataclass(frozen=True)
class Bank:
    """A ground, in km east and north of its own origin."""

    shape: Any
    lon: float
    lat: float

    def degrees(self, points_km: np.ndarray) -> np.ndarray:
        # Another equal-area projection than the estimators use.
        plane = Proj(proj="sinu", lon_0=self.lon, ellps="WGS84")
        north = plane(self.lon, self.lat)[1]
        return np.column_stack(plane(1000 * points_km[:, 0], north + 1000 * points_km[:, 1], inverse=True)).round(5)

    def positions(self, points_km: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(self.degrees(points_km), columns=["lon", "lat"])

    def feature(self, name: str) -> dict[str, Any]:
        geometry = json.loads(shapely.to_geojson(shapely.transform(self.shape, self.degrees)))
        return {"type": "Feature", "properties": {"ground": name}, "geometry": geometry}

    def lattice(self, spacing_km: float, offset: Any = 0.5) -> np.ndarray:
        west, south, east, north = self.shape.bounds
        steps = np.indices((int((east - west) / spacing_km) + 1, int((north - south) / spacing_km) + 1))
        points = (steps.reshape(2, -1).T + offset) * spacing_km + (west, south)
        return points[shapely.contains_xy(self.shape, *points.T)]

    def scatter(self, rng: np.random.Generator, n: int) -> np.ndarray:
        points = rng.uniform(self.shape.bounds[:2], self.shape.bounds[2:], (20 * n, 2))
        return points[shapely.contains_xy(self.shape, *points.T)][:n]


def _blob(x: float, y: float, width: float, height: float, phase: float) -> shapely.Polygon:
    angle = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    radius = 1 + 0.12 * np.sin(3 * angle + phase) + 0.06 * np.sin(5 * angle + 2 * phase)
    return shapely.Polygon(np.column_stack([x + width * radius * np.cos(angle), y + height * radius * np.sin(angle)]))


BANKS = {
    "Island Bank": Bank(_blob(0, 0, 11, 8, 0.5) - _blob(2, 0.5, 2.6, 1.9, 2), -128.9, 51.2),
    "Twin Basins": Bank(_blob(-5, -1.5, 6, 5, 1) | _blob(7.5, 2.5, 4.5, 4, 4), -128.4, 51.5),
    "Outer Gully": Bank(_blob(0, 0, 6, 3.5, 3), -129.4, 51.0),
}


class Patches:
    """A lognormal field with a mean of one over the bank, and patches about ``patch_km`` across."""

    def __init__(self, rng: np.random.Generator, bank: Bank, patch_km: float = 3.0, log_sd: float = 0.8) -> None:
        self._waves, self._phases = rng.normal(0, 1 / patch_km, (2, 40)), rng.uniform(0, 2 * np.pi, 40)
        self._size, self._mean = log_sd * np.sqrt(2 / 40), 1.0
        self._mean = self(bank.lattice(0.2)).mean()

    def __call__(self, points_km: np.ndarray) -> np.ndarray:
        return np.exp(self._size * np.cos(points_km @ self._waves + self._phases).sum(axis=1)) / self._mean


def _noise(rng: np.random.Generator, cv: float, n: Any) -> np.ndarray:
    return rng.gamma(cv**-2, cv**2, n)


def survey(
    rng: np.random.Generator, bank: Bank, tows: int, *, log_sd: float = 0.8, tow_cv: float = 0.3, design: str = "grid"
) -> tuple[pd.DataFrame, float]:
    """One survey's densities, and the true biomass in tonnes.

    The ``design`` is a ``grid``, ``random``, or ``clustered`` around eight random places.
    """
    field = Patches(rng, bank, log_sd=log_sd)
    if design == "grid":
        points = bank.lattice(np.sqrt(bank.shape.area / tows), rng.random(2))
    elif design == "random":
        points = bank.scatter(rng, tows)
    else:
        points = np.tile(bank.scatter(rng, 8), (tows, 1)) + rng.normal(0, 1.2, (8 * tows, 2))
        points = points[shapely.contains_xy(bank.shape, *points.T)][:tows]
    rows = bank.positions(points).assign(year=2023, ground="Bank", species="Pink")
    return rows.assign(density=1000 * field(points) * _noise(rng, tow_cv, len(points))), bank.shape.area


def measure(
    rng: np.random.Generator, n: int, shares: np.ndarray, means: np.ndarray, sds: np.ndarray, step_mm: float = 0.5
) -> pd.DataFrame:
    """The length frequency of so many shrimp from normal modes."""
    age = rng.choice(len(shares), n, p=shares / shares.sum())
    lengths, counts = np.unique((rng.normal(means[age], sds[age]) / step_mm).round() * step_mm, return_counts=True)
    return pd.DataFrame({"length_mm": lengths, "frequency": counts})


def _grams(species: str) -> np.ndarray:
    (log_a, b), means = LENGTH_WEIGHT, _MEANS_MM[species]
    return np.exp(log_a) * means**b * (1 + b * (b - 1) / 2 * (_SDS_MM[species] / means) ** 2)


def _numbers(rng: np.random.Generator, recruits: float) -> np.ndarray:
    """Shrimp per km² that a trawl could catch, by year and age. A quarter are fished each year."""
    born = recruits * rng.lognormal(0, 0.35, len(_YEARS) + 2)
    surviving = (0.75 * np.exp(-NATURAL_MORTALITY)) ** np.arange(3) * PARTIAL_RECRUITMENT
    return np.array([born[year : year + 3][::-1] * surviving for year in range(len(_YEARS))])


def _survey_tables(rng: np.random.Generator, name: str, numbers: dict[str, np.ndarray]) -> dict[str, pd.DataFrame]:
    """One year's tows, samples and trap sets on one ground."""
    bank = BANKS[name]
    points = bank.lattice(2.3 if name == "Island Bank" else 2.0, rng.random(2))
    rough = (points[:, 0] < -6) & (points[:, 1] > 0) & (name == "Island Bank")
    off_bottom_m = 3.0 if name == "Twin Basins" else 0.0
    available = 1 - np.exp(-NET_HEIGHT_M / off_bottom_m) if off_bottom_m else 1
    tows = bank.positions(points).assign(tow=np.arange(1, len(points) + 1), month=_SURVEY_MONTH)
    tows = tows.assign(
        vessel=rng.choice(list(POWER)[:3], len(tows)), distance_m=rng.normal(1500, 120, len(tows)).round()
    )
    tows["beam_m"] = tows["vessel"].map({"Vessel 1": 14.0, "Vessel 2": 13.1, "Vessel 3": 13.7})
    fished_km2 = tows["distance_m"] * (tows["beam_m"] - 0.6) / 1e6 * tows["vessel"].map(POWER) * available
    found: dict[str, list[pd.DataFrame]] = {"tows": [], "lengths": [], "bottom_traps": [], "vertical_traps": []}
    for species, per_km2 in numbers.items():
        shared = Patches(rng, bank, log_sd=0.7)
        fine = bank.lattice(0.2)
        by_age = []
        for own in (Patches(rng, bank, 5, 0.35) for _ in per_km2):
            by_age.append(shared(points) * own(points) / np.mean(shared(fine) * own(fine)))
        local = np.column_stack(by_age) * per_km2
        density = local @ _grams(species) / 1000
        catch = (density * fished_km2 * _noise(rng, 0.3, len(tows))).round(2)
        found["tows"].append(tows.assign(species=species, catch_kg=catch)[~rough])
        for at in np.flatnonzero(~rough)[::3]:
            sample = measure(rng, 100, local[at], _MEANS_MM[species], _SDS_MM[species])
            found["lengths"].append(sample.assign(species=species, tow=at + 1))
        if rough.any():
            beside = np.argsort(np.hypot(*(points - points[rough].mean(axis=0)).T) + 1e3 * rough)[:6]
            sets = np.append(np.flatnonzero(rough), beside)
            count = rng.poisson(20 * 0.02 * density[sets] * _noise(rng, 0.2, len(sets)))
            traps = bank.positions(points[sets] + 0.05).assign(species=species, trawlable=~rough[sets])
            found["bottom_traps"].append(traps.assign(traps=20, count=count))
    if off_bottom_m:
        heights = np.array([0.5, 1.5, 2.5, 4, 6, 8, 12, 16])
        for number, (lon, lat) in enumerate(bank.degrees(bank.lattice(3.5)), start=1):
            line = {"set": number, "lon": lon, "lat": lat, "height_m": heights}
            found["vertical_traps"].append(
                pd.DataFrame(line | {"count": rng.poisson(60 * np.exp(-heights / off_bottom_m))})
            )
    return {key: pd.concat(parts).assign(ground=name) for key, parts in found.items() if parts}


def _fishery_tables(rng: np.random.Generator, name: str, numbers: dict[str, np.ndarray]) -> dict[str, pd.DataFrame]:
    """One year's logbook, landings and samples of the catch on one ground."""
    bank = BANKS[name]
    density = pd.Series({species: per_km2 @ _grams(species) / 1000 for species, per_km2 in numbers.items()})
    days = int(bank.shape.area / 30) + 1
    logs = [
        (month, day, vessel)
        for month in _SEASON
        for day in np.sort(rng.choice(np.arange(1, 29), days, replace=False))
        for vessel in rng.choice(list(POWER), 2, replace=False)
    ]
    logbook = pd.DataFrame(logs, columns=["month", "day", "vessel"]).join(bank.positions(bank.scatter(rng, len(logs))))
    logbook["effort_h"] = rng.uniform(2, 6, len(logs)).round(1)
    rate = 0.04 * density.sum() * logbook["month"].map(_SEASON) * logbook["vessel"].map(POWER)
    logbook["catch_kg"] = (rate * logbook["effort_h"] * _noise(rng, 0.25, len(logs))).round(1)
    caught = density * bank.shape.area * rng.uniform(0.16, 0.3)
    # Small sidestripes are landed as pinks.
    reported = caught + 0.4 * caught["Sidestripe"] * np.array([1, -1])
    landings = [(month, one, round(kg / len(_SEASON))) for month in _SEASON for one, kg in reported.items()]
    samples = (60 * density / density.sum() * _noise(rng, 0.05, 2)).round(1)
    lengths = []
    for species, per_km2 in numbers.items():
        for month, carrying in _EGGS.items():
            sample = measure(rng, 100, per_km2, _MEANS_MM[species], _SDS_MM[species], 1)
            is_female = sample["length_mm"] > _MEANS_MM[species][1:].mean()
            berried = rng.binomial(sample["frequency"], carrying * is_female)
            for eggs, frequency in ((True, berried), (False, sample["frequency"] - berried)):
                lengths.append(sample.assign(species=species, month=month, eggs=eggs, frequency=frequency))
    initial = (0.2 * density * bank.shape.area / 1000 * rng.lognormal(0, 0.2, 2)).round()
    tables = {
        "landings": pd.DataFrame(landings, columns=["month", "species", "catch_kg"]),
        "catch_samples": samples.rename_axis("species").reset_index(name="weight_kg"),
        "catch_lengths": pd.concat(lengths).query("frequency > 0"),
        "management": initial.rename_axis("species").reset_index(name="initial_t"),
    }
    return {key: rows.assign(area=name) for key, rows in tables.items()} | {"logbook": logbook.assign(ground=name)}


def example() -> dict[str, pd.DataFrame | str]:
    """Two surveyed grounds and a third that shares the first one's year classes, 2015 to 2023."""
    rng = np.random.default_rng(1999)
    stocks = {name: {"Pink": _numbers(rng, 4e5), "Sidestripe": _numbers(rng, 5e4)} for name in list(BANKS)[:2]}
    stocks["Outer Gully"] = {species: 0.7 * numbers for species, numbers in stocks["Island Bank"].items()}
    found: dict[str, list[pd.DataFrame]] = {}
    for at, year in enumerate(_YEARS):
        for name, stock in stocks.items():
            numbers = {species: by_year[at] for species, by_year in stock.items()}
            tables = _fishery_tables(rng, name, numbers)
            if name != "Outer Gully":
                tables |= _survey_tables(rng, name, numbers)
            area_km2 = BANKS[name].shape.area
            truth = [
                (name, species, age + 1, round(n * area_km2), round(n * area_km2 * _grams(species)[age] / 1e6, 3))
                for species, per_km2 in numbers.items()
                for age, n in enumerate(per_km2)
            ]
            tables["truth"] = pd.DataFrame(truth, columns=["ground", "species", "age", "number", "biomass_t"])
            for key, rows in tables.items():
                found.setdefault(key, []).append(rows.assign(year=year))
    whole = {key: pd.concat(parts, ignore_index=True) for key, parts in found.items()}
    rebuilding = (whole["management"]["area"] == "Twin Basins") & (whole["management"]["species"] == "Sidestripe")
    whole["management"].loc[rebuilding, ["limit_t", "target_t"]] = 15, 70
    first = ["year", "month", "day", "ground", "area", "species", "tow", "set"]
    files: dict[str, pd.DataFrame | str] = {
        f"trawl_biomass_{key}.csv": rows[[*(c for c in first if c in rows), *(c for c in rows if c not in first)]]
        for key, rows in whole.items()
    }
    features = [BANKS[name].feature(name) for name in list(BANKS)[:2]]
    return files | {
        "trawl_biomass_mask.geojson": json.dumps({"type": "FeatureCollection", "features": features}) + "\n"
    }


def stratified_survey(
    rng: np.random.Generator, tows: dict[str, int], *, log_sd: float = 0.8, empty: float = 0.2
) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """Random tows in each stratum, the strata's areas, and the true biomass in tonnes.

    The strata grow in area, and their mean densities differ by lot. A share of the tows is ``empty``.
    """
    strata = pd.DataFrame({"stratum": list(tows), "area_km2": np.linspace(100, 200, len(tows))})
    means = pd.Series(500 * rng.lognormal(0, 0.5, len(tows)), list(tows))
    rows = pd.DataFrame({"stratum": np.repeat(list(tows), list(tows.values()))})
    patchiness = rng.lognormal(-(log_sd**2) / 2, log_sd, len(rows)) * (rng.random(len(rows)) > empty) / (1 - empty)
    rows["swept_km2"] = rng.normal(0.02, 0.002, len(rows)).round(4)
    rows["catch_kg"] = rows["stratum"].map(means) * patchiness * rows["swept_km2"]
    return rows, strata, float(strata["area_km2"].to_numpy() @ means.to_numpy() / 1000)
