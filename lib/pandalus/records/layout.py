"""Tell a file's records from what stands around them: repeated headers, notes, and rows of the wrong length."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from pandalus.checks import Check
from pandalus.records.grid import all_cells, each, is_blank
from pandalus.records.labels import fold, fold_header, trim
from pandalus.records.sheet import Sheet

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,/: -]*")
_NOTE = re.compile(r"(?i)[*#†(]|\w/ |(source|note|notes|data|total)\b.*:|.*\w \w+ \w+ \w")
_MOST_NOTES = 50


def clear_layout(sheet: Sheet, read: Collection[int], numeric: Collection[int], needed: Collection[int]) -> None:
    """Leave the records alone. Of the columns that are ``read``, those ``needed`` have a value in every record."""
    headers = _repeated_headers(sheet, read)
    notes = pd.Series(False, sheet.cells.index)
    for end in [*np.flatnonzero(headers), len(notes)] if len(sheet.grid.header) > 1 else ():
        for position in range(end - 1, max(end - _MOST_NOTES, 0), -1):
            if headers.iloc[position] or not _is_note(sheet, position, numeric, needed):
                break
            notes.iloc[position] = True
    sheet.drop(headers, "a repeated header")
    sheet.drop(notes[~headers], "a note")
    _notes_beside(sheet)
    _short_rows(sheet, read)
    for place in sorted(set(numeric) & set(sheet.grid.merged)):
        rows = pd.Series(np.isin(sheet.rows, sheet.grid.merged[place]), sheet.cells.index)
        if rows.any() and not re.search(r"year|month|day|date|lat|lon", fold(name := sheet.grid.header[place])):
            found = (
                f'In {sheet.records.where(rows)}, "{name}" is part of a merged cell, and each row takes its whole '
                "value. If that value is their sum, it is counted more than once: unmerge the cells."
            )
            sheet.warn(Check("file_merged_numbers", "warn", found))


def _repeated_headers(sheet: Sheet, read: Collection[int]) -> pd.Series:
    """Find them, and put the rows under one with another order of columns back in the first order."""
    grid, cells = sheet.grid, sheet.cells
    header = [fold_header(name) for name in grid.header]
    names = {*header, *(fold_header(name) for others in grid.other_names.values() for name in others), ""}
    numbered = [name for name in grid.header if "-" <= name < ":"]  # those that start as a number does
    wordy = all_cells(cells, lambda one: (one < "-") | (one >= ":") | (one.isin(numbered) if numbered else False))
    if not wordy.any():
        return wordy
    named = cells[wordy].apply(lambda one: each(one, lambda cell: fold_header(cell) in names - {""}))
    is_header = pd.Series(False, cells.index)
    filled = ~cells[wordy].apply(is_blank)
    is_header[wordy] = (named == filled).all(axis=1) | (named.sum(axis=1) >= max(len(read) / 2, 3))
    starts = np.flatnonzero(is_header)
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=False):
        own = [fold_header(cell) for cell in cells.iloc[start]]
        seconds = [{name, *map(fold_header, grid.other_names.get(place, []))} for place, name in enumerate(header)]
        in_order = all(not name or name in known for name, known in zip(own, seconds, strict=False))
        if in_order or sum(map(bool, own)) < 2:
            continue
        row = sheet.rows[start]
        if lost := [grid.header[place] for place in read if own.count(header[place]) != 1]:
            sheet.records.refuse(f'{sheet.source.name}, row {row}: a second header needs one column "{lost[0]}".')
        block = cells.iloc[start + 1 : end].copy()
        for place in cells:
            is_there = place < len(header) and header[place] and header[place] in own
            cells.iloc[start + 1 : end, place] = block[own.index(header[place])].array if is_there else ""
        if grid.lengths is not None:
            grid.lengths[sheet.rows[start + 1 : end]] += grid.lengths[grid.header_row] - grid.lengths[row]
        sheet.note(f"The header in row {row} has another order of columns, which the rows under it follow.")
    return is_header


def _is_note(sheet: Sheet, position: int, numeric: Collection[int], needed: Collection[int]) -> bool:
    """A row of words at the foot of a table. A record that lacks some values has a number, or many cells."""
    row = [trim(cell) for cell in sheet.cells.iloc[position]]
    filled = [cell for cell in row if cell]
    numbers = [place for place in numeric if _NUMBER.fullmatch(row[place])]
    is_record = any(numbers) or (numbers and len(row[0]) > 1 and all(row[place] for place in needed))  # not footnote 1
    if is_record or not re.search(r"[^\W\d]{2}", "".join(row)):
        return False
    apart = any(np.isin(sheet.rows[max(position - _MOST_NOTES, 0) : position + 1], sheet.after_gap))
    lacking = any(not row[place] or place in numeric for place in needed)
    is_prose = any(_NOTE.match(cell) for cell in filled[:2])
    few = len(filled) == 1 or (is_prose and not any(row[len(filled) :]) and len(filled) < len(sheet.grid.header))
    return few and ((is_prose or apart) if lacking else is_prose and ":" in filled[0])


def _notes_beside(sheet: Sheet) -> None:
    """Cells past the last named column are notes, unless they look like the end of a row that has slipped along."""
    grid, width = sheet.grid, len(sheet.grid.header)
    if (beside := ~all_cells(sheet.cells.iloc[:, width:], is_blank)).any():
        sheet.drop(beside & all_cells(sheet.cells.iloc[:, :width], is_blank), "a note")
        first = sheet.cells[width]
        slipped = each(first, lambda cell: not re.search(r"[^\W\d]{2}", cell))
        slipped |= first.isin(sheet.cells.loc[is_blank(first), width - 1].unique())
        if grid.lengths is not None:
            slipped |= grid.lengths[sheet.rows].to_numpy() > grid.lengths[grid.header_row]
        slipped &= ~is_blank(first)
        cause = "is a comma left unquoted, or a column without a name?"
        sheet.records.reject(slipped, None, f"there are more cells than column names; {cause}")
        sheet.drop(slipped, "unreadable")
        sheet.note("Cells to the right of its last named column were taken for notes.")
    grid.cells = sheet.cells.iloc[:, :width]


def _short_rows(sheet: Sheet, read: Collection[int]) -> None:
    if sheet.grid.lengths is None:
        return
    lengths = pd.Series(sheet.grid.lengths[sheet.rows].to_numpy(), sheet.cells.index)
    short = lengths < len(sheet.grid.header)
    # Some programs leave off the empty cells at the end of every row.
    is_habit = short.sum() >= max(5, len(short) / 10) and lengths[short].min() > max(read, default=0)
    if short.any() and not is_habit:
        found = (
            f"There are fewer cells than column names in {sheet.records.where(short)}. The last cells were read as "
            "empty. If an earlier one is missing instead, the values after it stand in the wrong columns: "
            "put in the missing separator."
        )
        sheet.warn(Check("file_short_rows", "warn", found))
