"""The agency of a simulation: it keeps the records, assesses the stock from them, and applies the rule.

Nothing here is given the true stock, the scenario, or a year that has not yet passed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isnan
from typing import NamedTuple

import numpy as np

from pandalus.assessment.fast import assumptions
from pandalus.assessment.today import Assessment
from pandalus.harvest_strategy.estimators.paper import PaperAssessor, PaperMethod
from pandalus.harvest_strategy.estimators.surveys import Survey
from pandalus.stock import Assumptions, Knowledge, Observations, Rule, apply_rule
from pandalus.stock.definitions import PAPERS, STICKS
from pandalus.stock.rules import recent_catch
from pandalus.stock.update import start_running, update_fit

_FOR_TWO_YEARS = ("rb", "rfb")


@dataclass(frozen=True)
class Practice:
    """What the agency knows today, and how it works.

    In a year without advice, the share ``without_advice`` of the last limit stands. ``paper`` is needed only by the
    rules that rest on the paper's assessment.
    """

    known: Knowledge
    assumed: Assumptions
    without_advice: float = 1.0
    paper: PaperMethod | None = None


def practice(assessed: Assessment, without_advice: float = 1.0, paper: PaperMethod | None = None) -> Practice:
    """That of an agency which goes on as in today's assessment, with the same priors."""
    known = assessed.known
    assert known.fit is not None
    light = replace(known, fit=start_running(known.fit, known.observed).fit)  # it is sent to every core
    return Practice(light, assumptions(assessed.fit.history, assessed.fit.run), without_advice, paper)


class _Decision(NamedTuple):
    """A year's limit, whether the rule gave it, and the paper's total allowable harvest (TAH) that stands."""

    limit: float
    advised: bool
    for_two_years: bool
    tah: float


class Agency:
    """Manages many fisheries side by side, one for each of ``rules``. Those with the same records share one fit."""

    def __init__(self, practice: Practice, rules: Sequence[Rule]) -> None:
        known = practice.known
        self.practice, self.rules = practice, rules
        self.records = [known.observed] * len(rules)
        first = recent_catch(known.recorded_catch) if known.previous_limit is None else known.previous_limit
        self.last = [_Decision(first, False, False, first)] * len(rules)
        today = start_running(known.fit, known.observed) if known.fit else None
        self.fits = {n: today for n, rule in enumerate(rules) if today and rule.based_on in STICKS}
        self.by_paper = [n for n, rule in enumerate(rules) if rule.based_on in PAPERS]
        self.paper = PaperAssessor(practice.paper) if practice.paper and self.by_paper else None

    def set_limits(self) -> tuple[np.ndarray, np.ndarray]:
        """Each fishery's limit for the coming year, and whether its rule gave one."""
        paper = {}
        if self.paper:
            paper = dict(zip(self.by_paper, self.paper.assess([self.records[n] for n in self.by_paper]), strict=True))
        decided: dict[tuple[int, int], _Decision] = {}
        for n, rule in enumerate(self.rules):
            if self.last[n].for_two_years:
                self.last[n] = self.last[n]._replace(for_two_years=False)
                continue
            if (key := (id(rule), id(self.records[n]))) not in decided:
                known = self._knowledge(n)
                if self.paper and n in paper:
                    known = self.paper.method.inform(known, rule, *paper[n])
                decided[key] = self._decide(n, known)
            self.last[n] = decided[key]
        return np.array([one.limit for one in self.last], float), np.array([one.advised for one in self.last], bool)

    def record(self, catch: np.ndarray, surveys: Sequence[Survey], index: np.ndarray) -> None:
        """Add a year: each fishery's catch, and its row of ``index``, which has a column for each survey."""
        before = self.records[0]
        year, series, timing, cv = (
            np.append(old, [getattr(one, name) for one in surveys]).astype(old.dtype)
            for name, old in ((name, getattr(before, name)) for name in Survey._fields)
        )
        catches = np.column_stack([[one.catch for one in self.records], catch])
        indices = np.column_stack([[one.index for one in self.records], index])
        distinct: dict[bytes, Observations] = {}
        self.records = [
            distinct.setdefault(own.tobytes() + seen.tobytes(), Observations(own, year, seen, series, timing, cv))
            for own, seen in zip(catches, indices, strict=True)
        ]
        updated = {}
        for n, last in self.fits.items():
            if (key := id(self.records[n])) not in updated:
                updated[key] = update_fit(last, self.records[n], self.practice.assumed)
            self.fits[n] = updated[key]

    def _knowledge(self, n: int) -> Knowledge:
        today = self.practice.known
        if self.records[n] is today.observed:
            return today
        fit = self.fits[n].fit if n in self.fits else None
        return replace(today, observed=self.records[n], fit=fit, previous_limit=self.last[n].limit, assumed_years=0)

    def _decide(self, n: int, known: Knowledge) -> _Decision:
        rule, last, share = self.rules[n], self.last[n], self.practice.without_advice
        limit, tah = apply_rule(rule, known), share * last.tah if isnan(known.tah) else known.tah
        if not isnan(limit.value):
            return _Decision(limit.value, True, limit.method in _FOR_TWO_YEARS, tah)
        if rule.based_on == "alaska_2025" and not isnan(known.depletion):
            # The fit stands though its TAH does not, so the triggers still close and open the fisheries.
            return _Decision(apply_rule(rule, replace(known, tah=tah)).value, False, False, tah)
        return _Decision(share * last.limit, False, False, tah)
