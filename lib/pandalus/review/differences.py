"""How a stored table differs from the same table rebuilt."""

from pathlib import Path

import numpy as np
import pandas as pd

TOLERANCE = 1e-6
"""Relative. Another machine rounds differently in the last places."""


def difference(stored: Path, rebuilt: Path) -> str:
    """The first difference, in words that follow the table's name. Empty if there is none."""
    if not rebuilt.exists():
        return "is not made by the rebuild"
    if stored.read_bytes() == rebuilt.read_bytes():
        return ""
    try:
        old, new = _read(stored), _read(rebuilt)
    except ValueError:
        return "is no longer a table"
    if _holds_checks(old) and _holds_checks(new):
        old, new = _shared_checks(old, new)
    if len(old) != len(new):
        return f"differs: it has {len(old):,} rows, and the rebuild {len(new):,}"
    for column in old:
        if column not in new:
            return f'differs: the rebuild has no column "{column}"'
        if not (same := _same(old[column], new[column])).all():
            row = int(np.argmin(same))
            where = f'the check "{old["check"][row]}"' if _holds_checks(old) else f"row {row + 2}"
            return f'differs in {where}, column "{column}": {old[column][row]} against {new[column][row]} rebuilt'
    return ""


def retired_checks(stored: Path, rebuilt: Path) -> list[str]:
    """The checks of a stored table that the rebuild does not make."""
    try:
        if not all(_holds_checks(_read(path, rows=0)) for path in (stored, rebuilt)):
            return []
        old, new = _repeatable(_read(stored)), _read(rebuilt)
    except (OSError, ValueError):
        return []  # told as a difference
    return list(old.loc[~old["check"].isin(new["check"]), "check"].unique())


def _read(path: Path, rows: int | None = None) -> pd.DataFrame:
    return pd.read_csv(path, nrows=rows, dtype={"check": str}, low_memory=False, encoding="utf-8")


def _holds_checks(table: pd.DataFrame) -> bool:
    return "check" in table and "status" in table


def _repeatable(checks: pd.DataFrame) -> pd.DataFrame:
    """A check's wording may name the original files, and one named file_... rests on what was not kept of them."""
    return checks[~checks["check"].str.startswith("file_", na=False)].drop(columns="detail", errors="ignore")


def _shared_checks(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those that both have, in one order: versions add checks, drop them and order them anew."""
    old, new = _repeatable(old), _repeatable(new)
    # A name may stand once for each model, say.
    texts = [name for name in old if name in new and old[name].dtype.kind == new[name].dtype.kind == "O"]
    keys = list(dict.fromkeys(["check", *(name for name in texts if name != "status")]))
    names = [pd.MultiIndex.from_frame(table[keys].fillna("")) for table in (old, new)]
    old, new = old[names[0].isin(names[1])], new[names[1].isin(names[0])]
    return old.sort_values([*keys, "status"], ignore_index=True), new.sort_values([*keys, "status"], ignore_index=True)


def _same(old: pd.Series, new: pd.Series) -> np.ndarray:
    if old.dtype.kind in "if" and new.dtype.kind in "if":
        # A residual or other difference is only as exact as the larger numbers that it came from.
        floor = 1e-12 + TOLERANCE * (old.abs().max() if (old < 0).any() else 0)
        return np.isclose(old, new, rtol=TOLERANCE, atol=floor, equal_nan=True)
    return (old.astype(object).fillna("") == new.astype(object).fillna("")).to_numpy()
