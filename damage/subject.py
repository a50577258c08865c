"""What a chapter brings to the trial."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from damage.run import Result
from pandalus.checks import Check

Keys = dict[str, Any]
"""A chapter's report-file keys, with a data frame or a ``File`` for each input."""


@dataclass(frozen=True)
class Damage:
    """The keys that a flaw replaces, and words of which a check that names its cause has at least one."""

    keys: Keys
    clues: Sequence[object]


Flaw = Callable[[Keys, np.random.Generator], Damage | None]
"""From the clean keys, which it leaves as they are. None where it cannot apply."""


@dataclass(frozen=True)
class Roles:
    """What an input's columns are, which decides the general flaws that can apply to it."""

    amounts: Sequence[str] = ()
    """Catches and counts: they add up, and may be zero. The first is the one that is damaged."""
    units: Mapping[str, float] = field(default_factory=dict)
    """Each measured column, with the factor of its likeliest wrong unit: 10 for a length, 2.2046 for a weight."""
    label: str | None = None
    """The column in which a total row would be named, and whose cells might be merged."""
    sampled: bool = False
    """Each row is a sampling unit, such as a pot or a tow, and may have caught nothing."""
    sheet: Sequence[str] = ()
    """The columns that name one field sheet, which might be lost or entered twice."""


@dataclass(frozen=True)
class Subject:
    """A small project. A chapter with unrelated inputs has several, so that each run is short."""

    clean: Callable[[int], Keys]
    """Simulated records with no flaw, by seed."""
    roles: Mapping[str, Roles]
    """By input."""
    flaws: Mapping[str, Flaw] = field(default_factory=dict)
    """The chapter's own, each named "input/flaw"."""
    limits: Mapping[str, str] = field(default_factory=dict)
    """Why no check can see a flaw, by "input/flaw", in which * stands for anything."""
    figures: Callable[[Result], pd.DataFrame] = lambda result: result["key_figures"]
    """The figures that are watched, with the columns of ``key_figures``."""
    screen: Callable[[Any], list[Check]] | None = None
    """Where a fit is costly: the checks on the records alone, from the chapter's ``Parameters``."""
    quick: int = 4
    """How many flaws the tests try."""
