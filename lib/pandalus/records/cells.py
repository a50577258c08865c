"""A text file or a worksheet as a grid of text cells under its header."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice
from zipfile import BadZipFile, ZipFile

import pandas as pd

from pandalus import limits
from pandalus.errors import InputError, suggestion
from pandalus.records.labels import fold, fold_header, trim
from pandalus.records.source import Source

_TITLE_ROWS = 100
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass(frozen=True)
class Grid:
    """The cells under a header: columns by position, rows by the number that a spreadsheet shows."""

    header: list[str]
    header_row: int
    cells: pd.DataFrame
    usual_decimal: str | None
    """The decimal mark that goes with this kind of file, if one does."""
    notes: list[str]


def read_grid(source: Source, wanted: Collection[str]) -> Grid:
    """Read a file, taking as its header the row that holds most of the ``wanted`` column names."""
    content = _read_bytes(source)
    names = {fold_header(name) for name in wanted}
    notes: list[str] = []
    if content.startswith(b"PK\x03\x04"):
        cells, usual_decimal = _worksheet(content, source, names), "."
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name}: this is an old or locked Excel file. Save it as .xlsx or CSV.")
    elif source.sheet:
        raise InputError(f'{source.name}: "sheet" is given, but this is not an .xlsx file.')
    else:
        text, notes = _decode(content, source)
        cells, delimiter = _split(text, source, names)
        usual_decimal = "." if delimiter == "," else ""
    if cells.empty:
        raise InputError(f"{source.name}: the file is empty.")
    top = cells.head(_TITLE_ROWS).to_numpy().tolist()
    position = max(range(len(top)), key=lambda row: _likeness(top[row], names))
    header = [trim(cell) for cell in top[position]]
    while header and not header[-1]:
        header.pop()
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    return Grid(header, position + 1, cells.iloc[position + 1 :], usual_decimal or None, notes)


def _read_bytes(source: Source) -> bytes:
    try:
        return source.existing_path().read_bytes()
    except OSError as error:
        raise InputError(f"{source.name}: cannot be read ({error.strerror}).") from None


def _likeness(row: Iterable[object], names: set[str]) -> tuple[int, int]:
    """How much a row looks like the header: by wanted names first, then by cells of words."""
    cells = {fold_header(cell) for cell in row}
    found = len(cells & names)
    return found, 0 if found else sum(cell[:1].isalpha() for cell in cells)


def _decode(content: bytes, source: Source) -> tuple[str, list[str]]:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), source.encoding)
    if encoding is None and (start := content[:2000]).count(0) > len(start) / 10:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8"), []
    except LookupError:
        raise InputError(f'{source.name}: "{encoding}" is not a known encoding.') from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{source.name}: this is not {encoding} text, or it is damaged.") from None
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    # Western names have an accent here and there; other alphabets come out as runs of them.
    text = content.decode("cp1252", errors="replace")
    if re.search(r"\ufffd|[^\x00-\x7f\xa0–—]{3}|Ã[\x80-\xbf]", text):
        raise InputError(
            f"{source.name}, row {line}: the text is neither UTF-8 nor Western European. Save it as "
            'UTF-8, or name its code page in the mapping, such as "encoding: cp1251".'
        )
    return text, ["It is not UTF-8 and names no encoding, so its letters were read as Windows-1252."]


def _split(text: str, source: Source, names: set[str]) -> tuple[pd.DataFrame, str]:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\0")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source.name}, row {row}: there is a zero byte, so this is not text or it is damaged.")
    if not text.strip():
        return pd.DataFrame(), ","

    def best_header(delimiter: str) -> tuple[int, int]:
        lines = (line[:20_000] for line in islice(io.StringIO(text[:1_000_000]), _TITLE_ROWS))
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return max(_likeness(row, names) for row in rows)

    lines = text.count("\n")
    _check_size(lines, 1, source)
    try:
        delimiter = max(",;\t|", key=best_header)
        width = 1 + max(line.count(delimiter) for line in text.split("\n"))
        _check_size(lines, width, source)
        cells = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            header=None,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except (pd.errors.ParserError, csv.Error) as error:
        opened = re.search(r"EOF inside string starting at row (\d+)", str(error))
        if opened:
            raise InputError(f"{source.name}, row {int(opened[1]) + 1}: a quotation mark is never closed.") from None
        raise InputError(f"{source.name}: this is not a table of text. Save it as CSV or .xlsx.") from None
    return cells.fillna(""), delimiter


def _check_size(rows: int, columns: int, source: Source) -> None:
    sizes = [(rows, limits.ROWS, "rows"), (columns, limits.COLUMNS, "columns"), (rows * columns, limits.CELLS, "cells")]
    for size, limit, unit in sizes:
        if size > limit:
            raise InputError(f"{source.name}: the file is over the limit of {limit:,} {unit}.")


def _worksheet(content: bytes, source: Source, names: set[str]) -> pd.DataFrame:
    import openpyxl  # slow to import, and most records are CSV

    try:
        if sum(part.file_size for part in ZipFile(io.BytesIO(content)).infolist()) > limits.FILE_BYTES:
            raise InputError(f"{source.name}: unpacked, the workbook is over the limit of {limits.FILE_BYTES:,} bytes.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except InputError:
        raise
    except (BadZipFile, KeyError, OSError, ValueError, SyntaxError):
        raise InputError(f"{source.name}: this is not an .xlsx workbook, or it is damaged.") from None
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record them wrongly
    if source.sheet:
        sheets = [sheet for sheet in book.worksheets if fold(sheet.title) == fold(source.sheet)]
        if not sheets:
            raise InputError(f"{source.name}: no such sheet.{suggestion(source.sheet, book.sheetnames)}")
    else:
        found = [
            max((_likeness(row, names)[0] for row in islice(sheet.values, _TITLE_ROWS)), default=-1)
            for sheet in book.worksheets
        ]
        sheets = [sheet for sheet, n in zip(book.worksheets, found, strict=True) if n == max(found)]
        if len(sheets) > 1:
            titles = ", ".join(sheet.title for sheet in sheets)
            raise InputError(f'{source.name}: the records could be on any of {titles}. Name one as "sheet".')
    rows, width = list[list[str]](), 0
    for row in sheets[0].values:
        rows.append([_cell_text(value) for value in row])
        while rows[-1] and not rows[-1][-1]:  # formatting alone can reach the sheet's far edge
            rows[-1].pop()
        _check_size(len(rows), width := max(width, len(rows[-1])), source)
    return pd.DataFrame([row + [""] * (width - len(row)) for row in rows], dtype=object)


def _cell_text(value: object) -> str:
    text = "" if value is None else str(value)
    # A stored 1.234 is certain; a fourth decimal keeps it from being taken for thousands.
    return text + "0" if isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{3}", text) else text
