"""A deterministic model as a least-squares problem (eq. 17), in a form that the batched solver takes.

The search is over log r, log MSY, log(B0/K) and the shape, less whatever is held. MSY stands in for K
because the data tie r and K closely together, and catchability has a closed form, so it is left out.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pandalus import least_squares
from pandalus.assessment.dynamics import depletion_path, log_peak_slope
from pandalus.assessment.history import History
from pandalus.assessment.results import Run
from pandalus.assessment.settings import SHAPE_BOUNDS
from pandalus.stock.dynamics import log_peak


@dataclass(frozen=True)
class Stocks:
    """One entry, or one column, for each problem of a batch."""

    r: np.ndarray
    capacity: np.ndarray
    shape: np.ndarray
    path: np.ndarray
    log_q: np.ndarray
    expected: np.ndarray


class Problem:
    """Fits of one run to one history. ``held`` gives log r, log K or log MSY a value for each problem."""

    def __init__(self, history: History, run: Run, held: Mapping[str, np.ndarray] | None = None) -> None:
        self.run, self.removals = run, history.removals.to_numpy()[:, None]
        index = history.index
        self.positions, self.timing = history.positions, run.timing(index)
        self.spans = [slice(rows[0], rows[-1] + 1) for rows in index.groupby("series", sort=False).indices.values()]
        self.log_q = np.log(history.fixed_catchability(run.fixed.q))
        # Each series is weighted on its own scale, so that no result depends on its unit.
        if run.error == "lognormal":
            self.observed, spread = np.log(index["index"]), np.sqrt(np.log1p(index["cv"] ** 2)).fillna(1)
        else:
            self.observed, spread = index["index"], index.groupby("series")["index"].transform("mean")
            spread = spread * index["cv"].fillna(1)
        self.observed, self.weights = (
            self.observed.to_numpy()[:, None],
            (index.get("weight", 1) / spread).to_numpy()[:, None],
        )

        fixed = run.fixed.model_dump(include={"r", "K", "B0", "B0_over_K"}, exclude_none=True)
        self.held = {name: np.log([value]) for name, value in fixed.items()} | dict(held or {})
        limits = {"r": np.log(run.bounds.r), "MSY": np.log(self.removals.max() * np.array([1e-3, 1e2]))}
        scale_known = [name for name in ("r", "K", "MSY") if name in self.held]
        # Any two of r, K and MSY give the third. With K held, r's bounds are the ones to keep.
        free = {(): ["r", "MSY"], ("r",): ["MSY"]}.get(tuple(scale_known), ["r"] * (len(scale_known) == 1))
        self.limits = {name: limits[name] for name in free}
        if not {"B0", "B0_over_K"} & set(self.held):
            self.limits["B0_over_K"] = np.log(run.bounds.B0_over_K)
        if run.shape is None:
            self.limits["shape"] = np.array(SHAPE_BOUNDS)
        self.lower, self.upper = np.array(list(self.limits.values())).reshape(-1, 2).T

    @property
    def estimated(self) -> int:
        """How many parameters the fit estimates, catchabilities included."""
        return len(self.limits) + int(np.isnan(self.log_q).sum())

    def taken(self, rows: np.ndarray) -> np.ndarray:
        """The removals of these problems, (years, problems). Here they all have the one history's."""
        return self.removals

    def solve(
        self, start: np.ndarray, observed: np.ndarray | None = None, tolerance: float = 1e-10
    ) -> least_squares.Solution:
        """Fit from each row of ``start``, to the history or else to the same column of ``observed``."""

        def residuals(x: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return self.residuals(x, rows, self.observed if observed is None else observed[:, rows])

        if not self.limits:
            objective = np.nan_to_num((residuals(start, np.arange(len(start)))[0] ** 2).sum(axis=1), nan=np.inf)
            return least_squares.Solution(start, objective, np.isfinite(objective))
        return least_squares.solve(
            residuals, start, self.lower, self.upper, tolerance=tolerance, iterations=300, largest_step=1.0
        )

    def residuals(self, x: np.ndarray, rows: np.ndarray, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weighted residuals (problems, n) and their derivatives (problems, parameters, n)."""
        stocks, slopes = self.stocks(x, rows, observed)
        slopes *= self.weights
        return ((stocks.expected - observed) * self.weights).T, slopes.transpose(2, 0, 1)

    @np.errstate(all="ignore")
    def stocks(self, x: np.ndarray, rows: np.ndarray, observed: np.ndarray) -> tuple[Stocks, np.ndarray]:
        """The stocks at these parameters, and the expected index's derivatives (parameters, n, problems)."""
        values, chain = self._natural(x, rows)
        r, capacity, start = np.exp(values[:3])
        shape = values[3] if self.run.shape is None else self.run.shape
        path, slopes = depletion_path(r, start, self.taken(rows) / capacity, shape)
        seen, seen_slopes = path[self.positions], slopes[self.positions]
        if self.timing.any():
            late, after = self.timing[:, None], self.positions + (self.timing > 0)
            seen = (1 - late) * seen + late * path[after]
            seen_slopes = (1 - late[:, None]) * seen_slopes + late[:, None] * slopes[after]
        # From here on the stock is in weight, not as a share of K.
        seen_slopes[:, 1] += seen
        seen_slopes = np.einsum("nam,apm->pnm", seen_slopes, chain[: seen_slopes.shape[1]] * capacity)
        expected, log_q = self._scale(seen * capacity, seen_slopes, observed)
        return Stocks(r, capacity, values[3], path, log_q, expected), seen_slopes

    def _natural(self, x: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """log r, log K, log(B0/K) and the shape (4, problems), with their derivatives in ``x``."""
        # Each quantity is carried as its value in row 0, and its derivatives in the rows below.
        known = {name: np.zeros((1 + x.shape[1], len(x))) for name in [*self.limits, *self.held, "shape"]}
        known["shape"][0] = self.run.shape or 0
        for name, value in self.held.items():
            known[name][0] = value[rows] if len(value) > 1 else value
        for position, name in enumerate(self.limits):
            known[name][0], known[name][1 + position] = x[:, position], 1
        shape = known["shape"]
        peak = np.vstack([log_peak(shape[0]), log_peak_slope(shape[0]) * shape[1:]])
        r = known["r"] if "r" in known else known["MSY"] - known["K"] - peak
        capacity = known["K"] if "K" in known else known["MSY"] - r - peak
        start = known["B0_over_K"] if "B0_over_K" in known else known["B0"] - capacity
        stacked = np.stack([r, capacity, start, shape])
        return stacked[:, 0], stacked[:, 1:]

    def _scale(self, biomass: np.ndarray, slopes: np.ndarray, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The expected index and each series' log q. Turns the biomass's ``slopes`` into the index's."""
        expected, log_q = np.empty_like(biomass), np.empty((len(self.spans), biomass.shape[1]))
        for series, span in enumerate(self.spans):
            b, db, w2 = biomass[span], slopes[:, span], self.weights[span, 0] ** 2
            is_free, log_q[series] = np.isnan(self.log_q[series]), self.log_q[series]
            if self.run.error == "lognormal":
                db /= b
                logs = np.log(b)
                if is_free:
                    log_q[series] = w2 @ (observed[span] - logs) / w2.sum()
                    db -= (w2 @ db / w2.sum())[:, None]
                expected[span] = logs + log_q[series]
            else:
                squares = w2 @ b**2
                q = w2 @ (observed[span] * b) / squares if is_free else np.exp(log_q[series])
                dq = np.einsum("pnm,nm->pm", db, w2[:, None] * (observed[span] - 2 * q * b)) / squares
                db *= q
                db += is_free * dq[:, None] * b
                expected[span], log_q[series] = q * b, np.log(q)
        return expected, log_q


def resample_residuals(
    problem: Problem, residuals: np.ndarray, replicates: int, block_length: int, rng: np.random.Generator
) -> np.ndarray:
    """(n, replicates), drawn within each series in blocks that wrap around its end.

    They are centred, and stretched to make up for the parameters that were fitted to them.
    """
    n = len(residuals)
    drawn = np.empty((n, replicates))
    for span in problem.spans:
        own = residuals[span, 0] - residuals[span].mean()
        # One block as long as the series would only turn it round.
        block, offset = np.divmod(np.arange(len(own)), max(1, min(block_length, len(own) // 2)))
        firsts = rng.integers(len(own), size=(block[-1] + 1, replicates))
        drawn[span] = own[(firsts[block] + offset[:, None]) % len(own)]
    return drawn * np.sqrt(n / max(n - problem.estimated, 1))
