"""The state-space model's records and priors as plain arrays, and its density."""

from dataclasses import dataclass

import numpy as np

from pandalus.stock import kernels
from pandalus.stock.dynamics import not_zero

_HELD_SD = 1e-5
"""Of a first year's biomass that is fixed."""


@dataclass(frozen=True)
class Observations:
    """What an agency knows. ``catch`` has every year in turn; the other arrays have an entry for each index value.

    ``year`` counts from the first catch, and ``series`` from 0. ``timing`` is the share of the year that had passed:
    an index at 0.5 sees the mean of the year's first and last biomass. Only an index at 0 may follow the last catch.
    ``cv`` is the known part of the error, or 0.
    """

    catch: np.ndarray
    year: np.ndarray
    index: np.ndarray
    series: np.ndarray
    timing: np.ndarray
    cv: np.ndarray

    def positive(self) -> "Observations":
        """Without the index's zeros, which have no logarithm."""
        kept = self.index > 0
        return Observations(
            self.catch, *(one[kept] for one in (self.year, self.index, self.series, self.timing, self.cv))
        )


@dataclass(frozen=True)
class Assumptions:
    """Lognormal priors as (median, CV). A CV of 0 fixes the value.

    ``first_biomass`` fixes the first year's in the unit of the catch, in place of ``start``, which is a share of K.
    ``catchability`` fixes q for each series where it is not NaN; otherwise its logarithm has a flat prior.
    """

    r: tuple[float, float]
    capacity: tuple[float, float]
    start: tuple[float, float]
    process_sd: tuple[float, float]
    observation_sd: tuple[float, float]
    shape: float = 1.0
    first_biomass: float | None = None
    catchability: tuple[float, ...] = ()


def log_moments(median: float, cv: float) -> tuple[float, float]:
    """The mean and SD of a lognormal's logarithm."""
    return float(np.log(median)), float(np.sqrt(np.log1p(cv**2)))


class Model:
    """The posterior, over points whose coordinates are the logarithms of whatever is not fixed.

    They are r, K, the longest series' level, the process error's SD and each series' own SD. That level is among
    them because the same r and K may fit twice, with the stock either above or below the peak of its production.
    """

    def __init__(self, observed: Observations, assumed: Assumptions) -> None:
        self.assumed, counts = assumed, np.bincount(observed.series)
        self.log_q = np.log(assumed.catchability) if assumed.catchability else np.full(len(counts), np.nan)
        is_free = np.isnan(self.log_q)
        self.anchor = int(np.argmax(counts if is_free.all() else counts * ~is_free))
        unknown = is_free & (np.arange(len(counts)) != self.anchor)
        self.data = kernels.Series(
            np.array(observed.catch, float),
            np.array(observed.year, np.int64),
            np.array(observed.timing, float),
            np.array(observed.series, np.int64),
            np.log(np.array(observed.index, float)),
            np.log1p(np.array(observed.cv, float) ** 2),
            np.where(unknown, unknown.cumsum() - 1, -1).astype(np.int64),
            float(not_zero(assumed.shape)),
        )
        last = int(np.ceil(self.data.year + self.data.timing).max())
        if last > len(observed.catch) or self.data.year.min() < 0 or not counts.all():
            raise ValueError("Every series needs an index, and every index the catches up to its date.")
        self.trend, self.offsets = _common_trend(self.data, self.anchor, last + 1)
        self.noise_columns = len(observed.catch) + 1 + int(unknown.sum())

        # The level has no prior; its entry only says where to start looking.
        level = (np.quantile(self.trend, 0.75) + 0.4, 0.7 * is_free.all())
        moments = [log_moments(*assumed.r), log_moments(*assumed.capacity), level, log_moments(*assumed.process_sd)]
        self.means, self.sds = np.array(moments + [log_moments(*assumed.observation_sd)] * len(counts)).T
        self.free = self.sds > 0
        self.linked = int(self.free[: 4 + (len(counts) == 1)].sum())

    def weigh(self, points: np.ndarray, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """For each point: every parameter, a drawn path of B/K, each series' log q, and the log posterior density."""
        logs = np.tile(self.means, (len(points), 1))
        logs[:, self.free] = points
        has_prior = self.free & (np.arange(len(self.free)) != 2)
        prior = -0.5 * (((logs[:, has_prior] - self.means[has_prior]) / self.sds[has_prior]) ** 2).sum(axis=1)
        values = np.exp(logs)

        stocks = np.empty((len(points), 5))
        stocks[:, :3], stocks[:, 3:] = values[:, [0, 1, 3]], log_moments(*self.assumed.start)
        if self.assumed.first_biomass:
            stocks[:, 3], stocks[:, 4] = np.log(self.assumed.first_biomass) - logs[:, 1], 0
        stocks[:, 4] = np.maximum(stocks[:, 4], _HELD_SD)
        level = logs[:, [2]] if self.free[2] else logs[:, [1]] + self.log_q[self.anchor]
        levels = np.where(np.isnan(self.log_q), level + self.offsets, logs[:, [1]] + self.log_q)
        paths, weights = kernels.draw_paths(
            self.data, stocks, values[:, 4:].copy(), levels, self._guess(level, stocks), noise
        )
        return values, paths, levels - logs[:, [1]], prior + weights

    def _guess(self, level: np.ndarray, stocks: np.ndarray) -> np.ndarray:
        """Paths that follow the index, and before it run from the first year's prior."""
        guess, first = self.trend - level, self.data.year.min()
        if first:
            guess[:, :first] += (stocks[:, [3]] - guess[:, [first]]) * np.linspace(1, 0, first, endpoint=False)
        # No year may start too small to give its catch.
        catch = self.data.catch[: guess.shape[1] - 1]
        least = np.log(1.2 * catch + 1e-300) - np.log(stocks[:, [1]])
        np.maximum(guess[:, :-1], least, out=guess[:, :-1])
        return guess


def _common_trend(data: kernels.Series, anchor: int, years: int) -> tuple[np.ndarray, np.ndarray]:
    """A smoothed log index for every year on the anchor's scale, and each series' offset from it."""
    when, counts = data.year + data.timing, np.bincount(data.series)
    nearness = np.exp(-1.5 * np.abs(np.arange(years)[:, None] - when)) + 1e-200
    used, offsets = nearness * (data.series == anchor), np.zeros(len(counts))
    for _ in range(1 if len(counts) == 1 else 6):
        trend = used @ (data.log_index - offsets[data.series]) / used.sum(axis=1)
        offsets = np.bincount(data.series, data.log_index - trend[data.year]) / counts
        used = nearness
    return trend + offsets[anchor], offsets - offsets[anchor]
