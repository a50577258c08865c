"""Which of an export's columns is which of a schema's, by their names and their values."""

import re
from dataclasses import dataclass, replace

import pandera.pandas as pa

from pandalus.drafting.export import Values
from pandalus.drafting.values import could_be_flag, fits_choices
from pandalus.records.labels import fold_header
from pandalus.records.likeness import LIKELY, likeness, words

SHRIMP = re.compile("pandal|shrimp|prawn|penae|crevette", re.IGNORECASE)
_FROM_A_DATE = ("year", "month", "day", "date")
_LIKELY_IF_OPTIONAL = 0.7
"""A column that may be left out is better left out than guessed wrongly."""


@dataclass(frozen=True)
class Match:
    """The header that a wanted column is taken from. ``why`` is empty if it has the very name."""

    header: str
    score: float
    why: str


def match_columns(columns: dict[str, Values], schema: pa.DataFrameSchema) -> dict[str, Match]:
    """The likeliest pairs first, and each header once."""
    pairs = [
        (name, match)
        for name, column in schema.columns.items()
        for header, values in columns.items()
        if (match := _match(name, column, header, values))
    ]
    found: dict[str, Match] = {}
    for name, match in sorted(pairs, key=lambda pair: -pair[1].score - 0.05 * schema.columns[pair[0]].required):
        if name not in found and all(other.header != match.header for other in found.values()):
            found[name] = match
    spare = {
        header: values for header, values in columns.items() if all(header != one.header for one in found.values())
    }
    found |= _own_se(found, spare) | _from_dates(found, columns, schema)
    found |= _by_species(lacking(found, schema), spare, schema)
    taken = {one.header for one in found.values()}
    for name, match in found.items():
        rivals = [other for own, other in pairs if own == name and other.header not in taken]
        if match.why and (close := [one.header for one in rivals if one.score > match.score - 0.15]):
            found[name] = replace(match, why=f"{match.why}; or {' or '.join(close[:2])}")
    return {name: found[name] for name in schema.columns if name in found}


def fitness(matches: dict[str, Match], schema: pa.DataFrameSchema) -> float:
    """How well a file suits an input: what it has of the schema, less what it lacks."""
    has = sum(match.score * (1 if schema.columns[name].required else 0.7) for name, match in matches.items())
    return has - 0.6 * len(lacking(matches, schema))


def lacking(matches: dict[str, Match], schema: pa.DataFrameSchema) -> list[str]:
    """The columns that are needed and were not found."""
    return [name for name, column in schema.columns.items() if column.required and name not in matches]


def _match(name: str, column: pa.Column, header: str, values: Values) -> Match | None:
    if fold_header(header) == fold_header(name):
        return Match(header, 1.1, "")  # the reader takes it whatever it holds
    kind = (column.metadata or {})["kind"]
    if not _could_hold(name, column, values):
        return None
    score = likeness(name, header) * (0.8 if values.has_blanks and not column.nullable and kind != "flag" else 1)
    if score >= (LIKELY if column.required else _LIKELY_IF_OPTIONAL):
        return Match(header, score, "from its name")
    if name == "year" and values.are_years and values.numbers.nunique() > 1 and values.numbers.min() >= 1950:
        return Match(header, LIKELY, "its values look like years") if column.required else None
    if kind == "choice" and fits_choices(values, column):
        return Match(header, 0.9, "from its values")
    return None


def _could_hold(name: str, column: pa.Column, values: Values) -> bool:
    kind = (column.metadata or {})["kind"]
    if values.counts.empty or (values.has_blanks and not column.required and not column.nullable and kind != "flag"):
        return False
    if name == "year":
        return values.are_years
    if name == "date" or values.are_dates:
        return values.are_dates and kind == "label" and name in _FROM_A_DATE
    if kind in ("flag", "choice"):
        return could_be_flag(values) if kind == "flag" else len(values.counts) <= 8
    if kind == "label":
        return len(values.numbers) == 0 or (values.numbers % 1 == 0).mean() > 0.5
    return len(values.numbers) > 0 or name in ("lat", "lon")


def _from_dates(found: dict[str, Match], columns: dict[str, Values], schema: pa.DataFrameSchema) -> dict[str, Match]:
    # The date of the fishing itself changes oftener than that of its trip, or of the export.
    dated = [header for header, values in columns.items() if values.are_dates]
    header = max(dated, key=lambda one: ("date" in words(one), len(columns[one].counts)), default=None)
    optional = [] if {"year", "date"} & set(found) else ["year", "month"]
    names = [name for name in schema.columns if name in optional or name in lacking(found, schema)]
    return {
        name: Match(header, 0.6, "it holds dates")
        for name in names
        if header and name in _FROM_A_DATE and name not in found
    }


def _own_se(found: dict[str, Match], spare: dict[str, Values]) -> dict[str, Match]:
    """Of several standard errors, the one that is named after a column that is read."""
    read = [sorted(["se", *words(one.header)]) for one in found.values()]
    named = [header for header in spare if sorted(words(header)) in read]
    return {"se": Match(named[0], 1, "from its name")} if named and "se" in found and found["se"].why else {}


def _by_species(names: list[str], spare: dict[str, Values], schema: pa.DataFrameSchema) -> dict[str, Match]:
    """A catch is often headed by nothing but its species."""
    amounts = [name for name in names if name in (schema.metadata or {}).get("amounts", [])]
    numbers = [header for header, values in spare.items() if len(values.numbers)]
    if len(amounts) != 1 or not (shrimp := [header for header in numbers if SHRIMP.search(header)]):
        return {}
    return {amounts[0]: Match(shrimp[0], LIKELY, "it is named after a shrimp")}
