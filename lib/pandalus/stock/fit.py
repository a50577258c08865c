"""Fit the state-space model by adaptive importance sampling, from fixed points, so that no seed has a say."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pandalus.stock import proposal
from pandalus.stock.dynamics import log_peak
from pandalus.stock.model import Assumptions, Model, Observations
from pandalus.stock.proposal import Mixture

_TRIAL_DRAWS, _MOST_TRIALS, _MOST_BATCHES = 512, 14, 6


@dataclass(frozen=True)
class Posterior:
    """Weighted draws: each array has a row for each, and ``weights`` add to one.

    ``biomass`` is at the start of each year, through the year after the last catch. ``catchability`` and
    ``observation_sd`` have a column for each series. ``size`` is the effective size that was asked for.
    """

    weights: np.ndarray
    r: np.ndarray
    capacity: np.ndarray
    process_sd: np.ndarray
    observation_sd: np.ndarray
    catchability: np.ndarray
    biomass: np.ndarray
    shape: float
    proposal: Mixture
    size: int

    @property
    def msy(self) -> np.ndarray:
        return self.r * self.capacity * np.exp(log_peak(self.shape))

    @property
    def u_msy(self) -> np.ndarray:
        """The share of the year's first biomass whose harvest gives MSY."""
        return self.r / (1 + self.shape)

    @property
    def b_msy(self) -> np.ndarray:
        return self.msy / self.u_msy

    @cached_property
    def status(self) -> float:
        """The median of the last biomass over B_MSY."""
        return self.quantile(self.biomass[:, -1] / self.b_msy, 0.5)

    @property
    def effective_size(self) -> float:
        """How many independent draws these are worth."""
        return proposal.effective_size(self.weights)

    def quantile(self, values: np.ndarray, share: float) -> float:
        """Of a quantity that has a value for each draw."""
        order = np.argsort(values)
        weights = self.weights[order]
        return float(np.interp(share, weights.cumsum() - weights / 2, values[order]))

    def chance(self, holds: np.ndarray) -> float:
        """Of something that is true or false of each draw."""
        return float(self.weights @ holds)

    def picks(self, count: int) -> np.ndarray:
        """The rows of so many equally weighted draws, spread evenly over the last year's biomass."""
        order = np.argsort(self.biomass[:, -1] * self.r)
        return order[np.searchsorted(self.weights[order].cumsum(), (np.arange(count) + 0.5) / count)]


class _Batch(NamedTuple):
    points: np.ndarray
    values: np.ndarray
    paths: np.ndarray
    log_q: np.ndarray
    log_weights: np.ndarray


@np.errstate(all="ignore")
def fit_stock(
    observed: Observations, assumed: Assumptions, *, size: int = 2048, start: Posterior | None = None, stream: int = 0
) -> Posterior:
    """The posterior of the state-space production model. An index of zero is left out.

    Parameters
    ----------
    size
        Draws are added, so many at a time, until they are worth so many independent ones or six lots are spent.
    start
        A fit of much the same records, such as last year's. It spares the search for where the posterior lies,
        unless it proves a poor guide.
    stream
        Which set of fixed points to use. Another gives the same answer but for Monte Carlo error.
    """
    model = Model(observed.positive(), assumed)
    if start is not None and start.proposal.means.shape[1] == model.free.sum():
        found = _posterior(model, start.proposal, size, stream)
        if found.effective_size >= size / 2:
            return found
    mixture, settled = proposal.normal(model.means[model.free], 1.2 * model.sds[model.free]), 0
    for trial in range(_MOST_TRIALS):
        batch = _batch(model, mixture, _TRIAL_DRAWS, (stream, _MOST_BATCHES + trial))
        weights, power = proposal.flattened(batch.log_weights, _TRIAL_DRAWS / 8)
        mixture = proposal.adapted(batch.points, weights, mixture, model.linked)
        if (settled := settled + (power == 1)) == 2:
            break
    return _posterior(model, mixture, size, stream)


def _batch(model: Model, mixture: Mixture, draws: int, stream: tuple[int, int]) -> _Batch:
    points, density = mixture.draw(proposal.even_normals(draws, mixture.means.shape[1], stream))
    # Rounded up, so that a series that gains a year finds its noise already made.
    noise = proposal.plain_normals(draws, -(-model.noise_columns // 32) * 32, stream)
    values, paths, log_q, log_posterior = model.weigh(points, noise)
    return _Batch(points, values, paths, log_q, np.fmax(log_posterior - density, -1e300))


def _posterior(model: Model, mixture: Mixture, size: int, stream: int) -> Posterior:
    batches = []
    for turn in range(_MOST_BATCHES):
        batches.append(_batch(model, mixture, size, (stream, turn)))
        pooled = _Batch(*map(np.concatenate, zip(*batches, strict=True)))
        weights = np.exp(pooled.log_weights - pooled.log_weights.max())
        # Ionides' (2008) ceiling, which rises with the draws, keeps one stray draw from ruling the rest.
        weights = np.minimum(weights, weights.sum() / np.sqrt(len(weights)))
        worth = proposal.effective_size(weights)
        if worth >= size:
            break
        if len(weights) >= _TRIAL_DRAWS:
            flat = weights if worth > _TRIAL_DRAWS / 8 else proposal.flattened(pooled.log_weights, _TRIAL_DRAWS / 8)[0]
            mixture = proposal.adapted(pooled.points, flat / flat.sum(), mixture, model.linked)
    kept = weights > 1e-9 * weights.max()
    values = pooled.values[kept]
    r, capacity, process_sd = values[:, [0, 1, 3]].T
    drawn = r, capacity, process_sd, values[:, 4:], np.exp(pooled.log_q[kept]), pooled.paths[kept] * capacity[:, None]
    return Posterior(weights[kept] / weights[kept].sum(), *drawn, model.assumed.shape, mixture, size)
