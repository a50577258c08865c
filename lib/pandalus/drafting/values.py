"""Guesses at how a column's values are written: their unit, their codes and their marks for no data."""

import pandera.pandas as pa

from pandalus.drafting.export import Values
from pandalus.records.labels import fold, tidy
from pandalus.records.likeness import unit_in, words

_TRUTH = {"true", "t", "yes", "y", "1", "false", "f", "no", "n", "0"}
_TRUE_TOO = {"true", "t", "yes", "y", "1", "x", "v", "ok", "good", "oui", "valid", "sample", "sampled", "measured"}
_SEXES = {"0": "unknown", "1": "male", "2": "female"}
_STAGES = {"0": "juvenile", "1": "male", "2": "transitional", "3": "female"}
_NO_DATA_MARKS = [-1, -9, -99, -999, -9999, 9999, 99999]
_OTHER_UNIT = [("h", "duration", 10, "min"), ("cm", "length", 300, "mm")]
"""A column in the first unit, whose header has the word and whose median is over the size, is likely in the last."""


def unit_of(name: str, header: str, values: Values, wanted: str) -> tuple[str | None, str]:
    """The unit that a column seems to be in, and why."""
    for like in [wanted, "km2", "m"] if name == "effort" else [wanted]:  # effort may be an area or a distance
        if unit := unit_in(header, like):
            return unit, f'"{header}" names it'
    for ours, word, size, theirs in _OTHER_UNIT:
        if wanted == ours and word in words(header) and values.numbers.median() > size:
            return theirs, f"its median is {values.numbers.median():g}"
    return None, ""


def codes_of(header: str, values: Values, column: pa.Column) -> dict[str, str | bool | None]:
    """Translations of the values that the reader would not know."""
    seen = sorted({tidy(value) for value in values.counts.index})
    kind = (column.metadata or {})["kind"]
    if kind == "flag" and (set(map(fold, seen)) - _TRUTH or (values.has_blanks and not column.nullable)):
        true = [value for value in seen if fold(value) in _TRUE_TOO]
        return {**dict.fromkeys(true or seen[:1], True), "*": False}
    if kind == "choice":
        choices = _choices(column)
        numbered = _STAGES if "transitional" in choices and ("3" in seen or "stage" in words(header)) else _SEXES
        guesses = {value: _spelled_out(value, choices) or numbered.get(value) for value in seen[:20]}
        return {
            value: guess if guess in choices else None for value, guess in guesses.items() if fold(value) not in choices
        }
    return {}


def fits_choices(values: Values, column: pa.Column) -> bool:
    """Whether the values are the column's own words, or their first letters."""
    meant = [_spelled_out(value, _choices(column)) for value in values.counts.index]
    return len(meant) > 1 and all(meant)


def could_be_flag(values: Values) -> bool:
    """Whether it has a few values, of which one may mean true."""
    return len(values.counts) <= 8 and any(fold(value) in _TRUE_TOO | _TRUTH for value in values.counts.index)


def no_data_marks(values: Values, name: str) -> list[int]:
    """Numbers such as -9 that stand apart from all the others."""
    rest = values.numbers[~values.numbers.isin(_NO_DATA_MARKS)]
    if name == "lon" or (rest < 0).any():
        return []
    apart = [mark for mark in _NO_DATA_MARKS if mark < 0 or mark > 5 * rest.max()]
    return [mark for mark in apart if (values.numbers == mark).any()]


def _choices(column: pa.Column) -> list[str]:
    return [choice for check in column.checks for choice in check.statistics.get("allowed_values", [])]


def _spelled_out(value: str, choices: list[str]) -> str | None:
    return next((choice for choice in choices if choice.startswith(fold(value).rstrip("s.") or "?")), None)
