"""The assessments in the loop, against those that a report makes of the same records."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pandalus import harvest_strategy as strategy
from pandalus import production_model as production
from pandalus import stock
from pandalus.assessment.fast import assumptions, observations
from pandalus.harvest_strategy.estimators.paper import PaperAssessor
from pandalus.stock import update
from simulation.production import simulate_series
from support import PUBLISHED


def history(seed, years=36):
    """With two series in different units."""
    rng = np.random.default_rng(seed)
    rows = simulate_series(rng, error="lognormal", process_sd=0.03, years=years)[0]
    other = rows.assign(index=50 * rows["index"] * rng.lognormal(0, 0.1, years), series="b")[8:]
    return strategy.stock_history(rows[["year", "catch"]], pd.concat([rows.assign(series="a"), other]))


def by_year(past, run):
    """The records in the order in which a loop would have gained them."""
    seen = observations(past, run)
    order = np.argsort(seen.year, kind="stable")
    return replace(seen, **{name: values[order] for name, values in vars(seen).items() if name != "catch"})


@pytest.mark.parametrize(("seed", "timing"), [(1, {}), (2, {"a": 0.0, "b": 0.9})])
def test_an_updated_fit_is_the_fit_made_afresh(seed, timing):
    whole, run = history(seed), production.Run("fast_state_space", series_timing=timing)
    assumed, seen = assumptions(whole, run), [by_year(whole.through(year), run) for year in range(2011, 2024)]
    running = update.start_running(stock.fit_stock(seen[0], assumed), seen[0])
    for observed in seen[1:]:
        running = update.update_fit(running, observed, assumed)
    fits = running.fit, stock.fit_stock(seen[-1], assumed)
    updated, afresh = (
        stock.apply_rule(stock.named_rules()["hockey_stick"], stock.Knowledge(seen[-1], one)) for one in fits
    )
    assert updated.value == pytest.approx(afresh.value, rel=0.05)
    assert updated.figures["status"] == pytest.approx(afresh.figures["status"], rel=0.05)


def test_an_index_that_no_draw_foresaw_brings_a_whole_fit(monkeypatch):
    whole, run = history(1), production.Run("fast_state_space")
    assumed, before, after = assumptions(whole, run), by_year(whole.through(2022), run), by_year(whole, run)
    running, refits = update.start_running(stock.fit_stock(before, assumed), before), []
    monkeypatch.setattr(update, "fit_stock", lambda *given, **more: refits.append(1) or stock.fit_stock(*given, **more))
    update.update_fit(running, after, assumed)
    assert not refits
    update.update_fit(running, replace(after, index=after.index / np.where(after.year == 35, 10, 1)), assumed)
    assert refits


def reported(past, run):
    fit = production.fit_model(past, run, np.random.default_rng(1), replicates=200)
    checks = {run.name: production.run_checks(fit, production.likelihood_profiles(fit, ["MSY"]))}
    return production.harvest_advice([fit], checks)["tah"].iloc[0], fit.biomass.iloc[-1] / fit.estimates["K"]


@pytest.mark.parametrize("settings", [{}, {"models": ["fox"], "error": "lognormal", "fixed": {"B0_over_K": 0.9}}])
def test_the_papers_assessment_follows_the_reports(settings):
    (run,), whole = strategy.model_runs(**settings), history(1)
    assessor = PaperAssessor(strategy.PaperMethod(whole.through(2020), run))
    for year in range(2020, 2024):
        seen = by_year(whole.through(year), run)
        (tah, depletion), tripled = assessor.assess([seen, replace(seen, catch=3 * seen.catch)])
    expected = reported(whole, run)
    assert tah == pytest.approx(expected[0], rel=0.05)
    assert depletion == pytest.approx(expected[1], rel=0.002)
    assert tripled == pytest.approx([3 * tah, depletion], rel=0.02)


@pytest.mark.parametrize(
    ("error", "fixed", "gives_tah"),
    [
        ("normal", {}, False),
        ("normal", {"K": 2203766}, False),
        ("normal", {"K": 2203766, "B0": 772420}, False),
        ("lognormal", {"K": 2203766}, True),
    ],
)
def test_in_prince_william_sound_it_withholds_the_tah_where_the_report_does(error, fixed, gives_tah):
    records = strategy.read_fishery(
        {"file": str(PUBLISHED / "pws_table08_implied_removals.csv"), "columns": {"catch": "removals_lb"}},
        {"file": str(PUBLISHED / "pws_table04_bpue_survey.csv"), "columns": {"index": "marketable_kg"}},
    )
    (run,), past = strategy.model_runs(error=error, fixed=fixed), strategy.stock_history(records.catch, records.index)
    tah = PaperAssessor(strategy.PaperMethod(past, run)).assess([observations(past, run)])[0, 0]
    assert np.isfinite(tah) == gives_tah
    assert tah == pytest.approx(reported(past, run)[0], rel=0.05, nan_ok=True)
