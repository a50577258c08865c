"""The example's spot shrimp stock: its harvests, biomass, growth and sex change, 1981-2023.

Marketable biomass follows a Schaefer model with process error. Year classes of varying strength
give the lengths, and the length at sex change falls three years after males are abundant.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

SEED = 1992
YEARS = np.arange(1981, 2024)
R, K_LB, START_LB, PROCESS_SD = 0.42, 1_600_000.0, 1_450_000.0, 0.03
Q_KG_PER_POT_PER_LB = 3e-7
L_INFINITY_MM, GROWTH_K, NATURAL_MORTALITY = 49.2, 0.29, 0.55
LOG_A, B, MARKETABLE_MM = -7.004, 2.864, 32.0
CL50_MM, CL50_PER_MALE, CL50_LAG, SLOPE_PER_MM = 41.2, -0.035, 3, 1.3
LENGTHS_MM = np.round(np.arange(10, 58, 0.1), 1)

# A fishery that grows too fast, closes, reopens, and is pushed again.
_HARVEST_RATES = {1981: 0.12, 1984: 0.3, 1988: 0.62, 1989: 0.4, 1991: 0.3, 1992: 0.03, 2001: 0.03}
_HARVEST_RATES |= {2009: 0.06, 2010: 0.12, 2017: 0.15, 2020: 0.24, 2023: 0.26}


def weight_g(length_mm: np.ndarray) -> np.ndarray:
    """Mean weight at length."""
    return np.exp(LOG_A) * length_mm**B


@dataclass(frozen=True)
class Stock:
    """``truth`` has a row a year. ``lengths`` has the share of the survey's catch at each of LENGTHS_MM."""

    truth: pd.DataFrame
    lengths: pd.DataFrame


def simulate_stock(rng: np.random.Generator) -> Stock:
    """One history of the stock."""
    rates = np.interp(YEARS, list(_HARVEST_RATES), list(_HARVEST_RATES.values()))
    rates = rates * rng.lognormal(0, 0.08, len(YEARS))
    biomass = [START_LB]
    for rate in rates:
        now = biomass[-1]
        biomass.append((now + R * now * (1 - now / K_LB) - rate * now) * rng.lognormal(0, PROCESS_SD))
    start, end = np.array(biomass[:-1]), np.array(biomass[1:])

    ages = np.arange(1, 11)
    at_age = stats.norm.pdf(LENGTHS_MM, L_INFINITY_MM * (1 - np.exp(-GROWTH_K * ages[:, None])), 2.1)
    at_age *= special.expit((LENGTHS_MM - 23) / 2)  # small shrimp seldom enter the pots
    numbers, lengths = np.exp(-NATURAL_MORTALITY * ages), []
    for rate in rates:
        survivors = numbers * np.exp(-NATURAL_MORTALITY) * (1 - rate * (ages >= 4))
        numbers = np.r_[np.exp(-NATURAL_MORTALITY) * rng.lognormal(0, 0.5), survivors[:-1]]
        lengths.append(numbers @ at_age / (numbers @ at_age).sum())
    shares = np.array(lengths)

    marketable_kg = Q_KG_PER_POT_PER_LB * (start + end) / 2
    count = marketable_kg / (shares @ (weight_g(LENGTHS_MM) * (LENGTHS_MM >= MARKETABLE_MM)) / 1000)
    cl50, males = np.zeros(len(YEARS)), np.zeros(len(YEARS))
    for t in range(len(YEARS)):
        cl50[t] = CL50_MM + CL50_PER_MALE * (males[t - CL50_LAG] if t >= CL50_LAG else 40) + rng.normal(0, 0.4)
        males[t] = count[t] * shares[t] @ special.expit(-SLOPE_PER_MM * (LENGTHS_MM - cl50[t]))
    truth = {"biomass_lb": start, "harvest_lb": rates * start, "marketable_kg_per_pot": marketable_kg}
    truth |= {"count_per_pot": count, "males_per_pot": males, "cl50_mm": cl50}
    index = pd.Index(YEARS, name="year")
    return Stock(pd.DataFrame(truth, index), pd.DataFrame(shares, index, LENGTHS_MM))


def example_stock() -> Stock:
    """The one stock that the example's chapters share."""
    return simulate_stock(np.random.default_rng(SEED))


def example() -> dict[str, pd.DataFrame]:
    """The true values, and the harvest by fleet."""
    truth = example_stock().truth
    commercial = np.select([truth.index < 1992, truth.index < 2010], [1.0, 0.0], 0.4)
    fleets = {"commercial": commercial, "noncommercial": 1 - commercial}
    harvest = pd.concat(
        (truth["harvest_lb"] * share).round().astype(int).rename("catch").reset_index().assign(fleet=fleet)
        for fleet, share in fleets.items()
    )
    parameters = {"r": R, "K_lb": K_LB, "MSY_lb": R * K_LB / 4, "process_sd": PROCESS_SD}
    parameters |= {"q_kg_per_pot_per_lb": Q_KG_PER_POT_PER_LB, "l_infinity_mm": L_INFINITY_MM}
    parameters |= {"growth_k": GROWTH_K, "log_a": LOG_A, "b": B, "transition_slope_per_mm": SLOPE_PER_MM}
    parameters |= {"cl50_mm_per_male": CL50_PER_MALE, "cl50_lag_years": CL50_LAG}
    return {
        "stock_truth.csv": truth.round(4).reset_index(),
        "stock_parameters.csv": pd.DataFrame(parameters.items(), columns=["parameter", "value"]),
        "stock_harvest.csv": harvest[["year", "fleet", "catch"]].sort_values(["year", "fleet"]),
    }
