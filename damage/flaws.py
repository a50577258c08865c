"""Flaws that any table can have. Most strike the last year, on which the advice rests."""

import io
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import openpyxl
import pandas as pd

from damage.run import File
from damage.subject import Damage, Flaw, Keys, Roles

Struck = tuple[pd.DataFrame | File, list[object]] | None
Strike = Callable[[pd.DataFrame, Roles, np.random.Generator], Struck]


def general_flaws(key: str, roles: Roles) -> Iterator[tuple[str, Flaw]]:
    """Each flaw that this input's roles allow, by its name."""
    strikes: dict[str, Strike] = {one.__name__.removeprefix("_"): one for one in _OF_THE_TABLE}
    for column in dict.fromkeys([*roles.amounts[:1], *roles.units]):
        for side, power in [("high", 1), ("low", -1)]:
            strikes[f"{column}_typo_{side}"] = partial(_typo, column=column, factor=100.0**power)
            if column in roles.units:
                factor = float(roles.units[column]) ** power
                strikes[f"{column}_year_{side}"] = partial(_year_in_other_unit, column=column, factor=factor)
                strikes[f"{column}_file_{side}"] = partial(_file_in_other_unit, column=column, factor=factor)
    for name, strike in strikes.items():
        yield f"{key}/{name}", partial(_apply, key, roles, strike)


def _apply(key: str, roles: Roles, strike: Strike, keys: Keys, rng: np.random.Generator) -> Damage | None:
    struck = strike(keys[key].reset_index(drop=True).copy(), roles, rng)
    return Damage({key: struck[0]}, struck[1]) if struck else None


def _numbers(roles: Roles) -> list[str]:
    return list(dict.fromkeys([*roles.amounts, *roles.units]))


def _latest(rows: pd.DataFrame) -> pd.Series:
    return rows["year"] == rows["year"].max() if "year" in rows else pd.Series(True, rows.index)


def _last_year(rows: pd.DataFrame) -> list[object]:
    return [rows["year"].max()] if "year" in rows else []


def _has_years(rows: pd.DataFrame) -> bool:
    return "year" in rows and rows["year"].nunique() > 1


def _one_row(rows: pd.DataFrame, column: str, rng: np.random.Generator) -> int:
    found = rows.index[_latest(rows) & (rows[column] > 0)]
    return int(rng.choice(found if len(found) else rows.index[rows[column] > 0]))


def _lines(rows: pd.DataFrame) -> list[str]:
    return rows.to_csv(index=False).splitlines()


def _text(lines: list[str], **mapping: object) -> File:
    return File("\n".join(lines).encode(), mapping=mapping)


def _workbook(rows: pd.DataFrame, change: Callable[[openpyxl.worksheet.worksheet.Worksheet], object]) -> File:
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [list(rows), *rows.astype(object).where(rows.notna(), None).to_numpy().tolist()]:
        book.active.append(row)
    change(book.active)
    book.save(content)
    return File(content.getvalue(), ".xlsx")


def _total_row(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if not roles.amounts or not (label := roles.label or ("year" if "year" in rows else None)):
        return None
    total = {name: rows[name].sum() for name in roles.amounts} | {label: "Total"}
    return pd.concat([rows.astype(object), pd.DataFrame([total], dtype=object)]), ["total"]


def _subtotal_rows(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if not (roles.amounts and roles.label):
        return None
    others = [name for name in rows if name not in (roles.label, *_numbers(roles)) and rows[name].dtype.kind != "f"]
    groups = rows.groupby(others or np.zeros(len(rows)), dropna=False)
    totals = groups.head(1).assign(**{name: groups[name].transform("sum") for name in roles.amounts})
    return pd.concat([rows, totals.assign(**{roles.label: "Subtotal"})]), ["total"]


def _note_beside(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    return _workbook(rows, lambda sheet: sheet.cell(2, rows.shape[1] + 2, "revised in May")), ["note"]


def _note_below(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    return _text([*_lines(rows), "", "Source: field office"]), ["note"]


def _header_repeated(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    half = len(rows) // 2
    return _text(_lines(rows[:half]) + _lines(rows[half:])), ["header"]


def _header_reordered(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    numeric = [name for name in rows.select_dtypes("number") if name != "year"]
    if len(numeric) < 2:
        return None
    swap = {numeric[-1]: numeric[-2], numeric[-2]: numeric[-1]}
    half = len(rows) // 2
    return _text(_lines(rows[:half]) + _lines(rows[half:][[swap.get(name, name) for name in rows]])), ["header"]


def _short_row(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if not _numbers(roles):
        return None
    row, lines = _one_row(rows, _numbers(roles)[0], rng), _lines(rows)
    lines[row + 1] = _lines(rows.loc[[row]].drop(columns=_numbers(roles)[0]))[1]
    return _text(lines), [f"row {row + 2}"]


def _stray_quotes(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    """Ditto marks in a column of remarks swallow the rows between them."""
    lines = _lines(rows.assign(remarks=""))
    first = max(1, len(lines) - 2 - max(int(_latest(rows).sum()) // 2, 1))
    lines[first] += '"'
    lines[-1] += '"'
    return _text(lines), [f"row {first + 1}", "quotation"]


def _merged_cells(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if not (label := roles.label):
        return None
    place = list(rows).index(label) + 1
    runs = rows.groupby((rows[label] != rows[label].shift()).cumsum()).groups.values()
    spans = [(run[0] + 2, run[-1] + 2) for run in runs if len(run) > 1][-20:]

    def merge(sheet: openpyxl.worksheet.worksheet.Worksheet) -> None:
        for start, end in spans:
            sheet.merge_cells(None, start, place, end, place)

    return (_workbook(rows, merge), ["merged"]) if spans else None


def _formulas(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if not _numbers(roles):
        return None
    column = _numbers(roles)[0]
    large = _latest(rows) & (rows[column] >= rows.loc[_latest(rows), column].median())
    rows[column] = rows[column].astype(object).mask(large, "=1*" + rows[column].astype(str))
    return _workbook(rows, lambda _: None), ["formula"]


def _missing_mark(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator, *, declared: bool = True) -> Struck:
    """The mapping names the mark as 99999.9, and the file has 99999.90."""
    if not _numbers(roles):
        return None
    column = _numbers(roles)[0]
    row = _one_row(rows, column, rng)
    rows[column] = rows[column].astype(object)
    rows.loc[row, column] = "99999.90" if declared else "99999"
    clues = [f"row {row + 2}", *_last_year(rows)]
    return _text(_lines(rows), **({"missing": [99999.9]} if declared else {})), clues


def _undeclared_mark(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    return _missing_mark(rows, roles, rng, declared=False)


def _species_filter(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    """Every unit has a row for another species, and a row for ours only if it caught some."""
    if not roles.sampled or "species" in rows or not (caught := rows[roles.amounts[0]] > 0).any() or caught.all():
        return None
    rows["haul"] = rows.index
    both = pd.concat([rows[caught].assign(species="ours"), rows.assign(species="other")]).sort_index(kind="stable")
    return _text(_lines(both), filter={"species": "ours"}), ["filter", "zero"]


def _zeros_dropped(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if not roles.sampled or not (empty := _latest(rows) & (rows[roles.amounts[0]] == 0)).any():
        return None
    return rows[~empty], ["zero", "empty", "nothing"]


def _year_coded_zero(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if not (roles.amounts and _has_years(rows)):
        return None
    rows.loc[_latest(rows), list(roles.amounts)] = 0
    return rows, _last_year(rows)


def _rows_split(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    """Each unit's catch stands in two rows, one for each size grade."""
    if not roles.sampled:
        return None
    rows["haul"] = rows.index
    small = rows.assign(grade="small", **{name: rows[name] // 2 for name in roles.amounts})
    large = rows.assign(grade="large", **{name: rows[name] - small[name] for name in roles.amounts})
    return pd.concat([small, large]).sort_index(kind="stable"), ["rows", "grade"]


def _species_pooled(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    if "species" in rows or not _numbers(roles):
        return None
    column = _numbers(roles)[0]
    other = rows.assign(species="other", **{column: rows[column] * 1.5 // (1 if column in roles.amounts else 1e-2)})
    other[column] *= 1 if column in roles.amounts else 1e-2
    return pd.concat([rows.assign(species="ours"), other]), ["species"]


def _year_pasted_twice(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    return pd.concat([rows, rows[_latest(rows)]]), ["twice", "repeat", "repeats"]


def _sheets_lost(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator) -> Struck:
    """A third of the last year's sheets were never entered."""
    if not roles.sheet:
        return None
    sheets = rows[_latest(rows)].groupby(list(roles.sheet)).ngroup()
    lost = sheets.index[sheets.isin(rng.permutation(sheets.max() + 1)[: max((sheets.max() + 1) // 3, 1)])]
    return rows.drop(lost), [*_last_year(rows), *rows.loc[lost, roles.sheet[-1]].unique()]


def _typo(rows: pd.DataFrame, roles: Roles, rng: np.random.Generator, *, column: str, factor: float) -> Struck:
    row = _one_row(rows, column, rng)
    value = rows.loc[row, column] * factor
    rows[column] = rows[column].astype(float).mask(rows.index == row, round(value) if _whole(rows[column]) else value)
    return rows, [f"row {row + 2}", *_last_year(rows)]


def _whole(values: pd.Series) -> bool:
    return values.dtype.kind in "iu"


def _year_in_other_unit(
    rows: pd.DataFrame, roles: Roles, rng: np.random.Generator, *, column: str, factor: float
) -> Struck:
    if not _has_years(rows):
        return None
    return rows.assign(**{column: rows[column] * np.where(_latest(rows), factor, 1)}), _last_year(rows)


def _file_in_other_unit(
    rows: pd.DataFrame, roles: Roles, rng: np.random.Generator, *, column: str, factor: float
) -> Struck:
    return rows.assign(**{column: rows[column] * factor}), ["unit", "units"]


_OF_THE_TABLE: list[Strike] = [
    _total_row,
    _subtotal_rows,
    _note_beside,
    _note_below,
    _header_repeated,
    _header_reordered,
    _short_row,
    _stray_quotes,
    _merged_cells,
    _formulas,
    _missing_mark,
    _undeclared_mark,
    _species_filter,
    _zeros_dropped,
    _year_coded_zero,
    _rows_split,
    _species_pooled,
    _year_pasted_twice,
    _sheets_lost,
]
