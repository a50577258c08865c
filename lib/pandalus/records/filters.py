"""Keep the rows that a mapping's ``filter`` asks for."""

from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from pandalus.checks import Check
from pandalus.errors import suggestion
from pandalus.records.grid import UNCALCULATED, each
from pandalus.records.labels import NO_DATA, TRUTH, fold, trim
from pandalus.records.sheet import Sheet
from pandalus.records.source import Filter, Value
from pandalus.records.values import NEVER_CALCULATED, CellReader, as_number, read_numbers


def filter_places(sheet: Sheet, rules: Mapping[str, Filter], ours: Mapping[str, int]) -> dict[int, Filter]:
    """Each rule by its column, which goes by the file's name for it or else by ours."""
    found = {}
    for name, rule in rules.items():
        places = sheet.grid.places(name) or ([ours[name]] if name in ours else [])
        if (place := places[0] if places else sheet.place(name, "to filter on")) is not None:
            found[place] = rule
            _warn_of_idle_values(sheet, place, rule)
    return found


def apply_filters(sheet: Sheet, rules: Mapping[int, Filter]) -> None:
    for place, rule in rules.items():
        sheet.records.reject(sheet.cells[place] == UNCALCULATED, sheet.grid.header[place], NEVER_CALCULATED)
        sheet.drop(~passes(sheet, place, rule), f"filtered out by {sheet.grid.header[place]}")
    for place, rule in rules.items():  # only in rows that no other filter took
        if rule.min is not None or rule.max is not None:
            reasons = read_numbers(sheet.cells[place], decimal_of(sheet, place))[1]
            sheet.records.reject(reasons.notna(), sheet.grid.header[place], reasons)
            sheet.drop(reasons.notna(), "unreadable")


def decimal_of(sheet: Sheet, place: int) -> str | None:
    return sheet.grid.decimals.get(place) or sheet.source.decimal or sheet.grid.decimal([place])


def passes(sheet: Sheet, place: int, rule: Filter) -> pd.Series:
    """Whether each row's cell in this column meets the rule."""
    decimal = decimal_of(sheet, place)

    def meets(cell: str) -> bool:
        if rule.one_of is not None and not any(_is(cell, value, decimal) for value in rule.one_of):
            return False
        if any(_is(cell, value, decimal) for value in rule.none_of or []):
            return False
        if rule.min is None and rule.max is None:
            return True
        with suppress(ValueError):
            value = CellReader("number", decimal).number(trim(cell))
            return (rule.min is None or value >= rule.min) and (rule.max is None or value <= rule.max)
        # A mistyped number stays, to be reported; an empty cell is in no range.
        return fold(cell) not in NO_DATA

    return each(sheet.cells[place], meets)


def _is(cell: str, value: Value, decimal: str | None) -> bool:
    if isinstance(value, bool):
        return TRUTH.get(fold(cell)) is value
    if value is None:
        return fold(cell) in NO_DATA
    return fold(cell) == fold(value) or (not isinstance(value, str) and as_number(cell, decimal) == value)


def _warn_of_idle_values(sheet: Sheet, place: int, rule: Filter) -> None:
    cells, decimal = sheet.cells[place].unique().tolist(), decimal_of(sheet, place)
    for value in [*(rule.one_of or []), *(rule.none_of or [])]:
        if value is not None and not any(_is(cell, value, decimal) for cell in cells):
            effect = "left out" if value in (rule.none_of or []) else "kept"
            near = suggestion(value, [trim(cell) for cell in cells[:1000]])
            found = (
                f'No row of {sheet.source.name} has "{value}" under "{sheet.grid.header[place]}", so none is {effect} '
                f"for it. Correct that value in the mapping, or remove it.{near if 'Did you' in near else ''}"
            )
            sheet.warn(Check("file_filter", "warn", found))
