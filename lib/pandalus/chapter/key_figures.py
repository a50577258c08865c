"""A chapter's few key figures, which the first page, a comparison and a run of years all draw on."""

from dataclasses import dataclass
from math import nan


@dataclass(frozen=True)
class KeyFigure:
    """``quantity`` names it with its unit, in the same words every year. ``advice`` marks a harvest limit."""

    quantity: str
    estimate: float
    lower: float = nan
    upper: float = nan
    level: float = nan
    year: int | None = None
    advice: bool = False
