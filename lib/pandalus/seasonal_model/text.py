"""The chapter's sentences."""

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.chapter import KeyFigure
from pandalus.checks import Check, failed
from pandalus.seasonal_model.fit import Fit
from pandalus.seasonal_model.model import Model
from pandalus.seasonal_model.settings import GRAMS

_NAMES = {
    "spawning_biomass": "Spawning biomass",
    "recruits": "Recruits",
    "depletion": "Share of unfished",
    "spr": "Spawning potential ratio",
}


def quantity_name(quantity: str) -> str:
    """What a reader calls a column of the yearly estimates."""
    return _NAMES.get(quantity) or f"Apical F, {quantity.removeprefix('f_')}"


def recruit_unit(recruits: pd.Series | np.ndarray) -> tuple[float, str]:
    """A divisor for these numbers of recruits, and its word."""
    typical = np.median(recruits)
    return next((pair for pair in ((1e9, "billion"), (1e6, "million")) if typical >= pair[0]), (1e3, "thousand"))


def _with_interval(row: pd.Series, unit: str = "", divisor: float = 1) -> str:
    estimate, lower, upper = row[["estimate", "lower", "upper"]] / divisor
    digits = prose.decimals(estimate)
    return f"{prose.number(estimate, digits)}{unit and ' '}{unit}{prose.in_brackets(lower, upper, digits)}"


def findings(model: Model, estimates: pd.DataFrame, status: pd.DataFrame, checks: list[Check]) -> list[str]:
    """The stock's status first, then its biomass, recruits and fishing mortality."""
    if failures := failed(checks):
        return [
            f"The seasonal model failed {prose.count(len(failures), 'check')}, so it gives no stock status.",
            *(check.detail for check in failures),
            "The estimates in this chapter are shown only to help find the fault.",
        ]
    year, last = model.years[-1], estimates.groupby("quantity").tail(1).set_index("quantity")
    means = estimates.groupby("quantity")["estimate"].mean()
    span = f"{estimates['year'].min()}–{year}"
    against = {
        name: f"{prose.relative(last.loc[name, 'estimate'], means[name])} its {span} mean" for name in last.index
    }
    divisor, word = recruit_unit(estimates.loc[estimates["quantity"] == "recruits", "estimate"])
    biomass = _with_interval(last.loc["spawning_biomass"], model.settings.catch_unit)
    depletion = last.loc["depletion"]
    return [
        f"Spawning biomass in {year} was {biomass}. {_verdict(status)}",
        f"That biomass is {against['spawning_biomass']}, and {prose.percent(depletion['estimate'])} of the unfished "
        f"level (95% interval {prose.percent(depletion['lower'])} to {prose.percent(depletion['upper'])}).",
        f"Recruitment was {_with_interval(last.loc['recruits'], f'{word} shrimp', divisor)}, {against['recruits']}.",
        *(
            f"The {fleet} fleet's apical fishing mortality was {_with_interval(last.loc[f'f_{fleet}'], 'a year')}, "
            f"{against[f'f_{fleet}']}."
            if last.loc[f"f_{fleet}", "estimate"]
            else f"The {fleet} fleet caught nothing in {year}."
            for fleet in model.fleets
        ),
    ]


def _verdict(status: pd.DataFrame) -> str:
    if status.empty:
        return "No reference points were set, so no status is given."
    words, parts = set(status["status"]), []
    if words & {"overfished", "not overfished"}:
        parts.append("the stock is overfished" if "overfished" in words else "the stock is not overfished")
    if words & {"overfishing", "not overfishing"}:
        parts.append("overfishing is occurring" if "overfishing" in words else "overfishing is not occurring")
    close = status[status["probability"].between(0.025, 0.975)]
    doubt = (
        f", though {prose.count(len(close), 'limit')} {'lies' if len(close) == 1 else 'lie'} within the 95% interval"
    )
    return f"Against the reference points set, {' and '.join(parts)}{doubt if len(close) else ''}."


def records(model: Model) -> str:
    """The years, seasons, fleets and surveys."""
    surveys = model.series.index[model.series["kind"] == "survey"]
    catch = model.catch.groupby("year")["catch"].sum()
    return (
        f"The records cover {prose.years(catch.index)}, in {prose.count(model.settings.seasons, 'season')} a year, for "
        f"{prose.count(len(model.fleets), 'fleet')} ({prose.listing(model.fleets)}) and "
        + (f"{prose.count(len(surveys), 'survey')} ({prose.listing(surveys)}). " if len(surveys) else "no survey. ")
        + f"The catch in {catch.index[-1]} was {prose.number(catch.iloc[-1])} {model.settings.catch_unit}, "
        f"{prose.relative(catch.iloc[-1], catch.mean())} the mean."
    )


def biology(model: Model) -> str:
    """Which of the biology is this report's own, and which is the model's default."""
    settings, defaults = model.settings, type(model.settings)
    own = {
        key: getattr(settings, key) != defaults.model_fields[key].default for key in ("growth", "weight", "maturity")
    }
    return " ".join(
        [
            "Growth starts from values chosen for this report."
            if own["growth"]
            else "Growth starts from values assumed for brown shrimp, as the source prints none.",
            "" if own["maturity"] else "Maturity at length is assumed, and spawning biomass depends on it directly.",
            ""
            if own["weight"]
            else "Weight is of tails, on a curve through published lengths for 30 and 67 tails a pound.",
        ]
    )


def recruitment(fit: Fit, parameters: pd.DataFrame) -> str:
    """R0, the unfished biomass, and how far steepness rests on its prior."""
    steepness = parameters.set_index("parameter").loc["steepness"]
    divisor, word = recruit_unit(fit.outputs["recruits"])
    unit = fit.model.settings.catch_unit
    tonnes = f" ({prose.number(float(fit.outputs['unfished']) * GRAMS[unit] / 1e6)} t)" if "lb" in unit else ""
    sentence = (
        f"Unfished, the stock would have {prose.number(np.exp(fit.values['log_r0']) / divisor)} {word} recruits a year "
        f"and a spawning biomass of {prose.number(float(fit.outputs['unfished']))} {unit}{tonnes}. "
        f"Steepness is {'estimated' if steepness['phase'] else 'fixed'} at {steepness['estimate']:.2f}"
    )
    sentence += f" (SE {steepness['se']:.2f})." if np.isfinite(steepness["se"]) else "."
    return sentence + (" It owes much to its prior." if steepness["se"] > steepness["prior_sd"] / 2 else "")


def key_figures(model: Model, estimates: pd.DataFrame, checks: list[Check]) -> list[KeyFigure]:
    """The last year's spawning biomass and fishing mortality. A fit that failed gives none."""
    names = {"spawning_biomass": f"Spawning biomass ({model.settings.catch_unit})"}
    names |= {f"f_{fleet}": quantity_name(f"f_{fleet}") for fleet in model.fleets}
    rows = estimates[estimates["quantity"].isin(names) & (not failed(checks))].groupby("quantity").tail(1)
    return [
        KeyFigure(names[row.quantity], row.estimate, row.lower, row.upper, 0.95, row.year) for row in rows.itertuples()
    ]
