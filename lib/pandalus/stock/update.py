"""Carry a state-space fit forward by one year, for a simulation that assesses a stock thousands of times.

Each draw takes the new catch and a process error, and is weighed by the new index: a particle filter, whose target
is the posterior that ``fit_stock`` gives. It finds no new parameters, so once too few of them are left with any
weight, the model is fitted again.
"""

from dataclasses import dataclass, replace

import numpy as np

from pandalus.stock import proposal
from pandalus.stock.dynamics import grow
from pandalus.stock.fit import Posterior, fit_stock
from pandalus.stock.model import Assumptions, Observations

_DRAWS, _FEWEST_ANCESTORS, _REFIT_SIZE = 2048, 100, 512
_NOISE_ROWS = 128


@dataclass(frozen=True)
class RunningFit:
    """A fit to the first ``rows`` of an index. ``ancestor`` says which draw of the last whole fit each descends from.

    ``fit.biomass`` keeps only the two columns that a rule reads: each draw's highest, and its latest.
    """

    fit: Posterior
    ancestor: np.ndarray
    rows: int


def start_running(fit: Posterior, observed: Observations) -> RunningFit:
    """From a whole fit to these records."""
    kept = np.array([fit.biomass.max(axis=1), fit.biomass[:, -1]]).T
    return RunningFit(replace(fit, biomass=kept), np.arange(len(kept)), len(observed.index))


@np.errstate(all="ignore")
def update_fit(last: RunningFit, observed: Observations, assumed: Assumptions) -> RunningFit:
    """The fit to records that have gained one catch and, at their end, any indices of that catch's year."""
    fit, year = last.fit, len(observed.catch) - 1
    rows = np.searchsorted(fit.weights.cumsum(), (np.arange(_DRAWS) + 0.5) / _DRAWS)
    r, capacity, process_sd, ancestor = fit.r[rows], fit.capacity[rows], fit.process_sd[rows], last.ancestor[rows]
    own_sd, q = fit.observation_sd.take(rows, axis=0), fit.catchability.take(rows, axis=0)

    highest, before = fit.biomass.T.take(rows, axis=1)
    due = np.maximum(grow(before, observed.catch[year], r, capacity, fit.shape), 1e-6 * before)
    after = due * np.exp(process_sd * proposal.plain_normals(_NOISE_ROWS, _DRAWS, (0,))[year % _NOISE_ROWS])
    biomass = np.array([np.maximum(highest, after), after]).T

    deviance = np.zeros(_DRAWS)
    for row in range(last.rows, len(observed.index)):
        if observed.index[row] > 0:
            series, late = observed.series[row], observed.year[row] + observed.timing[row] - year
            variance = np.log1p(observed.cv[row] ** 2) + own_sd[:, series] ** 2
            expected = q[:, series] * (before + late * (after - before))
            deviance += np.log(observed.index[row] / expected) ** 2 / variance + np.log(variance)
    weights = np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()

    if not proposal.effective_size(np.bincount(ancestor, weights)) >= _FEWEST_ANCESTORS:
        return start_running(fit_stock(observed, assumed, size=_REFIT_SIZE, start=fit), observed)
    drawn = r, capacity, process_sd, own_sd, q, biomass
    return RunningFit(Posterior(weights, *drawn, fit.shape, fit.proposal, _REFIT_SIZE), ancestor, len(observed.index))
