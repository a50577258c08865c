"""The harvest rules by name, and how a report file defines its own from them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from pandalus.errors import InputError, suggestion
from pandalus.parameters import Keys, Positive, Share, Year

STANDARD = ("paper", "alaska_2025", "hockey_stick", "index", "precautionary")
"""The rules that every report sets side by side."""

PAPERS = ("paper", "alaska_2025")
STICKS = ("hockey_stick", "precautionary")
"""The rules that rest on the paper's assessment, and those that rest on the state-space fit."""

_NotNegative = Annotated[float, Field(ge=0)]
Base = Literal["paper", "alaska_2025", "hockey_stick", "ices", "canada", "index", "precautionary"]


class Rule(Keys):
    """A rule's figures. From ``named_rules``, ``based_on`` is one of ``STANDARD`` and the figures are complete."""

    based_on: Base | None = None
    multiplier: Annotated[float, Field(gt=0, le=2)] | None = None
    max_rise: _NotNegative | None = None
    max_fall: Share | None = None

    commercial_closure: Share = 0
    full_closure: Share = 0

    trigger: Annotated[float, Field(ge=0, le=2)] = 0.5
    limit: Annotated[float, Field(ge=0, le=2)] = 0.3
    ramp_from: _NotNegative | None = None
    percentile: Annotated[float, Field(ge=1, le=50)] = 35
    restart: Share = 0.5

    method: Literal["rb", "rfb", "chr"] | None = None
    index_multiplier: Annotated[float, Field(gt=0, le=2)] | None = None
    index_trigger: Positive = 1.4
    trigger_through: Year | None = None
    index_years: Annotated[int, Field(ge=1, le=5)] = 1
    reference_years: list[Year] = []
    reference_length: Positive | None = None
    l_infinity: Positive | None = None
    first_capture: Positive | None = None
    surviving_share: Annotated[float, Field(ge=0, lt=1)] = 0


_FIGURES = list(Rule.model_fields)
_INDEX = set(_FIGURES[_FIGURES.index("method") :])
_STICK = {"multiplier", "max_rise", "max_fall", "trigger", "limit", "ramp_from", "percentile", "restart"}
_USES = {
    "paper": {"multiplier"},
    "alaska_2025": {"multiplier", "commercial_closure", "full_closure"},
    "hockey_stick": _STICK,
    "index": _INDEX | {"max_rise", "max_fall"},
    "precautionary": _STICK | _INDEX,
}
_ICES = {"based_on": "hockey_stick", "trigger": 0.5, "limit": 0.3, "ramp_from": 0, "percentile": 35}
_NAMED: dict[str, dict[str, Any]] = {
    "paper": {"based_on": "paper"},
    "alaska_2025": {"based_on": "alaska_2025", "commercial_closure": 0.4, "full_closure": 0.2},
    "hockey_stick": _ICES,
    "index": {"based_on": "index", "max_rise": 0.2, "max_fall": 0.3},
    "precautionary": {"based_on": "precautionary", "trigger": 0.8, "limit": 0.3, "percentile": 25, "max_rise": 0.2},
    "ices": _ICES,
    "canada": {"based_on": "hockey_stick", "trigger": 0.8, "limit": 0.4, "percentile": 50},
}


def named_rules(defined: Mapping[str, Any] | None = None, also: tuple[str, ...] = ()) -> dict[str, Rule]:
    """The standard rules, any others that ``also`` names, and those that a report file defines or adjusts.

    A definition starts from the rule that it is ``based_on``, as the report file has adjusted that one.
    ``precautionary`` takes the figures of ``index`` for its fallback.
    """
    given = {name: Rule.model_validate(one).model_dump(exclude_unset=True) for name, one in (defined or {}).items()}
    figures = dict(_NAMED)
    for name in [*_NAMED, *(name for name in given if name not in _NAMED)]:
        own = dict(given.get(name, {}))
        base = own.pop("based_on", None) or name
        if base not in _NAMED:
            raise InputError(f'harvest_rules.{name} needs the key "based_on", one of {", ".join(_NAMED)}.')
        start = figures[base]
        if name in _NAMED and start["based_on"] != _NAMED[name]["based_on"]:
            raise InputError(f"harvest_rules.{name} cannot be based on {base}. Give your rule a name of its own.")
        if unused := sorted(set(own) - _USES[start["based_on"]]):
            raise InputError(f"harvest_rules.{name}: {base} has no use for {', '.join(unused)}.")
        inherited = {key: value for key, value in figures["index"].items() if key in _INDEX and name == "precautionary"}
        figures[name] = start | inherited | own
    for name in also:
        if name not in figures:
            raise InputError(f'rule: there is no rule named "{name}".{suggestion(name, figures)}')
    return {name: _in_order(name, Rule(**figures[name])) for name in dict.fromkeys([*STANDARD, *also, *given])}


def _in_order(name: str, rule: Rule) -> Rule:
    if not (rule.ramp_from or 0) <= rule.limit <= rule.trigger:
        raise InputError(f"harvest_rules.{name}: ramp_from, limit and trigger must rise in that order.")
    if rule.full_closure > rule.commercial_closure:
        raise InputError(f"harvest_rules.{name}: full_closure cannot be above commercial_closure.")
    return rule
