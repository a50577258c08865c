"""The chapter's sentences, computed from its results."""

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.chapter import KeyFigure
from pandalus.survey_indices.groups import WeightCurve
from pandalus.survey_indices.indices import series
from pandalus.survey_indices.site_adjusted import SiteAdjusted


def scope_name(scope: str, sites: pd.DataFrame | None = None) -> str:
    """A scope in words, with the site's name if it has one."""
    kind, _, code = scope.partition(":")
    words = {"survey": "All sites", "index": "Index stations"}.get(kind, f"{kind.capitalize()} {code}")
    if kind == "site" and sites is not None and "name" in sites:
        return ": ".join([words, *sites.loc[sites["site"] == code, "name"].dropna()])
    return words


def latest(indices: pd.DataFrame, scope: str, group: str, measure: str) -> str:
    """The last estimate with its interval, against the mean of all years."""
    rows = series(indices, scope, group, measure).dropna(subset="estimate")
    if rows.empty:
        return ""
    where = {"survey": "in the survey", "index": "at the index stations"}.get(scope, f"in {scope_name(scope)}")
    return f"In {rows['year'].max()} the {group} catch {where} was {_standing(rows, measure)}."


def each_latest(indices: pd.DataFrame, scopes: list[str], groups: list[str], measure: str) -> list[str]:
    """The same as items of a list, for several scopes or several groups."""
    return [
        f"{scope_name(scope) if len(groups) == 1 else group.capitalize()}, {rows['year'].max()}: "
        f"{_standing(rows, measure)}."
        for scope in scopes
        for group in groups
        if len(rows := series(indices, scope, group, measure).dropna(subset="estimate"))
    ]


def _standing(rows: pd.DataFrame, measure: str) -> str:
    last = rows.iloc[-1]
    digits = max(0, prose.decimals(rows["estimate"].mean(), 2 if measure == "kg" else 3))
    unit = "kg" if measure == "kg" else "shrimp"
    sentence = (
        f"{prose.number(last['estimate'], digits)} {unit} per pot"
        f"{prose.in_brackets(last['lower'], last['upper'], digits)}"
    )
    if len(rows) > 1:
        mean = rows["estimate"].mean()
        span = f"{rows['year'].min()}–{rows['year'].max()}"
        sentence += f", {prose.relative(last['estimate'], mean)} the {span} mean of {prose.number(mean, digits)}"
    return sentence


def change(indices: pd.DataFrame, group: str) -> str:
    """The survey's last weight per pot against the one before, and against the extremes."""
    rows = series(indices, "survey", group, "kg").dropna(subset="estimate")
    if len(rows) < 2:
        return ""
    before, last = rows.iloc[-2], rows.iloc[-1]
    # The two intervals' half-widths already allow for their degrees of freedom.
    noise = np.hypot(last["upper"] - last["estimate"], before["upper"] - before["estimate"])
    is_clear = abs(last["estimate"] - before["estimate"]) > noise
    verdict = (
        "" if np.isnan(noise) else ", more than sampling error explains" if is_clear else ", within sampling error"
    )
    low, high = (rows.loc[pick, "year"] for pick in (rows["estimate"].idxmin(), rows["estimate"].idxmax()))
    return (
        f"The {group} weight per pot in {last['year']} was {prose.relative(last['estimate'], before['estimate'])} "
        f"that of {before['year']}{verdict}. It was lowest in {low} and highest in {high}."
    )


def areas(indices: pd.DataFrame, group: str) -> str:
    """The last year's weight per pot in each area."""
    rows = indices[indices["scope"].str.startswith("area:") & (indices["group"] == group)]
    rows = rows[rows["measure"] == "kg"].dropna(subset="estimate")
    if rows.empty:
        return ""
    rows = rows[rows["year"] == rows["year"].max()]
    digits = max(0, prose.decimals(rows["estimate"].mean(), 2))
    each = (f"{prose.number(row.estimate, digits)} kg in {scope_name(row.scope)}" for row in rows.itertuples())
    return f"By area, the {group} catch per pot in {rows['year'].max()} was {prose.listing(each)}."


def site_effect(adjusted: SiteAdjusted) -> str:
    """How far the changing set of sites moves the index."""
    if adjusted.problem:
        return ""
    effect = adjusted.index.set_index("year")["site_effect"]
    if effect.abs().max() < 0.005:
        return "Changes in the set of sites fished do not move the index."

    def moved(year: int) -> str:
        return f"{prose.percent(abs(effect[year]))} too {'high' if effect[year] > 0 else 'low'} in {year}"

    largest, last = effect.abs().idxmax(), effect.index[-1]
    also = f"; it is {moved(last)}" if last != largest and abs(effect[last]) >= 0.005 else ""
    return f"At its largest, the changing set of sites makes the index {moved(largest)}{also}."


def design(effort: pd.DataFrame) -> str:
    """The size of the survey."""
    last = effort.iloc[-1]
    return (
        f"The records hold {prose.count(effort['pots'].sum(), 'valid pot')} from {prose.years(effort['year'])}. "
        f"In {last['year']:.0f} the survey fished {prose.count(last['pots'], 'pot')} at "
        f"{prose.count(last['stations'], 'station')} in {prose.count(last['sites'], 'site')}."
    )


def weight_curve(curve: WeightCurve) -> str:
    """Which length-weight curve was used."""
    origin = f"fitted to {curve.weighed:,} weighed shrimp" if curve.weighed else "as given in the report's settings"
    return (
        "A shrimp that was not weighed takes its weight from @eq:weight, with "
        f"a = {prose.number(curve.log_a, 3)} and b = {curve.b:.3f}, {origin}."
    )


def mean_lengths(lengths: pd.DataFrame) -> str:
    """Each sex's length in the average year, for those that were found."""
    means = {sex: lengths[f"{sex}_mean_mm"].mean() for sex in ("male", "female")}
    each = (f"{prose.number(mean, 1)} mm for {sex}s" for sex, mean in means.items() if pd.notna(mean))
    return f"In the average year, the mean carapace length was {prose.listing(each)}."


def standard_errors(indices: pd.DataFrame, group: str) -> str:
    """How the published standard errors compare with the corrected ones."""
    rows = series(indices, "survey", group, "kg")
    ratio = (rows["se"] / rows["se_published_method"]).replace(np.inf, np.nan).dropna()
    if ratio.empty:
        return ""
    return (
        f"For {group} weight per pot, the standard error used here is {prose.interval(ratio.min(), ratio.max(), 1)} "
        "times the published one, depending on the year."
    )


def key_figures(table: pd.DataFrame) -> list[KeyFigure]:
    """The survey's latest marketable and total weight per pot."""
    rows = table[(table["scope"] == "survey") & (table["measure"] == "kg")].dropna(subset="estimate")
    return [
        KeyFigure(f"{row.group.capitalize()} weight per pot (kg)", row.estimate, row.lower, row.upper, 0.95, row.year)
        for group in ("marketable", "total")
        for row in rows[rows["group"] == group].tail(1).itertuples()
    ]
