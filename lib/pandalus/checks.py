"""Named checks on a chapter's results."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Status = Literal["pass", "warn", "fail"]


@dataclass(frozen=True)
class Check:
    """One row of ``checks.csv``.

    ``name`` is a stable snake_case key. ``detail`` is for a manager: what was found and what
    would help. A ``fail`` withholds whatever advice rests on the result.
    """

    name: str
    status: Status
    detail: str


def verdict(name: str, problem: object, found: str, clear: str, status: Status = "warn") -> Check:
    """A check that says ``found`` when ``problem`` is true, and otherwise passes with ``clear``."""
    return Check(name, status, found) if problem else Check(name, "pass", clear)


def failed(checks: Iterable[Check]) -> list[Check]:
    """The checks that void advice."""
    return [check for check in checks if check.status == "fail"]
