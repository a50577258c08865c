"""Find the rows that add up other rows, and would count them twice."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.checks import Check
from pandalus.records.grid import folded, group_numbers, has_letters
from pandalus.records.labels import NO_DATA, fold
from pandalus.records.records import Origin
from pandalus.records.sheet import Sheet

_TOTAL = r"(?i)(?:^|[^a-z])(?:sub-?|sous-|grand )?(?:totals?|totaux|totalt|totales)(?:$|[^a-z])"
_MAYBE = r"(?i)^\s*(?:all(?: \w+)?|both|combined|overall|statewide|coastwide|sum|summe|somme|ttl)\s*$"
"""These may also be a season or a place, so the row must add up."""
_ONLY_A_TOTAL = r"(?i)^\s*(?:sub-?|sous-|grand )totals?\s*$"
_MEAN = r"(?i)^\s*(?:mean|average|avg|sum|summe|somme)\b"
_FEW = 20_000
"""Larger files are not typed by hand, and their totals, if they have any, are named."""


def names_total(cells: pd.Series) -> pd.Series:
    """Whether each cell is nothing but a word for a total."""
    return cells.str.fullmatch(r"(?i)\W*(?:sub-?|grand )?totals?\W*")


def leave_out_totals(
    sheet: Sheet, labels: Collection[int], amounts: pd.DataFrame, asked: Mapping[int, Collection[str]]
) -> None:
    """Leave out each row that is named as a total and whose parts are there too.

    ``labels`` are the columns that say what a record is of, and ``amounts`` has the values of those that hold numbers.
    ``asked`` has, for each column that the mapping filters or translates, the values that it keeps by name.
    """
    if sheet.source.verbatim or sheet.cells.empty:
        return
    numbers = list(amounts)
    labels, amounts = list(labels), amounts.drop(columns=[place for place in labels if place in amounts])
    is_read = {*labels, *numbers}
    texts = {place: pd.Series(cells.unique()) for place, cells in sheet.cells.items() if has_letters(cells)}
    words = _matching(sheet, texts, _TOTAL, asked)
    means = _matching(sheet, {place: texts[place] for place in numbers if place in texts}, _MEAN, asked)
    maybe = _matching(sheet, {place: texts[place] for place in labels if place in texts}, _MAYBE, asked)
    # Where a number should stand, or in a label, the word is enough. In a remark, or among free codes, it is not.
    certain = words.filter(items=numbers).any(axis=1) | means.any(axis=1)
    named = words.filter(items=[place for place in labels if "*" not in asked.get(place, ())]).any(axis=1) & ~certain
    named |= _matching(sheet, {n: texts[n] for n in labels if n in texts}, _ONLY_A_TOTAL, asked).any(axis=1) & ~certain
    for place, found in [*means.items(), *maybe.items()]:
        words[place] = found | words.get(place, False)
    if (suspect := words.any(axis=1)).any():
        keys = sheet.keys(labels)
        wild = keys.isin(NO_DATA) | words.reindex(columns=labels, fill_value=False)
        parts, sums = _peers(keys, wild, suspect, amounts)
        adds_up = (_equal(amounts, sums, parts) & (named | (parts > 1))) | _ends_a_run(suspect, amounts)
        # Among many rows that say "both" or "total length", a few are such a sum by chance.
        if (doubtful := suspect & ~certain & ~named & (parts > 0)).any() and adds_up[doubtful].mean() < 0.5:
            adds_up &= ~doubtful
        total = suspect & (certain | adds_up | (named & (parts > 0)))
        filtered = words.filter(items=[place for place in asked if place in is_read]).any(axis=1)
        _warn_of_named(sheet, total & named & ~adds_up & ~filtered & amounts.notna().any(axis=1))
        sheet.drop(total, "a total of other rows")
        amounts = amounts[~total]
    if len(amounts) <= _FEW:
        _warn_of_unnamed(sheet, labels, amounts)


def _matching(
    sheet: Sheet, words: Mapping[int, pd.Series], pattern: str, asked: Mapping[int, Collection[str]]
) -> pd.DataFrame:
    """Which cells match, in the columns that have any such among their distinct ``words``."""
    found = {}
    for place, distinct in words.items():
        hits = [cell for cell in distinct[distinct.str.contains(pattern)] if fold(cell) not in asked.get(place, ())]
        if hits := [cell for cell in hits if len(re.findall(r"\w+", cell)) <= 4]:
            found[place] = sheet.cells[place].isin(hits)
    return pd.DataFrame(found, sheet.cells.index, dtype=bool)


def _peers(
    keys: pd.DataFrame, wild: pd.DataFrame, suspect: pd.Series, amounts: pd.DataFrame
) -> tuple[pd.Series, pd.DataFrame]:
    """For each suspect row, the number and the sums of the other rows that share the labels that it gives."""
    parts, sums = pd.Series(0, keys.index), amounts * np.nan
    patterns = group_numbers(wild[suspect])
    for pattern in patterns.unique():
        rows = patterns.index[patterns == pattern]
        groups = group_numbers(keys.loc[:, ~wild.loc[rows[0]].astype(bool)])
        parts[rows] = (~suspect).groupby(groups).transform("sum")[rows]
        if len(amounts.columns):
            sums.loc[rows] = amounts.mask(suspect, axis=0).groupby(groups).transform("sum").loc[rows]
    return parts, sums


def _equal(amounts: pd.DataFrame, sums: pd.DataFrame, parts: pd.Series) -> pd.Series:
    """In some column, to within the rounding of the parts. A total of nothing is zero in all."""
    slack = (amounts * 0.005).clip(upper=parts / 2, axis=0) + amounts.abs() * 1e-9
    close = (amounts - sums).abs() <= slack
    return (parts > 0) & ((close & (amounts > 0)).any(axis=1) | ((amounts == 0).any(axis=1) & close.all(axis=1)))


def _ends_a_run(suspect: pd.Series, amounts: pd.DataFrame) -> pd.Series:
    """Whether a row is the sum of those since the last suspect one, whatever their labels."""
    runs = suspect.shift(fill_value=False).cumsum()
    parts = (~suspect).groupby(runs).transform("sum")
    if not len(amounts.columns):
        return parts < 0
    return _equal(amounts, amounts.mask(suspect, axis=0).groupby(runs).transform("sum"), parts) & (parts > 1)


def _warn_of_named(sheet: Sheet, rows: pd.Series) -> None:
    if rows.any():
        found = (
            f"What is named as a total in {sheet.records.where(rows)} was left out, but is not the sum of the rows "
            "that were used. If some of its parts are missing, the result is too low: enter them. If it is a record in "
            'its own right, give it another name under "codes".'
        )
        sheet.warn(Check("file_totals", "warn", found))


def _warn_of_unnamed(sheet: Sheet, labels: list[int], amounts: pd.DataFrame) -> None:
    """A group's first or last row that is the exact sum of the rest, to more figures than chance would give."""
    rows = pd.Series(False, amounts.index)
    columns = [one for one in amounts.to_numpy(float).T if ((one >= 1000) & (one % 100 > 0)).any()]
    codes = [pd.factorize(folded(sheet.cells[place]))[0] for place in labels] if columns else []
    for label in range(len(codes)):
        groups = np.zeros(len(rows), dtype=np.int64)
        for other in codes[:label] + codes[label + 1 :]:
            groups = pd.factorize(groups * len(rows) + other)[0]
        at_end = ~pd.Index(groups).duplicated() | ~pd.Index(groups).duplicated(keep="last")
        hits = np.zeros(len(rows), dtype=bool)
        for one in columns:
            total, above, rest = (np.bincount(groups, by)[groups] for by in (np.nan_to_num(one), one > 0, one <= 0))
            is_sum = np.isclose(2 * one, total, rtol=1e-9) & (above > 2) & (rest == 0)
            hits |= is_sum & at_end & (one >= 1000) & (one % 100 > 0)
        # Among many groups, a few such sums arise by chance.
        rows |= hits & (hits.sum() >= (groups.max() + 1) / 20)
    if rows.any():
        found = (
            f"In {sheet.records.where(rows)}, a value is the exact sum of the others of its group "
            f"({prose.count(rows.sum(), 'such row')}). If it is their total, they are counted twice: "
            'leave it out by "filter".'
        )
        sheet.warn(Check("file_totals", "warn", found))


def note_blank_parts(sheet: Sheet, values: pd.Series, name: str, origin: Origin) -> str:
    """A sum with a blank among its parts has no data. Says where they are, for the records of ``origin``."""
    if not values.isna().any():
        return ""
    where = sheet.records.where(values.isna())
    marks = f"[{', '.join(['null', *map(str, sheet.source.missing)])}]" if sheet.source.missing else "null"
    remedy = f'to add up the rest, leave such rows out with "filter: {{{name}: {{not: {marks}}}}}"'
    origin.blanks[name] = f". A sum has none if a part is blank, as in {where}; {remedy}"
    origin.notes.append(f'"{name}" is blank in {where}, so the sums that they are part of have no data.')
    return origin.blanks[name]


def _times_repeated(values: pd.Series, groups: pd.Series) -> float:
    """How many times too high the groups' sums would be, if their rows seem to repeat a whole amount; else 0.

    Some exports repeat a haul's catch, or that of each sex or grade, on the row of every length.
    """
    stats = values.groupby(groups).agg(["count", "min", "max"])
    several = stats[(stats["count"] > 1) & (stats["max"] > 0)]
    if len(several) < 5:
        return 0.0
    sample = pd.DataFrame({"group": groups, "value": values}).head(_FEW).dropna()
    once = sample.drop_duplicates()["value"]
    times = float(sample["value"].sum() / once.sum()) if once.sum() > 0 else 0.0
    # Small counts repeat by chance, but then the same few values serve every group.
    is_repeated = (several["min"] == several["max"]).mean() >= 0.7 or (times >= 3 and once.nunique() >= len(once) / 3)
    return times if is_repeated else 0.0


def warn_of_repeated_totals(sheet: Sheet, values: pd.Series, groups: pd.Series, name: str) -> None:
    if times := _times_repeated(values, groups):
        found = (
            f'In {sheet.source.name}, rows that are added up mostly have the same "{name}". If each repeats a whole '
            f"amount, the sums are about {prose.number(times, 1)} times too high: keep one row of each."
        )
        sheet.warn(Check("file_totals", "warn", found))
