"""Apply each flaw to a subject, and sort the outcome."""

import re
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

from damage.flaws import general_flaws
from damage.run import run_keys, write_project
from damage.subject import Damage, Flaw, Keys, Subject
from pandalus.build.check import check_inputs
from pandalus.build.report_file import load_report
from pandalus.checks import Check, merged
from pandalus.errors import InputError
from pandalus.records import Records

OUTCOMES = ["unchanged", "refused", "named", "limit", "silent", "crashed"]
"""A "limit" is a silent move that the subject lists as one that no check can see."""

_WITHOUT_SE = 0.05


@dataclass(frozen=True)
class Outcome:
    flaw: str
    outcome: str
    detail: str = ""


@dataclass(frozen=True)
class _Clean:
    records: dict[str, Records]
    warnings: dict[str, str]
    figures: pd.DataFrame


def subjects(chapter: str) -> list[Subject]:
    return import_module(f"damage.{chapter}").SUBJECTS


def flaws_of(subject: Subject) -> dict[str, Flaw]:
    """The general flaws of each input, then the chapter's own, which may replace one of the same name."""
    general = {name: flaw for key, roles in subject.roles.items() for name, flaw in general_flaws(key, roles)}
    return general | dict(subject.flaws)


def trial(chapter: str, subject: Subject, names: Iterable[str], seed: int = 1) -> Iterator[Outcome]:
    """The outcome of each of these flaws that can apply."""
    keys, flaws = subject.clean(seed), flaws_of(subject)
    result = run_keys(chapter, keys)
    with _read(chapter, keys) as (records, _):
        clean = _Clean(records, warnings_in(result.checks), subject.figures(result))
    for name in names:
        if damage := flaws[name](keys, np.random.default_rng([seed, zlib.crc32(name.encode())])):
            try:
                outcome, detail = _sort(chapter, subject, keys, damage, clean)
            except InputError as error:
                outcome, detail = "refused", error.faults[0]
            except Exception as error:
                outcome, detail = "crashed", repr(error)
            if outcome == "silent" and any(fnmatch(name, pattern) for pattern in subject.limits):
                outcome = "limit"
            yield Outcome(name, outcome, detail)


def warnings_in(checks: pd.DataFrame) -> dict[str, str]:
    return {row.check: row.detail for row in checks.itertuples() if row.status != "pass"}


def screened(chapter: str, subject: Subject, keys: Keys) -> dict[str, str]:
    """The warnings that the records alone give, with no fit."""
    with _read(chapter, keys) as (records, parameters):
        return _warnings([*_of_reading(records), *(subject.screen(parameters) if subject.screen else [])])


@contextmanager
def _read(chapter: str, keys: Keys) -> Iterator[tuple[dict[str, Records], Any]]:
    """The validated records and the chapter's parameters, whose files last as long as the block."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        report = load_report(write_project(chapter, keys, Path(folder)))
        yield check_inputs(report, [chapter], lambda _: None)[chapter], report.chapters[chapter].parameters


def _of_reading(records: dict[str, Records]) -> list[Check]:
    return [check for one in records.values() for check in one.checks]


def _warnings(checks: list[Check]) -> dict[str, str]:
    return {check.name: check.detail for check in merged(checks) if check.status != "pass"}


def _sort(chapter: str, subject: Subject, keys: Keys, damage: Damage, clean: _Clean) -> tuple[str, str]:
    """The notebook is run only if the records differ from the clean ones, and nothing in them has been named."""
    with _read(chapter, keys | damage.keys) as (records, parameters):
        if named := _naming(_warnings(_of_reading(records)), clean.warnings, damage.clues):
            return "named", named
        if all(
            key in records and key in clean.records and records[key].table().equals(clean.records[key].table())
            for key in damage.keys
        ):
            return "unchanged", ""
        if subject.screen and (named := _naming(_warnings(subject.screen(parameters)), clean.warnings, damage.clues)):
            return "named", named
    result = run_keys(chapter, keys | damage.keys, checked=True)
    if named := _naming(warnings_in(result.checks), clean.warnings, damage.clues):
        return "named", named
    moved = _moved(clean.figures, subject.figures(result))
    return ("silent", moved) if moved else ("unchanged", "")


def _naming(found: dict[str, str], known: dict[str, str], clues: Sequence[object]) -> str:
    """A warning that has a clue which it lacked on the clean records."""
    patterns = [re.compile(rf"(?<![\w.,]){re.escape(str(clue))}(?!\w|[.,]\d)", re.IGNORECASE) for clue in clues]
    for name, detail in found.items():
        if any(len(one.findall(detail)) > len(one.findall(known.get(name, ""))) for one in patterns):
            return f"{name}: {detail}"
    return ""


def _moved(before: pd.DataFrame, after: pd.DataFrame) -> str:
    """The first figure that is gone, or has shifted by more than its standard error, or by 5% if it has none."""
    now = after.drop_duplicates("quantity", keep="last").set_index("quantity")["estimate"]
    for row in before.drop_duplicates("quantity", keep="last").dropna(subset="estimate").itertuples():
        se = (row.upper - row.lower) / 2 / norm.ppf(0.5 + row.level / 2)
        allowed = se if se > 0 and np.isfinite(se) else _WITHOUT_SE * abs(row.estimate)
        value = now.get(row.quantity, np.nan)
        if not abs(value - row.estimate) <= allowed:
            return f"{row.quantity}: {row.estimate:.4g} to {value:.4g}"
    return ""
