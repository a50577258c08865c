"""Breaks in a yearly series: spikes and steps, judged against its own scatter, and changes in how it was measured."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from pandalus import prose
from pandalus.records import Records, fold

# Pounds for kilograms is a factor of 2.2, and a year's own noise takes a little off it.
_LEAST_FACTOR = 1.9
_SCATTERS = 4
_ALWAYS = 20  # in a short series a spike inflates the very scatter that it is judged by
_FEWEST_VALUES = 5
_UNITS = r"^(\w+[ _])?units?$"
_CONDITIONS = r"^(vessel|boat|ship|gear|method|survey|source|area)([ _](name|id|type))?$"


def spikes(values: pd.Series) -> pd.Series:
    """Each value that stands far above, or far below, both its neighbours: its ratio to the nearer in size.

    ``values`` are in order of time, and zeros are passed over. An end is set against the two values next to it,
    and against where their trend leads.
    """
    logs = np.log(values[values > 0].astype(float))
    if len(logs) < _FEWEST_VALUES:
        return logs.iloc[:0]
    least, found = _least_gap(logs), {}
    while len(logs) > 3:
        # One at a time, or a spike's sound neighbour would be named with it.
        gaps = _gap(logs, logs, *_expected(logs))
        far = gaps[gaps.abs() >= least]
        if far.empty:
            break
        worst = (logs - logs.rolling(7, center=True, min_periods=1).median())[far.index].abs().idxmax()
        found[worst] = gaps[worst]
        logs = logs.drop(worst)
    return np.exp(pd.Series(found, dtype=float).reindex(values.index).dropna())


def steps(values: pd.Series) -> pd.Series:
    """Each value that, with the next, lies far above or far below both of the two before: the least ratio between.

    Spikes and zeros are passed over.
    """
    logs = np.log(values[values > 0].drop(spikes(values).index).astype(float))
    if len(logs) < _FEWEST_VALUES:
        return logs.iloc[:0]
    low, high = logs.rolling(2).min(), logs.rolling(2).max()
    gaps = _gap(low.shift(-1), high.shift(-1), low.shift(1), high.shift(1))
    return np.exp(gaps[gaps.abs() >= _least_gap(logs)])


def unread_columns(records: Records, pattern: str) -> Iterator[tuple[str, pd.Series]]:
    """The file's columns with such a name that no mapping of this input reads."""
    read = {fold(header) for origin in records.origins for header in origin.headers.values()}
    return ((name, cells) for name, cells in records.unread.items() if re.search(pattern, name) and name not in read)


def unread_changes(records: Records, series: str, *, units_only: bool) -> list[str]:
    """A warning for each unread column of units, vessels or the like that changes between a series' years."""
    rows, found = records.frame, []
    for name, cells in unread_columns(records, _UNITS if units_only else f"{_UNITS}|{_CONDITIONS}"):
        filled = rows.assign(cell=cells.map(fold), series=rows.get(series, "")).query("cell != ''")
        yearly = filled.groupby(["series", "year"])["cell"].agg(frozenset)
        before = yearly.groupby("series").shift()
        if len(years := yearly[before.notna() & (yearly != before)].index.get_level_values("year")):
            found.append(
                f'The column "{name}" of {records.name} is not read, but changes in {prose.years(years)}. If the '
                "values then measure something else, that is mistaken for a change in the stock. Convert them, or "
                "map each period on its own."
            )
    return found


def _expected(logs: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The least and the most that each value's neighbours lead one to expect."""
    around = pd.concat([logs.shift(1), logs.shift(-1), logs * np.nan], axis=1)
    for end, near, far in ((0, 1, 2), (-1, -2, -3)):
        around.iloc[end] = logs.iloc[near], logs.iloc[far], 2 * logs.iloc[near] - logs.iloc[far]
    return around.min(axis=1), around.max(axis=1)


def _gap(low: pd.Series, high: pd.Series, other_low: pd.Series, other_high: pd.Series) -> pd.Series:
    """How far one range lies above or below another; zero if they overlap."""
    return (low - other_high).clip(lower=0) + (high - other_low).clip(upper=0)


def _least_gap(logs: pd.Series) -> float:
    scatter = stats.median_abs_deviation(np.diff(logs), scale="normal")
    return float(np.clip(_SCATTERS * scatter, np.log(_LEAST_FACTOR), np.log(_ALWAYS)))
