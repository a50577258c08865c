"""A table as text cells, and the operations on whole columns of them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow

from pandalus import limits
from pandalus.errors import InputError
from pandalus.records.labels import fold, fold_header, trim
from pandalus.records.numerals import decimal_mark

TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
UNCALCULATED = "#FORMULA!"
"""Stands for a formula whose value the workbook does not hold."""


@dataclass
class Grid:
    """The cells under a header: columns by position, rows by the number that a spreadsheet shows."""

    cells: pd.DataFrame
    usual_decimal: str | None
    """The decimal mark that goes with this kind of file, if one does."""
    header: list[str] = field(default_factory=list)
    header_row: int = 0
    other_names: dict[int, list[str]] = field(default_factory=dict)
    """What the second row of a header calls each column."""
    notes: list[str] = field(default_factory=list)
    lengths: pd.Series | None = None
    """The number of cells in each line of a text file whose lines differ in that."""
    merged: dict[int, list[int]] = field(default_factory=dict)
    """By column, the rows that took their value from a merged cell above."""
    decimals: dict[int, str | None] = field(default_factory=dict)
    """The decimal mark of each column that came from another file."""

    def places(self, name: str) -> list[int]:
        """The columns of this name."""
        wanted = fold_header(name)
        found = [place for place, header in enumerate(self.header) if fold_header(header) == wanted]
        others = [place for place, names in self.other_names.items() if wanted in map(fold_header, names)]
        return found or others

    def decimal(self, places: Iterable[int]) -> str | None:
        """The decimal mark that these columns' numbers show."""
        columns = [self.cells[place] for place in places if place not in self.decimals]
        commas = (not _is_digits(cells) and cells.str.contains(",", regex=False).any() for cells in columns)
        if self.usual_decimal == "." and not any(commas):
            return "."
        return decimal_mark((trim(cell) for cells in columns for cell in cells.unique()), self.usual_decimal)

    def add(self, name: str, cells: pd.Series) -> int:
        """Put a column after the named ones, and return its place."""
        self.cells[place := len(self.header)] = cells.astype(TEXT).fillna("")
        self.header.append(name)
        return place


def text_cells(rows: list[list[str]]) -> pd.DataFrame:
    """Rows of any length as a table of text."""
    columns = zip_longest(*rows, fillvalue="")
    return pd.DataFrame({place: pd.array(cells, dtype=TEXT) for place, cells in enumerate(columns)})


def check_size(rows: int, columns: int, name: str) -> None:
    sizes = [(rows, limits.ROWS, "rows"), (columns, limits.COLUMNS, "columns"), (rows * columns, limits.CELLS, "cells")]
    for size, limit, unit in sizes:
        if size > limit:
            raise InputError(f"{name}: the file is over the limit of {limit:,} {unit}.")


def each(cells: pd.Series, test: Callable[[str], bool]) -> pd.Series:
    """A test of every cell, tried once for each distinct text."""
    codes, distinct = pd.factorize(cells)
    return pd.Series(np.array([test(cell) for cell in distinct.tolist()], dtype=bool)[codes], cells.index)


def folded(cells: pd.Series) -> pd.Series:
    """Every cell in the form in which codes are compared."""
    codes, distinct = pd.factorize(cells)
    values = pd.Series(distinct, dtype=TEXT)
    if (odd := ~values.str.fullmatch(r"-?[1-9][0-9]*|-?[0-9]+\.0*[1-9][0-9]*")).any():  # these fold to themselves
        values[odd] = [fold(cell) for cell in values[odd].tolist()]
    return values.take(codes).set_axis(cells.index)


def _byte_range(cells: pd.Series) -> tuple[int, int]:
    """The least and greatest byte in a column. Looking at them as a whole is far quicker than at each cell."""
    low, high = 255, 0
    for chunk in pyarrow.chunked_array(cells).chunks:
        _, offsets, content = chunk.buffers()
        if len(chunk) and content is not None:
            start, end = np.frombuffer(offsets, np.int64)[[chunk.offset, chunk.offset + len(chunk)]]
            held = np.frombuffer(content, np.uint8)[start:end]
            low, high = min(low, held.min(initial=255)), max(high, held.max(initial=0))
    return low, high


def has_letters(cells: pd.Series) -> bool:
    """False only if no cell has one."""
    return _byte_range(cells)[1] >= ord("A")


def _is_digits(cells: pd.Series) -> bool:
    """Whether the column has nothing but digits, points, minus signs and slashes."""
    low, high = _byte_range(cells)
    return low >= ord("-") and high <= ord("9")


def plain_numbers(cells: pd.Series, kind: str = "double") -> np.ndarray | None:
    """The column's values, if every cell is plain digits, with a decimal point if any."""
    with suppress(pyarrow.ArrowInvalid):
        if _is_digits(cells) and not cells.hasnans:
            return pyarrow.chunked_array(cells).cast(kind).to_numpy().copy()
    return None


def is_blank(cells: pd.Series) -> pd.Series:
    if _is_digits(cells):
        return cells == ""
    if (blank := (cells < "!") | (cells > "~")).any():
        blank[blank] = each(cells[blank], lambda cell: not trim(cell)).to_numpy()
    return blank


def all_cells(cells: pd.DataFrame, test: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """Whether every cell of a row passes; each column is tried only on the rows that are left."""
    passing = np.ones(len(cells), dtype=bool)
    for place in cells.columns:
        if passing.any():
            passing[passing] = test(cells[place] if passing.all() else cells[place][passing]).to_numpy()
    return pd.Series(passing, cells.index)


def group_numbers(keys: pd.DataFrame) -> pd.Series:
    """A number for each row, the same for rows whose cells are the same, in order of first appearance."""
    if not keys.shape[1]:
        return pd.Series(0, keys.index)
    if keys.shape[1] == 1:
        return pd.Series(pd.factorize(keys.iloc[:, 0], use_na_sentinel=False)[0], keys.index)
    return keys.groupby(list(keys), dropna=False, sort=False).ngroup()
