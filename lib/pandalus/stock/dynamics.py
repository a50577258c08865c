"""A stock from year to year, for a production curve of any shape.

Surplus production is ``r B (1 - (B / K) ** shape) / shape``: Schaefer's at a shape of 1, and Fox's at 0.
"""

from typing import Any

import numpy as np


def not_zero(shape: Any) -> Any:
    """Fox's curve is the limit at zero, which this matches to seven figures."""
    return np.where(np.abs(shape) < 1e-8, 1e-8, shape)


def surplus(biomass: Any, r: Any, capacity: Any, shape: Any) -> np.ndarray:
    """A year's surplus production."""
    shape = not_zero(shape)
    return -r * biomass * np.expm1(shape * np.log(np.maximum(biomass / capacity, 1e-300))) / shape


def grow(biomass: Any, catch: Any, r: Any, capacity: Any, shape: Any) -> np.ndarray:
    """Next year's biomass, before process error. A catch that the stock cannot give empties it."""
    return np.maximum(biomass + surplus(biomass, r, capacity, shape) - catch, 0)


def log_peak(shape: Any) -> np.ndarray:
    """log(MSY / rK), which is log(1/4) for Schaefer."""
    shape = not_zero(shape)
    return -(1 + 1 / shape) * np.log1p(shape)
