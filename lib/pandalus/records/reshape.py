"""Tables laid out for the eye: a column for each year or species, and standard errors in rows of their own."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from pandalus.records.filters import filter_places, passes
from pandalus.records.grid import TEXT, group_numbers
from pandalus.records.labels import tidy
from pandalus.records.sheet import Sheet
from pandalus.records.source import Filter, Stack


def stack_columns(sheet: Sheet, stack: Stack) -> None:
    """Make a row of each cell in the stacked columns, with the column's name beside its value."""
    grid = sheet.grid
    if stack.columns:
        places = [sheet.place(name, "to stack") for name in stack.columns]
    elif not (places := [n for n, name in enumerate(grid.header) if re.fullmatch(r"(18|19|20)\d\d", tidy(name))]):
        sheet.records.refuse(f'{sheet.source.name}: no column is named for a year. List those to stack as "columns".')
    for name in (stack.names, stack.values):
        if set(grid.places(name)) - set(places):
            sheet.records.refuse(f'{sheet.source.name}: "stack" would make a second column "{name}".')
    if not sheet.records.whole:
        return
    names, count = stack.columns or [grid.header[place] for place in places if place is not None], len(sheet.cells)
    values = sheet.cells[places].to_numpy().ravel()
    sheet.repeat(np.repeat(np.arange(count), len(places)))
    for place in (place for place in places if place is not None):
        grid.header[place] = ""
        grid.other_names.pop(place, None)
    grid.add(stack.names, pd.Series(np.tile(names, count), sheet.cells.index))
    grid.add(stack.values, pd.Series(values, sheet.cells.index, dtype=TEXT))
    sheet.note(f"Each of its rows counts as {len(places)}, one for each stacked column.")


def lift_errors(
    sheet: Sheet, marks: Mapping[str, Filter], rules: Mapping[int, Filter], labels: Collection[int], errors: list[int]
) -> dict[int, int]:
    """Move the ``errors`` columns of each marked row up to the last estimate with its ``labels``, into new columns.

    A label that such a row leaves blank is that of the row above. Returns each new column's place by the old one's.
    """
    marked = pd.Series(True, sheet.cells.index)
    for place, rule in (found := filter_places(sheet, marks, {})).items():
        marked &= passes(sheet, place, rule)
    is_estimate = ~marked
    for place, rule in rules.items():
        is_estimate &= passes(sheet, place, rule)
    keys = sheet.keys(list(labels))
    for place in keys:
        keys[place] = keys[place].mask(marked & ((keys[place] == "") | (place in found))).ffill()
    positions = pd.Series(np.arange(len(marked)), marked.index)
    owners = positions.where(is_estimate).groupby(group_numbers(keys)).ffill()[marked].dropna().drop_duplicates()
    lifted = {}
    for place in errors:
        cells = pd.Series("", marked.index, dtype=TEXT)
        cells.iloc[owners.to_numpy(int)] = sheet.cells.loc[owners.index, place].array
        lifted[place] = sheet.grid.add(f"{sheet.grid.header[place]} (standard error)", cells)
    sheet.drop(marked, "holding standard errors")
    return lifted
