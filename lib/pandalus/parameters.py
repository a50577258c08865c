"""What the report-file keys of every chapter have in common."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from pandalus import limits


def _number_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _in_order(period: tuple[int, int]) -> tuple[int, int]:
    if period[0] > period[1]:
        raise ValueError("the first year comes after the last")
    return period


Name = Annotated[str, BeforeValidator(_number_as_text)]
"""A code from the records, which YAML may hand over as a number."""

Year = Annotated[int, Field(ge=1800, le=2200)]
Period = Annotated[tuple[Year, Year], AfterValidator(_in_order)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Seed = Annotated[int, Field(ge=0)]
Replicates = Annotated[int, Field(ge=20, le=limits.REPLICATES)]


class Keys(BaseModel):
    """A mapping in a report file, in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
