"""ICES's rules for a stock that has an index and catches but no assessment: rb, rfb and chr.

Each series gives its own figures, and several combine by their geometric mean, so that no series' unit matters.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pandalus.stock.model import Observations


@dataclass(frozen=True)
class Lengths:
    """The catch's numbers at length, with an entry for each class in each year. Years count from the first catch."""

    year: np.ndarray
    length: np.ndarray
    count: np.ndarray

    def first_capture(self) -> float:
        """The smallest class with over half the numbers of the commonest, over the last five years."""
        recent = self.year > self.year.max() - 5
        classes, member = np.unique(self.length[recent], return_inverse=True)
        numbers = np.bincount(member, self.count[recent])
        return float(classes[np.argmax(numbers > numbers.max() / 2)])

    def means(self, at_least: float) -> dict[int, float]:
        """By year, of the animals of this length or more."""
        used = (self.length >= at_least) & (self.count > 0)
        rows = {int(year): used & (self.year == year) for year in np.unique(self.year[used])}
        return {year: float(np.average(self.length[own], weights=self.count[own])) for year, own in rows.items()}


@dataclass(frozen=True)
class Index:
    """One series, in order of year."""

    number: int
    year: np.ndarray
    index: np.ndarray

    def latest(self, years: int = 1, before: int = 0) -> float:
        """The mean over so many years, ending so many before the last. NaN if none of them has a value."""
        age = self.year[-1] - self.year
        values = self.index[(age >= before) & (age < before + years)]
        return float(values.mean()) if len(values) else np.nan

    def trend(self) -> float:
        """r: the mean of the last two years over that of the three before."""
        earlier = self.latest(3, before=2)
        return self.latest(2) / earlier if earlier > 0 else np.nan

    def trigger(self, multiple: float, through: float = np.inf) -> float:
        """A multiple of the lowest index above zero, in the years through a given one."""
        values = self.index[(self.index > 0) & (self.year <= through)]
        return multiple * float(values.min()) if len(values) else np.nan

    def harvest_rate(self, catch: np.ndarray, years: Sequence[int]) -> float:
        """The mean of catch over index, in those of the years that have both."""
        used = np.isin(self.year, years) & (self.year < len(catch)) & (self.index > 0)
        return float((catch[self.year[used]] / self.index[used]).mean()) if used.any() else np.nan


def current_series(observed: Observations) -> list[Index]:
    """The series that have a value in one of the three years before the limit's, or in that year."""
    found = []
    for number in np.unique(observed.series):
        rows = np.flatnonzero(observed.series == number)
        rows = rows[np.argsort(observed.year[rows])]
        if observed.year[rows[-1]] >= len(observed.catch) - 3:
            found.append(Index(int(number), observed.year[rows], observed.index[rows]))
    return found


def combined(values: Sequence[float] | np.ndarray) -> float:
    """The geometric mean."""
    return float(np.prod(np.asarray(values) ** (1 / len(values))))


def safeguard(index: float, trigger: float) -> float:
    """b: below its trigger, the index cuts the limit in proportion."""
    return float(np.minimum(1, index / trigger))


def reference_length(first_capture: float, l_infinity: float) -> float:
    """The catch's mean length when fishing mortality equals natural, for M/k of 1.5."""
    return 0.75 * first_capture + 0.25 * l_infinity


def trend_rule(previous: float, r: float, b: float, m: float, f: float = 1.0) -> float:
    """rb; or rfb, with ``f`` the catch's mean length over its reference length."""
    return previous * r * f * b * m


def rate_rule(catch_at_rate: float, b: float, m: float, surviving_share: float = 0.0) -> float:
    """chr, from the index times its target rate. ``surviving_share`` of the catch is put back and lives."""
    return catch_at_rate * b * m / (1 - surviving_share)
