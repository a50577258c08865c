"""The mixed model's speed beside lme4, how its cost grows, and how often its intervals and p-values are right."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from bench._tools import aim, alone, note, rscript, run, timed
from pandalus import transition_to_female as transition
from simulation.transition import sexed_shrimp, unrelated_series

SHRIMP, YEARS = 106_528, 31

# lme4 is given centred, scaled lengths, and is spared its numerical Hessian: both are in its favour.
_LME4 = """
suppressMessages(library(lme4))
shrimp <- transform(read.csv("{path}"), x = (length_mm - 40) / 5, female = sex == "female",
                    year = factor(year), site = factor(site), station = factor(station))
time <- system.time(fit <- suppressMessages(glmer(female ~ x + (x | year/site/station), shrimp, binomial,
                                                  control = glmerControl(calc.derivs = FALSE))))
lines <- rbind(coef(fit)$year, fixef(fit))
cat(format(c(time[[1]] + time[[2]], logLik(fit), 40 - 5 * lines[, 1] / lines[, 2]), digits = 10))
"""


def _survey(times: int = 1, stations: int = 4) -> pd.DataFrame:
    return sexed_shrimp(np.random.default_rng(2025), times * SHRIMP, YEARS, 7, stations)[0]


def _costs(times: int, stations: int, replicates: int) -> tuple[float, float, int, float, np.ndarray]:
    """CPU seconds of one fit from a row per shrimp and of the refits; failed refits; log-likelihood; CL50."""
    animals = _survey(times, stations)
    small = transition.fit_transition(transition.count_by_length(animals.iloc[:: 10 * times]))  # loads Numba
    transition.bootstrap_limits(small, 1, np.random.default_rng(1))
    fitting, fit = timed(lambda: transition.fit_transition(transition.count_by_length(animals)), 3)
    refitting, refits = timed(lambda: transition.bootstrap_limits(fit, replicates, np.random.default_rng(1)))
    return fitting, refitting, refits.failed, fit.log_likelihood, fit.curves["cl50"].to_numpy()


def beside_lme4() -> None:
    """Transition to female: 106,528 simulated shrimp at 868 stations, beside one fit by lme4 (some minutes)"""
    _, megabytes, (fitting, refitting, failed, log_likelihood, cl50) = alone(_costs, 1, 4, 1000)
    with tempfile.TemporaryDirectory() as folder:
        _survey().to_csv(path := Path(folder, "shrimp.csv"), index=False)
        seconds, their_likelihood, *their_cl50 = map(float, rscript(_LME4.format(path=path.as_posix())).split())
    note(f"lme4, one fit: {seconds:.0f} CPU s")
    aim(f"one fit: {fitting:.2f} CPU s, {seconds / fitting:,.0f} times as fast (aim: 100)", seconds > 100 * fitting)
    aim(
        f"1,000 refits, {failed} failed: {refitting:.1f} CPU s, {refitting / seconds:.1%} of lme4's one fit (aim: 10%)",
        refitting < seconds / 10,
    )
    aim(f"peak memory {megabytes:.0f} MB (aim: under 1 GB)", megabytes < 1000)
    gap, gain = np.abs(cl50 - their_cl50).max(), log_likelihood - their_likelihood
    aim(f"every CL50 within {gap:.4f} mm of lme4's (aim: 0.05)", gap < 0.05)
    aim(f"log-likelihood {gain:+.3f} from lme4's (aim: above -0.05)", gain > -0.05)


def scaling() -> None:
    """Transition to female: one fit and 100 refits, on ten times the shrimp"""
    _, _, (fitting, refitting, *_) = alone(_costs, 1, 4, 100)
    for label, stations in [("at the same stations", 4), ("at ten times the stations", 40)]:
        _, megabytes, (fit, refits, *_) = alone(_costs, 10, stations, 100)
        slower = (fit + refits) / (fitting + refitting)
        line = f"{label}: {slower:.1f} times the time (fit {fit / fitting:.1f}, refits {refits / refitting:.1f})"
        aim(f"{line}, {megabytes:.0f} MB (aim: at most 10, under 1 GB)", slower <= 10 and megabytes < 1000)


def coverage() -> None:
    """Transition to female: 95% intervals for CL50, on 200 simulated surveys of each kind with 99 refits each"""
    kinds = {
        "12 years, 7 sites, 4 stations, 12,000 shrimp": ((12_000, 12, 7, 4), False),
        "the same, with skewed differences among groups": ((12_000, 12, 7, 4), True),
        "4 years, 4 sites, 2 stations, 4,000 shrimp": ((4_000, 4, 4, 2), False),
    }
    for label, (size, skewed) in kinds.items():
        rng, covered = np.random.default_rng(2025), []
        for _ in range(200):
            animals, truth = sexed_shrimp(rng, *size, skewed=skewed)
            fit = transition.fit_transition(transition.count_by_length(animals))
            table = transition.cl50_table(fit, transition.bootstrap_limits(fit, 99, rng)).set_index("year")
            covered.append(truth.between(table["lower"], table["upper"]).to_numpy())  # no interval is a miss
        yearly, overall = np.mean(covered, axis=0)[:-1].mean(), np.mean(covered, axis=0)[-1]
        met = all(0.9 <= share <= 0.98 for share in (yearly, overall))
        aim(f"{label}: yearly {yearly:.1%}, overall {overall:.1%} (aim 90-98%)", met)


def false_alarms() -> None:
    """Transition to female: how often the best of 42 regressions has p < 0.05, in 1,000 runs with no true relation"""
    kinds = {"independent years": (0.0,), "autocorrelation 0.5": (0.5,), "autocorrelation 0.8": (0.8,)}
    for label, memory in {**kinds, "cycles of about ten years": (1.2, -0.55)}.items():
        rng = np.random.default_rng(2025)
        best = pd.DataFrame(
            transition.lag_analysis(*unrelated_series(rng, memory), rng, surrogates=499).best for _ in range(1000)
        )
        adjusted, plain = (best["p_adjusted"] < 0.05).mean(), (best["p_common"] < 0.05).mean()
        aim(f"{label}: adjusted {adjusted:.1%} (aim 3-7%), unadjusted {plain:.0%}", 0.03 <= adjusted <= 0.07)


if __name__ == "__main__":
    run(beside_lme4, scaling, coverage, false_alarms)
