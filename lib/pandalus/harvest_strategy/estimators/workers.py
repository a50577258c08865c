"""Share a simulation among the machine's cores. Its pieces, and so its results, do not depend on how many there are."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Self

import numpy as np

from pandalus.harvest_strategy.estimators.agency import PAPERS
from pandalus.harvest_strategy.estimators.loop import Futures, Reference, Trial, run_loop
from pandalus.harvest_strategy.estimators.scenarios import Scenario
from pandalus.stock import Rule

Rules = Mapping[str, Rule | Reference]
Results = dict[tuple[str, str], Futures]
"""By scenario and rule."""

_STOCKS_AT_ONCE, _PAPER_STOCKS_AT_ONCE = 25, 100
_WORTH_SHARING = 20_000
"""Assessments. Fewer take less time than the other processes do to start."""


class Workers:
    """Runs simulations within a ``with`` block, on so many ``cores`` or on all. ``show`` is told how far they are."""

    def __init__(self, cores: int | None = None, show: Callable[[str], None] = lambda _: None) -> None:
        own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.cores, self.show = min(cores or own, own), show
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def simulate(
        self, trial: Trial, scenarios: Mapping[str, Scenario], rules: Rules, doing: str = "testing the rules"
    ) -> Results:
        """Every rule in every scenario."""
        pieces = list(_pieces(trial, scenarios, rules))
        assessed = sum(isinstance(rule, Rule) for rule in rules.values())
        work = assessed * len(scenarios) * len(trial.stocks) * trial.stocks.years
        if not self._pool and self.cores > 1 and work >= _WORTH_SHARING:
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(min(self.cores, len(pieces)), context, _end_with_parent)
        names, *arguments = zip(*pieces, strict=True)
        parts: dict[tuple[str, str], list[Futures]] = {(name, rule): [] for name in scenarios for rule in rules}
        for done, found in enumerate((self._pool.map if self._pool else map)(run_loop, *arguments)):
            for rule, futures in found.items():
                parts[names[done], rule].append(futures)
            self.show(f"{doing}, {(done + 1) / len(pieces):.0%}")
        return {key: Futures(*map(np.concatenate, zip(*own, strict=True))) for key, own in parts.items()}


def _pieces(
    trial: Trial, scenarios: Mapping[str, Scenario], rules: Rules
) -> Iterator[tuple[str, Trial, Scenario, Rules]]:
    """The paper's assessment is the cheaper for being made of many stocks at once."""
    papers: Rules = {name: rule for name, rule in rules.items() if isinstance(rule, Rule) and rule.based_on in PAPERS}
    others: Rules = {name: rule for name, rule in rules.items() if name not in papers}
    for name, scenario in scenarios.items():
        for own, count in [(papers, _PAPER_STOCKS_AT_ONCE), (others, _STOCKS_AT_ONCE)]:
            for first in range(0, len(trial.stocks) if own else 0, count):
                yield name, replace(trial, stocks=trial.stocks[first : first + count]), scenario, own


def _end_with_parent() -> None:
    """A build that fails kills its kernels, whose workers would otherwise wait for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
