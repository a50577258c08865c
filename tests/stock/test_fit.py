"""The fast fit against a slow sum written apart from it, on a small simulated stock."""

from dataclasses import replace

import numpy as np
import pytest

from pandalus import stock

CATCH = np.array([60.0, 110, 150, 170, 120, 60, 50, 70, 80])
OBSERVED = stock.Observations(
    CATCH,
    year=np.array([1, 2, 3, 4, 6, 7, 4, 5, 8]),
    index=np.array([0.9, 0.85, 0.6, 0.45, 0.55, 0.7, 21, 17, 30]),
    series=np.array([0] * 6 + [1] * 3),
    timing=np.array([0.5] * 6 + [0.0] * 3),
    cv=np.array([0.2] * 6 + [0.25] * 3),
)
ASSUMED = stock.Assumptions((0.4, 0.6), (1200, 0.8), (0.8, 0.3), (0.12, 0.4), (0.15, 0.5))
SHARES = [0.1, 0.5, 0.9]


def brute_force(assumed, n=400_000):
    """Stocks drawn from the priors and grown forward, weighted by the index with each free q integrated out."""
    rng = np.random.default_rng(5)

    def prior(median, cv):
        return median * np.exp(rng.normal(0, np.sqrt(np.log(1 + cv**2)), n))

    r, capacity, process = prior(*assumed.r), prior(*assumed.capacity), prior(*assumed.process_sd)
    path = [np.full(n, assumed.first_biomass) if assumed.first_biomass else capacity * prior(*assumed.start)]
    for catch in CATCH:
        now = path[-1]
        due = now + r / assumed.shape * now * (1 - (now / capacity) ** assumed.shape) - catch
        path.append(np.maximum(due, 1e-9) * np.exp(rng.normal(0, process)))
    path, log_weights = np.array(path), 0
    for series in (0, 1):
        own = OBSERVED.series == series
        year, late = OBSERVED.year[own], OBSERVED.timing[own, None]
        log_q = np.log(OBSERVED.index[own, None] / ((1 - late) * path[year] + late * path[year + 1]))
        variance = np.log(1 + OBSERVED.cv[own][0] ** 2) + prior(*assumed.observation_sd) ** 2
        given = assumed.catchability[series] if assumed.catchability else np.nan
        misses = log_q - (log_q.mean(axis=0) if np.isnan(given) else np.log(given))
        log_weights -= (misses**2).sum(axis=0) / variance / 2 + (own.sum() - np.isnan(given)) * np.log(variance) / 2
    kept = rng.choice(n, 50_000, p=np.exp(log_weights) / np.exp(log_weights).sum())
    return np.quantile([r[kept], capacity[kept], process[kept], path[-1, kept]], SHARES, axis=1).T


def summary(fit):
    return [[fit.quantile(one, p) for p in SHARES] for one in (fit.r, fit.capacity, fit.process_sd, fit.biomass[:, -1])]


@pytest.mark.parametrize(
    "changes",
    [{}, {"capacity": (900, 0), "shape": 0.3}, {"first_biomass": 800.0, "catchability": (np.nan, 0.04)}],
)
def test_the_posterior_is_that_of_brute_force(changes):
    assumed = replace(ASSUMED, **changes)
    np.testing.assert_allclose(summary(stock.fit_stock(OBSERVED, assumed, size=8192)), brute_force(assumed), rtol=0.04)


def test_the_same_records_give_the_same_fit_in_any_unit():
    other = replace(OBSERVED, catch=1000 * CATCH, index=OBSERVED.index * np.where(OBSERVED.series, 1e-3, 50))
    one, scaled = stock.fit_stock(OBSERVED, ASSUMED), stock.fit_stock(other, replace(ASSUMED, capacity=(1.2e6, 0.8)))
    assert scaled.quantile(scaled.msy, 0.05) == pytest.approx(1000 * one.quantile(one.msy, 0.05), rel=1e-7)


def test_a_fit_may_start_from_last_years_or_from_a_poor_guide():
    earlier = stock.Observations(CATCH[:-1], *(one[:-1] for one in list(vars(OBSERVED).values())[1:]))
    afresh = summary(stock.fit_stock(OBSERVED, ASSUMED))
    for start in (stock.fit_stock(earlier, ASSUMED), stock.fit_stock(earlier, replace(ASSUMED, capacity=(1e7, 0.01)))):
        np.testing.assert_allclose(summary(stock.fit_stock(OBSERVED, ASSUMED, start=start)), afresh, rtol=0.08)


def test_an_index_without_its_catches_is_refused():
    with pytest.raises(ValueError, match="catches up to its date"):
        stock.fit_stock(replace(OBSERVED, catch=CATCH[:7]), ASSUMED)
