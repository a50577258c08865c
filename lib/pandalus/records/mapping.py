"""Apply a source's mapping to its grid: pick rows and columns, translate codes, read values."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import pandera.pandas as pa

from pandalus.errors import InputError, suggestion
from pandalus.records import units
from pandalus.records.cells import Grid, read_grid
from pandalus.records.labels import fold, fold_header, tidy, trim
from pandalus.records.numerals import decimal_mark, parse_number
from pandalus.records.records import Origin, Records
from pandalus.records.source import Filter, Source

_NO_DATA = {"", "na", "n/a", "#n/a", "nd", "n.d.", "nan", "null", "--", "-", "–", "—", "."}
_TRUTH = dict.fromkeys(["true", "t", "yes", "y", "1"], True) | dict.fromkeys(["false", "f", "no", "n", "0"], False)
_DTYPES = {"number": float, "integer": float, "flag": "boolean"}


def map_source(source: Source, schema: pa.DataFrameSchema) -> tuple[Records, pd.DataFrame]:
    """The source's rows under the schema's column names, and why each unreadable cell is so."""
    _check_mapping(source, schema)
    wanted = {name: source.columns.get(name, name) for name in schema.columns if name not in source.constants}
    grid = read_grid(source, [*wanted.values(), *source.filter])
    origin = Origin(source.name, notes=list(grid.notes))
    cells = grid.cells[~_all_cells(grid.cells, lambda cell: not trim(cell))]
    records = Records(
        pd.DataFrame(index=pd.MultiIndex.from_product([[0], cells.index])),
        [origin],
        rows_read=len(cells),
        simulated=source.is_simulated(),
    )
    cells = cells.set_axis(records.frame.index)
    places = _find_columns(records, grid, wanted, source, schema)
    origin.headers.update({name: grid.header[place] for name, place in places.items()})
    _leave_out_rows(records, cells, grid, source, places)
    spare = {fold_header(name): n for n, name in enumerate(grid.header) if name and n not in places.values()}
    origin.unread = cells[list(spare.values())].set_axis(list(spare), axis=1).droplevel(0)

    texts = {name: cells.loc[records.frame.index, place] for name, place in places.items()}
    texts |= {name: pd.Series("", records.frame.index, dtype=object) for name in source.constants}
    numeric = [name for name in places if _kind(schema.columns[name]) in ("number", "integer")]
    decimal = source.decimal or _decimal([cells[places[name]] for name in numeric], grid)
    reasons = pd.DataFrame(index=records.frame.index)
    for name, column in schema.columns.items():
        if name in texts:
            read = _cell_reader(name, column, source, decimal)
            records.frame[name], reasons[name] = _read_column(texts[name], read, _kind(column))
    return records, reasons


def _kind(column: pa.Column) -> str:
    return (column.metadata or {})["kind"]


def _check_mapping(source: Source, schema: pa.DataFrameSchema) -> None:
    faults = [
        f'unknown column "{name}" under {key}.{suggestion(name, schema.columns)}'
        for key in ("columns", "codes", "units", "constants")
        for name in getattr(source, key)
        if name not in schema.columns
    ]
    faults += [f'"{name}" is under both columns and constants.' for name in source.columns if name in source.constants]
    for name, given in source.units.items():
        if name in schema.columns:
            try:
                _unit_factor(given, schema.columns[name])
            except ValueError as error:
                faults.append(f'units of "{name}": {error}')
    if faults:
        raise InputError(f"Mapping of {source.name}: {fault}" for fault in faults)


def _unit_factor(given: str | None, column: pa.Column) -> float:
    unit = (column.metadata or {}).get("unit")
    if given and not unit:
        raise ValueError("this column has no unit.")
    return units.factor(given, unit) if given and unit else 1.0


def _places(grid: Grid, header: str) -> list[int]:
    return [place for place, name in enumerate(grid.header) if fold_header(name) == fold_header(header)]


def _find_columns(
    records: Records, grid: Grid, wanted: dict[str, str], source: Source, schema: pa.DataFrameSchema
) -> dict[str, int]:
    where = f"{source.name}, row {grid.header_row}"
    taken = {fold_header(header) for header in wanted.values()}
    spare = [header for header in grid.header if header and fold_header(header) not in taken]
    places = {}
    for name, header in wanted.items():
        found = _places(grid, header)
        mapped = name in source.columns or name in source.codes or name in source.units
        if len(found) == 1:
            places[name] = found[0]
        elif found:
            records.refuse(f'{where}: column "{header}" appears {len(found)} times.')
        elif schema.columns[name].required or mapped:
            advice = "" if name in source.columns else ' Map it under "columns".'
            records.refuse(f'{where}: no column "{header}".{advice}{suggestion(header, spare)}')
    return places


def _each(cells: pd.Series, test: Callable[[str], bool]) -> pd.Series:
    codes, distinct = pd.factorize(cells)
    return pd.Series(np.array([test(cell) for cell in distinct], dtype=bool)[codes], cells.index)


def _all_cells(cells: pd.DataFrame, test: Callable[[str], bool]) -> pd.Series:
    """Whether every cell of a row passes; each column is tried only on the rows that are left."""
    left = np.arange(len(cells))
    for place in cells.columns:
        left = left[_each(cells[place].iloc[left], test).to_numpy()]
    return pd.Series(np.isin(np.arange(len(cells)), left), cells.index)


def _leave_out_rows(records: Records, cells: pd.DataFrame, grid: Grid, source: Source, places: dict[str, int]) -> None:
    header = {fold(name) for name in grid.header} | {""}
    records.leave_out(_all_cells(cells, lambda cell: fold(cell) in header), "a repeated header")
    overflows = ~_all_cells(cells.iloc[:, len(grid.header) :], lambda cell: not trim(cell))
    records.reject(overflows, None, "there are more cells than column names; is a comma left unquoted?")
    records.leave_out(overflows, "unreadable")
    ranged = []
    for name, rule in source.filter.items():
        found = _places(grid, name) or ([places[name]] if name in places else [])
        if not found:
            records.refuse(f'{source.name}: no column "{name}" to filter on.{suggestion(name, grid.header)}')
            continue
        column = cells[found[0]]
        decimal = source.decimal or _decimal([column], grid)
        records.leave_out(~_passes(column, rule, decimal), f"filtered out by {grid.header[found[0]]}")
        if rule.min is not None or rule.max is not None:
            ranged.append((grid.header[found[0]], column, decimal))
    for heading, column, decimal in ranged:  # only in rows that no other filter took
        reasons = _read_column(column, partial(_number, decimal=decimal), "number")[1]
        records.reject(reasons.notna(), heading, reasons)
        records.leave_out(reasons.notna(), "unreadable")


def _number(cell: str, decimal: str | None) -> float:
    try:
        return parse_number(trim(cell), decimal)
    except ValueError as error:
        raise ValueError(f'"{trim(cell)}" {error}') from None


def _passes(cells: pd.Series, rule: Filter, decimal: str | None) -> pd.Series:
    def among(cell: str, values: list) -> bool:
        return any(
            _TRUTH.get(fold(cell)) is value if isinstance(value, bool) else fold(cell) == fold(value)
            for value in values
        ) or (None in values and fold(cell) in _NO_DATA)

    def passes(cell: str) -> bool:
        if (rule.one_of is not None and not among(cell, rule.one_of)) or among(cell, rule.none_of or []):
            return False
        if rule.min is None and rule.max is None:
            return True
        with suppress(ValueError):
            value = parse_number(trim(cell), decimal)
            return (rule.min is None or value >= rule.min) and (rule.max is None or value <= rule.max)
        # A mistyped number stays, to be reported; an empty cell is in no range.
        return fold(cell) not in _NO_DATA

    return _each(cells, passes)


def _decimal(columns: list[pd.Series], grid: Grid) -> str | None:
    return decimal_mark((trim(cell) for column in columns for cell in column.unique()), grid.usual_decimal)


def _cell_reader(name: str, column: pa.Column, source: Source, decimal: str | None) -> Callable[[str], object]:
    """A function from a cell's text to its value or None, which raises ValueError if it has neither."""
    kind = _kind(column)
    codes = {fold(code): value for code, value in source.codes.get(name, {}).items()}
    no_data = _NO_DATA | {fold(value) for value in source.missing}
    scale = _unit_factor(source.units.get(name), column)

    def read(cell: str) -> object:
        given: object = trim(cell)
        if name in source.constants:
            given = source.constants[name]
        elif fold(cell) in codes or "*" in codes:
            given = codes.get(fold(cell), codes.get("*"))
        elif fold(cell) in no_data:
            given = None
        elif trim(cell).startswith(("'=", "'+", "'-", "'@")):
            given = trim(cell)[1:]  # the apostrophe only keeps spreadsheets from running it
        if given is None:
            return None
        try:
            return _value(given, kind, decimal, scale)
        except ValueError as error:
            raise ValueError(f'"{given}" {error}') from None

    return read


def _value(given: object, kind: str, decimal: str | None, scale: float) -> object:
    if kind == "label":
        return tidy(given)
    if kind == "choice":
        return fold(given)
    if kind == "flag":
        if fold(given) not in _TRUTH:
            raise ValueError('is neither true nor false; translate it under "codes"')
        return _TRUTH[fold(given)]
    is_number = isinstance(given, int | float) and not isinstance(given, bool)
    value = parse_number(str(given), "." if is_number else decimal)
    # Twelve figures, so that 3.2 cm is exactly 32 mm and falls on the same side of a size limit.
    return value if scale == 1 else float(f"{value * scale:.12g}")


def _read_column(cells: pd.Series, read: Callable[[str], object], kind: str) -> tuple[pd.Series, pd.Series]:
    codes, distinct = pd.factorize(cells)
    values: list[object] = [None] * len(distinct)
    reasons: list[str | None] = [None] * len(distinct)
    for position, cell in enumerate(distinct):
        try:
            values[position] = read(cell)
        except ValueError as error:
            reasons[position] = str(error)
    return (
        pd.Series(values, dtype=_DTYPES.get(kind, object)).take(codes).set_axis(cells.index),
        pd.Series(reasons, dtype="category").take(codes).set_axis(cells.index),
    )
