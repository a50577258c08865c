"""A groundfish survey whose sampling drifts among zones, a monthly inshore survey, and logbooks."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit, softmax

from simulation.stock import example_stock

SEED = 1987
YEARS = np.arange(2004, 2024)
LOG_SD = 1.2

# For each level: its effect on the logit of presence, and on log catch per hour where present.
Effects = dict[str, dict[str, tuple[float, float]]]
BROWN: Effects = {
    "zone": {"13": (-0.7, -0.8), "15": (-0.4, -0.4), "17": (0, 0), "19": (0.4, 0.5), "21": (0.7, 0.7)},
    "depth_zone": {"5-10 fm": (-0.8, -0.3), "10-20 fm": (0.3, 0.6), "20-35 fm": (0.6, 0.2), "35-60 fm": (-0.1, -0.5)},
    "time_of_day": {"day": (-0.4, -0.5), "night": (0.4, 0.5)},
}
WHITE: Effects = {
    "zone": {"13": (0.6, 0.5), "15": (0.4, 0.3), "17": (0, 0), "19": (-0.4, -0.3), "21": (-0.6, -0.5)},
    "depth_zone": {"5-10 fm": (1.2, 0.6), "10-20 fm": (0, 0), "20-35 fm": (-1.2, -0.6), "35-60 fm": (-np.inf, 0)},
    "time_of_day": {"day": (0, 0), "night": (0, 0)},
}


def _stations(rng: np.random.Generator, years: np.ndarray, tows_a_year: int) -> pd.DataFrame:
    """The survey moves from the eastern zones to the western ones, which hold more brown shrimp."""
    zones, depths, times = (np.array(list(levels)) for levels in BROWN.values())
    drift = np.linspace(-0.45, 0.45, len(years))
    zone = np.concatenate([rng.choice(5, tows_a_year, p=softmax(lean * np.arange(5))) for lean in drift])
    depth = rng.choice(4, len(zone), p=[0.3, 0.35, 0.2, 0.15])
    lon = -89.2 - 1.5 * (zone + rng.random(len(zone)))
    coast = 29.6 - 0.08 * (lon + 92.5) ** 2
    return pd.DataFrame(
        {
            "year": np.repeat(years, tows_a_year),
            "zone": zones[zone],
            "depth_zone": depths[depth],
            "time_of_day": rng.choice(times, len(zone)),
            "lat": (coast - 0.35 * (depth + rng.random(len(zone)))).round(2),
            "lon": lon.round(2),
            "effort": rng.uniform(0.2, 0.9, len(zone)).round(2),
        }
    )


def _catches(
    rng: np.random.Generator, tows: pd.DataFrame, effects: Effects, logit: np.ndarray, log: np.ndarray
) -> np.ndarray:
    for factor, levels in effects.items():
        effect = np.array([levels[level] for level in tows[factor]])
        logit, log = logit + effect[:, 0], log + effect[:, 1]
    return (rng.random(len(tows)) < expit(logit)) * rng.lognormal(log, LOG_SD) * tows["effort"].to_numpy()


def shifting_survey(
    rng: np.random.Generator, years: int = 20, tows_a_year: int = 200, presence_logit: float = 1.0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tows, and the truth by year.

    ``index`` is the catch per hour at the average of the levels' effects, which a least-squares mean
    estimates. ``density`` is the average catch per hour over all combinations of levels.
    """
    tows = _stations(rng, YEARS[-1] + 1 - np.arange(years, 0, -1), tows_a_year)
    strength = rng.normal(0, 0.4, years)
    logit, log = presence_logit + 0.8 * strength + rng.normal(0, 0.15, years), 3.5 + strength
    tows["catch"] = _catches(rng, tows, BROWN, np.repeat(logit, tows_a_year), np.repeat(log, tows_a_year))
    cells = np.array(list(product(*(levels.values() for levels in BROWN.values())))).sum(axis=1)
    truth = {
        "index": expit(logit + cells[:, 0].mean()) * np.exp(log + cells[:, 1].mean() + LOG_SD**2 / 2),
        "density": (expit(logit[:, None] + cells[:, 0]) * np.exp(log[:, None] + cells[:, 1] + LOG_SD**2 / 2)).mean(1),
    }
    return tows, pd.DataFrame({"year": tows["year"].unique(), **truth})


def survey_by_depth(
    rng: np.random.Generator, years: int = 10, tows_a_year: int = 150
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tows of a species that is commonest at 120 m, by a survey that moves deeper; and the true ``index`` by year.

    The truth is the catch per hour at the tows' mean depth.
    """
    year = np.repeat(np.arange(years), tows_a_year)
    depth = 40 + 260 * rng.beta(2 + 1.5 * year / (years - 1), 3.5)
    strength, effort = rng.normal(0, 0.4, years), rng.uniform(0.3, 0.7, len(year))

    def logit_and_log(strength: np.ndarray, depth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        suits = -(np.log(depth / 120) ** 2) / 0.3
        return 1.5 + 0.8 * strength + suits, 4 + strength + suits

    logit, log = logit_and_log(strength[year], depth)
    catch = (rng.random(len(year)) < expit(logit)) * rng.lognormal(log, 0.8) * effort
    logit, log = logit_and_log(strength, depth.mean())
    tows = pd.DataFrame({"year": YEARS[-1] + 1 - years + year, "depth": depth, "effort": effort, "catch": catch})
    return tows, pd.DataFrame({"year": tows["year"].unique(), "index": expit(logit) * np.exp(log + 0.8**2 / 2)})


def _two_seasons(rng: np.random.Generator, strength: dict[str, np.ndarray]) -> tuple[pd.DataFrame, pd.DataFrame]:
    seasons, truth, n = [], [], 120
    starts = {"summer": {"brown": (1.2, 3.8), "white": (-0.4, 2.2)}, "fall": {"brown": (1.5, 3.3), "white": (0.4, 2.7)}}
    for season, by_species in starts.items():
        tows = _stations(rng, YEARS, n)
        tows.insert(1, "season", season)
        for species, effects in {"brown": BROWN, "white": WHITE}.items():
            logit, log = by_species[species][0] + 0.8 * strength[species], by_species[species][1] + strength[species]
            tows[species] = _catches(rng, tows, effects, np.repeat(logit, n), np.repeat(log, n)).round(2)
            occupied = np.isfinite([effect[0] for effect in effects["depth_zone"].values()]).mean()
            index = occupied * expit(logit) * np.exp(log + LOG_SD**2 / 2)  # each factor's effects average zero
            truth.append(pd.DataFrame({"species": species, "season": season, "year": YEARS, "index": index.round(3)}))
        seasons.append(tows)
    return pd.concat(seasons).sort_values("year", kind="stable"), pd.concat(truth)


def monthly_survey(rng: np.random.Generator, strength: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Six fixed stations, and four more from 2012. At most 50 shrimp a tow are measured, in 5 mm bins.

    ``strength`` has a value for each of the last years.
    """
    tows, lengths = [], []
    for (year, level), month, station in product(
        zip(YEARS[-len(strength) :], strength, strict=True), range(1, 13), range(1, 11)
    ):
        if station <= 6 or year >= 2012:
            season = np.exp(-(((month - 5.6) / 1.5) ** 2) / 2)
            present = rng.random() < expit(-0.2 + 3.2 * season + level)
            catch = present * int(np.ceil(rng.lognormal(0.6 + 3.2 * season + level, 1.0)))
            tows.append((year, month, station, catch))
            sizes = rng.normal(52 + 36 * expit(month - 5.5), 8, min(catch, 50)) // 5 * 5
            lengths += [
                (year, month, station, int(size), n)
                for size, n in zip(*np.unique(sizes, return_counts=True), strict=True)
            ]
    keys = ["year", "month", "station"]
    return pd.DataFrame(tows, columns=[*keys, "catch"]), pd.DataFrame(
        lengths, columns=[*keys, "length_mm", "frequency"]
    )


def logbooks(rng: np.random.Generator, trips_a_year: int = 120) -> pd.DataFrame:
    """Trips of the pot fishery on the example's stock, in lb and pots. The better vessels stay in it."""
    stock = example_stock().truth.loc[2010:, "marketable_kg_per_pot"]
    skill, n = np.linspace(-0.5, 0.5, 12), len(stock) * trips_a_year
    leans = np.linspace(-2, 3, len(stock))
    vessel = np.concatenate([rng.choice(12, trips_a_year, p=softmax(lean * skill)) for lean in leans])
    area, month, pots = rng.integers(1, 4, n), rng.integers(4, 9, n), 10 * rng.integers(3, 25, n)
    log = np.log(np.repeat(4 * stock.to_numpy(), trips_a_year)) + skill[vessel] + 0.2 * (area - 2) - 0.08 * (month - 6)
    catch = (rng.random(n) < 0.96) * rng.lognormal(log, 0.5) * pots
    trips = {"vessel": [f"V{number + 1}" for number in vessel], "area": area, "month": month, "effort": pots}
    return pd.DataFrame({"year": np.repeat(stock.index, trips_a_year), **trips, "catch": catch.round(1)})


def example() -> dict[str, pd.DataFrame]:
    """The example's records, and the true index of each species and season."""
    rng = np.random.default_rng(SEED)
    strength = {species: np.cumsum(rng.normal(0, 0.22, len(YEARS))) for species in ("brown", "white")}
    tows, truth = _two_seasons(rng, strength)
    monthly, lengths = monthly_survey(rng, strength["brown"])
    tables = {"tows": tows, "truth": truth, "monthly": monthly, "lengths": lengths, "logbooks": logbooks(rng)}
    return {f"groundfish_{name}.csv": table for name, table in tables.items()}
