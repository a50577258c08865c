"""The paper's eq. 16 with its derivatives, for the least-squares search, and the reference points of eq. 18."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pandalus.stock.dynamics import log_peak, not_zero


def log_peak_slope(shape: np.ndarray) -> np.ndarray:
    """The derivative of ``log_peak``."""
    return np.where(np.abs(shape) < 1e-4, shape / 3 - 0.5, (np.log1p(shape) - shape) / not_zero(shape) ** 2)


def reference_points(r: Any, capacity: Any, shape: Any, biomass: np.ndarray) -> pd.DataFrame:
    """A row for each draw. ``biomass`` is (draws, years); U is the share of the biomass taken in a year."""
    msy, u_msy = r * capacity * np.exp(log_peak(shape)), r / (1 + shape)
    table = {"r": r, "K": capacity, "B0": biomass[:, 0], "shape": shape, "MSY": msy, "B_MSY": msy / u_msy}
    return pd.DataFrame(table | {"U_MSY": u_msy, "B_over_B_MSY": biomass[:, -1] * u_msy / msy})


def catchability_names(series: Sequence[str]) -> list[str]:
    """``q``, or with several series ``q:name`` for each."""
    return [f"q:{name}" for name in series] if len(series) > 1 else ["q"]


def depletion_path(
    r: np.ndarray, start: np.ndarray, taken: np.ndarray, shape: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """B/K at the start of each year, for many stocks at once, with its derivatives.

    Parameters
    ----------
    taken
        Removals as a share of K, (years, stocks).
    shape
        One for all, or each stock's own if it is being estimated.

    Returns
    -------
    The path (years + 1, stocks), which is NaN throughout if the removals empty the stock; and its
    derivatives (years + 1, parameters, stocks) in log r, log K, log(B0/K) and an estimated shape.
    """
    is_estimated = isinstance(shape, np.ndarray)
    is_schaefer, shape = not is_estimated and shape == 1, not_zero(shape)
    path = np.empty((len(taken) + 1, len(r)))
    slopes = np.zeros((len(taken) + 1, 3 + is_estimated, len(r)))
    path[0] = slopes[0, 2] = start
    for t, removed in enumerate(taken):
        now = path[t]
        if is_schaefer:
            rate = r * (1 - now)
            carried = 1 + 2 * rate - r
        else:
            logs = np.log(now)
            bent = np.expm1(shape * logs)
            rate = -r * bent / shape
            carried = 1 + rate - r * (bent + 1)
        growth = rate * now
        path[t + 1] = now + growth - removed
        np.multiply(slopes[t], carried, out=slopes[t + 1])
        slopes[t + 1, 0] += growth
        slopes[t + 1, 1] += removed
        if is_estimated:
            slopes[t + 1, 3] -= (growth + r * now * (bent + 1) * logs) / shape
    path[:, ~(path.min(axis=0) > 0)] = np.nan
    return path, slopes
