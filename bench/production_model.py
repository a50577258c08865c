"""The production model's bootstrap: its speed beside SciPy, and the coverage of its interval."""

import math

import numpy as np
import pandas as pd
from scipy import optimize

from bench._tools import aim, note, run, timed
from pandalus import production_model as production
from pandalus.checks import failed
from pandalus.production_model.fitting import REPLICATE_TOLERANCE, resample_residuals
from pandalus.production_model.problem import Problem
from simulation.production import simulate_series


def _scipy_fit(catches: list[float], index: np.ndarray, start: np.ndarray, problem: Problem) -> float:
    """One replicate, written plainly, over the same three parameters and with q in closed form."""

    def residuals(x: np.ndarray) -> np.ndarray:
        r, msy, depletion = map(math.exp, x)
        capacity = 4 * msy / r
        biomass = [depletion * capacity]
        for catch in catches:
            now = biomass[-1]
            biomass.append(max(now + r * now * (1 - now / capacity) - catch, 1e-9 * capacity))
        mean = (np.array(biomass[:-1]) + biomass[1:]) / 2
        return (mean * (mean @ index) / (mean @ mean) - index) * problem.weights[:, 0]

    return 2 * optimize.least_squares(residuals, start, bounds=(problem.lower, problem.upper)).cost


def _race(seed: int) -> tuple[float, float, float]:
    rng = np.random.default_rng(seed)
    table, _ = simulate_series(rng, years=42)
    history = production.stock_history(table, table)
    fit, problem = (
        production.fit_model(history, production.Run(), rng, replicates=20),
        Problem(history, production.Run()),
    )
    expected = fit.fitted[["fitted"]].to_numpy()
    residuals = (problem.observed - expected) * problem.weights
    resampled = expected + resample_residuals(problem, residuals, 1000, 1, rng) / problem.weights
    start, catches = fit.diagnostics["solution"], table["catch"].tolist()
    ours, found = timed(lambda: problem.solve(np.tile(start, (1000, 1)), resampled, REPLICATE_TOLERANCE), repeats=3)
    theirs, objectives = timed(lambda: [_scipy_fit(catches, index, start, problem) for index in resampled.T])
    return ours, theirs, np.mean(found.objective <= np.array(objectives) * (1 + 1e-6))


def speed() -> None:
    """Production model: 1,000 bootstrap refits to 42 years, on each of five simulated stocks"""
    ours, theirs, as_low = np.array([_race(seed) for seed in range(5)]).T
    note(f"batched {ours.mean():.3f} s, a loop over scipy.optimize.least_squares {theirs.mean():.1f} s")
    ratio = theirs.sum() / ours.sum()
    aim(f"{ratio:.0f} times as fast, and {(theirs / ours).min():.0f} at least (aim: 20)", (theirs / ours).min() >= 20)
    aim(f"as low an objective as SciPy's in {as_low.mean():.2%} of replicates (aim: 99%)", as_low.mean() >= 0.99)


def _assess(table: pd.DataFrame, msy: float, settings: production.Run, block: int, seed: int) -> dict[str, float]:
    history = production.stock_history(table, table)
    fit = production.fit_model(history, settings, np.random.default_rng(seed), block_length=block, draws=500)
    checks = production.run_checks(fit, production.likelihood_profiles(fit, ["MSY"]))
    lower, upper = fit.parameters().loc["MSY", ["lower", "upper"]]
    return {"covered": lower <= msy <= upper, "too_high": lower > msy, "withheld": bool(failed(checks))}


def _trial(label: str, settings: production.Run, process_sd: float, *, block: int = 1, stocks: int = 200) -> None:
    rng = np.random.default_rng(2025)
    series = [simulate_series(rng, error=settings.error, process_sd=process_sd) for _ in range(stocks)]
    results = pd.DataFrame([_assess(*one, settings, block, seed) for seed, one in enumerate(series)])
    advised = results[~results["withheld"]].mean()
    line = (
        f"{label}: of those advised, covered {advised['covered']:.1%}, TAH above true MSY {advised['too_high']:.1%}; "
        f"withheld {results['withheld'].mean():.1%}"
    )
    if process_sd:
        note(line)
    else:
        aim(f"{line} (aim: 85-95% covered)", 0.85 <= advised["covered"] <= 0.95)


def coverage() -> None:
    """Production model: the 90% interval for MSY, over 200 simulated stocks of 35 years"""
    _trial("observation error alone", production.Run(), 0)
    _trial("observation error alone, lognormal", production.Run(error="lognormal"), 0)
    _trial("process error of 10% too", production.Run(), 0.1)
    _trial("process error of 10% too, blocks of 5", production.Run(), 0.1, block=5)


def state_space() -> None:
    """Production model: the state-space model on 30 simulated stocks, with 500 draws a chain"""
    _trial("process error of 10% too", production.Run("state_space", "lognormal"), 0.1, stocks=30)


if __name__ == "__main__":
    run(speed, coverage, state_space)
