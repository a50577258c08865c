"""Which surveys go on, and when."""

from typing import NamedTuple

import numpy as np

from pandalus.stock import Observations
from pandalus.stock.index_rules import current_series

_RECENT = 6


class Survey(NamedTuple):
    """A coming index, but for its value. The fields are those of ``Observations``."""

    year: int
    series: int
    timing: float
    cv: float


def continued(observed: Observations) -> dict[int, int]:
    """The series that go on, each with the years between its recent surveys: the current ones, or else the last."""
    numbers = [one.number for one in current_series(observed)] or [int(observed.series[observed.year.argmax()])]
    gaps = {number: np.diff(np.sort(observed.year[observed.series == number])[-_RECENT:]) for number in numbers}
    return {number: int(np.median(own)) if len(own) else 1 for number, own in gaps.items()}


def coming_surveys(observed: Observations, years: int, every: int = 1) -> list[list[Survey]]:
    """For each coming year, the surveys that are new when the next limit is set. One in ``every`` is made.

    A series keeps its pace, its season and its recent CV. It is in time for its own year's limit only if the
    records show that it is.
    """
    first, plan = len(observed.catch), [list[Survey]() for _ in range(years)]
    for series, gap in continued(observed).items():
        rows = np.flatnonzero(observed.series == series)
        rows = rows[np.argsort(observed.year[rows])][-_RECENT:]
        last, timing, cv = int(observed.year[rows[-1]]), observed.timing[rows[-1]], np.median(observed.cv[rows])
        ahead = int(last == first)
        for step, surveys in enumerate(plan):
            if ((year := first + step + ahead) - last) % (gap * every) == 0:
                surveys.append(Survey(year, series, float(timing), float(cv)))
    return plan
