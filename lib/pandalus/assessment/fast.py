"""The state-space model's priors, and its fast fit from ``pandalus.stock`` as this chapter's ``Fit``."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pandalus import stock
from pandalus.assessment.dynamics import catchability_names, reference_points
from pandalus.assessment.history import History
from pandalus.assessment.results import Fit, Run, biomass_years
from pandalus.assessment.settings import Prior
from pandalus.stock.dynamics import log_peak
from pandalus.stock.model import log_moments

_DRAWS = 4000


def free_priors(history: History, run: Run) -> dict[str, Prior]:
    """Those of the parameters that are not fixed."""
    priors = dict(run.priors) | {"K": run.priors.K or Prior(median=10 * history.removals.max(), cv=2)}
    fixed = {"r": run.fixed.r, "K": run.fixed.K, "B0_over_K": run.fixed.B0 or run.fixed.B0_over_K}
    return {name: prior for name, prior in priors.items() if not fixed.get(name)}


def prior_draws(history: History, run: Run, rng: np.random.Generator) -> pd.DataFrame:
    """Of each parameter that is not fixed, and of MSY."""
    priors = free_priors(history, run).items()
    drawn = pd.DataFrame({name: np.exp(rng.normal(*log_moments(one.median, one.cv), _DRAWS)) for name, one in priors})
    scale = drawn.assign(**run.fixed.model_dump(include={"r", "K"}, exclude_none=True))
    return drawn.assign(MSY=scale["r"] * scale["K"] * np.exp(log_peak(run.shape)))


def observations(history: History, run: Run) -> stock.Observations:
    """The history as plain arrays."""
    index = history.index
    series, cv = pd.factorize(index["series"])[0], index["cv"].astype(float).fillna(0).to_numpy()
    values = index["index"].to_numpy(float)
    return stock.Observations(history.removals.to_numpy(), history.positions, values, series, run.timing(index), cv)


def assumptions(history: History, run: Run) -> stock.Assumptions:
    """The run's priors and fixed values."""
    held = {"r": run.fixed.r, "K": run.fixed.K, "B0_over_K": run.fixed.B0_over_K or 1}
    priors = {name: (value or np.nan, 0.0) for name, value in held.items()}
    priors |= {name: (prior.median, prior.cv) for name, prior in free_priors(history, run).items()}
    r, capacity, start, process, observation = (priors[name] for name in [*held, "process_sd", "observation_sd"])
    q = tuple(history.fixed_catchability(run.fixed.q))
    return stock.Assumptions(r, capacity, start, process, observation, run.shape or 0, run.fixed.B0, q)


def fit_fast(history: History, run: Run, level: float, start: stock.Posterior | None = None, size: int = 2048) -> Fit:
    """Estimates are posterior medians. ``diagnostics`` has the weighted draws, as ``posterior``."""
    whole, history = observations(history, run), history.keeping(history.index["index"] > 0)
    seen = observations(history, run)
    posterior = stock.fit_stock(seen, assumptions(history, run), size=size, start=start)
    rows = posterior.picks(_DRAWS)
    biomass, log_q, own_sd = (
        posterior.biomass[rows],
        np.log(posterior.catchability[rows]),
        posterior.observation_sd[rows],
    )
    samples = {"growth": posterior.r[rows], "capacity": posterior.capacity[rows], "biomass": biomass, "log_q": log_q}
    table = posterior_table(
        samples | {"process_sd": posterior.process_sd[rows], "observation_sd": own_sd}, history, run
    )

    thinned = slice(None, None, 4)
    then = (1 - seen.timing) * biomass[thinned, seen.year] + seen.timing * biomass[
        thinned, seen.year + (seen.timing > 0)
    ]
    expected = np.median(np.log(then) + log_q[thinned, seen.series], axis=0)
    spread = np.sqrt(np.log1p(seen.cv**2) + np.median(own_sd, axis=0)[seen.series] ** 2)
    fitted = history.index.assign(fitted=np.exp(expected), residual=(np.log(seen.index) - expected) / spread)
    medians = pd.Series(np.median(biomass, axis=0), biomass_years(history))
    prior = prior_draws(history, run, np.random.default_rng(0))
    diagnostics = {"posterior": posterior, "observed": whole, "prior": prior}
    return Fit(run, history, table.median(), medians, fitted, table, biomass, level, diagnostics)


def refit_fast(fit: Fit, history: History, run: Run, size: int = 2048) -> Fit:
    """Of fewer years or under other priors. A default prior on K stays what the whole history made it."""
    priors = run.priors.model_copy(update={"K": free_priors(fit.history, run).get("K")})
    return fit_fast(history, replace(run, priors=priors), fit.level, fit.diagnostics["posterior"], size)


def posterior_table(samples: dict[str, np.ndarray], history: History, run: Run) -> pd.DataFrame:
    """The named parameters of each draw."""
    table = reference_points(samples["growth"], samples["capacity"], run.shape, samples["biomass"])
    names = catchability_names(history.series)
    table[names] = np.exp(samples["log_q"])
    table["process_sd"] = samples["process_sd"]
    table[[name.replace("q", "observation_sd", 1) for name in names]] = samples["observation_sd"]
    return table
