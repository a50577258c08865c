"""How each rule did. The stocks are independent, so each measure's Monte Carlo error comes from their scatter."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import nan

import numpy as np
import pandas as pd

from pandalus.harvest_strategy.estimators.loop import Futures
from pandalus.harvest_strategy.estimators.workers import Results

HEALTHY = 0.8
"""Of B_MSY: the size at which a stock counts as rebuilt."""
EARLY_YEARS, LATE_YEARS = 5, 10
MOSTLY = 0.5
REFERENCES = ("no_fishing", "perfect_knowledge", "constant_catch")
MEASURES = (
    *("risk", "mean_catch", "catch_variation", "years_closed", "worst_year_risk", "healthy", "early_catch"),
    *("late_catch", "catch_share", "years_to_rebuild", "rebuilt", "without_advice"),
)


@dataclass(frozen=True)
class Standard:
    """A rule is safe if the stock is below ``limit_point`` times B_MSY in at most the share ``max_risk`` of years."""

    limit_point: float = 0.3
    max_risk: float = 0.05


def ratio(amounts: np.ndarray, counts: np.ndarray | float = 1.0) -> tuple[float, float]:
    """The ratio of two sums over the stocks, with its standard error."""
    counts = np.broadcast_to(counts, amounts.shape).astype(float)
    if not counts.any():
        return nan, nan
    value, n = amounts.sum() / counts.sum(), np.count_nonzero(counts)
    spread = np.sqrt(((amounts - value * counts) ** 2).sum() * n / (n - 1)) if n > 1 else nan
    return float(value), float(spread / counts.sum())


def counted_years(unfished: Futures, limit_point: float) -> np.ndarray:
    """The years that count toward risk: all, or for a stock below the limit, from when no fishing would clear it."""
    return np.logical_or.accumulate(unfished.size >= limit_point, axis=1)[:, 1:]


def risk(futures: Futures, unfished: Futures, limit_point: float) -> tuple[float, float]:
    """The share of the counted years that end below the limit."""
    counted = counted_years(unfished, limit_point)
    return ratio(((futures.size[:, 1:] < limit_point) & counted).sum(axis=1), counted.sum(axis=1))


def _measures(
    futures: Futures, unfished: Futures, perfect: Futures, limit_point: float
) -> dict[str, tuple[float, float]]:
    size, catch, counted = futures.size[:, 1:], futures.catch, counted_years(unfished, limit_point)
    below = (size < limit_point) & counted
    # A year in which few stocks count yet would be the worst by chance alone.
    is_telling = counted.sum(axis=0) >= counted[:, -1].sum() / 2
    worst = np.argmax(is_telling * below.sum(axis=0) / counted.sum(axis=0).clip(1))
    changes, total = np.abs(np.diff(catch)).sum(axis=1), catch[:, 1:].sum(axis=1)
    is_low, has_rebuilt = futures.size[:, 0] < HEALTHY, np.logical_or.accumulate(size >= HEALTHY, axis=1)
    return {
        "risk": risk(futures, unfished, limit_point),
        "mean_catch": ratio(catch.mean(axis=1)),
        "catch_variation": ratio(changes / np.where(total > 0, total, np.inf)),
        "years_closed": ratio((futures.limit == 0).sum(axis=1)),
        "worst_year_risk": ratio(below[:, worst], counted[:, worst]),
        "healthy": ratio((size >= HEALTHY).mean(axis=1)),
        "early_catch": ratio(catch[:, :EARLY_YEARS].mean(axis=1)),
        "late_catch": ratio(catch[:, -LATE_YEARS:].mean(axis=1)),
        "catch_share": ratio(catch.sum(axis=1), perfect.catch.sum(axis=1)),
        "years_to_rebuild": ratio(is_low * (1 + (~has_rebuilt[:, :-1]).sum(axis=1)), is_low),
        "rebuilt": ratio(is_low & has_rebuilt[:, -1], is_low),
        "without_advice": ratio(1 - futures.advised.mean(axis=1)),
    }


def performance(results: Results, limit_point: float = 0.3) -> pd.DataFrame:
    """A row for each scenario and rule, with each measure and then each one's ``_se``."""
    rows = []
    for (scenario, rule), futures in results.items():
        found = _measures(futures, results[scenario, "no_fishing"], results[scenario, "perfect_knowledge"], limit_point)
        rows.append([scenario, rule, *(found[name][part] for part in (0, 1) for name in MEASURES)])
    return pd.DataFrame(rows, columns=["scenario", "rule", *MEASURES, *(f"{name}_se" for name in MEASURES)])


def withheld(scenarios: Iterable[str], rules: Iterable[str]) -> pd.DataFrame:
    """The table of performance where nothing could be simulated: its rows, with no figures."""
    rows = pd.MultiIndex.from_product([list(scenarios), list(rules)], names=["scenario", "rule"]).to_frame(index=False)
    return rows.reindex(columns=performance({}).columns)


def ranking(table: pd.DataFrame, max_risk: float = 0.05) -> pd.DataFrame:
    """A row for each rule: its worst scenario with the risk there, and its mean catch over the scenarios.

    The rule that is ``best`` gives the most catch of those that are ``safe`` in every scenario. A yardstick never is,
    and nor is a rule that gave no advice in most years, since what was tested then is a limit left standing.
    """
    # A scenario in which no year counts cannot show a rule to be safe, so it stands as the worst.
    worst = table.loc[table["risk"].fillna(np.inf).groupby(table["rule"], sort=False).idxmax()]
    rows = worst[["rule", "scenario", "risk", "risk_se"]].rename(columns={"scenario": "worst_scenario"})
    rows = rows.join(table.groupby("rule")[["mean_catch", "without_advice"]].mean(), on="rule")
    rows["reference"], rows["safe"] = rows["rule"].isin(REFERENCES), rows["risk"] <= max_risk
    catches = rows["mean_catch"][rows["safe"] & ~rows["reference"] & (rows["without_advice"] <= MOSTLY)]
    return rows.assign(best=rows.index == (catches.idxmax() if len(catches) else -1)).reset_index(drop=True)


def yearly(results: Results, first_year: int, limit_point: float = 0.3) -> pd.DataFrame:
    """By scenario, rule and year: the median and 90% range of the catch, and of the size at the year's start."""
    parts = []
    for (scenario, rule), futures in results.items():
        columns = {"year": first_year + np.arange(futures.size.shape[1])}
        for name, values in [("b_over_b_msy", futures.size), ("catch", futures.catch)]:
            for suffix, share in [("", 0.5), ("_lower", 0.05), ("_upper", 0.95)]:
                columns[name + suffix] = pd.Series(np.quantile(values, share, axis=0)).reindex(
                    range(len(columns["year"]))
                )
        columns["below_limit"] = (futures.size < limit_point).mean(axis=0)
        parts.append(pd.DataFrame({"scenario": scenario, "rule": rule} | columns))
    return pd.concat(parts, ignore_index=True)
