"""Values that do not belong in their series: spikes, steps, zeros and a last year that is not whole."""

from collections.abc import Callable, Collection, Iterator

import numpy as np
import pandas as pd

from pandalus import breaks, prose, screening
from pandalus.checks import Check, verdict
from pandalus.records import Records

_MATERIAL = 0.2  # of the mean yearly catch: a flaw in a smaller catch cannot move a limit much
_LEAP, _ABOVE_ALL = 5, 3
_CATCH_STEP, _THOUSANDS = 8, (300, 5000)
_INDEX_RISE, _INDEX_FALL = 8, 1 / 50
_RECENT_YEARS = 5  # the index rules read no further back
_LONGEST_LOSS = 2  # more years of no catch than this are taken for a closure
_PART_YEAR, _COLLAPSE = 2 / 3, 0.4


def series_checks(catch: Records, index: Records, confirmed: Collection[int]) -> list[Check]:
    """The checks on the run of each fleet's catches and of each index."""
    return [
        _catch_values(catch, index, confirmed),
        _catch_level(catch, confirmed),
        _catch_zeros(catch, index),
        _final_catch(catch),
        _index_values(index, confirmed),
        _index_level(index, confirmed),
        _index_zeros(index),
    ]


def each_series(records: Records) -> Iterator[pd.DataFrame]:
    """Each fleet's or series' rows in order of year, with their ``value`` and the ``name`` that a sentence uses."""
    what, key = ("catch", "fleet") if "catch" in records.frame else ("index", "series")
    rows = records.frame.assign(value=records.frame[what].astype(float)).sort_values("year")
    rows["name"] = "the " + rows[key].astype(str) + f" {what}" if key in rows else f"the {what}"
    return (own for _, own in rows.groupby("name"))


def _found(records: Records, find: Callable[[pd.Series], pd.Series]) -> pd.DataFrame:
    """The rows that ``breaks.spikes`` or ``breaks.steps`` picks out, each with its ``ratio``."""
    rows = pd.concat(own.assign(ratio=find(own["value"])) for own in each_series(records))
    return rows.dropna(subset="ratio")


def _ratios(records: Records, rows: pd.DataFrame, against: str) -> str:
    """The worst first: "The catch of 2011 is 12 times the level around it (catch.csv, row 9)."."""
    rows = rows.sort_values("ratio", key=lambda ratio: -np.abs(np.log(ratio)))
    each = (f"{row.name} of {row.year} is {_times(row.ratio)} {against}" for row in rows.itertuples())
    return f"{prose.capital(prose.listing(each, 3))} ({records.where(rows.index)})."


def _times(ratio: float) -> str:
    return f"{prose.percent(ratio)} of" if 0.1 < ratio < 1 else screening.times(ratio)


def _voiding(check: Check, years: pd.Series, confirmed: Collection[int]) -> Check:
    """The warning as a failure, if any of the ``years`` with an absurd value is not confirmed."""
    if not (doubted := set(years) - set(confirmed)):
        return check
    way_out = f'No limit is given until that is mended, or "confirmed_years" lists {prose.years(doubted)}.'
    return Check(check.name, "fail", f"{check.detail} {way_out}")


def _yearly(catch: Records) -> pd.Series:
    return catch.frame.groupby("year")["catch"].sum().astype(float)


def _material(rows: pd.DataFrame, catch: Records) -> pd.DataFrame:
    yearly = _yearly(catch)
    usual = yearly.drop(rows.loc[rows["ratio"] > 1, "year"]).mean()
    return rows[np.maximum(rows["value"], rows["value"] / rows["ratio"]) >= _MATERIAL * usual]


def _after_collapse(index: Records) -> set[int]:
    """The years in which an index fell sharply, and those next after: a fishery may well close then."""
    years: set[int] = set()
    for own in each_series(index):
        before = own["value"].shift().rolling(3, min_periods=1).median()
        fell = own.loc[(own["value"] > 0) & (own["value"] < _COLLAPSE * before), "year"]
        years |= {*fell, *(fell + 1)}
    return years


def _catch_values(catch: Records, index: Records, confirmed: Collection[int]) -> Check:
    rows, yearly = _material(_found(catch, breaks.spikes), catch), _yearly(catch)
    explained = rows["year"].isin([*_after_collapse(index), yearly.index[-1]])  # the last year has its own check
    rows = rows[(rows["ratio"] > 1) | ~explained]
    huge = (rows["ratio"] >= _LEAP) & (rows["value"] >= _ABOVE_ALL * yearly.drop(rows["year"]).max())
    check = verdict(
        "catch_values",
        len(rows),
        f"{_ratios(catch, rows, 'the level around it')} The size of the stock is scaled to its catches, so "
        "one that is mistyped, or in another unit, moves MSY and the limit the same way. Check the value and its unit.",
        "No large catch stands far from those of the years on both sides of it.",
    )
    return _voiding(check, rows.loc[huge, "year"], confirmed)


def _catch_level(catch: Records, confirmed: Collection[int]) -> Check:
    rows = _material(_found(catch, breaks.steps), catch)
    most_before = rows["year"].map(_yearly(catch).shift().cummax())
    unheard_of = (rows["ratio"] >= _LEAP) & (rows["value"] >= _ABOVE_ALL * most_before)
    rows = rows[unheard_of | ~rows["ratio"].between(1 / _CATCH_STEP, _CATCH_STEP)]
    factor = np.maximum(rows["ratio"], 1 / rows["ratio"])
    check = verdict(
        "catch_level",
        len(rows),
        f"{_ratios(catch, rows, 'the level before, and stays so')} Unless the fishery "
        "closed or opened then, the unit has changed and the limit may be wrong by as much. Map each period with its "
        'own "units".',
        f"No large catch steps up or down {_CATCH_STEP}-fold and stays there.",
    )
    return _voiding(check, rows.loc[factor.between(*_THOUSANDS), "year"], confirmed)


def _catch_zeros(catch: Records, index: Records) -> Check:
    yearly, parts = _yearly(catch), []
    for own in each_series(catch):
        fished = own["value"].where(own["value"] > 0)
        usual = np.minimum(fished.ffill(), fished.bfill())
        length = fished.isna().groupby(fished.notna().cumsum()).transform("sum")
        lost = fished.isna() & (length <= _LONGEST_LOSS) & (usual >= _MATERIAL * yearly.mean())
        parts.append(own.assign(usual=usual)[lost & ~own["year"].isin(_after_collapse(index))])
    rows = pd.concat(parts)
    return verdict(
        "catch_zeros",
        len(rows),
        f"A zero between years of fishing is given for {prose.places(rows['name'], rows['year'])} "
        f"({catch.where(rows.index)}). Unless the fishery was closed, a catch of about "
        f"{prose.number(rows['usual'].sum())} is missing, and the stock seems less productive than it is. Give an "
        "estimate of it.",
        "No catch is zero for a year or two between years of heavy fishing, unless the index had just collapsed.",
    )


def _final_catch(catch: Records) -> Check:
    yearly = _yearly(catch)
    rows = pd.concat(own.assign(least=own["value"].shift().rolling(3).min()) for own in each_series(catch))
    rows = rows[(rows["year"] == yearly.index[-1]) & (rows["value"] < _PART_YEAR * rows["least"])]
    rows = rows[rows["least"] - rows["value"] >= _MATERIAL * yearly.iloc[-4:-1].mean()]
    each = (
        f"{row.name} of {row.year} is {prose.percent(row.value / row.least)} of the least in the three years before"
        for row in rows.itertuples()
    )
    return verdict(
        "final_catch",
        len(rows),
        f"{prose.capital(prose.listing(each))} ({catch.where(rows.index)}). If that year's landings are not all in, "
        "the stock is smaller than estimated, and a limit set from recent catches is too low. Give the whole year's "
        'expected catch, or set "year" to the one before.',
        f"The catch of {yearly.index[-1]} is not far below those of the three years before.",
    )


def _index_values(index: Records, confirmed: Collection[int]) -> Check:
    rows, years = _found(index, breaks.spikes), index.frame["year"]
    # A fall in the last year may be a collapse, which must reach the rules and not silence them.
    last = pd.concat(own["year"] == own["year"].max() for own in each_series(index)).reindex(rows.index)
    rise = np.where(rows["year"] > years.max() - _RECENT_YEARS, _INDEX_RISE, 1 / _INDEX_FALL)
    absurd = (rows["ratio"] >= rise) | ((rows["ratio"] <= _INDEX_FALL) & ~last)
    check = verdict(
        "index_values",
        len(rows),
        f"{_ratios(index, rows, 'the level around it')} That is far beyond the series' usual change. One such "
        "value pulls the fitted stock toward it, and in a recent year the limit too. Check it and its unit, and "
        "leave it empty if it is not to be trusted.",
        "No index stands far from those of the years on both sides of it.",
    )
    return _voiding(check, rows.loc[absurd, "year"], confirmed)


def _index_level(index: Records, confirmed: Collection[int]) -> Check:
    rows = _found(index, breaks.steps)
    absurd = ~rows["ratio"].between(_INDEX_FALL, _INDEX_RISE)
    check = verdict(
        "index_level",
        len(rows),
        f"{_ratios(index, rows, 'the level before, and stays so')} If the unit, the vessel or the gear changed "
        "then, the step is mistaken for a change in the stock, and moves the limit the same way. Convert the values, "
        'or give each period its own "series".',
        "No index steps to another level by far more than its usual change.",
    )
    return _voiding(check, rows.loc[absurd, "year"], confirmed)


def _index_zeros(index: Records) -> Check:
    rows = pd.concat(each_series(index)).query("value == 0")
    return verdict(
        "index_zeros",
        len(rows),
        f"A zero is given for {prose.places(rows['name'], rows['year'])} ({index.where(rows.index)}). It is read as a "
        "stock that had vanished, which can move the limit far. If there was no survey, or its records are lost, "
        'leave the cell empty, or give "missing: [0]" in the mapping of the index.',
        "No index is zero.",
    )
