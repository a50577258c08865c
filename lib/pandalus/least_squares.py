"""Levenberg-Marquardt for many small problems at once, such as all the replicates of a bootstrap."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

Residuals = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From parameters (problems, p) and those problems' positions in the batch, to their
residuals (problems, n) and the residuals' derivatives (problems, p, n)."""


@dataclass(frozen=True)
class Solution:
    """For each problem: its parameters, their sum of squared residuals, and whether that is a minimum."""

    parameters: np.ndarray
    objective: np.ndarray
    converged: np.ndarray


def solve(
    residuals: Residuals,
    start: np.ndarray,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    *,
    tolerance: float = 1e-10,
    iterations: int = 200,
    largest_step: float = np.inf,
) -> Solution:
    """Minimize each problem's sum of squares from its row of ``start``, within bounds.

    Parameters should be on like scales, as logarithms are. A step to residuals that are not finite
    is refused. A problem is done when its next step promises less than ``tolerance`` of its objective,
    and then costs nothing more. Equal bounds fix a parameter.
    """
    low, high = (np.broadcast_to(np.asarray(bound, float), start.shape) for bound in (lower, upper))
    x = np.clip(start, low, high)
    result = Solution(x.copy(), np.full(len(x), np.inf), np.zeros(len(x), bool))
    rows = np.arange(len(x))
    with np.errstate(all="ignore"):
        objective, gradient, curvature = _quadratic(*residuals(x, rows))
        damping, growth = np.full(len(x), 1e-3), np.full(len(x), 2.0)
        going = np.isfinite(objective)
        for _ in range(iterations):
            if not going.all():
                rows, x, low, high, objective, gradient, curvature, damping, growth = (
                    part[going] for part in (rows, x, low, high, objective, gradient, curvature, damping, growth)
                )
            if not len(rows):
                break
            step = _step(x, low, high, gradient, curvature, damping)
            step *= np.minimum(1, largest_step / np.abs(step).max(axis=1, keepdims=True).clip(1e-300))
            trial = np.clip(x + step, low, high)
            step = trial - x
            promised = -np.einsum("mp,mp->m", step, 2 * gradient + np.einsum("mpq,mq->mp", curvature, step))
            new = _quadratic(*residuals(trial, rows))
            gain = objective - new[0]
            better = gain > 0
            for kept, found in zip((x, objective, gradient, curvature), (trial, *new), strict=True):
                kept[better] = found[better]
            # Nielsen's rule: trust the quadratic model by how well it foretold the gain.
            foretold = np.clip(gain / promised, 0, 1)
            damping = np.where(better, damping * np.maximum(0.1, 1 - (2 * foretold - 1) ** 3), damping * growth)
            damping, growth = damping.clip(1e-15, 1e15), np.where(better, 2.0, growth * 2)
            small = tolerance * objective
            done = (np.abs(promised) <= small) & (np.abs(gain) <= small) | (np.abs(step).max(axis=1) < 1e-13)
            result.parameters[rows], result.objective[rows], result.converged[rows] = x, objective, done
            going = ~done
    return result


def _quadratic(residuals: np.ndarray, derivatives: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sum of squares, with half its gradient and half its Gauss-Newton curvature."""
    objective = np.einsum("mn,mn->m", residuals, residuals)
    gradient = np.einsum("mpn,mn->mp", derivatives, residuals)
    # matmul is the faster where each problem's numbers lie together in memory, einsum where they interleave.
    if derivatives.flags.c_contiguous:
        curvature = derivatives @ derivatives.transpose(0, 2, 1)
    else:
        curvature = np.einsum("mpn,mqn->mpq", derivatives, derivatives)
    objective[~np.isfinite(objective + np.einsum("mpp->m", curvature))] = np.inf
    return objective, gradient, curvature


def _step(
    x: np.ndarray, low: np.ndarray, high: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """The damped Newton step, in the parameters that are not pressed against a bound."""
    free = ~((x <= low) & (gradient >= 0) | (x >= high) & (gradient <= 0))
    step = _free_step(free, gradient, curvature, damping)
    # A parameter on a bound may be sent outward by the others; hold it too, or the step is spoilt.
    outward = (x <= low) & (step < 0) | (x >= high) & (step > 0)
    if (again := outward.any(axis=1)).any():
        step[again] = _free_step((free & ~outward)[again], gradient[again], curvature[again], damping[again])
    return step


def _free_step(free: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, damping: np.ndarray) -> np.ndarray:
    system = curvature * (free[:, :, None] & free[:, None, :])
    diagonal = np.einsum("mpp->mp", system)
    largest = diagonal.max(axis=1, keepdims=True)
    diagonal += damping[:, None] * (diagonal + 1e-6 * largest) + 1e-15 * diagonal + 1e-300 + ~free
    return -np.linalg.solve(system, (gradient * free)[:, :, None])[:, :, 0]
