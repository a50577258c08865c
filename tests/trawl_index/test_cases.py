"""Small projects with flawed records, and what is right for each."""

import numpy as np
import pandas as pd
import pytest

from damage.run import File, run_keys, run_report
from simulation.trawl_survey import shifting_survey
from support import assert_flags, assert_passes

NAME = "trawl_index"


def run(cases, case, **changed):
    return run_report(cases / case / "report.yml", **changed)[NAME]


def test_a_stratum_that_the_model_ignores_is_named_with_its_effect(cases):
    found = run(cases, "estimates/index_no_factors")
    assert_flags(found.checks, "file_unused_columns", '"stratum"', "2023 is 1.04, not 2.15")
    assert 'with the column "stratum" in the model, the scaled index of 2023 is 1.04' in found.findings[0]
    mended = run(cases, "estimates/index_no_factors", factors=["stratum"])
    assert "sampling" not in mended.findings[0]
    assert mended["index"]["scaled"].iloc[-1] == pytest.approx(1.04, abs=0.005)
    assert_passes(mended.checks, "file_unused_columns")


def test_no_tow_is_discarded_for_a_factor_that_is_dropped(cases):
    found = run(cases, "estimates/depth_as_factor")
    assert found["index"]["scaled"].iloc[-1] == pytest.approx(0.38, abs=0.005)
    tows = pd.read_csv(cases / "estimates/depth_as_factor/tows.csv").drop(columns="depth")
    np.testing.assert_allclose(
        found["index"]["index"], run_keys(NAME, {"tows": tows, "replicates": 20})["index"]["index"]
    )
    assert_flags(found.checks, "rare_levels", "covariates")


def test_a_year_with_no_catch_is_never_above_one_with_catches(cases):
    found = run(cases, "estimates/zero_year_rebound")
    index = found["index"].set_index("year")
    for column in ("index", "scaled", "gamma_index"):
        assert 0 < index.loc[2023, column] < index[column].drop(2023).min()
    np.testing.assert_allclose(index["presence"] * index["positive_rate"], index["index"])
    assert index.loc[2023, "upper"] > index.loc[2022, "scaled"]
    assert_flags(found.checks, "years_without_catch", "2023")


def test_a_column_of_dates_serves_for_the_year(cases):
    tows = {"file": str(cases / "exports/date_in_index/tows.csv"), "columns": {"year": "date"}}
    index = run_keys(NAME, {"tows": tows, "replicates": 20})["index"]
    dated = pd.read_csv(tows["file"], parse_dates=["date"])
    expected = dated["catch"].groupby(dated["date"].dt.year).mean()
    assert index.set_index("year")["nominal"].to_dict() == expected.to_dict()
    pd.testing.assert_frame_equal(run(cases, "exports/date_in_index", replicates=20)["index"], index)


def test_a_species_picked_from_rows_of_catches_keeps_its_empty_tows():
    tows = shifting_survey(np.random.default_rng(1), 4, 60)[0].round(4).rename_axis("haul").reset_index()
    rows = pd.concat([tows[tows["catch"] > 0].assign(species="pink"), tows.assign(species="cod", catch=7.0)])
    source = File(rows.to_csv(index=False).encode(), mapping={"pick": {"species": "pink"}})
    picked, whole = (run_keys(NAME, {"tows": one, "replicates": 20})["index"] for one in (source, tows))
    pd.testing.assert_frame_equal(picked[["n", "index", "cv"]], whole[["n", "index", "cv"]])
