"""Rows that were entered twice."""

import pandas as pd

from pandalus.checks import Check
from pandalus.records.grid import group_numbers
from pandalus.records.records import PART, Records

_RUN = 8
"""So many different rows do not come again in the same order, or all in pairs, by chance."""


def reject_repeats(records: Records, keys: list[str]) -> None:
    """Rows that share the ``keys`` that should identify one."""
    rows = records.frame[keys].dropna()
    if not keys or not (repeated := rows.duplicated()).any():
        return
    places = pd.Series(list(rows.index), rows.index)
    first = places.groupby([rows[key] for key in keys]).transform("first")[repeated]
    what = rows[repeated].apply(
        lambda row: ", ".join(f"{key} {str(row[key]).removesuffix('.0')}" for key in keys), axis=1
    )
    several = len(records.origins) > 1
    where = first.map(lambda at: f"row {at[1] % PART}" + (f" of {records.origins[at[0]].name}" if several else ""))
    records.reject(repeated, keys[-1], what + " repeats " + where)


def warn_of_pasted_rows(records: Records) -> None:
    """In a table with no key, single rows may well be alike; a run of them, or a whole year, was pasted twice."""
    if any(records.frame[name].is_unique for name in records.frame if name != "year"):
        return
    cells = pd.concat([records.frame, records.unread], axis=1, ignore_index=True).reset_index(drop=True)
    row = group_numbers(cells)
    if not (again := row.duplicated()).any():
        return
    follows = again & again.shift(fill_value=False) & (row.diff() == 1)
    run = (~follows).cumsum()
    pasted = again & (run.groupby(run).transform("size") >= _RUN) & (again.mean() < 0.6)
    years = records.table().get("year", pd.Series(0, row.index)).fillna(0)
    in_pairs = (row.groupby(row).transform("size") % 2 == 0).groupby(years).transform("all")
    is_sure = row.groupby(years).transform("nunique") >= _RUN
    is_sure |= not again[~in_pairs].any() and (~in_pairs).sum() >= _RUN
    if (pasted := pasted | (again & in_pairs & is_sure)).any():
        found = (
            f"Earlier rows stand again, cell for cell, in {records.where(pasted)}. If they were entered twice, sums "
            "are too high and intervals too narrow: remove them."
        )
        records.warn(Check("file_repeated_rows", "warn", found))
