"""Checks on the catches and indices themselves, which need no fit. A ``fail`` voids every harvest rule."""

from collections.abc import Collection
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pandalus import breaks, prose, screening
from pandalus.assessment.series_checks import each_series, series_checks
from pandalus.checks import Check, verdict
from pandalus.records import Records

if TYPE_CHECKING:
    from pandalus.assessment.fishery import Fishery

_CV_RANGE, _CV_STRAY = (0.01, 2), 5
_FEWEST_SHARED = 5
_MEAN_LENGTH_STRAY, _LENGTH_STRAY = 1.5, 8
_REMOVALS = r"discard|bycatch|unreported|illegal|recreational|subsistence|noncommercial"


def record_checks(stock: "Fishery", confirmed: Collection[int] = ()) -> list[Check]:
    """Every check that has something to test. An absurd value in a ``confirmed`` year only warns."""
    catch, index = stock.inputs["catch"], stock.inputs["index"]
    others = [_index_cv(index), _index_years(index, catch), _counted_twice(catch, index), _file_columns(catch, index)]
    others += [_last_index(index, catch)] if "with no index" in index.dropped else []
    others += [_length_values(stock.inputs["lengths"])] if "lengths" in stock.inputs else []
    return [*series_checks(catch, index, confirmed), *filter(None, others)]


def _index_cv(index: Records) -> Check | None:
    if "cv" not in index.frame or index.frame["cv"].isna().all():
        return None
    rows = pd.concat(own.assign(usual=own["cv"].astype(float).median()) for own in each_series(index))
    cv, (least, most) = rows["cv"].astype(float), _CV_RANGE
    large = rows[(cv >= most) & ((rows["usual"] >= most) | (cv >= _CV_STRAY * rows["usual"]))]
    small = rows[(rows["usual"] < least) | ((cv <= rows["usual"] / _CV_STRAY) & (rows["usual"] < most))]
    found = []
    if len(large):
        found.append(
            f"The CV is {prose.percent(most)} or more for {prose.places(large['name'], large['year'])} "
            f"({index.where(large.index)}). Beside other values, and in the state-space model, these count for almost "
            'nothing. For percentages give "units: {cv: percent}"; divide standard errors by the index.'
        )
    if len(small):
        found.append(
            f"The CV is under {prose.percent(least)}, or a fifth of its series' usual, for "
            f"{prose.places(small['name'], small['year'])} ({index.where(small.index)}). A least-squares fit "
            "follows these values and all but ignores any with a larger CV. Give a CV that holds all the error."
        )
    return verdict("index_cv", found, " ".join(found), "No CV looks like a percentage, or is implausibly small.")


def _length_values(lengths: Records) -> Check:
    rows = lengths.frame.assign(frequency=lengths.frame.get("frequency", 1.0))
    years = rows["year"]
    means = (rows["length_mm"] * rows["frequency"]).groupby(years).sum() / rows["frequency"].groupby(years).sum()
    found = []
    if len(stray := screening.stray_years(means, factor=_MEAN_LENGTH_STRAY)):
        found.append(f"The mean length of {prose.years(stray.index)} is far from that of the years around it.")
    if len(empty := means.index[means.isna()]):
        found.append(f"No animal is counted in {prose.years(empty)}, so an earlier year's lengths may stand in.")
    ratios = screening.far_from_usual(rows["length_mm"], years, factor=_LENGTH_STRAY)
    counts = screening.standing_alone(rows["frequency"], years, factor=_LENGTH_STRAY)
    if len(odd := ratios.index.union(counts.index)):
        found.append(f"A length or its frequency is far out of line in {lengths.where(odd)}.")
    effect = "The rfb rule's limit is in proportion to the last year's mean length. Check the values and their unit."
    clear = "No length or frequency is far out of line with the others."
    return verdict("length_values", found, " ".join([*found, effect]), clear)


def _index_years(index: Records, catch: Records) -> Check:
    early = index.dropped.get("before the first catch", index.frame.iloc[:0])
    return verdict(
        "index_years",
        len(early),
        f"The index of {prose.years(early['year'])} is not used, as the catch begins in {catch.frame['year'].min()}. "
        "So the model cannot see how large the stock was then, and may misjudge how far it is fished down. Give the "
        "catches of those years, or estimates of them.",
        "No index is older than the first catch.",
    )


def _last_index(index: Records, catch: Records) -> Check:
    last, seen = catch.frame["year"].max(), index.frame["year"].max()
    blank = index.dropped.get("with no index", index.frame.iloc[:0])
    blank = blank[(blank["year"] == last) & (seen < last)]
    return verdict(
        "last_index",
        len(blank),
        f"The index of {last} has no value ({index.where(blank.index)}), so today's stock is carried forward from "
        f"the index of {seen}. Enter it if the survey was made.",
        f"The index of {last} was not left empty.",
    )


def _counted_twice(catch: Records, index: Records) -> Check:
    fleets, series = (
        pd.concat(each_series(records)).pivot(index="year", columns="name", values="value")
        for records in (catch, index)
    )
    total = fleets.sum(axis=1)
    sums = [name for name in fleets if fleets.shape[1] > 2 and _same(fleets[name], total - fleets[name])]
    catches = [name for name in series if _same(series[name], total)]
    twins = [pair for wide in (fleets, series) for pair in combinations(wide, 2) if _same(*map(wide.get, pair))]
    found = [
        *(f"{name} is the sum of the other fleets', which doubles the catch and the limit" for name in sums),
        *(f"{name} is the catch itself, which says nothing of the stock's size" for name in catches),
        *(f"{one} and {other} are the same in every year that they share, and count twice" for one, other in twins),
    ]
    return verdict(
        "counted_twice",
        found,
        f'{prose.capital("; ".join(found))}. Check the "columns" of the mapping, or leave one out with a "filter".',
        "No fleet or index repeats another, and no index repeats the catch.",
        "fail" if sums or catches else "warn",
    )


def _same(one: pd.Series, other: pd.Series) -> bool:
    both = pd.concat([one, other], axis=1).dropna().to_numpy()
    both = both[both.any(axis=1)]
    return len(np.unique(both[:, 0])) >= _FEWEST_SHARED and np.allclose(both[:, 0], both[:, 1], rtol=1e-3, atol=0)


def _file_columns(catch: Records, index: Records) -> Check | None:
    found = [
        f'The column "{name}" of {catch.name} is not read. If it holds removals that the catch does not, the stock '
        'and its yield are larger than estimated: add it under "columns".'
        for name, cells in breaks.unread_columns(catch, _REMOVALS)
        if (pd.to_numeric(cells, errors="coerce") > 0).any()
    ]
    found += breaks.unread_changes(catch, "fleet", units_only=True)
    found += breaks.unread_changes(index, "series", units_only=False)
    return Check("file_columns", "warn", " ".join(found)) if found else None
