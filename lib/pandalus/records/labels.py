"""Codes and names, which match whatever their case and spacing."""

import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

from pandalus.errors import InputError, suggestion

NO_DATA = frozenset(["", "na", "n/a", "#n/a", "nd", "n.d.", "nan", "null", "--", "-", "–", "—", "."])
TRUTH = dict.fromkeys(["true", "t", "yes", "y", "1"], True) | dict.fromkeys(["false", "f", "no", "n", "0"], False)

_INVISIBLE = dict.fromkeys([*range(9), *range(14, 28), 127, *map(ord, "\ufeff\u200b\u200e\u200f")])
_PLAIN = re.compile(r"-?[1-9]\d*|[A-Za-z][\w-]*", re.ASCII)
_WHOLE = re.compile(r"0*(\d+)(?:[.,]0+)?")


def trim(value: object) -> str:
    """Without stray spaces or invisible marks."""
    text = "" if value is None else str(value)
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def tidy(value: object) -> str:
    """Trimmed, and with "03" and "3.0" as "3", since spreadsheets turn one into another."""
    text = trim(value)
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def fold(value: object) -> str:
    """The form in which two codes are compared."""
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value.lower()
    return tidy(unicodedata.normalize("NFKC", trim(value))).casefold()


def fold_header(value: object) -> str:
    """The form in which two column names are compared: "Weight (kg)" matches "weight_kg"."""
    return re.sub(r"[\s_.()\[\]-]+", "_", fold(value)).strip("_")


def one_spelling(labels: pd.Series) -> pd.Series:
    """Spell each code the way that most of its rows do."""
    usual: dict[str, str] = {}
    texts = labels.astype("string[pyarrow]").dropna()
    words = texts[~texts.str.fullmatch("[0-9]+")].unique().tolist()
    if len(codes := set(map(fold, words))) == len(words) and not any(map(str.isdigit, codes)):
        return labels
    counts = labels.value_counts()
    for label, _ in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        usual.setdefault(fold(label), label)
    return labels.map({label: usual[fold(label)] for label in counts.index}).astype(object)


def spell_alike(tables: Iterable[pd.DataFrame], column: str, first: Iterable[str] = ()) -> dict[str, str]:
    """In place, spell each code in every table as the first to hold it does. Returns the spellings, by folded code."""
    spelling = {fold(name): name for name in first}
    for rows in (rows for rows in tables if column in rows):
        own = {name: spelling.setdefault(fold(name), name) for name in rows[column].dropna().unique()}
        rows[column] = rows[column].map(own).astype(object)
    return spelling


def find_label(wanted: object, labels: Iterable[str], key: str) -> str:
    """The records' spelling of a code that the report file gives under ``key``."""
    known = {fold(label): label for label in pd.Series(list(labels)).dropna().unique()}
    if fold(wanted) not in known:
        hint = suggestion(wanted, natural_sorted(known.values()))
        raise InputError(f'{key}: "{wanted}" is not in the records.{hint}')
    return known[fold(wanted)]


def natural_key(label: object) -> list[object]:
    """A sort key that puts site 2 before site 10."""
    parts = re.split(r"(\d+)", str(label).casefold())
    return [int(part) if position % 2 else part for position, part in enumerate(parts)]


def natural_sorted(labels: Iterable[str]) -> list[str]:
    """The distinct labels, with site 2 before site 10."""
    return sorted({label for label in labels if not pd.isna(label)}, key=natural_key)
