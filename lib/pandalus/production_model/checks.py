"""What a fit must pass before it gives advice. ``fail`` is kept for what voids the estimate of MSY."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from pandalus import prose
from pandalus.checks import Check, Status, verdict
from pandalus.production_model.inputs import Fishery
from pandalus.production_model.options import Fixed
from pandalus.production_model.profiles import REACH, threshold
from pandalus.production_model.results import Fit
from pandalus.production_model.retrospective import Retrospective

_RHO_LIMITS = (-0.22, 0.30)
_WORDS = {"r": "the growth rate", "MSY": "MSY", "B0_over_K": "the first year's biomass", "shape": "the curve's shape"}


def run_checks(fit: Fit, profiles: pd.DataFrame, peeled: Retrospective | None = None) -> list[Check]:
    """One fit's checks, from its likelihood profiles and, if it has one, its retrospective analysis."""
    own = _sampler(fit) if fit.run.model == "state_space" else _least_squares(fit, profiles)
    return [
        *own,
        _plausible(fit),
        _residuals(fit),
        _latest(fit),
        _recent(fit),
        _stock_size(fit),
        *(_peels(peeled) if peeled else []),
    ]


def combine_checks(fits: Sequence[Fit], checks: Mapping[str, Sequence[Check]], fishery: Fishery) -> list[Check]:
    """One row for each check: its worst status over the models, and which of them it concerns."""
    combined = []
    for name in dict.fromkeys(check.name for own in checks.values() for check in own):
        found = [(fit.run.title, check) for fit in fits for check in checks[fit.run.name] if check.name == name]
        found.sort(key=lambda pair: ["fail", "warn", "pass"].index(pair[1].status))
        title, worst = found[0]
        alike = [other for other, check in found[1:] if check.status == worst.status]
        warned = [other for other, check in found[1:] if check.status == "warn" != worst.status]
        detail = f"{title}: {worst.detail}" if len(fits) > 1 else worst.detail
        also = {"pass": "Also passed by", "warn": "Also a warning for", "fail": "Also failed by"}[worst.status]
        detail += f" {also} {prose.listing(alike)}." * bool(alike)
        detail += f" A warning for {prose.listing(warned)}." * bool(warned)
        combined.append(Check(name, worst.status, detail))
    return [*combined, _records(fishery)]


def _graded(name: str, fails: bool, warns: bool, detail: str, remedy: str) -> Check:
    status: Status = "fail" if fails else "warn" if warns else "pass"
    return Check(name, status, detail if status == "pass" else f"{detail} {remedy}")


def _records(fishery: Fishery) -> Check:
    problems = []
    if fishery.unused_years:
        problems.append(f"The index of {prose.years(fishery.unused_years)} is not used, as that catch is not given.")
    catch, index = fishery.catch, fishery.index
    if "series" in index and len(lone := index["series"].drop_duplicates(keep=False)):
        problems.append(f"An index series of one year shows no trend; check the name of {prose.listing(lone)}.")
    for fleet, years in catch.groupby("fleet")["year"] if "fleet" in catch else []:
        if absent := set(catch["year"]) - set(years):
            problems.append(
                f"The {fleet} fleet has no record in {prose.years(absent)}, and is taken not to have fished."
            )
    return verdict("complete_records", problems, " ".join(problems), "Every fleet has a catch for every year.")


def _least_squares(fit: Fit, profiles: pd.DataFrame) -> list[Check]:
    found = fit.diagnostics
    agreeing = f"{found['starts_agreeing']} of {found['starts']} starts reached the best fit."
    on_bound = prose.listing(_WORDS[name] for name in found["on_bound"])
    share = found["failed"] / found["replicates"]
    return [
        _graded(
            "convergence",
            not found["converged"],
            found["starts_agreeing"] < 2,
            agreeing if found["converged"] else "The search did not settle on a best fit.",
            "A better one may exist.",
        ),
        _graded(
            "bounds",
            bool({"r", "MSY"} & set(found["on_bound"])),
            bool(on_bound),
            f"The search ran to its limit for {on_bound}." if on_bound else "No parameter is at a limit of the search.",
            "The data do not determine it; fixing it, or a prior in the state-space model, would help.",
        ),
        _profile(fit, profiles[profiles["parameter"] == "MSY"]),
        _graded(
            "failed_replicates",
            share > 0.2,
            share > 0.02,
            f"{found['failed']:,} of {found['replicates']:,} bootstrap replicates failed.",
            "They are left out, so the intervals may be too narrow.",
        ),
    ]


def _profile(fit: Fit, profile: pd.DataFrame) -> Check:
    msy = fit.parameters().loc["MSY"]
    is_pinned = fit.run.fixed != Fixed() and msy["upper"] < 1.02 * msy["lower"]
    if profile.empty or is_pinned:
        detail = "The fixed parameters all but settle MSY, so its interval says nothing of the real uncertainty."
        return Check("msy_bounded", "warn", detail)
    inside = profile["deviance"].to_numpy() < threshold(fit)
    ends = ["a fifth of" * bool(inside[0]), "five times" * bool(inside[-1])]
    return verdict(
        "msy_bounded",
        inside[0] or inside[-1],
        f"The data do not determine MSY: {' or '.join(filter(None, ends))} the estimate fits about as well.",
        "The likelihood profile bounds MSY on both sides.",
        "fail",
    )


def _sampler(fit: Fit) -> list[Check]:
    r_hat, size, divergences = (fit.diagnostics[key] for key in ("r_hat", "effective_size", "divergences"))
    msy, remedy = fit.parameters().loc["MSY"], "More draws or firmer priors would help."
    prior_sd, posterior_sd = (np.log(draws["MSY"]).std() for draws in (fit.diagnostics["prior"], fit.draws))
    return [
        _graded("r_hat", not r_hat <= 1.05, r_hat > 1.01, f"The chains' largest R-hat is {r_hat:.3f}.", remedy),
        _graded(
            "effective_sample_size",
            not size >= 100,
            size < 400,
            f"The draws are worth at least {prose.number(size, 0)} independent ones.",
            remedy,
        ),
        _graded(
            "divergences",
            divergences > 0.01 * len(fit.draws),
            divergences > 0,
            f"{divergences:,} of {len(fit.draws):,} draws diverged.",
            "Part of the posterior may be unexplored; firmer priors would help.",
        ),
        _graded(
            "msy_bounded",
            max(msy["upper"] / msy["estimate"], msy["estimate"] / msy["lower"]) > REACH,
            posterior_sd >= 0.5 * prior_sd,
            f"On a logarithmic scale, MSY's posterior is {prose.percent(posterior_sd / max(prior_sd, 1e-9))} as wide "
            "as its prior.",
            "MSY rests much on the priors, which must be defended from other evidence.",
        ),
    ]


def _plausible(fit: Fit) -> Check:
    r, capacity, msy = fit.estimates[["r", "K", "MSY"]]
    removals, schaefer_r = fit.history.removals, 2 * fit.estimates["U_MSY"]  # comparable across shapes
    overdrawn = removals.index[removals > fit.biomass.iloc[:-1]]
    too_fast = schaefer_r >= (2 if fit.run.fixed.r else 1.5)
    voids = {
        f"A growth rate of {r:.2f} is too fast for a model with yearly steps.": too_fast,
        f"The catch of {prose.years(overdrawn)} exceeds the whole modelled stock.": len(overdrawn),
        "The modelled stock falls below 1% of its unfished size.": fit.biomass.min() < 0.01 * capacity,
        "MSY is over ten times the largest catch, which the data cannot show.": msy > 10 * removals.max(),
    }
    found = [text for text, holds in voids.items() if holds]
    unusual = not 0.05 <= schaefer_r <= 1
    detail = " ".join(found) or f"The growth rate of {prose.number(r, 2)} is {'unusual' if unusual else 'plausible'}."
    return _graded("plausibility", bool(found), unusual, detail, "Compare it with what is known of the species.")


def _recent(fit: Fit) -> Check:
    last, end = fit.history.index["year"].max(), fit.history.removals.index[-1]
    remedy = f"The biomass from then to {end} is the model's guess from the catches alone."
    return _graded("recent_index", False, end - last > 1, f"The last index is of {last}.", remedy)


def _stock_size(fit: Fit) -> Check:
    ratio = fit.estimates["B_over_B_MSY"]
    detail = f"The latest biomass is {prose.percent(ratio)} of that which gives MSY."
    return _graded("stock_size", False, ratio < 0.5, detail, "So small a stock cannot sustain a harvest near MSY.")


def _residuals(fit: Fit) -> Check:
    rows = fit.fitted
    follows = (rows["year"].diff() == 1) & (rows["series"] == rows["series"].shift())
    pairs, variance = int(follows.sum()), (rows["residual"] ** 2).mean()
    if pairs < 3 or variance < 1e-6:
        return Check("residual_pattern", "warn", "The residuals are too few or too small to test for a pattern.")
    correlation = (rows["residual"] * rows["residual"].shift())[follows].mean() / variance
    in_blocks = fit.diagnostics.get("block_length", 1) > 1
    remedy = (
        ""
        if fit.run.model == "state_space"
        else "the state-space model"
        if in_blocks
        else "a block bootstrap or the state-space model"
    )
    return _graded(
        "residual_pattern",
        False,
        correlation > stats.norm.ppf(0.95) / np.sqrt(pairs),
        f"The residuals of one year and the next have a correlation of {prose.number(correlation, 2)}.",
        "The stock varies in ways that the model misses, so its intervals are likely too narrow"
        + (f"; consider {remedy}." if remedy else "."),
    )


def _latest(fit: Fit) -> Check:
    rows = fit.fitted.assign(ratio=fit.fitted["index"] / fit.fitted["fitted"])
    latest = rows[rows["year"] == rows["year"].max()].sort_values("ratio").iloc[0]
    whose = f" ({latest['series']})" if len(fit.history.series) > 1 else ""
    return _graded(
        "latest_index",
        False,
        latest["ratio"] < 0.6 or (latest["residual"] < -2 and latest["ratio"] < 0.9),
        f"The index of {latest['year']}{whose} is {prose.relative(latest['index'], latest['fitted'])} the fitted line.",
        "The stock may be smaller than the model says, and the harvest limit too high.",
    )


def _peels(peeled: Retrospective) -> list[Check]:
    lost = int(peeled.peels["msy"].isna().sum())
    return [
        _graded(
            "retrospective",
            False,
            lost > 0 or not _RHO_LIMITS[0] <= peeled.rho <= _RHO_LIMITS[1],
            f"Mohn's rho for biomass is {prose.number(peeled.rho, 2)}, over "
            f"{prose.count(len(peeled.peels) - lost, 'peel')}{f'; {lost} more did not converge' * bool(lost)}.",
            "The estimates shift as years are added.",
        ),
        _graded(
            "hindcast",
            False,
            not peeled.mase <= 1,
            "No year could be forecast from the one before."
            if np.isnan(peeled.mase)
            else f"Forecasts of the next year's index err {peeled.mase:.2f} times as much as repeating the last value.",
            "Treat the projections with caution.",
        ),
    ]
