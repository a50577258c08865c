"""Find the best fit from many starts: the surface has cliffs where the stock collapses, and several valleys."""

import numpy as np
from scipy.stats import qmc

from pandalus.assessment.problem import Problem
from pandalus.least_squares import Solution

_TRIED_PER_START = 8


def spread_starts(problem: Problem, groups: int, starts: int) -> np.ndarray:
    """For each of so many problems, ``starts`` points at which the stock survives, as (groups * starts, p).

    They follow a fixed sequence, so the point estimate does not depend on the seed.
    """
    tried = starts * _TRIED_PER_START
    low, high = problem.lower.copy(), problem.upper.copy()
    if "MSY" in problem.limits:  # most of its range is either collapse or a stock that never moves
        position = list(problem.limits).index("MSY")
        low[position], high[position] = np.log(problem.removals.max() * np.array([0.05, 5]))
    points = low + (high - low) * qmc.Halton(max(len(low), 1), scramble=False).random(tried + 1)[1:, : len(low)]
    candidates = np.tile(points, (groups, 1))
    rows = np.repeat(np.arange(groups) * starts, tried)
    objective = (problem.residuals(candidates, rows, problem.observed)[0] ** 2).sum(axis=1).reshape(groups, tried)
    # The best of each few, and not the best overall, which would all lie in one valley.
    best = np.nan_to_num(objective, nan=np.inf).reshape(groups, starts, _TRIED_PER_START).argmin(axis=2)
    return points[(best + np.arange(starts) * _TRIED_PER_START).ravel()]


def best_of(solution: Solution) -> int:
    """The position of the lowest objective; among those that tie with it, of one that converged."""
    ties = solution.converged & (solution.objective <= solution.objective.min() * (1 + 1e-7))
    return int(np.argmin(np.where(ties, solution.objective, np.inf) if ties.any() else solution.objective))
