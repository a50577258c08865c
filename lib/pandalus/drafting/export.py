"""An export's columns, with enough of their values to tell what they hold."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from pandalus.errors import InputError
from pandalus.records.cells import read_grid
from pandalus.records.labels import fold, trim
from pandalus.records.source import Source

_ROWS_SEEN = 200_000
_BLANK = {"", "na", "n/a", "#n/a", "nd", "nan", "null", "-", "--", "."}
_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](\d\d?|[a-z]{3,9})[-/. ](\d{4}|\d\d))([ t].*)?", re.I)
_WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".ods"}
_MOST = 0.8
"""A column is of a kind if this share of its cells are. The rest may be notes, totals or slips."""


@dataclass(frozen=True)
class Values:
    """The cells of one column."""

    cells: pd.Series

    @cached_property
    def counts(self) -> pd.Series:
        """How often each value stands, the commonest first. Blanks are left out."""
        counts = self.cells.value_counts()
        counts = counts.groupby([trim(cell) for cell in counts.index]).sum()
        return counts[[fold(cell) not in _BLANK for cell in counts.index]].sort_values(ascending=False, kind="stable")

    @property
    def has_blanks(self) -> bool:
        return self.counts.sum() < len(self.cells)

    @cached_property
    def numbers(self) -> pd.Series:
        """Each cell that is a number; none, if the column is not one of numbers."""
        plain = [re.sub(r",(?=\d{3}\b)|[ %]", "", cell).replace(",", ".") for cell in self.counts.index]
        numbers = pd.to_numeric(pd.Series(plain, dtype=object), errors="coerce").repeat(self.counts.to_numpy()).dropna()
        return numbers if len(numbers) >= _MOST * self.counts.sum() else numbers[:0]

    @cached_property
    def are_dates(self) -> bool:
        dated = sum(count for cell, count in self.counts.items() if _DATE.fullmatch(cell))
        return dated > 0 and dated >= _MOST * self.counts.sum()

    @property
    def are_years(self) -> bool:
        return len(self.numbers) > 0 and (self.numbers.between(1850, 2100) & (self.numbers % 1 == 0)).mean() > 0.95


@dataclass(frozen=True)
class Export:
    """One table of a file. ``sheet`` is named only where the workbook has several."""

    file: Path
    sheet: str | None
    columns: dict[str, Values]

    def table(self, headers: list[str]) -> pd.DataFrame:
        """The cells of these columns."""
        return pd.DataFrame({header: self.columns[header].cells for header in headers})


def read_exports(file: Path, wanted: list[str], sheet: str | None = None) -> list[Export]:
    """The file's table, or each sheet's. The ``wanted`` column names help to find the header."""
    exports, faults = [], []
    for name in [sheet] if sheet else _sheets(file):
        try:
            grid = read_grid(Source.model_validate({"file": file, "sheet": name}), wanted)
        except InputError as error:
            faults += error.faults
            continue
        cells = grid.cells.head(_ROWS_SEEN)
        columns = {header: Values(cells.iloc[:, at]) for at, header in enumerate(grid.header) if header}
        exports.append(Export(file, name, columns))
    if not exports:
        raise InputError(faults)
    return exports


def _sheets(file: Path) -> list[str | None]:
    from python_calamine import CalamineError, CalamineWorkbook

    if file.suffix.lower() not in _WORKBOOKS:
        return [None]
    try:
        with CalamineWorkbook.from_path(Source.model_validate(file).existing_path()) as book:
            return list(book.sheet_names) if len(book.sheet_names) > 1 else [None]
    except CalamineError:
        return [None]  # the reader says what is wrong with it
