"""Stocks with several histories of fishing, and with runs of good and bad years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

HISTORIES: dict[str, list[tuple[float, float]]] = {
    "fished down and rebuilt": [(0, 0.3), (0.4, 1.7), (0.6, 0.3), (1, 0.8)],
    "fished ever harder": [(0, 0.1), (1, 1.8)],
    "lightly fished": [(0, 0.3), (1, 0.4)],
    "heavily fished throughout": [(0, 1.5), (1, 1.5)],
    "depleted before the records": [(0, 1.5), (1, 1.5)],
}
"""The harvest rate over that at MSY, by the share of the years that has passed."""

PROCESS_SD, AUTOCORRELATION, INDEX_SD, CATCHABILITY = 0.1, 0.5, 0.2, 1e-6


@dataclass(frozen=True)
class Past:
    """``records`` has year, catch and index. ``luck`` is the last year's process error, in standard deviations."""

    records: pd.DataFrame
    r: float
    capacity: float
    biomass: np.ndarray
    luck: float


def simulate_past(rng: np.random.Generator, history: str, years: int = 30) -> Past:
    """A Schaefer stock that starts unfished or nearly so, or at half that if it was depleted before the records."""
    r, capacity, luck = rng.uniform(0.25, 0.7), 1e6, rng.normal()
    pressure = np.interp(np.linspace(0, 1, years), *np.transpose(HISTORIES[history]))
    rates = r / 2 * pressure * rng.lognormal(0, 0.1, years)
    biomass = [capacity * rng.uniform(0.7, 1) / (2 if history == "depleted before the records" else 1)]
    for rate in rates:
        now, luck = biomass[-1], AUTOCORRELATION * luck + np.sqrt(1 - AUTOCORRELATION**2) * rng.normal()
        biomass.append((now + r * now * (1 - now / capacity) - rate * now) * np.exp(PROCESS_SD * luck))
    index = CATCHABILITY * (np.array(biomass[:-1]) + biomass[1:]) / 2 * rng.lognormal(0, INDEX_SD, years)
    records = pd.DataFrame({"year": np.arange(2024 - years, 2024), "catch": rates * biomass[:-1], "index": index})
    return Past(records, r, capacity, np.array(biomass), luck)
