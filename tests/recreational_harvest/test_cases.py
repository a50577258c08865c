"""Small projects that once gave a wrong number with no warning."""

import pandas as pd
import pytest

from damage.run import run_report
from pandalus import recreational_harvest as sport
from support import assert_flags


@pytest.fixture
def run(cases):
    return lambda name: run_report(cases / name / "report.yml")["recreational_harvest"]


def test_a_party_on_each_anglers_row_counts_once_and_an_area_without_logbooks_is_named(run):
    result = run("records/logbook_per_angler")
    assert result["effort_logbooks"]["angler_days"].item() == 4
    assert result["logbook_flags"][["angler", "kept", "allowed"]].to_numpy().tolist() == [["a", 5, 2]]
    assert_flags(result.checks, "logbook_rules", "over the bag limit: 1")
    assert_flags(result.checks, "logbooks_against_survey", "no logbooks", "S in 2020", "9,000")
    assert "The party is counted once" in result.text


def test_one_rockfish_weighed_in_grams_is_named_and_moves_nothing(run):
    result = run("estimates/rockfish_one_weight_in_grams")
    assert_flags(result.checks, "rockfish_weights", "row 51", "1740 kg at 47 cm")
    assert result["rockfish_allocation"]["removals_t"].item() == pytest.approx(18, abs=0.5)


def test_a_missing_area_is_no_fall_in_the_harvest(run):
    result = run("estimates/area_dropped_no_users")
    assert_flags(result.checks, "changing_areas", "no row for S in 2020", "75%")
    assert "cannot be set against the year before" in result.findings[0]
    assert "kept 1,000 fish" in result.findings[0]  # the report file names no species
    assert "below" not in result.findings[0]


def test_one_fish_of_unknown_user_leaves_the_weighting_on(run):
    shares = run("estimates/length_composition_unknown_user")["length_composition"]
    assert shares.query("user == 'all' and length_cm == 120")["share"].item() == pytest.approx(0.9)


def test_a_filter_on_species_keeps_the_households_that_caught_none(run):
    result = run("records/mail_species_filter")
    assert result["mail_survey"]["estimate"].tolist() == pytest.approx([1000, 1000])
    assert result["mail_response"]["replied"].item() == 40


@pytest.mark.parametrize(
    ("key", "unit", "column"),
    [("creel", "party", "harvest"), ("interviews", "trip", "harvest"), ("logbooks", "trip", "kept")],
)
def test_so_it_does_the_parties_and_the_trips(key, unit, column):
    place = {
        "year": 2020,
        "region": "R",
        "area": "N",
        "user": "charter",
        "day": 1,
        "site": "dock",
        "days": 9,
        "sites": 1,
    }
    rows = pd.DataFrame({unit: [1, 1, 2], "species": ["halibut", "salmon", "salmon"], column: [4, 3, 2]})
    rows = rows.assign(**place, anglers=2, angler_days=2)
    read = sport.read_fishery({key: {"file": rows, "filter": {"species": "halibut"}}})[key]
    assert read[[unit, column]].to_numpy().tolist() == [["1", 4], ["2", 0]]
