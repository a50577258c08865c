"""The chapter's sentences."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.assessment.today import Assessment
from pandalus.assessment.words import rule_title, weight
from pandalus.chapter import KeyFigure
from pandalus.checks import Check, failed
from pandalus.harvest_strategy.estimators.agency import PAPERS, STICKS
from pandalus.harvest_strategy.estimators.loop import Reference, Trial
from pandalus.harvest_strategy.estimators.measures import MOSTLY, Standard
from pandalus.harvest_strategy.estimators.populations import MOST_TAKEN
from pandalus.harvest_strategy.estimators.scenarios import Scenario
from pandalus.harvest_strategy.estimators.surveys import continued
from pandalus.harvest_strategy.estimators.tuning import SETTINGS, Tuning
from pandalus.harvest_strategy.estimators.workers import Results
from pandalus.harvest_strategy.page.words import rule_label, scenario_label
from pandalus.stock import Rule

_FIXED = {
    "r": "the growth rate",
    "K": "the unfished biomass (K)",
    "B0": "the first year's biomass",
    "shape": "the curve's shape",
}
_FIXED["B0_over_K"] = "the first year's share of the unfished biomass"


def findings(
    table: pd.DataFrame, ranked: pd.DataFrame, tuned: Tuning | None, standard: Standard, years: int, unit: str
) -> list[str]:
    """Which rules are safe and which of them gives the most; then the others, the yardsticks and the tuning."""
    tested, by_rule, count = ranked[~ranked["reference"]], ranked.set_index("rule"), table["scenario"].nunique()
    safe, best = tested[tested["safe"]], tested[tested["best"]]
    where = f"all {count} scenarios" if count > 2 else "both scenarios" if count == 2 else "the one scenario"
    meets = (
        f"the risk standard in {where}: that the stock be below {standard.limit_point:g} times the size that gives "
        f"the maximum sustainable yield (MSY) in at most {prose.percent(standard.max_risk, _places(standard))} of the "
        f"next {years} years."
    )
    if safe.empty:
        first = f"No rule that was tested meets {meets}"
    elif len(safe) == 1:
        first = f"{'Only the' if len(tested) > 1 else 'The'} {_rules(safe)} meets {meets}"
    else:
        first = f"The {_rules(safe)} meet {meets}"
    for row in best.itertuples():
        gives = f"Of them, the {_rules(best)} gives the most catch:" if len(safe) > 1 else "It gives"
        first += f" {gives} {weight(row.mean_catch, unit)} a year on average."
    if len(idle := safe[safe["without_advice"] > MOSTLY]):
        first += f" The {_rules(idle)} gave no advice in most years, and cannot be recommended."

    risky = [
        f"The {rule_title(row.rule)} rule gives {weight(row.mean_catch, unit)} a year, and {_risk(row)}."
        + f" In {prose.percent(row.without_advice)} of years it gave no advice." * (row.without_advice > MOSTLY)
        for row in tested[~tested["safe"]].itertuples()
    ]
    yardsticks = (
        f"For comparison, fishing at the MSY rate with perfect knowledge gives "
        f"{weight(by_rule.loc['perfect_knowledge', 'mean_catch'], unit)} a year, and "
        f"{_risk(by_rule.loc['perfect_knowledge'])}. With a constant catch, {_risk(by_rule.loc['constant_catch'])}."
    )
    if not by_rule.loc["no_fishing", "safe"]:
        yardsticks += f" Even with no fishing {_risk(by_rule.loc['no_fishing'])}."
    return [first, *risky, tuning(tuned, unit) if tuned else "", yardsticks]


def _places(standard: Standard) -> int:
    return int(round(100 * standard.max_risk, 6) % 1 != 0)


def _rules(rows: pd.DataFrame) -> str:
    return f"{prose.listing(map(rule_title, rows['rule']))} {'rules' if len(rows) > 1 else 'rule'}"


def _risk(row: pd.Series) -> str:
    scenario = f'the scenario "{scenario_label(row.worst_scenario).lower()}"'
    if np.isnan(row.risk):
        return f"the risk cannot be counted in {scenario}, where no stock could clear the limit"
    if not row.risk:
        return "no stock falls below the limit"
    return f"the risk reaches {prose.percent(row.risk, 1)} in {scenario}"


def no_findings(checks: Sequence[Check]) -> list[str]:
    """Why nothing was simulated."""
    first, *rest = (check.detail for check in failed(checks))
    return [f"No harvest rule was tested. {first}", *rest]


def tuning(tuned: Tuning, unit: str) -> str:
    """The setting that was found, and how it did on fresh stocks."""
    rule, figure = f"the {rule_title(tuned.rule)} rule", tuned.key.replace("_", " ")
    if tuned.setting is None:
        return f"No {figure} down to {SETTINGS[0]:g} brings {rule} safely within the standard."
    largest = ", the largest that was tried" * (tuned.setting == SETTINGS[-1])
    return (
        f"Tuned for the most catch within the standard, {rule} has its {figure} at {tuned.setting:g}{largest}. "
        f"On fresh stocks it then gives {weight(tuned.fresh['mean_catch'].mean(), unit)} a year, with a highest risk "
        f"of {prose.percent(tuned.fresh['risk'].max(), 1)}, which "
        + ("confirms the setting." if tuned.confirmed else "does not confirm the setting.")
        + " A multiplier above 1 may gain its catch only by leaving a smaller stock at the end."
        * (tuned.key == "multiplier" and tuned.setting > 1)
    )


def key_figures(results: Results, ranked: pd.DataFrame, unit: str) -> list[KeyFigure]:
    """Each tested rule's highest risk, and its catch in the first scenario with the range among the stocks."""
    figures, scenario = [], next(iter(results))[0]
    for row in ranked[~ranked["reference"]].itertuples():
        rule, catches = f"the {rule_title(row.rule)} rule", results[scenario, row.rule].catch.mean(axis=1)
        least, most = 100 * np.clip(row.risk + np.array([-1.645, 1.645]) * row.risk_se, 0, 1)
        figures.append(KeyFigure(f"Highest risk under {rule} (%)", 100 * row.risk, least, most, 0.9))
        median, lower, upper = np.quantile(catches, [0.5, 0.05, 0.95])
        figures.append(KeyFigure(f"Median yearly catch under {rule} ({unit})", median, lower, upper, 0.9))
    return figures


def what_is_fixed(assessed: Assessment, unit: str) -> str:
    """The values that the results take as known, or nothing."""
    fit = assessed.fit
    held = [
        f"{_FIXED[name]} at {value:,.10g}" + f" {unit}" * (name in ("K", "B0"))
        for name, value in fit.run.fixed.model_dump(exclude_none=True, exclude={"q"}).items()
    ] + ["the catchability"] * bool(fit.run.fixed.q)
    return f"The report file fixes {prose.listing(held)}, and the results hold only if that is right." * bool(held)


def stocks(assessed: Assessment, trial: Trial, standard: Standard, unit: str) -> list[str]:
    """Where the simulated stocks come from, and how they stand."""
    fit, found = assessed.fit, assessed.fit.parameters()
    msy, size = found.loc["MSY"], found.loc["B_over_B_MSY"]
    low = np.mean(fit.draws["B_over_B_MSY"] < standard.limit_point)
    return [
        f"The {prose.count(len(trial.stocks), 'stock')} are drawn from the state-space production model, fitted to the "
        f"catches of {prose.years(fit.history.removals.index[: len(assessed.known.recorded_catch)])} and the index of "
        f"{prose.years(fit.history.index['year'])}. It puts MSY at {weight(msy['estimate'], unit)}"
        f"{prose.in_brackets(msy['lower'], msy['upper'], level=fit.level)}, and the stock at the start of "
        f"{assessed.year} at {size['estimate']:.2f} times the size that gives it"
        f"{prose.in_brackets(size['lower'], size['upper'], 2, fit.level)}.",
        f"The catch of {prose.years(assessed.assumed_catch.index)} is not on record, and is taken to be "
        f"{weight(assessed.assumed_catch.mean(), unit)}." * bool(len(assessed.assumed_catch)),
        "What the report file fixes holds for every simulated stock, and every simulated assessment knows it."
        * bool(what_is_fixed(assessed, unit)),
        f"The chance that the stock is already below the limit is {prose.percent(low)}. For such a stock, risk counts "
        "from the year in which it would clear the limit with no fishing." * bool(low >= 0.005),
    ]


def management(assessed: Assessment, trial: Trial, rules: Mapping[str, Rule]) -> list[str]:
    """What the simulated agency and fleet do."""
    practice, bases = trial.practice, {rule.based_on for rule in rules.values()}
    paces = [
        (f'the series "{assessed.series[number]}" ' if len(assessed.series) > 1 else "one ")
        + ("every year" if gap == 1 else f"every {gap} years")
        for number, gap in continued(assessed.known.observed).items()
    ]
    kept = {0.0: "the fishery is closed", 1.0: "the last limit stands"}
    sentences = [
        f"The surveys go on with the error that the fit found in them: {prose.listing(paces)}.",
        f"The catch scatters about the limit with a CV of {prose.percent(trial.implementation_cv)}, and is never more "
        f"than {prose.percent(MOST_TAKEN)} of the stock.",
        "In a year whose assessment gives no advice, "
        + kept.get(practice.without_advice, f"{prose.percent(practice.without_advice)} of the last limit stands")
        + "."
        + " Before the first limit, that is the last three years' mean catch."
        * bool(practice.without_advice and practice.known.previous_limit is None),
        "The state-space model is brought up to date every year with the new catch and index, under today's priors, "
        "and is fitted again whenever the new records have moved it far." * bool(bases & set(STICKS)),
        "A limit from ICES's rb rule stands for two years." * ("index" in bases),
    ]
    if (paper := practice.paper) and bases & set(PAPERS):
        between = f" every {paper.every} years; between them, the TAH keeps its ratio to the estimate of MSY"
        sentences.append(
            f"The paper's {paper.run.title} model is fitted every year, and gives no total allowable harvest (TAH) if "
            f"it fails a check. To save time, its bootstrap has only {paper.replicates:,} replicates"
            + f". It and the likelihood profile are made{between}" * (paper.every > 1)
            + "."
            + " If only the TAH fails, the closures of 2025 are applied to the one that stands."
            * ("alaska_2025" in bases)
        )
    return sentences


def rules(tested: Mapping[str, Rule], yardsticks: Mapping[str, Reference], unit: str) -> list[str]:
    """Each rule in a line."""
    return [f"{rule_label(name)}: {_rule(rule)}." for name, rule in tested.items()] + [
        "Three yardsticks, which are never recommended: no fishing; perfect knowledge, which sets the limit at the MSY "
        f"rate of the true stock; and a constant catch of {weight(yardsticks['constant_catch'].catch, unit)}."
    ]


def _rule(rule: Rule) -> str:
    share = f"{prose.percent(rule.multiplier or 1)} of " * (rule.multiplier not in (None, 1))
    if rule.based_on == "paper":
        return f"{share}the TAH of the paper's model, whatever the size of the stock"
    if rule.based_on == "alaska_2025":
        return (
            f"{share}the paper's TAH, with the commercial fishery closed at {prose.percent(rule.commercial_closure)} "
            f"of the unfished size and both fisheries at {prose.percent(rule.full_closure)}"
        )
    if rule.based_on == "index":
        return (
            f"ICES's {rule.method or ('chr' if rule.reference_years else 'rb')} rule, from the index and catches alone"
        )
    return (
        f"the catch that has a {rule.percentile:g}% chance of exceeding {share}the MSY harvest rate, cut back below "
        f"{rule.trigger:g} times the size that gives MSY and closed below {rule.limit:g} times it"
        + ("" if rule.max_rise is None else f", with rises capped at {prose.percent(rule.max_rise)}")
        + ("" if rule.max_fall is None else f", and falls at {prose.percent(rule.max_fall)}")
        + "; an index rule takes over if the model is unsound" * (rule.based_on == "precautionary")
    )


def scenarios(named: Mapping[str, Scenario]) -> list[str]:
    """Each scenario in a line."""
    return [f"{scenario_label(name)}: {_scenario(one)}." for name, one in named.items()]


def _scenario(one: Scenario) -> str:
    parts = [
        f"one year's growth has a correlation of {one.autocorrelation:g} with the next" * bool(one.autocorrelation),
        f"from the first year on, the growth rate and MSY are {prose.percent(one.productivity)} of what they were"
        * (one.productivity != 1),
        f"when the stock halves, the index falls by {prose.percent(1 - 0.5**one.index_power)}" * (one.index_power != 1),
        f"the catch is on average {prose.relative(1 + one.overage, 1)} the limit" * bool(one.overage),
        f"only one survey in {one.survey_every} is made" * (one.survey_every > 1),
        f"the stock has ages, and recruits at age {one.recruitment_age} on a Ricker curve, with a natural mortality of "
        f"{one.natural_mortality:g} and a growth coefficient of {one.growth_rate:g} a year; it has the same MSY, but "
        "answers to fishing later than the assessment assumes" * bool(one.recruitment_age),
    ]
    return "; ".join(filter(None, parts)) or "the stock and the surveys behave as the state-space model assumes"
