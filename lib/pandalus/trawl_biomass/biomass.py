"""Biomass by four estimators over a range of cell sizes, and the choice among them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pandalus.trawl_biomass import kriging, sector
from pandalus.trawl_biomass.design import METHODS, SURVEY
from pandalus.trawl_biomass.grid import Grid, cell_size_for, make_grid, usual_cell_sizes
from pandalus.trawl_biomass.ground import Ground
from pandalus.trawl_biomass.smoothing import Surface
from pandalus.trawl_biomass.spline import Spline
from pandalus.trawl_biomass.variogram import MeanError, fit_variogram

_CELLS_FOR_ERROR = 2000
LEVEL_SIZES = 3


class SurveyFit:
    """The four estimators, fitted to one survey's ``lon``, ``lat`` and ``density`` in kg per km².

    Tows at the very same position are one station to the interpolators, with their mean density.
    """

    def __init__(
        self, tows: pd.DataFrame, ground: Ground, block: Grid, variogram: Mapping[str, Any], unreached: sector.Unreached
    ) -> None:
        self.tows, self.ground, self._unreached = tows, ground, unreached
        positions = ground.metres(tows["lon"], tows["lat"]).round(2)
        self.points, self._station, self._repeats = np.unique(
            positions, axis=0, return_inverse=True, return_counts=True
        )
        self.values = self.at_stations(tows["density"].to_numpy())
        self.variogram, covariance = fit_variogram(self.points, self.values, **variogram)
        self._spline = Spline(ground, self.points, self.values)
        self._error = MeanError(covariance, self.points, block)
        self._kriging_weights = kriging.mean_weights(self.points, self.variogram, block)
        # An error in fishing power or in the traps' calibration moves many stations together.
        shared = tows.reindex(columns=["power_cv", "calibration_cv"]).fillna(0).mul(tows["density"], axis=0)
        self._shared_errors = np.array([self.at_stations(column) for column in shared.to_numpy(float).T])

    def at_stations(self, by_tow: np.ndarray) -> np.ndarray:
        return np.bincount(self._station, by_tow) / self._repeats

    def surface(
        self, method: str, grid: Grid, values: np.ndarray | None = None, cell_m: float | None = None
    ) -> Surface:
        """Density in each cell. A map may interpolate other ``values``, or search by another ``cell_m``."""
        values = self.values if values is None else values
        if method == "sector":
            radius_m = sector.RADIUS_CELLS * (cell_m or grid.cell_m)
            return sector.search(self.points, values, grid, radius_m, self._unreached)
        if method == "spline":
            return self._spline.surface(values, grid)
        if method == "kriging":
            return Surface(kriging.krige(self.points, values, self.variogram, grid), self._kriging_weights)
        weights = self._repeats / self._repeats.sum()
        return Surface(np.full(len(grid.points), weights @ values), weights)

    def standard_error(self, method: str, weights: np.ndarray) -> float:
        """Of the mean density: for the mean as if the tows were random, otherwise from the variogram."""
        sampling = self.tows["density"].sem() if method == "mean" else self._error.of(weights)
        return math.hypot(sampling, *self._shared_errors @ weights)

    def leave_one_out(self, method: str, cell_m: float) -> np.ndarray:
        """Each station's density as predicted from the others, less that observed."""
        if method == "sector":
            predicted = sector.left_out(self.points, self.values, sector.RADIUS_CELLS * cell_m, self._unreached)
        elif method == "spline":
            predicted = self._spline.left_out(self.values)
        elif method == "kriging":
            predicted = kriging.left_out(self.points, self.values, self.variogram)
        else:
            sums = self.values * self._repeats
            predicted = (sums.sum() - sums) / (self._repeats.sum() - self._repeats)
        return np.maximum(predicted, 0) - self.values


@dataclass(frozen=True)
class Biomass:
    """``by_cell`` has a row for each survey, estimator and cell size; ``estimates`` for each survey and estimator."""

    by_cell: pd.DataFrame
    estimates: pd.DataFrame
    fits: dict[tuple, SurveyFit]
    weights: dict[tuple, np.ndarray]
    """Each station's weight in the chosen estimate of each survey."""

    @property
    def chosen(self) -> pd.DataFrame:
        return self.estimates[self.estimates["chosen"]].reset_index(drop=True)

    @property
    def variograms(self) -> pd.DataFrame:
        fitted = {key: fit.variogram for key, fit in self.fits.items()}
        rows = [
            (*key, v.model, v.sill * v.nugget_share, v.sill * (1 - v.nugget_share), v.range_m)
            for key, v in fitted.items()
        ]
        return pd.DataFrame(rows, columns=[*SURVEY, "model", "nugget", "partial_sill", "range_m"])


def estimate_biomass(
    densities: pd.DataFrame,
    grounds: Mapping[str, Ground],
    cell_sizes_m: Sequence[float] | None = None,
    *,
    method: str = "auto",
    variogram: Mapping[str, Any] | None = None,
    unreached: sector.Unreached = "mean",
    level_tolerance: float = 0.05,
) -> Biomass:
    """Biomass for each year, ground and species in ``densities``.

    Parameters
    ----------
    densities
        ``year``, ``ground``, ``species``, ``lon``, ``lat`` and ``density`` in kg per km².
    cell_sizes_m
        By default, seven that suit the spacing of each survey's tows.
    method
        The estimator to mark as chosen; ``auto`` is that with the least leave-one-out error.
    variogram
        ``model``, and any of ``range_m`` and ``nugget_share`` to hold fixed.
    """
    grid_of = cache(lambda name, cell_m: make_grid(grounds[name], cell_m))
    by_cell, estimates, fits, chosen_weights = [], [], {}, {}
    for key, tows in densities.groupby(SURVEY):
        survey, name = dict(zip(SURVEY, key, strict=True)), key[1]
        ground = grounds[name]
        block = grid_of(name, cell_size_for(ground, _CELLS_FOR_ERROR))
        fit = fits[key] = SurveyFit(tows, ground, block, variogram or {}, unreached)
        grids = [grid_of(name, size) for size in np.unique(cell_sizes_m or usual_cell_sizes(ground, len(fit.points)))]
        levels, weights = {}, {}
        for one in METHODS:
            rows, by_size = zip(*(_total(fit, one, grid) for grid in grids), strict=True)
            run = level_run([row["biomass_t"] for row in rows], level_tolerance)
            by_cell += [survey | row | {"in_level_run": at in run} for at, row in enumerate(rows)]
            used = run or range(len(rows))
            middle = used[len(used) // 2]
            errors, weights[one] = fit.leave_one_out(one, grids[middle].cell_m), by_size[middle]
            levels[one] = survey | rows[middle]
            levels[one] |= {
                "biomass_t": np.median([rows[at]["biomass_t"] for at in used]),
                "tows": len(tows),
                "levels_off": bool(run),
                "loo_rmse": np.sqrt(np.mean(errors**2)),
                "loo_bias": errors.mean(),
            }
        # Where errors tie, as when there is no spatial pattern, the simplest estimator wins.
        least = min(row["loo_rmse"] for row in levels.values()) * (1 + 1e-9) + 1e-9
        best = next(one for one in METHODS if levels[one]["loo_rmse"] <= least) if method == "auto" else method
        estimates += [row | {"chosen": one == best} for one, row in levels.items()]
        chosen_weights[key] = weights[best]
    summary = pd.DataFrame(estimates)
    return Biomass(pd.DataFrame(by_cell), with_limits(summary, summary["tows"] - 1), fits, chosen_weights)


def level_run(biomass: Sequence[float], tolerance: float = 0.05) -> range:
    """Where estimates in order of cell size level off; empty if they do not.

    That is the longest run of three or more whose spread is within ``tolerance`` of its median,
    and of two such runs the narrower.
    """
    values = np.asarray(biomass, float)
    for length in range(len(values), LEVEL_SIZES - 1, -1):
        runs = np.lib.stride_tricks.sliding_window_view(values, length)
        spread = np.ptp(runs, axis=1) / np.maximum(np.median(runs, axis=1), 1e-300)
        if spread.min() <= tolerance:
            return range(spread.argmin(), spread.argmin() + length)
    return range(0)


def with_limits(rows: pd.DataFrame, degrees_of_freedom: pd.Series) -> pd.DataFrame:
    """With 95% limits ``lower_t`` and ``upper_t``, lognormal because shrimp are patchy."""
    cv = rows["se_t"] / rows["biomass_t"].where(rows["biomass_t"] > 0)
    factor = np.exp(stdtrit(degrees_of_freedom.astype(float), 0.975) * np.sqrt(np.log1p(cv**2)))
    return rows.assign(lower_t=rows["biomass_t"] / factor, upper_t=rows["biomass_t"] * factor)


def _total(fit: SurveyFit, method: str, grid: Grid) -> tuple[dict[str, Any], np.ndarray]:
    surface = fit.surface(method, grid)
    tonnes = fit.ground.area_km2 / 1000
    row = {
        "method": method,
        "cell_m": grid.cell_m,
        "area_km2": fit.ground.area_km2,
        "biomass_t": tonnes * (grid.shares @ np.maximum(surface.density, 0)),
        "se_t": tonnes * fit.standard_error(method, surface.weights),
        "unreached_share": surface.unreached if method == "sector" else np.nan,
        "raised_t": tonnes * (grid.shares @ np.maximum(-surface.density, 0)),
    }
    return row, surface.weights
