"""Apply a rule to what an agency knows."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf, isnan, nan

import numpy as np

from pandalus.stock import index_rules, rules
from pandalus.stock.definitions import PAPERS, Rule
from pandalus.stock.fit import Posterior
from pandalus.stock.index_rules import Lengths, combined
from pandalus.stock.model import Observations
from pandalus.stock.soundness import why_unsound

_MULTIPLIERS = {"rb": 0.5, "rfb": 0.9, "chr": 0.5}
_STABILITY = (0.2, 0.3)


@dataclass(frozen=True)
class Knowledge:
    """All that a rule may see.

    The last ``assumed_years`` of the catch are not on record. ``tah`` and ``depletion`` (biomass over K) come from
    the paper's assessment, and are NaN where it withholds them. ``threshold`` is in the unit of the catch.
    """

    observed: Observations
    fit: Posterior | None = None
    previous_limit: float | None = None
    lengths: Lengths | None = None
    first_year: int = 0
    assumed_years: int = 0
    tah: float = nan
    depletion: float = nan
    commercial_share: float = 0.0
    threshold: float = 0.0

    @property
    def recorded_catch(self) -> np.ndarray:
        return self.observed.catch[: len(self.observed.catch) - self.assumed_years]

    @cached_property
    def unsound(self) -> str:
        """Why no limit may rest on the state-space fit, or nothing."""
        return why_unsound(self.fit, self.observed) if self.fit else "the state-space model was not fitted"


@dataclass(frozen=True)
class Limit:
    """A rule's answer. ``value`` is NaN if it gives none, and ``reason`` then says why.

    ``method`` is what gave it: ``paper``, ``hockey_stick``, ``rb``, ``rfb`` or ``chr``. ``reason`` also says why
    ``precautionary`` fell back on an index rule. ``figures`` are the steps of the sum, for the reader.
    """

    value: float
    method: str
    before_cap: float = nan
    reason: str = ""
    figures: dict[str, float] = field(default_factory=dict)


def apply_rule(rule: Rule, known: Knowledge) -> Limit:
    """The whole catch that the rule allows in the year after the last of the catches."""
    if rule.based_on in PAPERS:
        return _paper(rule, known)
    if rule.based_on == "index":
        return _index(rule, known, (rule.max_rise, rule.max_fall))
    base = rules.catch_to_build_on(known.recorded_catch, rule.restart)
    if rule.based_on == "hockey_stick":
        return _hockey_stick(rule, known, known.previous_limit or base)
    if not known.unsound:
        return _hockey_stick(rule, known, base)
    found = _index(rule, known, _STABILITY)
    if isnan(found.value):
        return replace(found, reason=f"{known.unsound}, and {found.reason}")
    value = rules.capped(found.value, base, rule.max_rise, None)
    figures = found.figures | ({"cap_reference": base} if value < found.value else {})
    return replace(found, value=value, reason=known.unsound, figures=figures)


def _paper(rule: Rule, known: Knowledge) -> Limit:
    tah = known.tah * (rule.multiplier or 1)
    closures = (rule.commercial_closure, rule.full_closure) if rule.based_on == "alaska_2025" else (-inf, -inf)
    value = rules.after_closures(
        tah, known.depletion, commercial_share=known.commercial_share, threshold=known.threshold, closures=closures
    )
    reason = "the paper's assessment gives no total allowable harvest" if isnan(value) else ""
    return Limit(value, "paper", value, reason, {"tah": known.tah, "depletion": known.depletion})


def _hockey_stick(rule: Rule, known: Knowledge, reference: float) -> Limit:
    if known.fit is None or known.unsound:
        return Limit(nan, "hockey_stick", reason=known.unsound)
    shape = {"trigger": rule.trigger, "limit": rule.limit}
    shape["ramp_from"] = rule.limit if rule.ramp_from is None else rule.ramp_from
    found = rules.hockey_stick(known.fit, **shape, percentile=rule.percentile, multiplier=rule.multiplier or 1)
    share = rules.ramp(known.fit.status, **shape)
    # No cap holds the catch up on a stock that is below its trigger.
    value = rules.capped(found, reference, rule.max_rise, rule.max_fall if share == 1 else None)
    figures = {"status": known.fit.status, "rate_share": share * (rule.multiplier or 1), "cap_reference": reference}
    return Limit(value, "hockey_stick", found, figures=figures)


def _index(rule: Rule, known: Knowledge, caps: tuple[float | None, float | None]) -> Limit:
    lengths = _length_ratios(rule, known)
    is_measured = known.lengths is not None and bool(rule.reference_length or rule.l_infinity)
    method = rule.method or ("chr" if rule.reference_years else "rfb" if is_measured else "rb")
    catch, m = known.recorded_catch, rule.index_multiplier or _MULTIPLIERS[method]
    previous = rules.recent_catch(catch) if known.previous_limit is None else known.previous_limit
    years = [year - known.first_year for year in rule.reference_years] or [y for y, f in lengths.items() if f > 1]
    through = inf if rule.trigger_through is None else rule.trigger_through - known.first_year

    current, parts = index_rules.current_series(known.observed), []
    for one in current:
        level, trigger = one.latest(rule.index_years), one.trigger(rule.index_trigger, through)
        own = one.harvest_rate(catch, years) if method == "chr" else one.trend()
        if not isnan(own + trigger):
            parts.append((own, level, trigger, index_rules.safeguard(level, trigger)))
    needs = "a catch and an index in its reference years" if method == "chr" else "an index over the last five years"
    obstacles = {
        "no series has an index in the last three years": not current,
        f"the {method} rule needs {needs}": not parts,
        'no animal is as long as "first_capture", so the two seem to be in different units': method == "rfb"
        and is_measured
        and not lengths,
        "the rfb rule needs a reference length, and lengths from the last three years": method == "rfb"
        and max(lengths, default=-inf) < len(known.observed.catch) - 3,
        "the last mean length is under half or over twice the reference length, so the two seem to be in different "
        "units": method == "rfb" and not 0.5 < lengths.get(max(lengths, default=0), 1) < 2,
        f"the {method} rule scales the previous limit or the last three years' catch, which is zero; "
        'give "previous_limit" a catch to start from': method != "chr" and not previous,
    }
    if reason := next((words for words, holds in obstacles.items() if holds), ""):
        return Limit(nan, method, reason=reason)

    own, level, trigger, b = (combined(values) for values in zip(*parts, strict=True))
    figures = {"series": len(parts), "index": level, "trigger": trigger, "b": b, "m": m, "cap_reference": previous}
    if method == "chr":
        found, figures["rate"] = index_rules.rate_rule(level * own, b, m, rule.surviving_share), own
    else:
        figures |= {"r": own, "previous": previous} | ({"f": lengths[max(lengths)]} if method == "rfb" else {})
        found = index_rules.trend_rule(previous, own, b, m, figures.get("f", 1))
    return Limit(rules.capped(found, previous, *caps) if b == 1 and previous else found, method, found, "", figures)


def _length_ratios(rule: Rule, known: Knowledge) -> dict[int, float]:
    """Each year's mean length over the reference length; none if either is not to be had."""
    if known.lengths is None or not (rule.reference_length or rule.l_infinity):
        return {}
    first = rule.first_capture or known.lengths.first_capture()
    reference = rule.reference_length or index_rules.reference_length(first, rule.l_infinity or nan)
    return {year: mean / reference for year, mean in known.lengths.means(first).items()}
