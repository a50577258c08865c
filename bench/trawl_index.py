"""Bias and coverage of the trawl index, its time beside R's, and its memory."""

import contextlib
import io
import os
import tempfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd

from bench._tools import ROOT, aim, alone, note, rscript, run, timed
from pandalus import trawl_index as trawl
from simulation.trawl_survey import shifting_survey

FACTORS = ["zone", "depth_zone", "time_of_day"]
R_INDEX = """
suppressMessages(library(emmeans))
tows <- read.csv("{path}"); tows$year <- factor(tows$year); tows$zone <- factor(tows$zone)
index <- function() {{
  presence <- glm(catch > 0 ~ year + zone + depth_zone + time_of_day, binomial, tows)
  positive <- lm(log(catch / effort) ~ year + zone + depth_zone + time_of_day, tows[tows$catch > 0, ])
  p <- summary(emmeans(presence, "year")); m <- summary(emmeans(positive, "year"))
  plogis(p$emmean) * exp(m$emmean + (sigma(positive)^2 - m$SE^2) / 2)
}}
cat(min(replicate(5, sum(system.time(index())[1:2]))), format(index(), digits = 12))
"""


def coverage() -> None:
    """Trawl index: 200 simulated surveys of 20 years and 200 tows a year, whose sampling shifts among zones"""
    for label, presence_logit in [("common", 1.0), ("scarce", -1.8)]:
        rng, surveys = np.random.default_rng(2012), []
        for _ in range(200):
            tows, truth = shifting_survey(rng, presence_logit=presence_logit)
            fit = trawl.delta_lognormal(tows, FACTORS)
            rows = fit.index.merge(trawl.bootstrap_limits(fit, 1000, rng)).merge(trawl.delta_gamma(fit))
            true = {f"true_{name}": truth[name] / truth[name].mean() for name in ("index", "density")}
            surveys.append(rows.assign(**true, level=truth["index"]))
        rows = pd.concat(surveys, ignore_index=True)
        note(f"A {label} species, in {rows['frequency'].mean():.0%} of tows")
        note(f"  bias of the unscaled index: {(rows['index'] / rows['level']).mean() - 1:+.1%}")
        for column in ("scaled", "gamma_scaled", "nominal_scaled"):
            bias = (rows[column] / rows["true_index"]).groupby(rows["year"]).mean() - 1
            note(f"  bias of {column}: first year {bias.iloc[0]:+.1%}, last {bias.iloc[-1]:+.1%}")
        intervals = {
            "delta method": (rows["lower"], rows["upper"]),
            "bootstrap": (rows["bootstrap_lower"], rows["bootstrap_upper"]),
            "published CV": trawl.lognormal_limits(rows["scaled"], rows["cv_published_method"]),
        }
        for name, limits in intervals.items():
            index, density = (rows[true].between(*limits).mean() for true in ("true_index", "true_density"))
            line = f"  {name} covers the true index {index:.1%}, the true mean density {density:.1%}"
            if name == "delta method":
                aim(f"{line} (aim 90-98%)", 0.90 <= index <= 0.98)
            else:
                note(line)


def monthly() -> None:
    """Monthly index: 20,000 simulated months, 70% of tows positive, log SD 1.2"""
    for n in (10, 40):
        rng, month = np.random.default_rng(1967), np.repeat(np.arange(20_000), n)
        catch = (rng.random(len(month)) < 0.7) * rng.lognormal(3, 1.2, len(month))
        rows = trawl.monthly_index(pd.DataFrame({"year": month // 12, "month": month % 12 + 1, "catch": catch}))
        geometric, mean = 0.7 * np.exp(3), 0.7 * np.exp(3 + 1.2**2 / 2)
        published = trawl.lognormal_limits(rows["index"], rows["cv_published_method"])
        ours, theirs = (
            ((lower <= geometric) & (geometric <= upper)).mean()
            for lower, upper in [(rows["lower"], rows["upper"]), published]
        )
        note(f"{n} tows: the interval covers {ours:.1%}; with the published CV {theirs:.1%}")
        index, corrected = (rows[column].mean() / mean - 1 for column in ("index", "corrected"))
        note(f"{n} tows: against the mean catch, the index is {index:+.1%} and the corrected mean {corrected:+.1%}")


def _tows() -> pd.DataFrame:
    """The SEAMAP brown shrimp tows if they are at hand, or else as many simulated ones."""
    path = Path(os.environ.get("PANDALUS_AGENCY_DATA", ROOT.parent / "shared" / "data"), "seamap", "summer_tows.csv")
    note(f"On {'SEAMAP' if path.exists() else 'simulated'} tows")
    if not path.exists():
        return shifting_survey(np.random.default_rng(1), 23, 243)[0]
    return pd.read_csv(path).query("1987 <= year <= 2009").rename(columns={"brown": "catch"})


def speed() -> None:
    """Trawl index: CPU seconds beside R's glm, lm and emmeans, the best of five, with libraries loaded"""
    tows = _tows()
    with tempfile.TemporaryDirectory() as folder:
        tows.to_csv(path := Path(folder, "tows.csv"), index=False)
        theirs, *expected = map(float, rscript(R_INDEX.format(path=path.as_posix())).split())
    ours, fit = timed(lambda: trawl.delta_lognormal(tows, FACTORS), 5)
    difference = np.abs(fit.index["index"] / expected - 1).max()
    aim(f"the indices differ by at most {difference:.0e} (aim: 1e-5)", difference < 1e-5)
    aim(f"{len(tows):,} tows: {ours:.3f} s to R's {theirs:.3f} s, {theirs / ours:.1f} times as fast", ours <= theirs)
    seconds, _ = timed(lambda: trawl.bootstrap_limits(fit, 1000, np.random.default_rng(1)))
    note(f"1,000 bootstrap refits: {seconds:.2f} s")


def _notebook(path: Path) -> None:
    names: dict[str, object] = {}
    cells = [one for one in nbformat.read(ROOT / "notebooks" / "06_trawl_index.ipynb", 4).cells if "outputs" in one]
    exec(cells[0].source, names)
    names |= {"tows": path} | dict.fromkeys(["logbooks", "monthly_tows", "lengths"])
    with contextlib.redirect_stdout(io.StringIO()):
        exec("\n".join(cell.source for cell in cells[1:]), names)


def memory() -> None:
    """Trawl index: the whole notebook on one series, and on ten times the tows"""
    tows = _tows()
    for times in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            pd.concat([tows] * times).to_csv(path := Path(folder, "tows.csv"), index=False)
            seconds, megabytes, _ = alone(_notebook, path)
        aim(f"{times * len(tows):,} tows: {seconds:.1f} s, {megabytes:.0f} MB (aim: under 1 GB)", megabytes < 1000)


if __name__ == "__main__":
    run(coverage, monthly, speed, memory)
