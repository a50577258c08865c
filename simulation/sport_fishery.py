"""A sport fishery in two regions, with every kind of record that the recreational-harvest chapter reads."""

from collections import defaultdict

import numpy as np
import pandas as pd

from simulation import sport_surveys

_YEARS = range(2006, 2024)
_SURVEYED_IN_FULL = (2015, 2023)
# Region, share of the harvest, and median length in cm.
_AREAS = {
    "Alder Bay": ("North", 0.26, 88),
    "Birch Inlet": ("North", 0.20, 95),
    "Cedar Sound": ("North", 0.16, 84),
    "Dune Harbor": ("South", 0.22, 90),
    "Eagle Point": ("South", 0.16, 98),
}
# Assemblage, share, mean length in cm, and mean age.
_ROCKFISH = {
    "black": ("pelagic", 0.46, 50, 16),
    "yelloweye": ("demersal", 0.28, 57, 33),
    "quillback": ("demersal", 0.14, 39, 27),
    "dusky": ("pelagic", 0.10, 41, 17),
    "tiger": ("demersal", 0.02, 41, 35),
}
_LOG_SD = 0.19
_CLEANED_AT_SEA, _SIZE_AT_SEA = 0.35, 0.93  # of Alder Bay's charter fish

Tables = dict[str, pd.DataFrame]


def example() -> Tables:
    """The files of ``data/simulated``. The last year's harvest is left to the mail survey."""
    rng = np.random.default_rng(2007)
    parts = defaultdict(list)
    for year in _YEARS:
        truth = _expected(rng, year)
        tables = {"lengths": _lengths(rng, truth)}
        if year in _SURVEYED_IN_FULL:
            people, trips = sport_surveys.households(rng, truth, 40_000)
            truth = truth.drop(columns="harvest").join(
                trips.groupby(["area", "user"])["harvest"].sum(), on=["area", "user"]
            )
            tables |= sport_surveys.mail_sample(rng, people, trips, 6000, year)
            tables |= _creel(rng, truth) | _logbooks(rng, truth, year) | _rockfish(rng)
            tables["interviews"] = _interviews(rng)
        if year < _YEARS[-1]:
            se = (12 * truth["harvest"] ** 0.5).round().astype(int)
            reported = rng.normal(truth["harvest"], se).round().astype(int)
            tables["harvest"] = truth[["region", "area", "user"]].assign(harvest=reported, se=se)
        if year not in _SURVEYED_IN_FULL:
            ports = truth[truth["region"] == "South"].groupby(["region", "area"], as_index=False)["harvest"].sum()
            tables["creel_harvest"] = ports.assign(
                harvest=(0.8 * ports["harvest"] * rng.normal(1, 0.08, 2)).astype(int)
            )
        kept = 4 + rng.poisson(7, 25)
        boats = {"region": "North", "area": "Alder Bay", "user": "charter", "stratum": "sea", "total": kept}
        tables["length_strata"] = pd.DataFrame(boats | {"fish": kept * (rng.random(25) < _CLEANED_AT_SEA)})
        sex = rng.choice(["female", "male"], 10, p=[0.75, 0.25])
        tables["sharks"] = pd.DataFrame(
            {"sex": sex, "length_cm": rng.normal(np.where(sex == "male", 172, 182), 12).astype(int)}
        )
        tables["truth"] = truth.drop(columns="median_cm").round({"mean_weight": 3})
        for name, table in tables.items():
            parts[name].append(table.assign(year=year)[["year", *table.columns.drop("year", errors="ignore")]])
    return {f"sport_{name}.csv": pd.concat(tables).convert_dtypes() for name, tables in parts.items()}


def _expected(rng: np.random.Generator, year: int) -> pd.DataFrame:
    season, size = rng.lognormal(0, 0.05), rng.lognormal(0, 0.012) * (1 - 0.003 * (year - 2006))
    rows = []
    for area, (region, share, median_cm) in _AREAS.items():
        for user, fish, length in [("charter", 19_000 + 650 * (year - 2006), 1.0), ("private", 17_000, 0.94)]:
            median = median_cm * length * size
            weight = 6.921e-6 * median**3.24 * np.exp((3.24 * _LOG_SD) ** 2 / 2)
            if (area, user) == ("Alder Bay", "charter"):
                weight *= 1 - _CLEANED_AT_SEA * (1 - _SIZE_AT_SEA**3.24)
            rows.append((region, area, user, round(fish * share * season), median, weight))
    return pd.DataFrame(rows, columns=["region", "area", "user", "harvest", "median_cm", "mean_weight"])


def _lengths(rng: np.random.Generator, truth: pd.DataFrame) -> pd.DataFrame:
    fish = truth.loc[truth.index.repeat(130)].reset_index(drop=True)
    is_stratified = (fish["area"] == "Alder Bay") & (fish["user"] == "charter")
    at_sea = is_stratified & (fish.index % 5 == 0)
    length = fish["median_cm"] * np.where(at_sea, _SIZE_AT_SEA, 1) * rng.lognormal(0, _LOG_SD, len(fish))
    stratum = pd.Series(np.where(at_sea, "sea", "port")).where(is_stratified)
    return fish[["region", "area", "user"]].assign(stratum=stratum, length_cm=length.round().astype(int))


def _creel(rng: np.random.Generator, truth: pd.DataFrame) -> Tables:
    """The ports see four fifths of their areas' harvest."""
    totals = 0.8 * truth.groupby("area")["harvest"].sum()
    three = sport_surveys.boat_parties(rng, totals["Dune Harbor"], 120, 5)
    four = sport_surveys.boat_parties(rng, totals["Eagle Point"], 120, 3, 3)
    samples = {
        "Dune Harbor": sport_surveys.creel_sample(rng, three, (120, 5), (36, 2)),
        "Eagle Point": sport_surveys.creel_sample(rng, four, (3, 120, 3), (3, 16, 2)),
    }
    return {
        name: pd.concat(pair[position].assign(region="South", area=area) for area, pair in samples.items())
        for position, name in enumerate(["creel", "creel_counts"])
    }


def _stat_areas(rng: np.random.Generator, areas: pd.Series) -> pd.Series:
    return 100 * (areas.map(list(_AREAS).index) + 1) + rng.choice([1, 2, 3], len(areas), p=[0.55, 0.3, 0.15])


def _logbooks(rng: np.random.Generator, truth: pd.DataFrame, year: int) -> Tables:
    guided = truth[truth["user"] == "charter"]
    trips = guided.loc[guided.index.repeat(guided["harvest"] // 12), ["region", "area"]].reset_index(drop=True)
    n = len(trips)
    dates = pd.Timestamp(year, 5, 1) + pd.to_timedelta(rng.integers(140, size=n), "D")
    trips = trips.assign(trip=trips.index + 1, date=dates.strftime("%Y-%m-%d"), anglers=rng.integers(5, 11, n))
    trips["stat_area"] = _stat_areas(rng, trips["area"])
    landed = rng.binomial(2 * trips["anglers"], 0.8)
    halibut = trips.assign(species="halibut", kept=landed + (rng.random(n) < 0.02) * rng.choice([-1, 1], n))
    sharks = trips.sample(frac=0.03, random_state=rng).assign(species="salmon shark", kept=1)
    dockside = trips[["trip"]].assign(species="halibut", kept=landed).sample(200, random_state=rng).sort_index()
    return {"logbooks": pd.concat([halibut, sharks]).sort_values("trip", kind="stable"), "dockside": dockside}


def _interviews(rng: np.random.Generator) -> pd.DataFrame:
    trips = pd.DataFrame(
        [(area, user) for area in _AREAS for user in ("charter", "private")] * 110, columns=["area", "user"]
    )
    is_guided = trips["user"] == "charter"
    days = 1 + rng.poisson(np.where(is_guided, 6, 2))
    return trips.assign(
        stat_area=_stat_areas(rng, trips["area"]),
        angler_days=days,
        harvest=rng.binomial(2 * days, np.where(is_guided, 0.8, 0.45)),
        salmon_sharks_kept=rng.poisson(np.where(is_guided, 0.03, 0.004)),
        dogfish_kept=rng.poisson(0.001 * days),
        dogfish_released=rng.poisson(days * rng.gamma(0.2, 1.5, len(days))),
    ).sort_values(["area", "user"], kind="stable")


def _rockfish(rng: np.random.Generator) -> Tables:
    kinds = pd.DataFrame(_ROCKFISH, ["assemblage", "share", "length", "age"]).T.infer_objects()
    ports = ["Alder Bay", "Birch Inlet", "Dune Harbor"]
    drawn = [rng.choice(kinds.index, 450, p=rng.dirichlet(80 * kinds["share"])) for _ in ports]
    fish = kinds.loc[np.concatenate(drawn)].rename_axis("species").reset_index()
    n = len(fish)
    length = (fish["length"] * rng.lognormal(0, 0.12, n)).round()
    weight = (1.5e-5 * length**3.04 * rng.lognormal(0, 0.1, n)).round(2).where(rng.random(n) < 0.5)
    samples = fish[["species", "assemblage"]].assign(
        area=np.repeat(ports, 450),
        length_cm=length,
        weight_kg=weight,
        age=(fish["age"] * (length / fish["length"]) ** 2 * rng.lognormal(0, 0.2, n)).round(),
        sex=rng.choice(["female", "male"], n, p=[0.56, 0.44]),
    )
    kept = rng.normal([6000, 4000, 5000], 500).astype(int)
    harvest = pd.DataFrame(
        {"area": ports, "harvest": kept, "se": kept // 9, "released": kept // 3, "released_se": kept // 15}
    )
    return {"rockfish": samples, "rockfish_harvest": harvest}
