"""A worksheet, a Parquet file or a data frame as a grid."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any
from xml.etree.ElementTree import ParseError, iterparse
from zipfile import BadZipFile, ZipFile

import pandas as pd
import pyarrow

from pandalus import limits, prose
from pandalus.errors import InputError, suggestion
from pandalus.records.grid import TEXT, UNCALCULATED, Grid, check_size, text_cells
from pandalus.records.headers import TITLE_ROWS, header_likeness
from pandalus.records.labels import fold
from pandalus.records.source import File

Span = tuple[int, int, int]
"""A merged cell's column and its first and last rows, all counted from 0."""

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f(?:[^>]*/>|\b[^>]*>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v>([^<]*)<)?"
)


def read_xlsx(content: bytes, source: File, sheet_name: str | None, names: set[str]) -> Grid:
    """Through openpyxl, which alone gives each cell's format."""
    import openpyxl  # slow to import, and most records are CSV

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs record them wrongly
            titles = [sheet.title for sheet in book.worksheets]
            sheet = book[_choose(titles, lambda title: book[title].values, source, sheet_name, names)]
            rows = _rows(([_shown(cell) for cell in row] for row in sheet.rows), source)
        archive = ZipFile(io.BytesIO(content))
        markup = archive.read(sheet._worksheet_path)
    except InputError:
        raise
    except (BadZipFile, KeyError, OSError, ValueError, SyntaxError):
        raise InputError(f"{source.name}: this is not an .xlsx workbook, or it is damaged.") from None
    for row, column in _uncalculated(markup, archive):
        rows += [[] for _ in range(len(rows), row)]
        rows[row - 1] += [""] * (column - len(rows[row - 1]))
        rows[row - 1][column - 1] = UNCALCULATED
    ranges = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup)
    bounds = [openpyxl.utils.range_boundaries(one.decode()) for one in ranges]
    grid = _grid(rows, [(left - 1, top - 1, bottom - 1) for left, top, _, bottom in bounds])
    if hidden := len(re.findall(rb'row [^>]*hidden="(?:1|true)"', markup)):
        grid.notes.append(f"Rows that the sheet hides ({prose.number(hidden, 0)}) were read like the rest.")
    return grid


def read_workbook(content: bytes, source: File, sheet_name: str | None, names: set[str]) -> Grid:
    """An xls, xlsb or ods file."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        ods_spans = _ods_spans(content, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        title = _choose(
            book.sheet_names,
            lambda one: book.get_sheet_by_name(one).to_python(nrows=TITLE_ROWS),
            source,
            sheet_name,
            names,
        )
        sheet = book.get_sheet_by_name(title)
    except InputError:
        raise
    except (CalamineError, ParseError, ValueError):
        raise InputError(f"{source.name}: this is a locked or damaged workbook, or another Office file.") from None
    check_size(sheet.total_height, sheet.total_width, source.name)
    rows = _rows(([_cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)), source)
    spans = [(left, top, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or []]
    return _grid(rows, spans or ods_spans.get(title, []))


def _ods_spans(content: bytes, source: File) -> dict[str, list[Span]]:
    """Each sheet's merged cells, which calamine omits. A few bytes can stand for endless rows, so they are counted."""
    if not content.startswith(b"PK") or "content.xml" not in (archive := ZipFile(io.BytesIO(content))).namelist():
        return {}
    found: dict[str, list[Span]] = {}
    spans: list[Span] = []
    row = column = width = filled = 0
    for _, part in iterparse(archive.open("content.xml")):
        if part.tag in (f"{_ODS}table-cell", f"{_ODS}covered-table-cell"):
            if (height := int(part.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                spans.append((column, row, row + height - 1))
            column += int(part.get(f"{_ODS}number-columns-repeated", 1))
            if len(part) or any(name.endswith("value-type") for name in part.attrib):
                filled = column
        elif part.tag == f"{_ODS}table-row":
            row += int(part.get(f"{_ODS}number-rows-repeated", 1))
            check_size(row if filled else 0, width := max(width, filled), source.name)
            column = filled = 0
            part.clear()
        elif part.tag == f"{_ODS}table":
            found[part.get(f"{_ODS}name", "")], spans, row, width = spans, [], 0, 0
    return found


def read_parquet(content: bytes, source: File) -> Grid:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_size(about.num_rows, about.num_columns, source.name)
        if sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)) > limits.FILE_BYTES:
            raise InputError(f"{source.name}: unpacked, the file is over the limit of {limits.FILE_BYTES:,} bytes.")
        return read_frame(file.read(use_threads=False).to_pandas(), source)
    except (pyarrow.ArrowException, OSError):
        raise InputError(f"{source.name}: this Parquet file is damaged.") from None


def read_frame(frame: pd.DataFrame, source: File) -> Grid:
    """Its rows are numbered as in the CSV file that it would make. A named index is a column."""
    frame = frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True)
    check_size(len(frame), frame.shape[1], source.name)
    columns = {}
    for place, (name, values) in enumerate(frame.items()):
        try:
            codes, distinct = pd.factorize(values.astype(str) if values.dtype == "float32" else values)
        except TypeError:  # such as a column of lists
            codes, distinct = pd.factorize(values.astype(str))
        texts = pd.Series([*map(_cell_text, distinct.tolist()), ""], dtype=TEXT)
        columns[place] = pd.concat([pd.Series([str(name)], dtype=TEXT), texts.take(codes)], ignore_index=True)
    return Grid(pd.DataFrame(columns), ".")


def _choose(
    titles: list[str], rows_of: Callable[[str], Iterable[Sequence]], source: File, named: str | None, names: set[str]
) -> str:
    if named:
        if not (found := [title for title in titles if fold(title) == fold(named)]):
            raise InputError(f"{source.name}: no such sheet.{suggestion(named, titles)}")
        return found[0]
    scores = [
        max((header_likeness(row, names)[0] for row in islice(rows_of(title), TITLE_ROWS)), default=-1)
        for title in titles
    ]
    best = [title for title, score in zip(titles, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        raise InputError(f'{source.name}: the records could be on any of {", ".join(best)}. Name one as "sheet".')
    return best[0]


def _rows(texts: Iterable[list[str]], source: File) -> list[list[str]]:
    rows, width = [], 0
    for row in texts:
        while row and not row[-1]:  # formatting alone can reach the sheet's far edge
            row.pop()
        rows.append(row)
        check_size(len(rows), width := max(width, len(row)), source.name)
    return rows


def _grid(rows: list[list[str]], spans: list[Span]) -> Grid:
    merged: dict[int, list[int]] = {}
    for column, top, bottom in spans:
        if top < len(rows) and column < len(rows[top]):
            for number, row in enumerate(rows[top + 1 : bottom + 1], start=top + 2):
                if any(row):
                    row += [""] * (column + 1 - len(row))
                    row[column] = rows[top][column]
                    merged.setdefault(column, []).append(number)
    return Grid(text_cells(rows), ".", merged=merged)


def _uncalculated(markup: bytes, archive: ZipFile) -> list[tuple[int, int]]:
    """The row and column of each formula that a program wrote, and that no spreadsheet has since worked out."""
    from openpyxl.utils import coordinate_to_tuple

    formulas = _FORMULA.findall(markup)
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    # Some such programs store a zero, and ask for the workbook to be calculated when it is opened.
    zeros = b'fullCalcOnLoad="1"' in settings and all(value in (b"", b"0") for _, value in formulas)
    empty = [marks for marks, value in formulas if zeros or (not value and b't="str"' not in marks)]
    return [coordinate_to_tuple(at[1].decode()) for marks in empty if (at := re.search(rb'\br="(\w+)"', marks))]


def _shown(cell: Any) -> str:
    is_number = isinstance(cell.value, int | float) and not isinstance(cell.value, bool)
    if is_number and "%" in cell.number_format and "%" in re.sub(r'"[^"]*"|[\\_].', "", cell.number_format):
        return f"{_cell_text(float(f'{cell.value * 100:.15g}'))}%"
    return _cell_text(cell.value)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() and abs(value) < 1e15 else str(value)
        # A stored 1.234 is certain; a fourth decimal keeps it from being taken for thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
