"""How a true stock lives from year to year: as one pool of biomass, or by age.

Each takes a catch, and has a biomass, of shape (rules, stocks).
"""

import numpy as np

from pandalus.harvest_strategy.estimators.scenarios import Scenario
from pandalus.harvest_strategy.estimators.stocks import Stocks
from pandalus.stock import grow
from pandalus.stock.dynamics import log_peak

MOST_TAKEN = 0.8
"""The largest share of a stock that a fleet can catch in a year."""

_REMNANT, _AGES = 1e-6, 15


def _b_msy(stocks: Stocks) -> np.ndarray:
    return stocks.capacity * np.exp(log_peak(stocks.shape)) * (1 + stocks.shape)


class Pooled:
    """The assessment's own model, with its lognormal process error."""

    def __init__(self, stocks: Stocks, scenario: Scenario) -> None:
        self.stocks, self.r = stocks, stocks.r * scenario.productivity
        self.b_msy, self.u_msy = _b_msy(stocks), self.r / (1 + stocks.shape)
        self.biomass = stocks.biomass[:, -1]

    def catchable(self) -> np.ndarray:
        """A stock that is above its capacity shrinks by itself, and so can give less."""
        return MOST_TAKEN * np.minimum(self.biomass, self._left(0))

    def advance(self, catch: np.ndarray, luck: np.ndarray) -> None:
        grown = self._left(catch) * np.exp(self.stocks.process_sd * luck)
        self.biomass = np.maximum(grown, _REMNANT * self.stocks.capacity)

    def _left(self, catch: np.ndarray | float) -> np.ndarray:
        return grow(self.biomass, catch, self.r, self.stocks.capacity, self.stocks.shape)


class Aged:
    """Numbers at age, all fished alike from the age of recruitment on. The last age gathers the older ones.

    Recruits follow Ricker's curve from the biomass of the year in which they were spawned. The curve is set so that
    each stock keeps the MSY and B_MSY that it was drawn with. All its good and bad luck falls on the recruits, and
    is scaled so that the biomass at MSY varies from year to year as much as the pooled stock's.
    """

    def __init__(self, stocks: Stocks, scenario: Scenario, past_catch: np.ndarray) -> None:
        self.delay = scenario.recruitment_age or 1
        self.weight = (1 - np.exp(-scenario.growth_rate * (self.delay + np.arange(_AGES)))) ** 3
        self.survival = np.exp(-scenario.natural_mortality)
        self.b_msy, usual_rate = _b_msy(stocks), stocks.r / (1 + stocks.shape)

        # The fit gives the past biomass. Its ages are those that the past catches and spawners would have left.
        self._set_curve(usual_rate)
        past = stocks.biomass.T
        self.spawners = [past[0]] * self.delay
        self.numbers = self._per_recruit(np.zeros(len(stocks)))
        self.numbers *= (past[0] / self.biomass)[:, None]
        self.recruit_sd = np.zeros(len(stocks))
        for catch, then in zip(past_catch, past[1:], strict=True):
            self.advance(np.minimum(catch, self.catchable()), np.zeros(len(stocks)))
            self.numbers *= (then / self.biomass)[:, None]

        self._set_curve(usual_rate * scenario.productivity)
        recruits_share = self.weight[0] / (self._per_recruit(self.u_msy) @ self.weight)
        self.recruit_sd = np.sqrt(np.log1p((stocks.process_sd / recruits_share) ** 2))

    @property
    def biomass(self) -> np.ndarray:
        return self.numbers @ self.weight

    def catchable(self) -> np.ndarray:
        return MOST_TAKEN * self.biomass

    def advance(self, catch: np.ndarray, luck: np.ndarray) -> None:
        self.spawners = [*self.spawners[1:], self.biomass]
        survivors = self.numbers * (self.survival * (1 - catch / self.biomass))[..., None]
        parents = np.maximum(self.spawners[0], _REMNANT * self.b_msy)
        luck = self.recruit_sd * luck - self.recruit_sd**2 / 2
        self.numbers = np.roll(survivors, 1, axis=-1)
        self.numbers[..., -1] += survivors[..., -1]
        self.numbers[..., 0] = self.fertility * parents * np.exp(luck - self.crowding * parents)

    def _per_recruit(self, rate: np.ndarray) -> np.ndarray:
        """The numbers at age under a steady harvest rate."""
        kept = self.survival * (1 - rate)
        numbers = kept[:, None] ** np.arange(_AGES)
        numbers[:, -1] /= 1 - kept
        return numbers

    def _set_curve(self, u_msy: np.ndarray) -> None:
        """At equilibrium the yield is u log(fertility φ) / crowding, with φ the biomass per recruit at the rate u.

        That peaks where log(fertility φ) = -dlog φ / dlog u.
        """
        self.u_msy, step = np.minimum(u_msy, MOST_TAKEN), 1e-4
        lighter, at_msy, heavier = (self._per_recruit(self.u_msy * np.exp(by)) @ self.weight for by in (-step, 0, step))
        compensation = np.log(lighter / heavier) / (2 * step)
        self.fertility, self.crowding = np.exp(compensation) / at_msy, compensation / self.b_msy


def population(stocks: Stocks, scenario: Scenario, past_catch: np.ndarray) -> Pooled | Aged:
    """The stocks as they stand at the end of the records."""
    return Aged(stocks, scenario, past_catch) if scenario.recruitment_age else Pooled(stocks, scenario)
