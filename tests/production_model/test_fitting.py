"""Simulated stocks of known MSY."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from pandalus import production_model as production
from pandalus.assessment.problem import Problem, resample_residuals
from pandalus.checks import Check
from simulation.production import simulate_series
from support import statuses

SERIES, MSY = simulate_series(np.random.default_rng(1))


def fit(catch=SERIES, index=SERIES, model="schaefer", replicates=100, **settings):
    run = production.model_runs([model], **settings)[0]
    history = production.stock_history(catch, index)
    return production.fit_model(history, run, np.random.default_rng(1), replicates=replicates)


def exact(production_of, timing="mid_year"):
    catch, biomass = np.r_[np.linspace(20, 130, 12), np.full(8, 25), np.full(8, 80)], [900.0]
    for taken in catch:
        biomass.append(biomass[-1] + production_of(biomass[-1]) - taken)
    seen = np.array(biomass[:-1]) if timing == "start" else np.convolve(biomass, [0.5, 0.5], "valid")
    return pd.DataFrame({"year": np.arange(1990, 2018), "catch": catch, "index": 0.002 * seen})


CURVES = {
    "schaefer": lambda b: 0.4 * b * (1 - b / 1000),
    "fox": lambda b: 0.25 * b * np.log(1000 / b),
    "pella_tomlinson": lambda b: 0.6 / 2.5 * b * (1 - (b / 1000) ** 2.5),
}


@pytest.mark.parametrize("model", CURVES)
@pytest.mark.parametrize(("error", "timing"), [("normal", "mid_year"), ("lognormal", "start")])
def test_an_exact_index_gives_back_its_stock(model, error, timing):
    table = exact(CURVES[model], timing)
    found = fit(table, table, model, 20, error=error, index_timing=timing).estimates
    sizes = np.linspace(1, 1000, 200_000)
    yields = CURVES[model](sizes)
    expected = [1000, 900, 0.002, yields.max(), sizes[yields.argmax()]]
    np.testing.assert_allclose(found[["K", "B0", "q", "MSY", "B_MSY"]], expected, rtol=1e-4)


@pytest.mark.parametrize(
    "fixed", [{"K": 1000}, {"r": 0.4}, {"B0": 900, "q": 0.002}, {"r": 0.4, "K": 1000, "B0_over_K": 0.9}]
)
def test_fixing_true_values_keeps_the_truth(fixed):
    table = exact(CURVES["schaefer"])
    assert fit(table, table, fixed=fixed).estimates["MSY"] == pytest.approx(100, rel=1e-6)
    wrong = {name: 1.05 * value for name, value in fixed.items() if name != "B0_over_K"}
    assert dict(fit(table, table, fixed=wrong).estimates[list(wrong)]) == pytest.approx(wrong)


@pytest.mark.parametrize("error", ["normal", "lognormal"])
@pytest.mark.parametrize("fixed", [{}, {"K": 3e6, "q": {"a": 1e-6}}])
def test_derivatives_match_differences(error, fixed):
    index = SERIES.assign(series=["a", "b"] * 17 + ["a"], cv=np.linspace(0.1, 0.3, 35))
    run = production.model_runs(["pella_tomlinson"], error=error, fixed=fixed)[0]
    problem = Problem(production.stock_history(SERIES, index), run)
    values = {"r": np.log(0.8), "MSY": np.log(1.5 * MSY), "B0_over_K": -0.2, "shape": 0.6}
    x = np.array([values[name] for name in problem.limits])
    steps = 1e-6 * np.eye(len(x))
    residuals, slopes = problem.residuals(np.vstack([x, x + steps, x - steps]), np.zeros(1, int), problem.observed)
    differences = (residuals[1 : len(x) + 1] - residuals[len(x) + 1 :]) / 2e-6
    assert np.isfinite(differences).all()
    np.testing.assert_allclose(slopes[0], differences, atol=1e-6)


def test_units_row_order_and_names_change_nothing():
    index = SERIES.assign(series=np.where(SERIES["year"] < 2005, "a", "b"))
    base = fit(SERIES, index).parameters()
    other = index.assign(
        index=index["index"] * np.where(index["series"] == "a", 1e4, 0.01), series=index["series"] + "!"
    )
    changed = fit(SERIES.assign(catch=SERIES["catch"] / 2204.6).iloc[::-1], other.sample(frac=1, random_state=1))
    np.testing.assert_allclose(changed.parameters().loc["MSY"] * 2204.6, base.loc["MSY"], rtol=1e-5)


def test_a_series_with_a_large_cv_counts_for_little():
    noise = SERIES.assign(series="noise", index=SERIES["index"].to_numpy()[::-1], cv=50.0)
    both = pd.concat([SERIES.assign(series="good", cv=0.1), noise])
    assert fit(SERIES, both).estimates["MSY"] == pytest.approx(fit().estimates["MSY"], rel=1e-3)


def test_an_informative_series_gets_its_advice():
    found = fit(replicates=1000)
    profiles = production.likelihood_profiles(found)
    checks = production.run_checks(found, profiles, production.retrospective(found, np.random.default_rng(1)))
    assert "fail" not in statuses(checks).values()
    msy = found.parameters().loc["MSY"]
    assert msy["estimate"] == pytest.approx(MSY, rel=0.1)
    assert production.harvest_advice([found], {"schaefer": checks})["tah"][0] == msy["lower"]
    # The bootstrap and the profile are independent routes to the same interval.
    profile = profiles[profiles["parameter"] == "MSY"]
    z = np.interp(msy[["lower", "upper"]], profile["value"], profile["deviance"].clip(0) ** 0.5)
    assert z == pytest.approx(1.645, rel=0.3)


def test_a_peel_is_the_fit_that_would_have_been_made_then():
    peeled = production.retrospective(fit(), np.random.default_rng(1))
    then = SERIES[SERIES["year"] <= 2020]
    assert list(peeled.peels["terminal_year"]) == [2022, 2021, 2020, 2019, 2018]
    assert peeled.peels["msy"][2] == pytest.approx(fit(then, then).estimates["MSY"], rel=1e-5)
    table = exact(CURVES["schaefer"])
    peeled = production.retrospective(fit(table, table), np.random.default_rng(1))
    assert (peeled.rho, peeled.mase) == pytest.approx((0, 0), abs=1e-5)


def test_autocorrelation_is_flagged_and_blocks_keep_it():
    table = exact(CURVES["schaefer"])
    wave = np.sin(np.arange(len(table)) * 0.9)
    found = fit(table, table.assign(index=table["index"] * (1 + 0.1 * wave)))
    assert (
        statuses(production.run_checks(found, production.likelihood_profiles(found, [])))["residual_pattern"] == "warn"
    )
    for block, expected in [(1, 0), (7, 0.5)]:
        drawn = resample_residuals(
            Problem(found.history, found.run), wave[:, None], 500, block, np.random.default_rng(1)
        )
        assert np.corrcoef(drawn[1:].ravel(), drawn[:-1].ravel())[0, 1] == pytest.approx(expected, abs=0.1)


def test_an_old_index_is_flagged():
    found = fit(SERIES, SERIES[SERIES["year"] <= 2014])
    assert statuses(production.run_checks(found, production.likelihood_profiles(found, [])))["recent_index"] == "warn"


def test_a_peel_may_lose_a_series_whose_q_is_fixed():
    index = pd.concat([SERIES.assign(series="a"), SERIES.tail(3).assign(series="b")])
    peeled = production.retrospective(fit(SERIES, index, fixed={"q": {"B": 1e-6}}), np.random.default_rng(1))
    assert peeled.peels["msy"].notna().sum() == 5


def test_the_harvest_rule():
    table = exact(CURVES["schaefer"]).eval("catch = catch * 1375")
    found = [fit(table, table)]

    def advise(checks=(), **rule):
        return production.harvest_advice(found, {"schaefer": checks}, **rule).iloc[0, 1:].tolist()

    # The agency's limits for 2010: a TAH of 137,500 lb and a commercial GHL of 55,000 lb.
    assert advise() == pytest.approx([137_500, 55_000, 82_500, True, 27_500])
    assert advise(commercial_threshold_lb=140_000) == pytest.approx([137_500, 0, 82_500, False, 0])
    assert advise(commercial_threshold_lb=140_000, unit="kg")[3]
    assert pd.isna(advise([Check("bounds", "fail", "")])).all()


def test_projections_settle_where_theory_says():
    table = exact(CURVES["schaefer"])
    harvests = {"none": 0, "some": 75, "too much": 130}
    end = production.project(fit(table, table), harvests, np.random.default_rng(1), years=50).groupby("scenario").last()
    assert list(end.loc[list(harvests), "biomass"]) == pytest.approx([1000, 750, 0], rel=1e-3)
    assert list(end.loc[list(harvests), "p_below_b_msy"]) == [0, 0, 1]


def test_jax_is_not_imported_until_it_is_used():
    code = "import sys, pandalus.production_model; sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
