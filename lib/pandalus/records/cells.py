"""Any kind of file that holds a table, as a grid of text cells under its header."""

from collections.abc import Collection

from pandalus.errors import InputError
from pandalus.records import workbooks
from pandalus.records.files import read_content
from pandalus.records.grid import Grid
from pandalus.records.headers import take_header
from pandalus.records.labels import fold_header
from pandalus.records.source import File
from pandalus.records.text_file import read_text


def read_grid(
    source: File, wanted: Collection[str], numeric: Collection[str] = (), known: Collection[str] = ()
) -> Grid:
    """Read a file, taking as its header the row that holds most of the ``wanted`` column names.

    The ``numeric`` ones among them hold numbers, or else ``known`` codes.
    """
    names = {fold_header(name) for name in wanted}
    grid = _grid(source, names) if source.frame is None else workbooks.read_frame(source.frame, source)
    if grid.cells.empty:
        raise InputError(f"{source.name}: the file is empty.")
    take_header(grid, names, {fold_header(name) for name in numeric}, known)
    return grid


def _grid(source: File, names: set[str]) -> Grid:
    content, kind, sheet = read_content(source)
    if kind == "xlsx":
        return workbooks.read_xlsx(content, source, sheet, names)
    if kind == "workbook":
        return workbooks.read_workbook(content, source, sheet, names)
    if sheet:
        raise InputError(f'{source.name}: "sheet" is given, but this is not a workbook.')
    return workbooks.read_parquet(content, source) if kind == "parquet" else read_text(content, source, names)
