"""A CSV file, or its like, as a grid."""

import codecs
import csv
import io
import re
from contextlib import suppress
from itertools import islice

import pandas as pd
import pyarrow
from pyarrow import csv as arrow_csv

from pandalus.errors import InputError
from pandalus.records.grid import TEXT, Grid, check_size, text_cells
from pandalus.records.headers import TITLE_ROWS, header_likeness
from pandalus.records.source import File

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_END = "\ue000"
"""Put after the last line, where a quotation mark that is never closed takes it in."""


def read_text(content: bytes, source: File, names: set[str]) -> Grid:
    """The delimiter is the one under which some row has most of the wanted ``names``."""
    text, notes = _decode(content, source)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source.name}, row {row}: there is a zero byte, so this is not text or it is damaged.")
    if not text or text.isspace():
        return Grid(pd.DataFrame(), None)
    top = [line[:20_000] for line in islice(io.StringIO(text[:1_000_000]), TITLE_ROWS)]

    def best_header(delimiter: str) -> tuple[int, int]:
        return max(header_likeness(row, names) for row in csv.reader(top, delimiter=delimiter, skipinitialspace=True))

    check_size(lines := text.count("\n") + (not text.endswith("\n")), 1, source.name)
    try:
        delimiter = max((mark for mark in ",;\t|" if mark == "," or any(mark in line for line in top)), key=best_header)
    except csv.Error:
        raise InputError(f"{source.name}: this is not a table of text. Save it as CSV or .xlsx.") from None
    check_size(lines, width := len(next(csv.reader(top, delimiter=delimiter))), source.name)
    cells, lengths = _regular(text, delimiter, lines, width), None
    if cells is None:
        rows = _ragged(text, delimiter, lines, source)
        cells, lengths = text_cells(rows), pd.Series(map(len, rows), range(1, len(rows) + 1))
    return Grid(cells, "." if delimiter == "," else None, notes=notes, lengths=lengths)


def _decode(content: bytes, source: File) -> tuple[str, list[str]]:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), source.encoding)
    if encoding is None and (start := content[:2000]).count(0) > len(start) / 10:
        if min(start[1::2].count(0), start[::2].count(0)) > start.count(0) / 5:
            raise _not_text(source)
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8"), []
    except LookupError:
        raise InputError(f'{source.name}: "{encoding}" is not a known encoding.') from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{source.name}: this is not {encoding} text, or it is damaged.") from None
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", content[:2000])) > 5:
        raise _not_text(source)
    # Western names have an accent here and there; other alphabets come out as runs of them.
    text = content.decode("cp1252", errors="replace")
    if re.search(r"\ufffd|[^\x00-\x7f\xa0–—]{3}|Ã[\x80-\xbf]", text):
        raise InputError(
            f"{source.name}, row {line}: the text is neither UTF-8 nor Western European. Save it as "
            'UTF-8, or name its code page in the mapping, such as "encoding: cp1251".'
        )
    return text, ["It is not UTF-8 and names no encoding, so its letters were read as Windows-1252."]


def _not_text(source: File) -> InputError:
    return InputError(f"{source.name}: this is some program's own kind of file, not text. Export it as CSV or .xlsx.")


def _regular(text: str, delimiter: str, lines: int, width: int) -> pd.DataFrame | None:
    """The fast way, for a file in which each line is one row and all rows are equally long."""
    if not width or ('"' in text and (f'{delimiter} "' in text or text.count('"') % 2)):
        return None
    names = [str(place) for place in range(width)]
    with suppress(pyarrow.ArrowInvalid):
        table = arrow_csv.read_csv(
            pyarrow.py_buffer(text.encode()),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pyarrow.large_string()), check_utf8=False),
        )
        if table.num_rows == lines:
            return pd.DataFrame({place: pd.array(cells, dtype=TEXT) for place, cells in enumerate(table.columns)})
    return None


def _ragged(text: str, delimiter: str, lines: int, source: File) -> list[list[str]]:
    reader = csv.reader([*io.StringIO(text), _END], delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    width, line = 0, 0
    with suppress(csv.Error):  # a cell too long to be one
        for row in reader:
            if row == [_END]:
                return rows
            if len(row) > width:
                check_size(lines, width := len(row), source.name)
            if reader.line_num > line + 1 and not row[-1].endswith(_END) and _holds_rows(row, delimiter, width):
                raise InputError(
                    f"{source.name}, row {len(rows) + 1}: a quotation mark takes in the rows down to line "
                    f"{reader.line_num}. Remove it, and the one there."
                )
            if not (row and row[-1].endswith(_END)):
                rows.append(row)
            line = reader.line_num
    raise InputError(f"{source.name}, row {len(rows) + 1}: a quotation mark is never closed.")


def _holds_rows(row: list[str], delimiter: str, width: int) -> bool:
    """Whether a cell of several lines is records between two stray marks, and not a remark."""
    tight = rf"\d{re.escape(delimiter)}(?! )|{re.escape(delimiter)}\d"
    return any(
        "\n" in cell and cell.count(delimiter) >= (width - 1) * cell.count("\n") / 2 and re.search(tight, cell)
        for cell in row
    )
