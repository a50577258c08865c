"""Guesses at where an input's rows come from: the sheet, one species among several, and a second file."""

from typing import Any

import pandas as pd
import pandera.pandas as pa

from pandalus import prose
from pandalus.drafting.columns import SHRIMP, match_columns
from pandalus.drafting.export import Export, Values
from pandalus.drafting.text import Guess
from pandalus.errors import InputError
from pandalus.records.grid import folded
from pandalus.records.labels import fold_header
from pandalus.records.likeness import likeness

_REPEATS_ALLOWED = 0.02


def origin(export: Export) -> dict[str, Any]:
    """The keys ``file`` and ``sheet``."""
    sheet = {"sheet": Guess(export.sheet, "its columns suit best")} if export.sheet else {}
    return {"file": export.file.as_posix(), **sheet}


def one_species(columns: dict[str, Values]) -> dict[str, Guess]:
    """The column that names species, if there are several, with a shrimp or else the commonest of them."""
    several = [header for header, values in columns.items() if len(values.counts) > 1]
    if not (likely := [header for header in several if likeness("species", header) >= 0.65]):
        return {}
    header = max(
        likely, key=lambda one: (len(columns[one].numbers) == 0 and "name" in one.lower(), likeness("species", one))
    )
    names = list(columns[header].counts.index)
    chosen = next((name for name in names if SHRIMP.search(name)), names[0])
    return {header: Guess(chosen, f"choose among {prose.listing(names, 4)}")}


def draft_join(export: Export, joined: Export, schema: pa.DataFrameSchema) -> tuple[dict[str, Any], list[str], str]:
    """The key ``join``, the second table's columns that it brings, and any doubt of it."""
    by = _keys(export, joined)
    shared = {fold_header(header) for header in export.columns}
    others = {header: values for header, values in joined.columns.items() if fold_header(header) not in shared}
    own, theirs = match_columns(export.columns, schema), match_columns(others, schema)
    wanted = {name: one.header for name, one in theirs.items() if name not in own or own[name].score < one.score}
    join = origin(joined) | {"by": Guess(by, "the columns that both files have")}
    numbers = [name for name in wanted if (schema.columns[name].metadata or {})["kind"] == "number"]
    declared = (schema.metadata or {}).get("amounts", numbers if joined.table(by).duplicated().any() else [])
    if not (amounts := [wanted[name] for name in numbers if name in declared]):
        return join, list(wanted.values()), ""
    if species := one_species(others):
        join["filter"] = species
    if repeated := [header for header in amounts if _is_repeated(joined.table([*by, *species, header]))]:
        doubt = (
            f"{joined.file.name} seems to repeat one total of {repeated[0]} on several rows, such as one for each "
            "length. Added up it would be counted many times, so take it once in a preparing notebook."
        )
        return join, [], doubt
    join["sum"] = Guess(amounts, "added up where a row has several")
    join["absent"] = Guess(0, "a row with no match caught nothing")
    return join, amounts, ""


def _keys(export: Export, joined: Export) -> list[str]:
    """Not every shared column is a key: each file may have its own record type, or date of export."""
    names = {fold_header(header): header for header in export.columns}
    shared = {header: names[fold_header(header)] for header in joined.columns if fold_header(header) in names}
    ours = pd.DataFrame({header: folded(export.columns[own].cells) for header, own in shared.items()})
    theirs = pd.DataFrame({header: folded(joined.columns[header].cells) for header in shared})

    def matched(by: list[str]) -> int:
        """The second file's rows that find a match, if the key tells apart the rows of one file."""
        if not by or all(side.duplicated(by).mean() > _REPEATS_ALLOWED for side in (ours, theirs)):
            return 0
        return len(theirs[by].merge(ours[by].drop_duplicates()))

    by = [header for header in shared if theirs[header].isin(ours[header]).any()]
    for header in list(by):
        if matched(fewer := [other for other in by if other != header]) > 1.02 * matched(by):
            by = fewer
    if not matched(by):
        raise InputError(f"{export.file.name} and {joined.file.name} share no columns that name the same rows.")
    return by


def _is_repeated(table: pd.DataFrame) -> bool:
    """Whether the last column mostly has the same value on many rows of each set of the others."""
    groups = table.groupby(list(table)[:-1])[table.columns[-1]]
    several = groups.size() > 2
    return bool(several.mean() > 0.3 and (groups.nunique() <= groups.size() / 3)[several].mean() > 0.5)
