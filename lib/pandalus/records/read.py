"""Read one input of a chapter and validate it against its schema."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import pandas as pd
import pandera.pandas as pa
from pydantic import TypeAdapter

from pandalus.errors import InputError
from pandalus.records.labels import one_spelling
from pandalus.records.mapping import map_source
from pandalus.records.records import Origin, Records
from pandalus.records.repeats import reject_repeats, warn_of_pasted_rows
from pandalus.records.source import Input, Source

ON_READ: ContextVar[Callable[[list[Source], pa.DataFrameSchema], None] | None] = ContextVar("ON_READ", default=None)
"""Told of each input as it is read, which is how ``pandalus map`` learns a chapter's schemas."""

_INPUT = TypeAdapter(Input)


def read_table(source: Any, schema: pa.DataFrameSchema, *, through: int | None = None) -> Records:
    """Read a path, a data frame, a mapping or a list of them.

    Faults are gathered in the result, not raised, so that a chapter can add those of its own
    rules and show them all at once with ``raise_faults``.

    Parameters
    ----------
    schema
        Made of ``columns``. Those named in its ``unique`` that the file has identify a row.
    through
        The terminal year. Later rows are left out, unchecked.
    """
    sources = _INPUT.validate_python(source)
    if listen := ON_READ.get():
        listen(sources, schema)
    parts = [_read_source(one, schema, through) for one in sources]
    records = _stack(parts, schema)
    for name in records.frame:
        if (schema.columns[name].metadata or {})["kind"] == "label":
            records.frame[name] = one_spelling(records.frame[name])
    if records.whole:
        reject_repeats(records, keys := [key for key in schema.unique or [] if key in records.frame])
        if not (keys or records.faults) and not any(one.verbatim for one in sources):
            warn_of_pasted_rows(records)
    if records.frame.empty and not records.faults:
        why = records.left_out
        records.refuse(f"{records.name}: there are no rows to use{f' ({why})' if why else ''}.")
    if not records.faults:
        _settle_types(records.frame, schema)
    return records


def _read_source(source: Source, schema: pa.DataFrameSchema, through: int | None) -> Records:
    try:
        records, reasons = map_source(source, schema, through)
    except InputError as error:
        nothing = pd.DataFrame(index=pd.MultiIndex.from_arrays([[], []]))
        return Records(nothing, [Origin(source.name)], faults=error.faults, whole=False)
    is_emptied = (source.filter or source.pick) and records.frame.empty and f"after {through}" not in records.dropped
    if is_emptied and not records.faults:  # even if other files of a list have rows
        records.refuse(f"{records.name}: there are no rows to use ({records.left_out or 'the file has none'}).")
    records.origins[0].rows = records.frame.copy(deep=False)
    records.origins[0].keys = [key for key in schema.unique or [] if key in records.frame]
    for name in records.frame:
        if reason := (schema.columns[name].metadata or {}).get("false_means"):
            records.leave_out(~records.frame[name], reason)
    for name in records.frame:
        records.reject(reasons[name].notna(), name, reasons[name])
        _validate(records, name, schema.columns[name], unreadable=reasons[name].notna())
    return records


def _validate(records: Records, name: str, column: pa.Column, unreadable: pd.Series) -> None:
    values = records.frame[name]
    if not column.nullable:
        origin = records.origins[0]
        why = origin.blanks.get(origin.headers.get(name, ""), "")
        records.reject(values.isna() & ~unreadable.reindex(values.index), name, f"there is no value{why}")
    if not column.checks:
        return
    distinct = pd.DataFrame({name: values.dropna().unique()})
    try:
        column.validate(distinct, lazy=True)
    except pa.errors.SchemaErrors as errors:
        for rule, cases in errors.failure_cases.groupby("check", sort=False):
            broken = values.isin(cases["failure_case"].tolist())
            records.reject(broken, name, f'"{{{name}}}" {rule}')


def _stack(parts: list[Records], schema: pa.DataFrameSchema) -> Records:
    if len(parts) == 1:
        return parts[0]
    frames = [part.frame.droplevel(0) for part in parts]
    records = Records(
        pd.concat(frames, keys=range(len(parts))),
        [part.origins[0] for part in parts],
        rows_read=sum(part.rows_read for part in parts),
        simulated=any(part.simulated for part in parts),
        faults=[fault for part in parts for fault in part.faults],
        whole=all(part.whole for part in parts),
        checks=[check for part in parts for check in part.checks],
    )
    for part in parts:
        for reason, rows in part.dropped.items():
            records.dropped[reason] = pd.concat([records.dropped.get(reason), rows])
        for name in records.frame:
            if part.whole and name not in part.frame and not schema.columns[name].nullable:
                records.refuse(f'{part.name}: no column "{name}", which the files stacked with it have.')
    return records


def _settle_types(frame: pd.DataFrame, schema: pa.DataFrameSchema) -> None:
    for name in frame:
        column = schema.columns[name]
        plain = {"integer": "int64", "flag": "bool"}.get((column.metadata or {})["kind"])
        if plain and not column.nullable:
            frame[name] = frame[name].astype(plain)
