"""Real series, against fits that others made."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pandalus import production_model as production
from pandalus.assessment.dynamics import depletion_path
from support import PUBLISHED, ROOT, assert_flags, assert_passes, read_yaml, statuses

AGENCY_R, AGENCY_K = 0.30726, 2_203_766
HADDON = production.Run(error="lognormal", index_timing="start")


def assess(catch, index, run, **options):
    fishery = production.read_fishery(catch, index, [run])
    history = production.stock_history(fishery.catch, fishery.index)
    fit = production.fit_model(history, run, np.random.default_rng(1), replicates=50, **options)
    checks = production.run_checks(fit, production.likelihood_profiles(fit, ["MSY"]))
    return fit, statuses(checks), production.harvest_advice([fit], {run.name: checks}).iloc[0]


def series_in_columns(path, names, cv=False):
    return [
        {"file": str(path), "columns": {"index": name} | {"cv": f"se_{name}"} if cv else {"index": name}}
        | {"constants": {"series": name}}
        for name in names
    ]


@pytest.mark.parametrize(
    ("file", "parameters", "msy", "likelihood"),
    [
        ("mqmf_schaef.csv", [0.2349, 2_106_824, 2_257_885], 123_722, -7.934055),
        ("mqmf_abdat.csv", [0.38948, 9128.5, 3385.0], 888.8, -41.37511),
    ],
)
def test_haddons_fits(agency_data, file, parameters, msy, likelihood):
    path = agency_data / "production" / file
    fit, _, _ = assess(path, {"file": str(path), "columns": {"index": "cpue"}}, HADDON)
    np.testing.assert_allclose(fit.estimates[["r", "K", "B0"]], parameters, rtol=5e-3)
    np.testing.assert_allclose(fit.estimates[["MSY", "negative_log_likelihood"]], [msy, likelihood], rtol=1e-3)


def run_forward(start, removals):
    taken = np.asarray(removals, float)[:, None] / AGENCY_K
    return AGENCY_K * depletion_path(np.array([AGENCY_R]), np.array([start / AGENCY_K]), taken, 1.0)[0][:, 0]


def test_the_recorded_harvests_give_table_8(agency_data):
    table = pd.read_csv(PUBLISHED / "pws_table08_biomass.csv", index_col="year")["biomass_lb"]
    harvest = pd.read_csv(agency_data / "pws" / "harvest_1960_2019.csv", index_col="Year").loc[2009:2018]
    harvest.loc[2009, "Total_c"] = 0  # the commercial fishery was closed
    biomass = run_forward(table[2009], harvest["Total_c"] + harvest["Spots_nc"])
    np.testing.assert_allclose(biomass[1:], table.loc[2010:2019], rtol=5e-3)


def test_the_implied_removals_are_those_of_table_8():
    table = pd.read_csv(PUBLISHED / "pws_table08_biomass.csv")["biomass_lb"]
    removals = pd.read_csv(PUBLISHED / "pws_table08_implied_removals.csv")["removals_lb"]
    np.testing.assert_allclose(run_forward(table[0], removals)[:-1], table, rtol=1e-3)


def test_the_published_index_gives_no_tah_by_least_squares(monkeypatch):
    monkeypatch.chdir(ROOT / "reports")
    given = read_yaml(ROOT / "reports" / "published.yml")["chapters"]["production_model"]
    free, k_fixed, both_fixed, held = production.model_runs(alternatives=given["alternatives"])

    _, checks, advice = assess(given["catch"], given["index"], free)
    assert (checks["msy_bounded"], checks["latest_index"]) == ("fail", "warn")
    assert advice.drop("model").isna().all()

    # A search from one start stalls near 2.98 lb squared; the valley goes on to a stock that was fished out.
    fit, checks, advice = assess(given["catch"], given["index"], k_fixed)
    assert ((fit.fitted["index"] - fit.fitted["fitted"]) ** 2).sum() * 2.20462**2 < 2.8
    assert checks["plausibility"] == "fail"

    fit, checks, advice = assess(given["catch"], given["index"], both_fixed)
    assert fit.estimates["MSY"] == pytest.approx(AGENCY_R * AGENCY_K / 4, rel=0.01)
    # That fit puts the stock at about half of B_MSY, where it cannot bear a harvest of MSY.
    assert (checks["msy_bounded"], checks["latest_index"], checks["tah_sustainable"]) == ("warn", "warn", "fail")
    assert np.isnan(advice["tah"])

    fit, checks, advice = assess(given["catch"], given["index"], replace(held, model="fast_state_space"))
    assert advice["tah"] == pytest.approx(40_700, rel=0.1)  # from 10,000 draws of NUTS


@pytest.mark.parametrize(
    "settings", [{}, {"error": "lognormal", "index_timing": "start", "bounds": {"r": [0.001, 10]}}]
)
def test_the_skagerrak_fit_runs_away_and_gives_no_advice(agency_data, settings):
    path = agency_data / "production" / "pandalus_skagerrak.csv"
    index = series_in_columns(path, ["survey1", "survey3", "survey4"])
    _, checks, advice = assess(path, index, production.model_runs(**settings)[0])
    assert checks["plausibility"] == "fail"
    assert np.isnan(advice["tah"])


def test_albacore_in_the_state_space_model_is_near_spict(agency_data):
    path = agency_data / "production" / "polacheck_albacore.csv"
    run = production.model_runs(["state_space"], index_timing="start")[0]
    fit, checks, _ = assess(path, {"file": str(path), "columns": {"index": "cpue"}}, run, draws=500)
    assert 17.1 < fit.estimates["MSY"] < 29.9
    assert "fail" not in checks.values()
    peeled = production.retrospective(fit, np.random.default_rng(1), peels=1)
    assert 0 < abs(peeled.rho) < 0.3

    fit.diagnostics.update(r_hat=1.2, effective_size=30, divergences=100)
    checks = production.run_checks(fit, production.likelihood_profiles(fit))
    assert_flags(checks, "r_hat", "1.200", status="fail")
    assert_flags(checks, "effective_sample_size", "30", status="fail")
    assert_flags(checks, "divergences", "100 of 2,000", status="fail")
    fit.diagnostics.update(r_hat=1.005, effective_size=500, divergences=0)
    assert_passes(production.run_checks(fit, pd.DataFrame()), "r_hat", "effective_sample_size", "divergences")

    fast = assess(path, {"file": str(path), "columns": {"index": "cpue"}}, replace(run, model="fast_state_space"))[0]
    np.testing.assert_allclose(fast.estimates, fit.estimates, rtol=0.08)
