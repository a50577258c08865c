"""The mapping of one input, drafted from an export and perhaps a second one to join to it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import pandera.pandas as pa

from pandalus import prose
from pandalus.drafting.columns import Match, lacking, match_columns
from pandalus.drafting.export import Export, Values
from pandalus.drafting.rows import draft_join, one_species, origin
from pandalus.drafting.text import Guess
from pandalus.drafting.values import codes_of, no_data_marks, unit_of
from pandalus.records.likeness import LIKELY, likeness, words
from pandalus.records.reshape import YEAR_HEADER


@dataclass(frozen=True)
class Draft:
    """A mapping whose guesses are marked, and what its user should know besides."""

    mapping: dict[str, Any]
    matches: dict[str, Match]
    notes: list[str]
    repeats: bool
    """Whether rows share what should tell them apart, which is a sign of another input."""


def draft_mapping(export: Export, schema: pa.DataFrameSchema, joined: Export | None = None) -> Draft:
    """With ``joined``, the catches are looked for in that second table."""
    columns, mapping = dict(export.columns), origin(export)
    doubt = ""
    if joined:
        mapping["join"], brought, doubt = draft_join(export, joined, schema)
        columns |= {header: joined.columns[header] for header in brought}
    matches = match_columns(columns, schema)
    if stack := _years_across(columns, matches, schema):
        mapping["stack"] = Guess(stack, "it has a column for each year")
        years = [columns.pop(header).cells for header in list(columns) if YEAR_HEADER.fullmatch(header)]
        columns |= {"year": Values(pd.Series([], dtype=str)), stack["values"]: Values(pd.concat(years))}
        matches = match_columns(columns, schema)
    if species := {} if "species" in matches else one_species(export.columns):
        # A filter would lose the tows or households that caught none.
        mapping["pick" if (schema.metadata or {}).get("amounts") else "filter"] = species
    mapping["columns"] = {name: Guess(one.header, one.why) for name, one in matches.items() if one.why}
    mapping["columns"] |= (tracks := _tracks(columns, matches))
    ends = [track.value[1] for track in tracks.values()]
    keys, unsure = _how_written(columns, matches, schema)
    notes = [
        *_lacks(matches, schema, can_join=not joined),
        doubt,
        *unsure,
        *_west(columns, matches),
        *_left_over({h: v for h, v in columns.items() if h not in ends}, matches, schema),
    ]
    keyed = [matches[name].header for name in schema.unique or [] if name in matches]
    is_plain = bool(keyed) and not stack and not species and set(keyed) <= set(export.columns)
    repeats = is_plain and export.table(keyed).duplicated().mean() > 0.5
    if repeats:
        advice = 'Add them up with "by" and "sum", keep some with "filter", or map the column that tells them apart.'
        notes.insert(0, f"Several rows have the same {prose.listing(keyed)}. {advice}")
    return Draft({key: value for key, value in (mapping | keys).items() if value}, matches, notes, repeats)


def _years_across(columns: dict[str, Values], matches: dict[str, Match], schema: pa.DataFrameSchema) -> dict[str, str]:
    names = lacking(matches, schema)
    numbers = [name for name in names if (schema.columns[name].metadata or {})["kind"] == "number"]
    if "year" in matches or not numbers or sum(bool(YEAR_HEADER.fullmatch(header)) for header in columns) < 2:
        return {}
    return {"names": "year", "values": numbers[0]}


def _tracks(columns: dict[str, Values], matches: dict[str, Match]) -> dict[str, Guess]:
    """Where a tow has a start and an end."""
    ends = {
        name: next((one for one in columns if {name, "end"} <= set(words(one)) or words(one) == ["haul", name]), "")
        for name in ("lat", "lon")
        if name in matches and "start" in words(matches[name].header)
    }
    if len(ends) < 2 or not all(ends.values()):
        return {}
    return {name: Guess([matches[name].header, end], "halfway between start and end") for name, end in ends.items()}


def _west(columns: dict[str, Values], matches: dict[str, Match]) -> list[str]:
    is_unsigned = "lon" in matches and columns[matches["lon"].header].numbers.min() > 0
    return ['The longitudes are read as east. If they are west, add "positions: {west: true}".'] * bool(is_unsigned)


def _how_written(
    columns: dict[str, Values], matches: dict[str, Match], schema: pa.DataFrameSchema
) -> tuple[dict[str, Any], list[str]]:
    """The keys ``units``, ``codes`` and ``missing``, and a note of the units that are taken on trust."""
    units, codes, marks, trusted = {}, {}, set[int](), []
    for name, match in matches.items():
        column, values = schema.columns[name], columns[match.header]
        if wanted := (column.metadata or {}).get("unit"):
            unit, why = unit_of(name, match.header, values, wanted)
            if unit is None:
                trusted.append(f"{match.header} as {wanted}")
            elif unit != wanted:
                units[name] = Guess(unit, why)
        if translations := codes_of(match.header, values, column):
            codes[name] = Guess(translations, "check them against the agency's list")
        if (column.metadata or {})["kind"] in ("number", "integer"):
            marks.update(no_data_marks(values, name))
    missing = Guess(sorted(marks), "a usual mark for no data") if marks else None
    note = f'No unit is named, so this reads {prose.listing(trusted)}. Give any other under "units".'
    return {"units": units, "codes": codes, "missing": missing}, [note] * bool(trusted)


def _lacks(matches: dict[str, Match], schema: pa.DataFrameSchema, *, can_join: bool) -> list[str]:
    if not (names := lacking(matches, schema)):
        return []
    advice = 'Name each under "columns", or give its one value under "constants".'
    if can_join and set(names) & set((schema.metadata or {}).get("amounts", [])):
        advice += " If the catches are in a second file, run this again with --join FILE."
    return [f"STILL NEEDED: {prose.listing(names)}. {advice}"]


def _left_over(columns: dict[str, Values], matches: dict[str, Match], schema: pa.DataFrameSchema) -> list[str]:
    used = {one.header for one in matches.values()}
    spare = [header for header in columns if header not in used]
    optional = []
    for name in (name for name, column in schema.columns.items() if not column.required and name not in matches):
        near = max(spare, key=lambda header: likeness(name, header), default="")
        optional.append(f"{name} ({near}?)" if likeness(name, near) >= LIKELY else name)
    same = [name for name, one in matches.items() if not one.why]
    notes = {"Found by name": same, "Optional, and not found": optional, "Not read": spare}
    return [f"{what}: {prose.listing(names, 25)}." for what, names in notes.items() if names]
