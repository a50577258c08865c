"""The chapter's report-file keys. Its records are the production model's, and meet the same rules."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from pandalus.assessment.reading import validate_records
from pandalus.assessment.results import model_runs
from pandalus.assessment.settings import Bounds, Error, Fixed, Priors, Sectors, Splice, Timing
from pandalus.harvest_strategy.estimators.candidates import rule_to_tune, rules_to_test
from pandalus.harvest_strategy.estimators.scenarios import Scenario, named_scenarios
from pandalus.parameters import Keys, Name, Seed, Share, Year
from pandalus.records import Input, Records
from pandalus.stock import Rule, named_rules

__all__ = ["Parameters", "check"]

_Amount = Annotated[float, Field(ge=0)]


class Parameters(Keys):
    catch: Input
    index: Input
    year: Year | None
    seed: Seed

    rules: Annotated[list[Name], Field(min_length=1)]
    harvest_rules: Annotated[dict[Name, Rule], Field(max_length=8)]
    constant_catch: _Amount | None
    scenarios: Annotated[list[Name], Field(min_length=1)]
    own_scenarios: Annotated[dict[Name, Scenario], Field(max_length=8)]
    years: Annotated[int, Field(ge=2, le=100)]
    replicates: Annotated[int, Field(ge=10, le=5000)]
    implementation_cv: Share
    without_advice: Share
    limit_point: Annotated[float, Field(gt=0, le=1)]
    max_risk: Annotated[float, Field(gt=0, le=0.5)]
    tune: StrictBool | Name
    cores: Annotated[int, Field(ge=1)] | None

    catch_unit: Literal["lb", "kg", "t"]
    splice: Splice | None
    confirmed_years: list[Year]
    priors: Priors
    fixed: Fixed
    index_timing: Timing
    series_timing: dict[Name, Share]
    previous_limit: _Amount | None
    interim_catch: _Amount | None

    paper_model: Literal["schaefer", "fox", "pella_tomlinson"]
    paper_replicates: Annotated[int, Field(ge=20, le=1000)]
    bootstrap_every: Annotated[int, Field(ge=1, le=100)]
    error: Error
    bounds: Bounds
    level: Annotated[float, Field(ge=0.5, le=0.99)]
    tah_basis: Literal["lower_limit", "estimate"]
    commercial_threshold_lb: _Amount
    commercial_share: Share
    sectors: Sectors | None


def check(parameters: Parameters, *, complete: bool) -> dict[str, Records]:
    """Validate the inputs that are files. ``complete`` is false if some await another chapter."""
    rule_to_tune(parameters.tune, rules_to_test(parameters.rules, parameters.harvest_rules))
    named_scenarios(parameters.scenarios, parameters.own_scenarios)
    keys = {"error", "index_timing", "fixed", "bounds", "priors", "series_timing"}
    return validate_records(
        parameters.catch,
        parameters.index,
        model_runs([parameters.paper_model], **parameters.model_dump(include=keys)),
        unit=parameters.catch_unit,
        through=parameters.year,
        leading=named_rules()["precautionary"],
        splice=parameters.splice,
        complete=complete,
    )
