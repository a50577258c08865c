"""Bad records are refused before any estimate, and good ones read the same however they were saved."""

import pandas as pd
import pytest

from pandalus import recreational_harvest as sport
from pandalus.cli import main
from support import build, readable_text, refusal, result, write_report

PLACE = {"year": 2006, "region": "2C", "area": "Juneau"}
HARVEST = pd.DataFrame({**PLACE, "user": ["charter", "private"], "harvest": [700, 500]})
LENGTHS = pd.DataFrame({**PLACE, "user": ["charter", "private"] * 3, "length_cm": [80, 70, 95, 88, 120, 91]})
HAINES = pd.concat([HARVEST, HARVEST.assign(area="Haines")])
REPLIES = pd.DataFrame({**PLACE, "stratum": 1, "household": [1, 2, 3], "mailing": [1, 1, 2], "harvest": [3, 0, 1]})
STRATA = pd.DataFrame([{"year": 2006, "stratum": 1, "households": 100, "mailed": 10}])
CREEL = pd.DataFrame({**PLACE, "day": [1, 2], "site": "dock", "harvest": 2})
COUNTS = CREEL.drop(columns="harvest").assign(missed=0, days=10, sites=1)
LOGBOOKS = pd.DataFrame([{**PLACE, "trip": 1, "species": "halibut", "anglers": 2, "kept": 3}])
ROCKFISH = pd.DataFrame({"year": 2006, "area": "A", "species": "black", "length_cm": [45, 50], "weight_kg": [1.6, 2.1]})

REFUSED = {
    "look like millimetres": {"lengths": LENGTHS.assign(length_cm=LENGTHS["length_cm"] * 10)},
    "look like inches": {"lengths": [LENGTHS, LENGTHS.assign(length_cm=LENGTHS["length_cm"] / 2.54)]},
    'row 2, column "length_cm": 800 cm is too long': {"lengths": LENGTHS.replace({"length_cm": {80: 800}})},
    "area Haines, user charter has a harvest but no lengths": {"harvest": HAINES, "lengths": LENGTHS},
    'in 2007. End the report with the samples, by "year: 2006"': {
        "harvest": pd.concat([HARVEST, HARVEST.assign(year=2007)]),
        "lengths": LENGTHS,
    },
    "a total stands among its parts": {"harvest": pd.concat([HARVEST, HARVEST.assign(area="All")])},
    "strata with no share": {"lengths": LENGTHS.assign(stratum=list("aabbaa"))},
    "a share but no lengths in stratum sea": {
        "lengths": LENGTHS.assign(stratum="port"),
        "length_strata": HARVEST.assign(stratum="sea", fish=1, total=2),
    },
    'Did you mean "2C"': {"harvest": HARVEST, "guideline_lb": {"2CC": 1000}},
    'needs "mail_strata"': {"mail_survey": REPLIES},
    "households replied": {"mail_survey": REPLIES, "mail_strata": STRATA.assign(mailed=2)},
    "fewer than two replies": {"mail_survey": REPLIES, "mail_strata": pd.concat([STRATA, STRATA.assign(stratum=2)])},
    "no such visit": {"creel": CREEL.assign(day=[1, 3]), "creel_counts": COUNTS},
    "more days were sampled": {"creel": CREEL, "creel_counts": COUNTS.assign(days=1)},
    "could have the day or the month first": {"logbooks": LOGBOOKS.assign(date="01/02/2006")},
    'a season needs a "date"': {
        "logbooks": LOGBOOKS,
        "regulations": [{"species": "halibut", "season": ["02-01", "12-31"]}],
    },
    "weight_kg: lb": {"rockfish": ROCKFISH.assign(weight_kg=ROCKFISH["weight_kg"] * 2.2)},
    "weighed whole": {"rockfish": ROCKFISH.assign(weight_kg=ROCKFISH["weight_kg"] / 2.2)},
    "no rockfish sampled": {"rockfish": ROCKFISH, "rockfish_harvest": HARVEST.iloc[:1].drop(columns="user")},
    "give some records": {"replicates": 100},
}


@pytest.mark.parametrize("words", REFUSED)
def test_bad_input_is_refused_with_its_cause(words, tmp_path, capsys):
    assert words in refusal(write_report(tmp_path, {"recreational_harvest": REFUSED[words]}), capsys)


def test_years_before_sampling_began_need_no_weights(tmp_path):
    keys = {"harvest": pd.concat([HARVEST.assign(year=2005), HARVEST]), "lengths": LENGTHS}
    assert main(["check", str(write_report(tmp_path, {"recreational_harvest": keys}))]) == 0


def test_units_codes_and_the_way_a_file_was_saved_change_nothing(tmp_path):
    HARVEST.to_csv(tmp_path / "harvest.csv", index=False)
    LENGTHS.to_csv(tmp_path / "plain.csv", index=False)
    other = LENGTHS.iloc[::-1].assign(area=" JUNEAU", length_cm=LENGTHS["length_cm"] / 100)
    other = other.replace({"charter": "C", "private": "P"})
    other.to_csv(tmp_path / "other.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    mapping = {"units": {"length_cm": "m"}, "codes": {"user": {"C": "Charter", "P": "Private"}}}
    found = [
        sport.mean_weights(sport.read_fishery({"harvest": tmp_path / "harvest.csv", "lengths": lengths})["lengths"])
        for lengths in (tmp_path / "plain.csv", {"file": str(tmp_path / "other.csv"), **mapping})
    ]
    pd.testing.assert_frame_equal(*found)


def test_one_year_gives_pounds_and_says_why_there_is_no_projection(tmp_path):
    weights = HARVEST.assign(mean_weight=[20, 10])
    out = build(write_report(tmp_path, {"recreational_harvest": {"harvest": HARVEST, "mean_weights": weights}}))
    total = result(out, "recreational_harvest", "biomass").query("area == 'all' and user == 'all'")
    assert total["biomass"].item() == 19_000
    assert total["biomass_se"].isna().all()
    assert result(out, "recreational_harvest", "forecasts").empty
    assert "There is no projection: the records hold one year of harvest" in readable_text(out)
