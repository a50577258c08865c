"""The harvest-strategy chapter: the precautionary rule on known stocks, the assessments in the loop, and speed."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from bench._tools import ROOT, aim, alone, note, run, timed
from damage.run import run_keys
from pandalus import harvest_strategy as strategy
from pandalus import production_model as production
from pandalus import stock
from pandalus.assessment.history import History
from pandalus.assessment.today import Assessment
from pandalus.harvest_strategy.estimators.agency import Agency
from pandalus.harvest_strategy.estimators.loop import Futures, run_loop
from pandalus.harvest_strategy.estimators.paper import PaperAssessor
from pandalus.harvest_strategy.estimators.scenarios import Scenario
from pandalus.harvest_strategy.estimators.stocks import Stocks
from simulation.strategy import AUTOCORRELATION, CATCHABILITY, HISTORIES, INDEX_SD, PROCESS_SD, Past, simulate_past

YEARS = 25
RUN = production.Run()
EXAMPLE = {
    "catch": str(ROOT / "data/simulated/stock_harvest.csv"),
    "index": str(ROOT / "data/simulated/stock_index.csv"),
}
SETTINGS: dict[str, dict[str, Any]] = {
    "percentile 35": {"percentile": 35, "trigger": 0.8, "max_rise": 0.2},
    "percentile 25": {"percentile": 25, "trigger": 0.8, "max_rise": 0.2},
    "percentile 25, rise 0.3": {"percentile": 25, "trigger": 0.8, "max_rise": 0.3},
    "percentile 10, trigger 1, rise 0.5": {"percentile": 10, "trigger": 1, "max_rise": 0.5},
}


def _assessed(past: Past) -> Assessment:
    history = strategy.stock_history(past.records[["year", "catch"]], past.records[["year", "index"]])
    return strategy.assess_stock(history, RUN, size=2048)


def _known_trial(rng: np.random.Generator, history: str) -> strategy.Trial:
    """One true stock, which is not drawn from the fit, and an agency that has its records."""
    past = simulate_past(rng, history)
    assessed = _assessed(past)
    figures = [past.r, past.capacity, 1.0, PROCESS_SD, past.biomass, [CATCHABILITY], [INDEX_SD], past.luck]
    luck = [*rng.standard_normal((2, 1, YEARS)), rng.standard_normal((1, YEARS, 1))]
    paper = strategy.PaperMethod(assessed.fit.history, RUN)
    return strategy.Trial(strategy.practice(assessed, 1, paper), Stocks(*(np.array([one]) for one in figures), *luck))


def _on_histories(rules: Mapping[str, stock.Rule], seed: int, count: int) -> pd.DataFrame:
    scenario, results = Scenario(autocorrelation=AUTOCORRELATION), {}
    for number, history in enumerate(HISTORIES):
        trials = (_known_trial(np.random.default_rng([seed, number, n]), history) for n in range(count))
        found = [run_loop(one, scenario, {**rules, **strategy.yardsticks(one.practice.known)}) for one in trials]
        for rule in found[0]:
            results[history, rule] = Futures(*map(np.concatenate, zip(*(one[rule] for one in found), strict=True)))
    return strategy.performance(results)


def _line(row: Any) -> str:
    return (
        f"{row.scenario}, {row.rule}: risk {row.risk:.1%} (SE {row.risk_se:.1%}), catch {row.catch_share:.1%} "
        f"(SE {row.catch_share_se:.1%}) of perfect knowledge's, closed {row.years_closed:.1f} years"
    )


def settings() -> None:
    """Settings of the precautionary rule, on 60 simulated stocks of each history"""
    defined = {name: {"based_on": "precautionary", **figures} for name, figures in SETTINGS.items()}
    table = _on_histories(strategy.rules_to_test([], defined), seed=1, count=60)
    for row in table[table["rule"].isin(SETTINGS)].itertuples():
        note(_line(row))


def histories() -> None:
    """The precautionary rule as it stands, on 150 other stocks of each history"""
    table = _on_histories(strategy.rules_to_test(["precautionary"]), seed=2, count=150)
    for row in table[table["rule"] != "no_fishing"].itertuples():
        if row.rule == "precautionary":
            aim(_line(row), row.risk <= 0.05 and row.catch_share >= 0.8)
        else:
            note(_line(row))


def _watched(rule: str, count: int) -> Iterator[tuple[Any, History]]:
    """Every sixth year of a loop: what the assessment gave, and the records as a report would have them."""
    scenarios = [Scenario(autocorrelation=AUTOCORRELATION, productivity=share) for share in (1, 1, 0.5)]
    for n in range(count):
        trial = _known_trial(np.random.default_rng([4, n]), list(HISTORIES)[n % len(HISTORIES)])
        yield from _watch(trial, scenarios[n % len(scenarios)], rule)


def _watch(trial: strategy.Trial, scenario: Scenario, rule: str) -> list[tuple[Any, History]]:
    seen, papers, set_limits, assess = [], [], Agency.set_limits, PaperAssessor.assess

    def noting_paper(assessor: PaperAssessor, records: Any) -> np.ndarray:
        papers.append(assess(assessor, records))
        return papers[-1]

    def noting(agency: Agency) -> tuple[np.ndarray, np.ndarray]:
        found, own = set_limits(agency), agency.records[0]
        history = strategy.stock_history(
            pd.DataFrame({"year": np.arange(len(own.catch)), "catch": own.catch}),
            pd.DataFrame({"year": own.year, "index": own.index}),
        )
        seen.append((papers[-1][0] if papers else found[0][0], history))
        return found

    with patch.object(Agency, "set_limits", noting), patch.object(PaperAssessor, "assess", noting_paper):
        run_loop(trial, scenario, strategy.rules_to_test([rule]))
    return seen[6::6]


def updating() -> None:
    """The precautionary limit in the loop, beside a report's on the same records, in years 7, 13, 19 and 25"""
    rule, gaps = stock.named_rules()["precautionary"], []
    for limit, history in _watched("precautionary", 30):
        report = stock.apply_rule(rule, strategy.assess_stock(history, RUN).known).value
        # A limit near zero is judged against the catches, as the report's own check of its priors does.
        gaps.append((limit - report) / max(report, history.removals.mean() / 4))
    median, most, worst = np.quantile(np.abs(gaps), [0.5, 0.95, 1])
    note(f"{len(gaps)} limits differ by {np.mean(gaps):+.1%} on average; median {median:.1%}, 95% within {most:.1%}")
    aim(f"{np.mean(np.abs(gaps) <= 0.1):.1%} are within 10%, and the worst is {worst:.1%} off", worst <= 0.1)


def paper() -> None:
    """The paper's TAH in the loop, beside a report's on the same records, in years 7, 13, 19 and 25"""
    pairs = []
    for (tah, _), history in _watched("paper", 15):
        fit = production.fit_model(history, RUN, np.random.default_rng(1))
        checks = {RUN.name: production.run_checks(fit, production.likelihood_profiles(fit, ["MSY"]))}
        pairs.append((tah, production.harvest_advice([fit], checks)["tah"].iloc[0]))
    loop, report = np.array(pairs, float).T
    gaps = (loop / report - 1)[~np.isnan(loop + report)]
    note(
        f"of {len(pairs)} years, both give a TAH in {len(gaps)} and neither in {sum(np.isnan(loop) & np.isnan(report))}"
    )
    note(f"only the loop in {sum(np.isnan(report) & ~np.isnan(loop))}; they differ by {gaps.mean():+.1%} on average")
    close = np.abs(gaps) <= 0.1
    aim(f"{close.mean():.0%} are within 10%, and the worst is {np.abs(gaps).max():.1%} off", bool(close.all()))


def _example(years: int = YEARS, count: int = 100) -> strategy.Trial:
    records = strategy.read_fishery(EXAMPLE["catch"], EXAMPLE["index"])
    assessed = strategy.assess_stock(strategy.stock_history(records.catch, records.index), RUN)
    practice = strategy.practice(assessed, 1, strategy.PaperMethod(assessed.fit.history, RUN))
    return strategy.Trial(practice, strategy.draw_stocks(assessed.known, count, years, np.random.default_rng(1)))


def assessments() -> None:
    """CPU time of an assessment with its rule, on the example's records, and how it grows"""

    def each_ms(trial: strategy.Trial, rule: str) -> float:
        scenarios, rules = strategy.named_scenarios(["as_fitted"]), strategy.rules_to_test([rule])
        seconds = timed(lambda: strategy.Workers(1).simulate(trial, scenarios, rules))[0]
        return 1000 * seconds / len(trial.stocks) / trial.stocks.years

    trial = _example()
    each_ms(replace(trial, stocks=trial.stocks[:2]), "precautionary")  # loads the compiled code
    usual = each_ms(_example(count=25), "precautionary")
    aim(f"precautionary: {usual:.2f} ms", usual <= 1)
    aim(f"paper: {(own := each_ms(trial, 'paper')):.2f} ms", own <= 1)
    past = len(trial.practice.known.observed.catch)
    longer = (past + 2 * YEARS) / (
        past + YEARS / 2
    )  # the mean series, to which an assessment's time may be in proportion
    for words, other, most in [("stocks", trial, 1.5), ("years", _example(4 * YEARS, 25), longer)]:
        ratio = each_ms(other, "precautionary") / usual
        aim(f"with four times the {words}, each takes {ratio:.2f} times as long (aim: {most:.2f})", ratio <= most)


def _default_run(cores: int | None) -> None:
    print("\n".join(f"    {line}" for line in run_keys("harvest_strategy", EXAMPLE | {"cores": cores}).findings))


def default_run() -> None:
    """The chapter with every default, on the example's records and one core"""
    seconds, megabytes, _ = alone(_default_run, 1)
    aim(f"{seconds:.0f} CPU s and {megabytes:.0f} MB", seconds <= 300 and megabytes <= 1000)


def every_core() -> None:
    """Two rules in every scenario, on all cores"""
    trial, started = _example(), os.times()
    with strategy.Workers() as workers:
        workers.simulate(trial, strategy.named_scenarios(), strategy.rules_to_test(["precautionary", "index"]))
    spent = np.subtract(os.times(), started)
    busy = spent[:4].sum() / spent[4]
    aim(f"{spent[4]:.0f} s, with {busy:.1f} of {workers.cores} cores busy", busy >= 0.75 * workers.cores)


if __name__ == "__main__":
    run(settings, histories, updating, paper, assessments, default_run, every_core)
