"""The bootstrap as a plain loop of pandas and SciPy, to time and to check the chapter's against.

It is written for the example's gears, with each gear's selectivity and abundance as the defaults have them.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import expit, kl_div

from simulation.harvest_surveys import LARGE, SMALL

GROUP = ["area", "survey", "gear"]
SET = ["area", "survey", "set"]
Starts = dict[object, np.ndarray]


def bootstrap(pots: pd.DataFrame, animals: pd.DataFrame, draws: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """A row for the records, then one for each draw, which gives every set a ``weight``.

    Each replicate starts from the fit to the records, as the chapter's do.
    """
    animals = animals.assign(length=np.floor(animals["length_mm"] + 0.5))
    starts: Starts = {}
    everything = pots[SET].drop_duplicates().assign(weight=1.0)
    return pd.DataFrame([_replicate(pots, animals, sets, starts) for sets in [everything, *draws]])


def _replicate(pots: pd.DataFrame, animals: pd.DataFrame, sets: pd.DataFrame, starts: Starts) -> dict[object, float]:
    drawn = animals.merge(sets, on=SET)
    drawn["caught"] = drawn["weight"] * drawn["sampling_rate"]
    lengths = np.arange(animals["length"].min(), animals["length"].max() + 1)
    totals = drawn.groupby([*GROUP, "length"])["caught"].sum().unstack(fill_value=0)
    effort = pots.merge(sets, on=SET).groupby(GROUP)["weight"].sum()
    table = totals.reindex(columns=lengths, fill_value=0).div(effort, axis=0)
    catch = dict(zip(table.index, table.to_numpy(), strict=True))

    results: dict[object, float] = {}
    curves = {}
    for group, per_pot in catch.items():
        mean = np.average(lengths, weights=per_pot)
        results["catch_per_pot", *group], results["mean_length_mm", *group] = per_pot.sum(), mean
        results["length_variance_mm2", *group] = np.average((lengths - mean) ** 2, weights=per_pot)
        curves[group] = _descriptive(lengths, per_pot, starts, group)
        results["l50_mm", *group] = curves[group][0]
    areas = sorted({area for area, survey, _ in catch if survey == "after"})
    for area in areas:
        results["full", area] = _full(lengths, catch, curves[area, "before", SMALL], starts, area)
    rates = _reduced(lengths, catch, areas, starts)
    return results | {("reduced", area): rate for area, rate in zip(areas, rates, strict=True)}


def _deviance(model: np.ndarray, catch: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Poisson deviance residuals, with a hundredth of the usual catch added to both sides."""
    floor = usual / 100
    return (np.sign(model - catch) * np.sqrt(2 * np.abs(kl_div(catch + floor, model + floor)))).ravel()


def _descriptive(lengths: np.ndarray, per_pot: np.ndarray, starts: Starts, group: object) -> np.ndarray:
    def residuals(p: np.ndarray) -> np.ndarray:
        return _deviance(np.exp(p[0] + p[1] * (lengths - 35)) * expit(p[3] * (lengths - p[2])), per_pot, per_pot.max())

    guess = np.array([np.log(per_pot.max()), -0.2, np.average(lengths, weights=per_pot) - 2, 0.8])
    found = least_squares(residuals, starts.get(group, guess)).x
    starts.setdefault(group, found)
    return found[2:]


def _full(lengths: np.ndarray, catch: dict, small_curve: np.ndarray, starts: Starts, area: str) -> float:
    small = expit(small_curve[1] * (lengths - small_curve[0]))
    seen = np.array([catch[area, survey, gear] for survey in ("before", "after") for gear in (SMALL, LARGE)])

    def residuals(p: np.ndarray) -> np.ndarray:
        large = expit(p[2] * (lengths - p[1]))
        left = 1 - p[0] * large
        shape = np.array([small, large, small * left, large * left])
        return _deviance(shape * seen.sum(axis=0) / shape.sum(axis=0), seen, seen.mean(axis=0))

    guess, bounds = np.array([0.3, 35, 0.8]), ([0, -np.inf, -np.inf], [1, np.inf, np.inf])
    found = least_squares(residuals, starts.get(area, guess), bounds=bounds, x_scale="jac").x
    starts.setdefault(area, found)
    return found[0]


def _reduced(lengths: np.ndarray, catch: dict, areas: list[str], starts: Starts) -> np.ndarray:
    catch = {group: per_pot for group, per_pot in catch.items() if group[2] in (SMALL, LARGE)}
    stocks = sorted({(area, survey == "pilot") for area, survey, _ in catch})
    seen = np.array(list(catch.values()))

    def residuals(p: np.ndarray) -> np.ndarray:
        rates, curves, abundances = p[: len(areas)], p[len(areas) :][:4], p[len(areas) + 4 :].reshape(-1, 2)
        retained = {SMALL: expit(curves[1] * (lengths - curves[0])), LARGE: expit(curves[3] * (lengths - curves[2]))}
        model = []
        for area, survey, gear in catch:
            a, b = abundances[stocks.index((area, survey == "pilot"))]
            left = 1 - rates[areas.index(area)] * retained[LARGE] if survey == "after" else 1
            model.append(np.exp(a + b * (lengths - 35)) * retained[gear] * left)
        return _deviance(np.array(model), seen, seen.max(axis=1, keepdims=True))

    guess = np.array([0.3] * len(areas) + [30, 0.8, 35, 0.8] + [2.5, -0.2] * len(stocks))
    free = len(guess) - len(areas)
    bounds = [0] * len(areas) + [-np.inf] * free, [1] * len(areas) + [np.inf] * free
    found = least_squares(residuals, starts.get("reduced", guess), bounds=bounds, x_scale="jac").x
    starts.setdefault("reduced", found)
    return found[: len(areas)]
