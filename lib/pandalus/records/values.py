"""A column of text as numbers, labels or flags, with the reason for each cell that cannot be read."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pandalus.records import units
from pandalus.records.grid import UNCALCULATED, plain_numbers
from pandalus.records.labels import NO_DATA, TRUTH, fold, tidy, trim
from pandalus.records.numerals import parse_number
from pandalus.records.source import Value

NEVER_CALCULATED = "this is a formula that was never calculated; open the workbook in a spreadsheet and save it"

Read = tuple[pd.Series, pd.Series]
"""The values, and for each cell that has none though it is not empty, the reason."""

_DTYPES = {"number": float, "integer": float, "flag": "boolean"}
_ERRORS = {"#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}


@dataclass(frozen=True)
class CellReader:
    """How one column is read. ``parse`` turns what is left after the codes and marks into a value of ``kind``."""

    kind: str
    decimal: str | None = "."
    codes: Mapping[str, Value] = field(default_factory=dict)
    missing: Sequence[Value] = ()
    no_data: frozenset[str] = NO_DATA
    unit: str | None = None
    scale: float = 1.0
    parse: Callable[[str], object] | None = None

    def column(self, cells: pd.Series) -> Read:
        if (whole := self._plain_column(cells)) is not None:
            no_reasons = pd.Categorical.from_codes(np.full(len(cells), -1, np.int8), pd.Index([], dtype=object))
            return pd.Series(whole, cells.index), pd.Series(no_reasons, cells.index)
        places, distinct = pd.factorize(cells)
        values, plain = self._plain_numbers(pd.Series(distinct))
        reasons = np.full(len(distinct), None, dtype=object)
        codes = self._codes()
        for position, cell in zip(np.flatnonzero(~plain), distinct[~plain].tolist(), strict=True):
            try:
                values[position] = self._cell(cell, codes)
            except ValueError as error:
                values[position], reasons[position] = None, str(error)
        return (
            pd.Series(values, dtype=_DTYPES.get(self.kind, object)).take(places).set_axis(cells.index),
            pd.Series(reasons, dtype="category").take(places).set_axis(cells.index),
        )

    def value(self, given: object) -> object:
        """Of a cell's text, a code's translation or a constant. Raises ValueError."""
        if given is None:
            return None
        try:
            return self._value(given)
        except ValueError as error:
            raise ValueError(f'"{given}" {error}') from None

    def _codes(self) -> dict[object, Value]:
        """The marks for no data and the codes, each by its folded text and, if it is a number, by its value."""
        found: dict[object, Value] = dict.fromkeys(self.no_data if "*" not in self.codes else ())
        for code, value in [*((mark, None) for mark in self.missing if "*" not in self.codes), *self.codes.items()]:
            found[fold(code)] = value
            is_code = self.kind not in ("number", "integer") and "e" in fold(code)  # such as the rectangle 37E5
            if not is_code and (number := as_number(str(code), ".")) is not None:
                found[number] = value
        return found

    def _plain_column(self, cells: pd.Series) -> np.ndarray | None:
        """The values of a column of numbers that needs nothing translated."""
        if self.kind not in ("number", "integer") or self.codes or self.missing or self.scale != 1:
            return None
        values = plain_numbers(cells) if self.decimal == "." else None
        largest = 1e5 if self.parse else 1e20  # a longer one may be a date
        return values if values is not None and (np.abs(values) < largest).all() else None

    def _plain_numbers(self, cells: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        """Most cells are plain digits, which need not be taken one at a time."""
        if self.kind == "label" and not (self.codes or self.missing or self.parse):
            plain = cells.str.fullmatch(r"-?[1-9][0-9]*").to_numpy()
            return cells.to_numpy(object, copy=True), plain
        if self.kind not in ("number", "integer") or "*" in self.codes:
            return np.full(len(cells), None, dtype=object), np.zeros(len(cells), dtype=bool)
        pattern = r"-?[0-9]{1,5}" if self.parse else r"-?[0-9]{1,20}"
        plain = cells.str.fullmatch(pattern + r"(\.[0-9]+)?" * (self.decimal == ".")).to_numpy(copy=True)
        values = np.full(len(cells), np.nan)
        values[plain] = cells[plain].astype("double[pyarrow]").to_numpy()
        plain &= ~np.isin(values, [code for code in self._codes() if isinstance(code, float)])
        if self.scale != 1:
            values = np.array([self._scaled(value) for value in values.tolist()])
        return np.where(plain, values, np.nan), plain

    def _cell(self, cell: str, codes: dict[object, Value]) -> object:
        text, code = trim(cell), fold(cell)
        if text == UNCALCULATED:
            raise ValueError(NEVER_CALCULATED)
        if code in codes:
            return self.value(codes[code])
        if (self.codes or self.missing) and (number := as_number(text, self.decimal)) in codes:
            return self.value(codes[number])
        if "*" in codes:
            return self.value(codes["*"])
        if text in _ERRORS:
            raise ValueError(f'"{text}" is a spreadsheet\'s mark of a formula that failed')
        # The apostrophe only keeps spreadsheets from running the text.
        return self.value(text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text)

    def _value(self, given: object) -> object:
        if self.parse and (value := self.parse(str(given))) is not None:
            return value
        if self.kind == "label":
            return tidy(given)
        if self.kind == "choice":
            return fold(given)
        if self.kind == "flag":
            if fold(given) not in TRUTH:
                raise ValueError('is neither true nor false; translate it under "codes"')
            return TRUTH[fold(given)]
        return self.number(given)

    def number(self, given: object) -> float:
        """In the column's unit. Raises ValueError."""
        text = str(given)
        if text.endswith("%") and self.unit in (None, "proportion", "percent"):
            return float(
                f"{parse_number(text[:-1].strip(), self.decimal) / (1 if self.unit == 'percent' else 100):.15g}"
            )
        if self.unit in ("h", "min", "s", "day") and (clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d)", text)):
            return (int(clock[1]) + int(clock[2]) / 60 + int(clock[3]) / 3600) * units.factor("h", self.unit)
        is_number = isinstance(given, int | float) and not isinstance(given, bool)
        return self._scaled(parse_number(text, "." if is_number else self.decimal))

    def _scaled(self, value: float) -> float:
        # Twelve figures, so that 3.2 cm is exactly 32 mm and falls on the same side of a size limit.
        return value if self.scale == 1 else float(f"{value * self.scale:.12g}")


def read_numbers(cells: pd.Series, decimal: str | None, missing: Sequence[Value] = ()) -> Read:
    return CellReader("number", decimal, missing=missing).column(cells)


def as_number(cell: str, decimal: str | None) -> float | None:
    with suppress(ValueError):
        return parse_number(trim(cell), decimal)
    return None


def negative(values: pd.Series, reasons: pd.Series) -> pd.Series:
    """``reasons``, with one for each negative value, which would be lost to sight in a sum."""
    below = values[values < 0].map('"{:g}" is negative; if it marks no data, list it under "missing"'.format)
    return reasons.astype(object).fillna(below.astype(object)) if len(below) else reasons
