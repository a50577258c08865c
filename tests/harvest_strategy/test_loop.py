"""The closed loop, against analytic answers and a plain loop; and what the agency may see."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pandalus import harvest_strategy as strategy
from pandalus import stock
from pandalus.harvest_strategy.estimators import workers
from pandalus.harvest_strategy.estimators.agency import Agency, Practice
from pandalus.harvest_strategy.estimators.loop import Reference, run_loop
from pandalus.harvest_strategy.estimators.paper import PaperAssessor
from pandalus.harvest_strategy.estimators.populations import Aged
from pandalus.harvest_strategy.estimators.scenarios import Scenario
from pandalus.harvest_strategy.estimators.stocks import Stocks
from pandalus.harvest_strategy.estimators.surveys import Survey, coming_surveys
from pandalus.stock.update import start_running, update_fit
from simulation.production import simulate_series

RULES = stock.named_rules()
R, K = 0.4, 1000.0


@cache
def assessed():
    rows = simulate_series(np.random.default_rng(3), error="lognormal", process_sd=0.05, years=25)[0]
    history = strategy.stock_history(rows[["year", "catch"]], rows[["year", "index"]].assign(cv=0.1))
    return strategy.assess_stock(history, strategy.model_runs()[0])


def drawn(count=3, years=8):
    paper = strategy.PaperMethod(assessed().fit.history, strategy.model_runs()[0], commercial_threshold_lb=0)
    stocks = strategy.draw_stocks(assessed().known, count, years, np.random.default_rng(1))
    return strategy.Trial(strategy.practice(assessed(), paper=paper), stocks)


def without_error(rules, scenario=None, shape=1.0, years=300):
    figures = [R, K, shape, 0.0, [700.0, 700.0], [1.0], [0.0], 0.0, np.ones(years), np.ones(years), np.ones((years, 1))]
    observed = stock.Observations(np.array([50.0]), *np.array([[0], [700], [0]]), np.zeros(1), np.zeros(1))
    trial = strategy.Trial(Practice(stock.Knowledge(observed), None), Stocks(*(np.array([one]) for one in figures)), 0)
    found = run_loop(trial, scenario or Scenario(), rules)
    return {name: (one.size[0, -1], one.catch[0, -1]) for name, one in found.items()}


@pytest.mark.parametrize("rate", [0, 0.5, 1, 1.6])
def test_a_constant_harvest_rate_reaches_its_equilibrium(rate):
    biomass = K * (1 - rate / 2)
    assert without_error({"": Reference(rate=rate)})[""] == pytest.approx((biomass / 500, rate * R / 2 * biomass))


def test_a_constant_catch_reaches_its_equilibrium_or_empties_the_stock():
    found = without_error({"under": Reference(catch=64), "over": Reference(catch=102)})
    assert found["under"] == pytest.approx((1 + math.sqrt(1 - 64 / 100), 64))
    assert max(found["over"]) < 0.01


@pytest.mark.parametrize(
    ("scenario", "shape", "msy"),
    [
        ({}, 1, R * K / 4),
        ({}, 0, R * K / math.e),
        ({"productivity": 0.5}, 1, R * K / 8),
        ({"recruitment_age": 3}, 1, R * K / 4),
        ({"recruitment_age": 5, "natural_mortality": 0.3, "productivity": 0.5}, 1, R * K / 8),
    ],
)
def test_perfect_knowledge_gives_msy_and_no_other_rate_gives_as_much(scenario, shape, msy):
    found = without_error({rate: Reference(rate=rate) for rate in (0.95, 1, 1.05)}, Scenario(**scenario), shape, 600)
    assert found[1] == pytest.approx((1, msy))
    assert max(found[0.95][1], found[1.05][1]) < found[1][1]


def plain_loop(trial, n, rule, scenario):
    """One stock under one rule, a number at a time. It shares only the fit and the rule with the loop."""
    stocks, known, assumed = trial.stocks, trial.practice.known, trial.practice.assumed
    seen = {name: list(values) for name, values in vars(known.observed).items()}
    running, limit, standing = start_running(known.fit, known.observed), None, False
    r, capacity, luck = stocks.r[n] * scenario.productivity, stocks.capacity[n], stocks.last_luck[n]
    biomass, catches = [stocks.biomass[n, -1]], []
    for t in range(stocks.years):
        if standing:
            standing = False
        else:
            found = stock.apply_rule(rule, known)
            limit, standing = found.value, found.method == "rb"
        now, spread = biomass[-1], math.sqrt(math.log(1.01))
        wanted = limit * (1 + scenario.overage) * math.exp(spread * stocks.catch_luck[n, t]) / math.sqrt(1.01)
        grown = now + r * now * (1 - now / capacity)
        catches.append(min(wanted, 0.8 * now, 0.8 * grown))
        luck = scenario.autocorrelation * luck + math.sqrt(1 - scenario.autocorrelation**2) * stocks.growth_luck[n, t]
        biomass.append((grown - catches[-1]) * math.exp(stocks.process_sd[n] * luck))
        if (t + 1) % scenario.survey_every == 0:
            felt = biomass[0] ** (1 - scenario.index_power) * ((now + biomass[-1]) / 2) ** scenario.index_power
            error = math.sqrt(math.log(1.01) + stocks.observation_sd[n, 0] ** 2) * stocks.index_luck[n, t, 0]
            row = {"year": len(seen["catch"]), "series": 0, "timing": 0.5, "cv": 0.1}
            for name, value in (row | {"index": stocks.catchability[n, 0] * felt * math.exp(error)}).items():
                seen[name].append(value)
        seen["catch"].append(catches[-1])
        observed = stock.Observations(**{name: np.array(values) for name, values in seen.items()})
        running = update_fit(running, observed, assumed)
        known = stock.Knowledge(observed, running.fit, limit)
    return np.array(biomass) / (capacity / 2), catches


@pytest.mark.parametrize(
    "scenario",
    [Scenario(), Scenario(autocorrelation=0.6, productivity=0.5, index_power=0.6, overage=0.12, survey_every=2)],
)
def test_a_plain_loop_gives_the_same_paths(scenario):
    trial, rules = drawn(), {name: RULES[name] for name in ("hockey_stick", "index", "precautionary")}
    fast = run_loop(trial, scenario, {"none": Reference(), **rules})
    for name, rule in rules.items():
        for n in range(len(trial.stocks)):
            size, catch = plain_loop(trial, n, rule, scenario)
            assert fast[name].size[n] == pytest.approx(size)
            assert fast[name].catch[n] == pytest.approx(catch)


def test_recruits_feel_a_catch_only_after_their_delay():
    trial = drawn()
    fished, spared = (
        Aged(trial.stocks, Scenario(recruitment_age=3), trial.practice.known.observed.catch) for _ in range(2)
    )
    assert fished.biomass == pytest.approx(trial.stocks.biomass[:, -1])
    same = []
    for year in range(5):
        fished.advance(0.5 * fished.biomass * (year == 0), np.zeros(3))
        spared.advance(np.zeros(3), np.zeros(3))
        same.append(np.array_equal(fished.numbers[:, 0], spared.numbers[:, 0]))
    assert same == [True, True, True, False, False]


def test_no_rule_sees_the_future():
    trial = drawn(2, 7)
    later = {name: getattr(trial.stocks, name).copy() for name in ("growth_luck", "catch_luck", "index_luck")}
    for luck in later.values():
        luck[:, 3:] -= 1
    one, other = (
        run_loop(own, Scenario(), RULES) for own in (trial, replace(trial, stocks=replace(trial.stocks, **later)))
    )
    for name in RULES:
        assert np.array_equal(one[name].limit[:, :4], other[name].limit[:, :4])
        assert not np.array_equal(one[name].limit[:, 4:], other[name].limit[:, 4:])


def test_no_rule_sees_the_true_stock(monkeypatch):
    """An agency that never met the stocks, and is handed only their catches and surveys, sets the same limits."""
    trial, handed, record = drawn(2, 5), [], Agency.record
    monkeypatch.setattr(Agency, "record", lambda self, *year: (handed.append(year), record(self, *year)))
    found = run_loop(trial, Scenario(productivity=0.5), {**RULES, "perfect": Reference(rate=1)})
    monkeypatch.undo()
    blind = Agency(trial.practice, [rule for rule in RULES.values() for _ in range(2)])
    limits = [blind.set_limits()[0]]
    for year in handed:
        blind.record(*year)
        limits.append(blind.set_limits()[0])
    assert np.array_equal(np.transpose(limits), np.concatenate([found[name].limit for name in RULES]))
    assert {name: len(set(one.limit[:, 0])) for name, one in found.items()} == dict.fromkeys(RULES, 1) | {"perfect": 2}


def test_the_first_limit_is_the_reports():
    found = run_loop(drawn(1, 2), Scenario(), RULES)
    for name in ("hockey_stick", "index", "precautionary"):
        assert found[name].limit[0, 0] == pytest.approx(stock.apply_rule(RULES[name], assessed().known).value)


@pytest.mark.parametrize("share", [1, 0.5, 0])
def test_without_advice_a_share_of_the_last_limit_stands(share):
    trial = drawn(1, 3)
    known = replace(trial.practice.known, fit=None, previous_limit=1000)
    trial = replace(trial, practice=replace(trial.practice, known=known, without_advice=share))
    found = run_loop(trial, Scenario(), {"": RULES["hockey_stick"]})[""]
    assert list(found.limit[0]) == [1000 * share, 1000 * share**2, 1000 * share**3]
    assert not found.advised.any()


def test_the_triggers_act_on_the_standing_tah_when_only_the_tah_fails(monkeypatch):
    years = iter([(100, 0.6), (np.nan, 0.3), (np.nan, 0.1), (np.nan, np.nan), (np.nan, 0.5)])
    monkeypatch.setattr(PaperAssessor, "assess", lambda _, records: [next(years)] * len(records))
    found = run_loop(drawn(1, 5), Scenario(), {name: RULES[name] for name in ("paper", "alaska_2025")})
    assert list(found["paper"].limit[0]) == [100] * 5
    assert list(found["alaska_2025"].limit[0]) == [100, 60, 0, 0, 100]
    assert list(found["alaska_2025"].advised[0]) == [True, False, True, False, False]


def test_results_do_not_depend_on_the_cores_or_on_the_other_rules(monkeypatch):
    trial, scenarios, said = drawn(3, 3), strategy.named_scenarios(["as_fitted", "age_structure"]), []
    alone = strategy.Workers(1).simulate(trial, scenarios, {name: RULES[name] for name in ("paper", "precautionary")})
    monkeypatch.setattr(workers, "_WORTH_SHARING", 0)
    monkeypatch.setattr(workers, "_STOCKS_AT_ONCE", 2)
    with strategy.Workers(2, said.append) as two:
        shared = two.simulate(trial, scenarios, RULES)
        assert bool(two._pool) == (two.cores == 2)
    for key, futures in alone.items():
        assert shared[key].catch == pytest.approx(futures.catch, rel=1e-6)
    assert (len(said), said[-1]) == (6, "testing the rules, 100%")


def test_surveys_keep_their_pace_and_an_old_series_stays_ended():
    year, series = np.array([0, 1, 2, 4, 6, 8, 8, 9, 10]), np.repeat([0, 1, 2], 3)
    observed = stock.Observations(np.ones(10), year, np.ones(9), series, (series < 2) / 2, series / 10)
    early = [Survey(year, 2, 0, 0.2) for year in (11, 12, 13)]
    assert coming_surveys(observed, 3) == [
        [Survey(10, 1, 0.5, 0.1), early[0]],
        [early[1]],
        [Survey(12, 1, 0.5, 0.1), early[2]],
    ]
    assert coming_surveys(observed, 3, every=2) == [[], [early[1]], [Survey(12, 1, 0.5, 0.1)]]
