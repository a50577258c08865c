"""The ways in which the future may differ from what the assessment assumes."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from pandalus.errors import InputError, suggestion
from pandalus.parameters import Keys


class Scenario(Keys):
    """With its defaults, the future is as the state-space model was fitted.

    ``productivity`` multiplies r. The index follows the biomass to the ``index_power``. The mean catch is over the
    limit by the share ``overage``. One survey in ``survey_every`` is made. A ``recruitment_age`` gives the stock
    ages, with the yearly ``natural_mortality`` and von Bertalanffy ``growth_rate``.
    """

    autocorrelation: Annotated[float, Field(ge=0, le=0.95)] = 0
    productivity: Annotated[float, Field(ge=0.1, le=2)] = 1
    index_power: Annotated[float, Field(ge=0.1, le=2)] = 1
    overage: Annotated[float, Field(ge=-0.9, le=2)] = 0
    survey_every: Annotated[int, Field(ge=1, le=5)] = 1
    recruitment_age: Annotated[int, Field(ge=1, le=10)] | None = None
    natural_mortality: Annotated[float, Field(ge=0.05, le=3)] = 0.5
    growth_rate: Annotated[float, Field(ge=0.05, le=3)] = 0.29


STANDARD: dict[str, dict[str, Any]] = {
    "as_fitted": {},
    "good_and_bad_runs": {"autocorrelation": 0.6},
    "low_productivity": {"productivity": 0.5},
    "slow_index": {"index_power": 0.6},
    "catch_over_limit": {"overage": 0.12},
    "fewer_surveys": {"survey_every": 2},
    "age_structure": {"recruitment_age": 3},
}


def named_scenarios(names: Sequence[str] = (*STANDARD,), own: Mapping[str, Any] | None = None) -> dict[str, Scenario]:
    """Those named, and any new ones in ``own``, which may also adjust a standard one."""
    given = {name: Scenario.model_validate(one).model_dump(exclude_unset=True) for name, one in (own or {}).items()}
    found = {}
    for name in dict.fromkeys([*names, *(name for name in given if name not in STANDARD)]):
        if name not in STANDARD | given:
            raise InputError(f'scenarios: there is no scenario named "{name}".{suggestion(name, STANDARD | given)}')
        figures = STANDARD.get(name, {}) | given.get(name, {})
        if not figures.get("recruitment_age") and {"natural_mortality", "growth_rate"} & set(figures):
            raise InputError(f'own_scenarios.{name}: natural_mortality and growth_rate need a "recruitment_age".')
        found[name] = Scenario(**figures)
    return found
