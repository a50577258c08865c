"""How the difference between two tows grows with their distance, and the error of a total that follows."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist, pdist, squareform

from pandalus.trawl_biomass.grid import Grid
from pandalus.trawl_biomass.smoothing import bordered_inverse, fit_noise

Model = Literal["exponential", "spherical"]


@dataclass(frozen=True)
class Variogram:
    """``sill`` includes the nugget. ``range_m`` is as in gstat: the exponential levels off at thrice it."""

    model: Model
    range_m: float
    nugget_share: float
    sill: float

    def correlation(self, distance_m: np.ndarray) -> np.ndarray:
        """Of the surface itself, without the nugget."""
        scaled = distance_m / self.range_m
        if self.model == "exponential":
            return np.exp(-scaled)
        scaled = np.minimum(scaled, 1)
        return 1 - scaled * (1.5 - 0.5 * scaled * scaled)

    def semivariance(self, distance_m: np.ndarray) -> np.ndarray:
        return self.sill * (1 - (1 - self.nugget_share) * self.correlation(distance_m))


def fit_variogram(
    points: np.ndarray,
    values: np.ndarray,
    model: Model = "exponential",
    range_m: float | None = None,
    nugget_share: float | None = None,
) -> Variogram:
    """By restricted maximum likelihood, which needs no classes of distance. What is given is held fixed."""
    distances = squareform(pdist(points))

    def best(ranges: np.ndarray) -> Variogram:
        fits = [fit_noise(Variogram(model, one, 0, 1).correlation(distances), values, nugget_share) for one in ranges]
        at = int(np.argmin([fit[0] for fit in fits]))
        return Variogram(model, float(ranges[at]), *fits[at][1:])

    if range_m is not None:
        return best(np.array([range_m]))
    # Tows can show no range much below their spacing, or beyond their extent.
    reach = 3 if model == "exponential" else 1
    shortest, longest = np.median(np.sort(distances)[:, 1]) / reach, 1.5 * distances.max() / reach
    rough, step = best(np.geomspace(shortest, longest, 10)).range_m, (longest / shortest) ** (1 / 9)
    return best(np.geomspace(max(rough / step, shortest), min(rough * step, longest), 11))


def sample_variogram(points: np.ndarray, values: np.ndarray, classes: int = 12) -> pd.DataFrame:
    """Half the mean squared difference between tows, by class of distance, to half their extent."""
    pairs = pd.DataFrame({"distance_m": pdist(points), "semivariance": pdist(values[:, None], "sqeuclidean") / 2})
    width = pairs["distance_m"].max() / 2 / classes
    pairs = pairs[pairs["distance_m"] < width * classes]
    by_class = pairs.groupby(pairs["distance_m"] // width)
    return by_class.mean().assign(pairs=by_class.size()).reset_index(drop=True)


class MeanError:
    """The standard error of any weighted mean of the tows as an estimate of the ground's mean density.

    The nugget is in every tow, but averages out over the ground.
    """

    def __init__(self, variogram: Variogram, points: np.ndarray, grid: Grid) -> None:
        self._variogram = variogram
        self._among_tows = variogram.correlation(cdist(points, points))
        self._to_ground = variogram.correlation(cdist(points, grid.points)) @ grid.shares
        self._within_ground = grid.shares @ variogram.correlation(cdist(grid.points, grid.points)) @ grid.shares

    def of(self, weights: np.ndarray) -> float:
        nugget = self._variogram.nugget_share
        surface = weights @ self._among_tows @ weights - 2 * weights @ self._to_ground + self._within_ground
        return float(np.sqrt(self._variogram.sill * max((1 - nugget) * surface + nugget * weights @ weights, 0)))

    def least_weights(self) -> np.ndarray:
        """The weights with the least error: those of kriging the whole ground as one block."""
        nugget = self._variogram.nugget_share
        return bordered_inverse(self._among_tows, nugget)[:-1] @ np.append((1 - nugget) * self._to_ground, 1)
