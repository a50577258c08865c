"""Tables laid out for the eye: a column for each year or species, and standard errors in rows of their own."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from pandalus.records.filters import filter_places, passes
from pandalus.records.grid import TEXT, folded, group_numbers
from pandalus.records.labels import fold, tidy
from pandalus.records.sheet import Sheet
from pandalus.records.source import Filter, Stack

YEAR_HEADER = re.compile(r"(?i)x?((?:18|19|20)\d\d)\W*(?:[a-z]|(?:prelim|provis)\w*)?\W*")
"""Perhaps with the mark of a footnote, or with the X that R puts before it."""


def stack_columns(sheet: Sheet, stack: Stack) -> None:
    """Make a row of each cell in the stacked columns, with the column's name beside its value."""
    grid = sheet.grid
    years = {place: found[1] for place, name in enumerate(grid.header) if (found := YEAR_HEADER.fullmatch(tidy(name)))}
    places = [place for name in stack.columns if (place := sheet.place(name, "to stack")) is not None]
    if not stack.columns and not (places := list(years)):
        sheet.records.refuse(f'{sheet.source.name}: no column is named for a year. List those to stack as "columns".')
    for name in (stack.names, stack.values):
        if set(grid.places(name)) - set(places):
            sheet.records.refuse(f'{sheet.source.name}: "stack" would make a second column "{name}".')
    if not sheet.records.whole:
        return
    names, count = (
        [years.get(place, name) for place, name in zip(places, stack.columns or years, strict=True)],
        len(sheet.cells),
    )
    _reject_other_headers(sheet, places)
    values = sheet.cells[places].to_numpy().ravel()
    sheet.repeat(np.repeat(np.arange(count), len(places)))
    for place in places:
        grid.header[place] = ""
        grid.other_names.pop(place, None)
    grid.add(stack.names, pd.Series(np.tile(names, count), sheet.cells.index))
    grid.add(stack.values, pd.Series(values, sheet.cells.index, dtype=TEXT))
    sheet.note(f"Each of its rows counts as {len(places)}, one for each stacked column.")


def _reject_other_headers(sheet: Sheet, places: list[int]) -> None:
    """A wide table often goes on below under other years, whose values would be given to the first ones."""
    rest = [place for place, name in enumerate(sheet.grid.header) if name and place not in places]
    is_header = pd.Series(bool(rest), sheet.cells.index)
    for place in rest:
        is_header &= folded(sheet.cells[place]) == fold(sheet.grid.header[place])
    years = sheet.cells[places].apply(pd.to_numeric, errors="coerce")
    if len(places) > 2:
        is_header |= years.iloc[:, 0].between(1800, 2100) & (years.diff(axis=1).iloc[:, 1:3] == 1).all(axis=1)
    sheet.records.reject(
        is_header, None, "a second table starts here, under other columns; give it its own file or sheet"
    )


def lift_errors(
    sheet: Sheet, marks: Mapping[str, Filter], rules: Mapping[int, Filter], labels: Collection[int], errors: list[int]
) -> dict[int, int]:
    """Move the ``errors`` columns of each marked row up to the last estimate with its ``labels``, into new columns.

    A label that such a row leaves blank is that of the row above. Returns each new column's place by the old one's.
    """
    marked = pd.Series(True, sheet.cells.index)
    for place, rule in (found := filter_places(sheet, marks, {})).items():
        marked &= passes(sheet, place, rule)
    is_estimate, places = ~marked, list(labels)
    for place, rule in rules.items():
        is_estimate &= (kept := passes(sheet, place, rule))
        if place not in (*found, *errors) and (kept & marked).any():  # such as a species, which they give too
            places.append(place)
    keys = sheet.keys(places)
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
