"""Strings, areas, soak times and blanks. Expected values are from R's survey 4.1.1, with sites as strata."""

import re

import numpy as np
import pytest

from damage.run import run_keys
from pandalus import survey_indices as survey
from simulation.pot_survey import small_survey, string_surveys
from support import build, readable_text, result, worked_example, write_report

STRINGS, SITES = string_surveys(np.random.default_rng(1), 1)
AREAS = SITES.set_index("site")["area_km2"]
SURVEY = small_survey(np.random.default_rng(1))
POTS = SURVEY["pots"].query("year == 2023")


def estimate(indices, measure, scope="survey", group="total"):
    return survey.series(indices, scope, group, measure)[["estimate", "se"]].iloc[-1].tolist()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [8.713615023, 0.592411975]),  # svyratio(~count, ~pots)
        ({"soak": {"standard_h": 24, "exponent": 0.5}}, [8.822177191, 0.5866901756]),
        ({"site_weights": "area"}, [6.749221799, 0.7418571466]),  # svycontrast of each site's svyratio
    ],
)
def test_strings_equal_rs_ratio_estimator(keys, expected):
    indices = run_keys("survey_indices", {"pots": STRINGS, "sites": SITES, **keys})["indices"]
    assert estimate(indices, "count") == pytest.approx(expected, rel=1e-8)
    assert indices["se_published_method"].isna().all()


@pytest.mark.parametrize(("unit", "se"), [("pot", 0.03274102281), ("station", 0.03500441923)])
def test_pots_by_area_equal_rs_weighted_mean(unit, se):
    indices = survey.catch_per_pot(POTS, sampling_unit=unit, site_areas=AREAS)
    assert estimate(indices, "kg") == pytest.approx([0.2994548611, se], rel=1e-8)


def test_blank_weights_are_near_rs_two_phase_estimator():
    # twophase(method="approx") calibrated on the count, which is a regression where ours is a ratio.
    pots = POTS.assign(weight_kg=POTS["weight_kg"].mask(POTS.eval("site == 'N' and pot == 3")))
    mean, se = estimate(survey.catch_per_pot(pots), "kg", "site:N")
    assert mean == pytest.approx(0.8133958927, rel=0.002)
    assert se == pytest.approx(0.1232210114, rel=0.03)


def test_strings_with_groups_give_what_their_pots_give_by_station():
    pots = POTS.assign(sampled=POTS["station"] < 3, marketable_kg=POTS["weight_kg"] * (POTS["count"] % 7) / 7)
    pots = pots[["year", "site", "station", "pot", "weight_kg", "marketable_kg", "sampled"]].iloc[2:]
    strings = pots.groupby(["year", "site", "station", "sampled"], as_index=False).agg(
        pots=("pot", "size"), weight_kg=("weight_kg", "sum"), marketable_kg=("marketable_kg", "sum")
    )
    by_station = estimate(survey.catch_per_pot(pots, sampling_unit="station"), "kg", group="marketable")
    assert estimate(survey.catch_per_pot(strings), "kg", group="marketable") == pytest.approx(by_station)


@pytest.mark.parametrize(("column", "measure"), [("count", "kg"), ("weight_kg", "count")])
def test_one_measure_is_enough_even_with_measured_shrimp(column, measure):
    keys = {
        "pots": POTS.drop(columns=column),
        "sites": SURVEY["sites"],
        "animals": SURVEY["animals"].query("year == 2023"),
    }
    keys["animals"] = keys["animals"].drop(columns="weight_g" if measure == "count" else [])
    chapter = run_keys("survey_indices", keys)
    assert set(chapter["indices"]["measure"]) == {measure}
    expected = estimate(survey.catch_per_pot(POTS), measure, group="marketable")
    assert estimate(chapter["indices"], measure, group="marketable") == pytest.approx(expected, rel=0.01)
    assert measure == "kg" or not re.findall(r"(?i)weigh|\bkg\b", chapter.text + " ".join(chapter.checks["detail"]))


def test_the_sablefish_export_builds_with_no_word_of_weight_or_shrimp(agency_data, tmp_path):
    chapters = worked_example("sablefish-strings.yml", agency_data / "sablefish")
    del chapters["survey_indices"]["species"]  # the mapping alone must do
    out = build(write_report(tmp_path, chapters), formats="html,pdf")
    rows = survey.series(result(out, "survey_indices", "indices"), "survey", "total", "count").set_index("year")
    expected = {
        2000: [10.78878505, 1.811052329],
        2008: [3.456850054, 0.2652891846],
        2019: [21.00735294, 1.957773743],
        2020: [14.73965517, 1.43884243],
    }
    np.testing.assert_allclose(rows.loc[list(expected), ["estimate", "se"]], list(expected.values()), rtol=1e-8)
    assert (len(rows), list(rows.index[rows["estimate"].isna()])) == (19, [2022])

    text = readable_text(out)
    assert "Pots were fished in 2022, but there are no data" in text
    assert "Mean 2000–2020" in text
    assert "index stations" not in text
    page = (out / "index.html").read_text(encoding="utf-8")
    # The notebook's code, which the page keeps folded away, is the same for every survey.
    page = re.sub(r"(?s)<style.*?</style>|<details class=.code.*?</details>|base64,[^\"]*", "", page)
    figures = " ".join(path.read_text(encoding="utf-8") for path in out.glob("figures/*/*.svg"))
    assert "Count per pot" in figures
    assert not re.findall(r"(?i).{0,30}(?:shrimp|(?<!font-)weigh|\bkg\b).{0,30}", text + page + figures)
