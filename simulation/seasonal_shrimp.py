"""A monthly shrimp fishery with two fleets and three surveys, like the Gulf of Mexico's for brown shrimp.

It is built differently from the assessment model on purpose. Age is counted in weeks to four years,
with no plus group; shrimp grow within the month; length is in 1 mm classes; effort sets F and the
catch follows; the stock has been fished for ten years when the records begin; and the growth is
not the model's default.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import norm

STEPS = 4  # in a month
NATURAL_MORTALITY, STEEPNESS, R0, RECRUITMENT_SD = 3.24, 0.85, 3e10, 0.4
SETTLEMENT = {2: 0.30, 4: 0.35, 6: 0.15, 7: 0.10, 8: 0.10}
GROWTH = [(190.0, 2.8), (165.0, 3.6)]  # females, males: asymptotic length in mm, and K a year
LENGTH_MM = np.arange(0.5, 280)
TAIL_G = 5.584e-6 * LENGTH_MM**2.949
COUNT_EDGES = [0, 15, 20, 25, 30, 40, 50, 67, 80, 100, 115, np.inf]
CURVES = {  # where the flat top begins and ends, and the SD of each limb, in mm
    "inshore": (90, 100, 14, 18),
    "offshore": (125, 175, 18, 50),
    "estuary": (65, 80, 16, 22),
    "summer": (110, 150, 22, 45),
    "fall": (120, 165, 22, 45),
}
EFFORT = {  # each month's share of the year's F
    "inshore": np.array([1, 1, 1, 4, 30, 30, 14, 8, 4, 3, 2, 2]) / 100,
    "offshore": np.array([4, 4, 3, 4, 7, 9, 17, 17, 11, 10, 8, 6]) / 100,
}
YEARLY_F = {"inshore": (2.0, 1.1), "offshore": (2.2, 1.2)}  # in the first and the last year
INDEX = {  # months, CV, power of catchability
    "inshore": (range(1, 13), 0.25, -0.2),
    "offshore": (range(1, 13), 0.2, -0.2),
    "estuary": (range(1, 13), 0.3, 0),
    "summer": ([6], 0.15, 0),
    "fall": ([10], 0.15, 0),
}
SHRIMP_MEASURED = 200
_EARLIER_YEARS, _LATE_SURVEYS = 10, 3


@dataclass(frozen=True)
class Simulated:
    """The three inputs, with catch in tonnes of tails, and the true yearly values."""

    catch: pd.DataFrame
    indices: pd.DataFrame
    sizes: pd.DataFrame
    truth: pd.DataFrame


def _length_shares(offset: float) -> np.ndarray:
    """By sex, age in steps and length, at ``offset`` steps past each age."""
    age = (np.arange(4 * 12 * STEPS) + offset) / (12 * STEPS)
    shares = []
    for linf, k in GROWTH:
        grown = 1 - np.exp(-k * age)
        mean = 10 + (linf - 10) * grown
        density = norm.pdf(LENGTH_MM, mean[:, None], (mean * (0.18 - 0.10 * grown))[:, None])
        shares.append(density / density.sum(axis=1, keepdims=True))
    return np.array(shares)


def _selectivity(start: float, end: float, rise: float, fall: float) -> np.ndarray:
    return np.exp(-((np.minimum(LENGTH_MM - start, 0) / rise) ** 2 + (np.maximum(LENGTH_MM - end, 0) / fall) ** 2) / 2)


def simulate(rng: np.random.Generator, first_year: int, last_year: int, bin_mm: int = 5) -> Simulated:
    """Records for these years. The summer and fall surveys begin three years late, as in the Gulf."""
    shares, curves = _length_shares(0.5), {name: _selectivity(*curve) for name, curve in CURVES.items()}
    selected = {fleet: shares @ curves[fleet] for fleet in EFFORT}
    spawning_t = _length_shares(0)[0] @ (TAIL_G / 1e6 / (1 + np.exp(-0.1 * (LENGTH_MM - 140))))
    numbers, step_m = np.zeros(shares.shape[:2]), NATURAL_MORTALITY / (12 * STEPS)
    for month, share in SETTLEMENT.items():
        ages = np.arange((13 - month) * STEPS, shares.shape[1], 12 * STEPS)
        numbers[:, ages] += R0 * share / 2 * np.exp(-step_m * ages)
    unfished = numbers[0] @ spawning_t
    catch, indices, sizes, truth = [], [], [], []

    for year in range(first_year - _EARLIER_YEARS, last_year + 1):
        spawners = numbers[0] @ spawning_t
        expected = 4 * STEEPNESS * R0 * spawners / (unfished * (1 - STEEPNESS) + spawners * (5 * STEEPNESS - 1))
        recruits = expected * rng.lognormal(-(RECRUITMENT_SD**2) / 2, RECRUITMENT_SD)
        f = {
            fleet: np.interp(year, [first_year, last_year], YEARLY_F[fleet]) * rng.lognormal(0, 0.15)
            * EFFORT[fleet] * rng.lognormal(0, 0.1, 12)
            for fleet in EFFORT
        }  # fmt: skip
        yearly = {"year": year, "spawning_biomass": spawners, "recruits": recruits, "depletion": spawners / unfished}
        truth.append(yearly | {f"f_{fleet}": f[fleet].sum() for fleet in f})
        for month in range(1, 13):
            numbers[:, 0] += recruits * SETTLEMENT.get(month, 0) / 2
            z = step_m + sum(f[fleet][month - 1] / STEPS * selected[fleet] for fleet in f)
            present = np.zeros_like(numbers)
            for _ in range(STEPS):
                present += numbers * (1 - np.exp(-z)) / z / STEPS
                numbers = np.pad((numbers * np.exp(-z))[:, :-1], [(0, 0), (1, 0)])
            if year < first_year:
                continue
            at_length = np.tensordot(present, shares, 2)
            for name, (months, cv, power) in INDEX.items():
                if month not in months or (len(months) == 1 and year < first_year + _LATE_SURVEYS):
                    continue
                seen, is_fleet = at_length * curves[name], name in f
                if is_fleet:
                    catch.append((year, month, name, round(f[name][month - 1] * seen @ TAIL_G / 1e6, 2)))
                abundance = seen @ TAIL_G / 1e9 if is_fleet else seen.sum() / 1e8
                index = abundance ** (1 + power) * rng.lognormal(0, np.sqrt(np.log1p(cv**2)))
                indices.append((year, month, name, float(f"{index:.4g}"), cv))
                measured = rng.multinomial(SHRIMP_MEASURED, seen / seen.sum())
                binned = _by_count(measured) if is_fleet else _by_length(measured, bin_mm)
                sizes += [(year, month, name, *row) for row in binned]

    return Simulated(
        pd.DataFrame(catch, columns=["year", "season", "fleet", "catch"]),
        pd.DataFrame(indices, columns=["year", "season", "series", "index", "cv"]),
        pd.DataFrame(sizes, columns=["year", "season", "series", "lower", "upper", "value"]).astype({"upper": "Int64"}),
        pd.DataFrame(truth[_EARLIER_YEARS:]),
    )


def _by_count(measured: np.ndarray) -> list[tuple[float, float | None, float]]:
    """Percent of the weight in each category of tails per pound. The last has no upper edge."""
    grams = np.histogram(453.59237 / TAIL_G, COUNT_EDGES, weights=measured * TAIL_G)[0]
    percent = np.round(100 * grams / grams.sum(), 2)
    return list(zip(COUNT_EDGES[:-1], [*COUNT_EDGES[1:-1], None], percent, strict=True))


def _by_length(measured: np.ndarray, bin_mm: int) -> list[tuple[float, float | None, float]]:
    """Shrimp in each length bin that holds any."""
    counts = measured.reshape(-1, bin_mm).sum(axis=1)
    return [(bin_mm * place, bin_mm * (place + 1), count) for place, count in enumerate(counts) if count]


def example() -> dict[str, pd.DataFrame]:
    """The example report's files."""
    fishery = simulate(np.random.default_rng(2012), 2008, 2023, bin_mm=10)
    return {f"seasonal_{name}.csv": table for name, table in vars(fishery).items()}
