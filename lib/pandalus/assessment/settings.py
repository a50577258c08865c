"""The report-file keys that describe a production model."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from pandalus.parameters import Keys, Name, Period, Positive, Share

Model = Literal["schaefer", "fox", "pella_tomlinson", "state_space", "fast_state_space"]
Error = Literal["normal", "lognormal"]
Timing = Literal["mid_year", "start"]
SHAPE_BOUNDS = (-0.5, 5.0)
Shape = Annotated[float, Field(ge=SHAPE_BOUNDS[0], le=SHAPE_BOUNDS[1])]


def _rising(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise ValueError("the lower limit must be below the upper")
    return limits


Limits = Annotated[tuple[Positive, Positive], AfterValidator(_rising)]


class Fixed(Keys):
    """Parameters that are held and not estimated. ``q`` may be given for each series."""

    r: Positive | None = None
    K: Positive | None = None
    B0: Positive | None = None
    B0_over_K: Positive | None = None
    q: Positive | dict[Name, Positive] | None = None
    shape: Shape | None = None

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.B0 and self.B0_over_K:
            raise ValueError("fix B0 or B0_over_K, not both")
        return self


class Bounds(Keys):
    """From r = 2 on, Schaefer's stock oscillates by itself and can follow any noise."""

    r: Limits = (0.01, 2.0)
    B0_over_K: Limits = (0.02, 2.0)


class Prior(Keys):
    """A lognormal distribution."""

    median: Positive
    cv: Positive


class Priors(Keys):
    """The prior on K has by default a median of ten times the largest catch, and a CV of 2."""

    r: Prior = Prior(median=0.4, cv=1)
    K: Prior | None = None
    B0_over_K: Prior = Prior(median=0.8, cv=0.5)
    process_sd: Prior = Prior(median=0.08, cv=0.4)
    observation_sd: Prior = Prior(median=0.15, cv=0.7)


class Splice(Keys):
    series: Name
    years: Period
    onto: Name
    onto_years: Period


class Alternative(Keys):
    """A further run. What it does not set is as in the first model."""

    model: Model | None = None
    error: Error | None = None
    index_timing: Timing | None = None
    fixed: Fixed | None = None
    priors: Priors | None = None


def _whole(shares: dict[str, float]) -> dict[str, float]:
    if shares and abs(sum(shares.values()) - 1) > 1e-6:
        raise ValueError(f"the shares add up to {sum(shares.values()):g}, not 1")
    return shares


Sectors = Annotated[dict[Name, Share], AfterValidator(_whole)]
