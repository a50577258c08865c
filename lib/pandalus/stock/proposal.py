"""The mixture of normals that parameters are drawn from, and its adaptation to weighted draws."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.stats import qmc

_COMPONENTS, _PASSES = 8, 3
_WIDE_SHARE, _WIDE_SPREAD, _SPREAD = 0.08, 2.5, 1.15


@dataclass(frozen=True)
class Mixture:
    """Each component's share, mean and the Cholesky factor of its covariance."""

    shares: np.ndarray
    means: np.ndarray
    factors: np.ndarray

    def draw(self, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A point for each row of standard normals, and the log density there. Each component takes a run of rows."""
        edges = np.rint(np.r_[0, self.shares.cumsum()] * len(normals)).astype(int)
        parts = zip(np.split(normals, edges[1:-1]), self.means, self.factors, strict=True)
        points = np.vstack([mean + rows @ factor.T for rows, mean, factor in parts])
        logs = self.log_densities(points)
        top = logs.max(axis=0)
        return points, top + np.log(np.diff(edges) / len(normals) @ np.exp(logs - top) + 1e-300)

    def log_densities(self, points: np.ndarray) -> np.ndarray:
        """(components, points), less a constant."""
        scaled = np.linalg.inv(self.factors) @ (points.T - self.means[:, :, None])
        sizes = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        return -0.5 * np.einsum("kdn,kdn->kn", scaled, scaled) - sizes[:, None]


def normal(means: np.ndarray, sds: np.ndarray) -> Mixture:
    """Independent normals."""
    return Mixture(np.ones(1), means[None], np.diag(sds)[None])


def effective_size(weights: np.ndarray) -> float:
    """How many equally weighted draws these are worth."""
    return float(weights.sum() ** 2 / (weights @ weights))


def flattened(log_weights: np.ndarray, least_size: float) -> tuple[np.ndarray, float]:
    """Weights that add to one, raised to the highest power that leaves them worth so many draws; and that power."""
    shifted = np.maximum(log_weights - log_weights.max(), -1e6)
    for power in 0.75 ** np.arange(40):
        weights = np.exp(power * shifted)
        if effective_size(weights) >= least_size:
            break
    return weights / weights.sum(), float(power)


def adapted(points: np.ndarray, weights: np.ndarray, before: Mixture, linked: int) -> Mixture:
    """A mixture fitted to weighted points, with one wide component to guard the tails.

    Only the first ``linked`` coordinates differ among components or are correlated, since a few hundred
    draws cannot fit more.
    """
    kept = weights > 1e-3 / len(weights)
    points, weights = points[kept], weights[kept] / weights[kept].sum()
    centre, size = weights @ points, effective_size(weights)
    offsets = points - centre
    whole = np.diag(weights @ offsets**2 + 1e-8)
    core = offsets[:, :linked]
    spread = whole[:linked, :linked] = (core.T * weights) @ core + 1e-8 * np.eye(linked)

    if len(before.shares) > 1:
        means = before.means[1:, :linked] - centre[:linked]
        fitted = Mixture(before.shares[1:], means, before.factors[1:, :linked, :linked])
        membership = _membership(fitted, core)
    else:  # start from the corners of the first three coordinates
        corner = (core[:, :3] > 0) @ 2 ** np.arange(min(linked, 3))
        membership = (corner == np.arange(_COMPONENTS)[:, None]) + 0.01
    for done in range(_PASSES):
        if done:
            membership = _membership(fitted, core)
        own = membership * weights + 1e-300
        shares = own.sum(axis=1)
        own /= shares[:, None]
        means = own @ core
        covariances = (core.T * own[:, None]) @ core - means[:, :, None] * means[:, None]
        # A component with few draws leans on the others' shape.
        trust = (shares * size / (shares * size + 2 * linked))[:, None, None]
        usual = 0.9 * np.tensordot(shares / shares.sum(), covariances, 1) + 0.1 * spread
        shares = shares / shares.sum() + 0.02
        fitted = Mixture(shares / shares.sum(), means, np.linalg.cholesky(trust * covariances + (1 - trust) * usual))

    factors = np.repeat(np.linalg.cholesky(whole)[None], _COMPONENTS + 1, axis=0)
    factors[0] *= np.sqrt(_WIDE_SPREAD)
    factors[1:, :linked, :linked] = fitted.factors
    means = np.repeat(centre[None], _COMPONENTS + 1, axis=0)
    means[1:, :linked] += fitted.means
    return Mixture(np.r_[_WIDE_SHARE, (1 - _WIDE_SHARE) * fitted.shares], means, factors * np.sqrt(_SPREAD))


def _membership(mixture: Mixture, points: np.ndarray) -> np.ndarray:
    logs = mixture.log_densities(points)
    chances = np.exp(logs - logs.max(axis=0)) * mixture.shares[:, None]
    return chances / chances.sum(axis=0)


@lru_cache(maxsize=32)
def even_normals(rows: int, columns: int, stream: tuple[int, ...]) -> np.ndarray:
    """Standard normals that fill their space more evenly than random ones: Sobol's points, shifted."""
    points = qmc.Sobol(columns, scramble=False).random_base2((rows - 1).bit_length())[:rows]
    shifted = (points + np.random.default_rng(stream).random(columns)) % 1
    return special.ndtri(shifted.clip(1e-9, 1 - 1e-9))


@lru_cache(maxsize=32)
def plain_normals(rows: int, columns: int, stream: tuple[int, ...]) -> np.ndarray:
    """Standard normals that are the same in every call."""
    return np.random.default_rng([*stream, 1]).standard_normal((rows, columns))
