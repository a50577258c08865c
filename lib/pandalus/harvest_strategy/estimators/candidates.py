"""The rules to be tested, and the yardsticks that stand beside them."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pandalus.errors import InputError, suggestion
from pandalus.harvest_strategy.estimators.loop import Reference
from pandalus.harvest_strategy.estimators.measures import REFERENCES
from pandalus.stock import Knowledge, Rule, named_rules
from pandalus.stock.definitions import Base
from pandalus.stock.rules import recent_catch


def rules_to_test(names: Sequence[str], defined: Mapping[str, Any] | None = None) -> dict[str, Rule]:
    """Those named, and any new ones that are ``defined``. The yardsticks need not be named, as they are always run."""
    own = [name for name in defined or {} if name not in get_args(Base)]
    if taken := [name for name in own if name in REFERENCES]:
        raise InputError(f"harvest_rules.{taken[0]}: that is the name of a yardstick. Give your rule another.")
    known = named_rules(defined, also=get_args(Base))
    rules = {}
    for name in (name for name in [*names, *own] if name not in REFERENCES):
        if name not in known:
            raise InputError(f'rules: there is no rule named "{name}".{suggestion(name, [*known, *REFERENCES])}')
        rule = rules[name] = known[name]
        by_lengths = rule.method == "rfb" or rule.l_infinity or rule.reference_length
        if rule.based_on == "index" and by_lengths:
            raise InputError(f"rules: {name} rests on lengths, which are not simulated. Test rb or chr in its place.")
    return rules


def rule_to_tune(tune: bool | str, rules: Mapping[str, Rule]) -> str | None:
    """The one named; or for true, ``precautionary`` if it is tested, and else the first."""
    if isinstance(tune, bool):
        return ("precautionary" if "precautionary" in rules else next(iter(rules), None)) if tune else None
    if tune not in rules:
        raise InputError(f'tune: "{tune}" is not among the rules that are tested.{suggestion(tune, rules)}')
    return tune


def yardsticks(known: Knowledge, constant_catch: float | None = None) -> dict[str, Reference]:
    """The constant catch is by default the mean of the last three years."""
    catch = recent_catch(known.recorded_catch) if constant_catch is None else constant_catch
    return dict(zip(REFERENCES, [Reference(), Reference(rate=1), Reference(catch=catch)], strict=True))
