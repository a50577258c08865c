"""Surveys of sexed shrimp with a known length at sex change, and yearly series with no relation."""

import numpy as np
import pandas as pd
from scipy import signal, special

CL50_MM, SLOPE_PER_MM = 40.0, 1.3
_CL50_SD_MM = (1.1, 0.5, 0.3)
_LOG_SLOPE_SD = (0.12, 0.08, 0.05)


def sexed_shrimp(
    rng: np.random.Generator, shrimp: int, years: int, sites: int = 7, stations: int = 4, *, skewed: bool = False
) -> tuple[pd.DataFrame, pd.Series]:
    """A row for each shrimp, and the true CL50 of each year and of ``all``.

    Years, sites and stations each shift the curve and scale its slope, which is near the fitted
    model but is not that model. With ``skewed``, the shifts are exponential rather than normal.
    """
    shapes = [(years, 1, 1), (years, sites, 1), (years, sites, stations)]
    shifts = [
        sd * (rng.exponential(size=shape) - 1 if skewed else rng.normal(size=shape))
        for sd, shape in zip(_CL50_SD_MM, shapes, strict=True)
    ]
    cl50 = CL50_MM + sum(shifts)
    slope = SLOPE_PER_MM * np.exp(
        sum(rng.normal(0, sd, shape) for sd, shape in zip(_LOG_SLOPE_SD, shapes, strict=True))
    )
    catch = rng.lognormal(0, 0.4, shapes[0]) * rng.lognormal(0, 0.5, shapes[2])
    place = np.unravel_index(
        np.repeat(np.arange(catch.size), rng.multinomial(shrimp, catch.ravel() / catch.sum())), catch.shape
    )
    is_old = rng.random(shrimp) < 0.15
    length = np.where(is_old, rng.normal(41.5, 3.5, shrimp), rng.normal(28.5, 4.5, shrimp))
    length = np.round((length + rng.normal(0, 1, shapes[2])[place]).clip(10), 1)
    female = rng.random(shrimp) < special.expit(np.asarray(slope)[place] * (length - np.asarray(cl50)[place]))
    first = 2024 - years
    animals = pd.DataFrame({"year": first + place[0], "site": place[1] + 1, "station": place[2] + 1})
    animals = animals.assign(length_mm=length, sex=np.where(female, "female", "male"))
    return animals, pd.Series([*(CL50_MM + shifts[0].ravel()), CL50_MM], [*range(first, 2024), "all"])


def unrelated_series(rng: np.random.Generator, memory: tuple[float, ...]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Yearly CL50 and six survey measures for 1992-2023 without 1996, independent of each other.

    Each is made of autoregressions with the coefficients ``memory``. The counts are skewed and
    correlated among themselves, as a survey's are.
    """
    draws = signal.lfilter([1], [1, *-np.array(memory)], rng.normal(size=(5, 132)))[:, 100:]
    cl50, stock, females, large, size = (draws - draws.mean(axis=1, keepdims=True)) / draws.std(axis=1, keepdims=True)
    male, female = 35 * np.exp(0.7 * stock), 4 * np.exp(0.5 * stock + 0.4 * females)
    measures = {"male_length_mm": 29 + size, "female_share": female / (male + female)}
    measures |= {"marketable_per_pot": female + male * special.expit(0.3 * large - 1), "male_per_pot": male}
    measures |= {"female_per_pot": female, "total_per_pot": male + female}
    table = pd.DataFrame({"year": np.arange(1992, 2024), "estimate": CL50_MM + cl50, **measures}).query("year != 1996")
    return table[["year", "estimate"]], table.drop(columns="estimate")
