"""What a reader should know before trusting the lengths, the ages and the lags."""

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.checks import Check, verdict
from pandalus.transition_to_female import text
from pandalus.transition_to_female.bootstrap import MOST_FAILURES, Bootstrap
from pandalus.transition_to_female.estimates import each_year, variance_components
from pandalus.transition_to_female.growth import Growth
from pandalus.transition_to_female.lags import FEWEST_YEARS, Lags
from pandalus.transition_to_female.model import FALLING, NOT_CONVERGED, ONE_SEX, OUTSIDE, SEPARATED, Fit

_FEW_GROUPS = 5
_FLAGS = {
    ONE_SEX: (
        "one_sex",
        "Only one sex was recorded in {}. Such a year has no estimate, and is left out of the model.",
        "Every sample has both sexes.",
    ),
    SEPARATED: (
        "separation",
        "No male is longer than the shortest female in {}. Such a year takes its slope from the other years.",
        "Males and females overlap in length wherever there are both.",
    ),
    FALLING: (
        "falling_curve",
        "The share of females does not rise with length in {}, so there is no estimate. Check the codes for sex.",
        "No curve falls with length.",
    ),
    OUTSIDE: (
        "within_lengths",
        "CL50 lies outside the lengths measured in {}, so there is no estimate.",
        "Every CL50 lies within the lengths measured.",
    ),
}


def model_checks(fit: Fit, refits: Bootstrap) -> list[Check]:
    """The checks on the shrimp, the mixed model and its bootstrap. Those that could not be tried are absent."""
    checks = []
    for flag, (name, found, clear) in _FLAGS.items():
        years = fit.samples.index[fit.samples["flag"] == flag].drop("all", errors="ignore")
        if fit.problem == flag:
            checks.append(Check(name, "fail", text.no_estimate(fit)))
        elif len(years) or not fit.problem:
            checks.append(verdict(name, len(years), found.format(prose.years(years)), clear))
    if fit.problem == NOT_CONVERGED:
        return [Check("convergence", "fail", text.no_estimate(fit)), *checks]
    if fit.problem:
        return checks
    converged = Check(
        "convergence", "pass", f"The fit converged, at a log-likelihood of {prose.number(fit.log_likelihood, 2)}."
    )
    return [converged, _boundary(fit), *checks, *_design(fit), _refits(refits)]


def series_checks(cl50: pd.DataFrame, growth: Growth, lags: Lags, counts: pd.DataFrame | None = None) -> list[Check]:
    """The checks on the yearly series, the ages and the lag analysis."""
    checks = [_growth(cl50, growth, counts)] if cl50["estimate"].notna().any() else []
    yearly = each_year(cl50).set_index("year")["estimate"]
    if len(yearly) >= FEWEST_YEARS and yearly.std() > 1e-6:
        checks.append(_runs(yearly))
    if not lags.problem:
        best = lags.best
        checks.append(
            verdict(
                "lag_search",
                best["p_common"] < 0.05 <= best["p_adjusted"],
                f"The best regression looks significant alone ({text.p_value(best['p_common'])}), but not once the "
                f"search and the autocorrelation are allowed for ({text.p_value(best['p_adjusted'])}). "
                "Do not forecast from it.",
                "Allowing for the search and the autocorrelation does not change the verdict on the best regression.",
            )
        )
    return checks


def _boundary(fit: Fit) -> Check:
    components = variance_components(fit)
    levels = components.loc[components["boundary"].astype(bool), "level"]
    return verdict(
        "boundary_fit",
        len(levels),
        f"Among {prose.listing(f'{level}s' for level in levels)}, a variance is zero or a correlation is 1 or −1. "
        "That is usual with such data: CL50 stands, but those variance components are rough.",
        "No variance is zero, and no correlation is 1 or −1.",
    )


def _design(fit: Fit) -> list[Check]:
    assert fit.design
    design = fit.design
    sexes = np.add.reduceat([design.females, design.shrimp - design.females], design.edges[:-1], axis=1)
    top, groups = next(((level, nodes.stop - nodes.start) for level, nodes in design.levels.items()), ("", 0))
    leaf = next(reversed(design.levels), "sample")
    return [
        verdict(
            "levels", text.dropped_levels(fit), text.dropped_levels(fit), "The model has years, sites and stations."
        ),
        verdict(
            "few_groups",
            0 < groups < _FEW_GROUPS,
            f"With only {groups} {top}s, the variance among them is poorly known. The model may draw them too close "
            "together, and its intervals may be too narrow.",
            f"No variance rests on fewer than {_FEW_GROUPS} groups.",
        ),
        verdict(
            "sparse_samples",
            np.median(sexes.min(axis=0)) < 2,
            f"The typical {leaf} has fewer than two shrimp of its rarer sex. The Laplace approximation is then crude, "
            "and the transition may seem much sharper than it is. Pool the samples into larger groups.",
            f"The typical {leaf} has at least two shrimp of each sex.",
        ),
        verdict(
            "whole_frequencies",
            (np.abs(sexes - np.rint(sexes)) > 1e-6).any(),
            "Some frequencies are fractional. If they are raised to the catch, the intervals are too narrow: give the "
            "numbers measured.",
            "Every count of shrimp is a whole number.",
        ),
    ]


def _refits(refits: Bootstrap) -> Check:
    found = f"{refits.failed:,} of {refits.replicates:,} bootstrap refits failed"
    if refits.failed > MOST_FAILURES * refits.replicates:
        return Check("bootstrap", "fail", f"{found}, so there are no intervals. More shrimp near CL50 would help.")
    clear = (
        f"{found}, too few to matter." if refits.failed else f"All {refits.replicates:,} bootstrap refits converged."
    )
    return verdict(
        "bootstrap", refits.failed > 0.02 * refits.replicates, f"{found}; the intervals rest on the rest.", clear
    )


def _growth(cl50: pd.DataFrame, growth: Growth, counts: pd.DataFrame | None) -> Check:
    name, limit = "growth_curve", f"the growth curve's limit of {growth.l_infinity_mm:g} mm"
    ageless = cl50.loc[cl50["estimate"] >= growth.l_infinity_mm, "year"]
    if len(ageless):
        years = prose.years(ageless[ageless != "all"])
        return Check(name, "warn", f"CL50 is at or above {limit}{f' in {years}' if years else ''}, and so has no age.")
    what, longest, least = "CL50", cl50["estimate"].max(), 0.5
    if counts is not None:
        what, longest, least = "shrimp", counts["length_mm"].max(), 0.75
    return verdict(
        name,
        longest < least * growth.l_infinity_mm,
        f"The longest {what}, at {prose.number(longest, 1)} mm, is far short of {limit}. The curve is probably "
        "another stock's: give this one's before using the ages.",
        f"The lengths are in keeping with {limit}.",
    )


def _runs(yearly: pd.Series) -> Check:
    deviations = yearly - yearly.mean()
    r = (deviations * deviations.rename(lambda year: year + 1)).sum() / (deviations**2).sum()
    return verdict(
        "independent_years",
        r > 1.645 / np.sqrt(len(yearly)),
        f"High and low years come in runs (autocorrelation {prose.number(r, 2)}). The average year's interval takes "
        f"them as independent; for a long-run mean it should be about {prose.number(np.sqrt((1 + r) / (1 - r)), 1)} "
        "times as wide.",
        "High and low years do not come in runs, so the average year's interval may take them as independent.",
    )
