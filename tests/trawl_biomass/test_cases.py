"""Small projects whose records have an ordinary flaw, each with its right result."""

import pytest

from damage.run import run_keys, run_report
from pandalus.errors import InputError
from support import assert_flags, assert_passes


@pytest.fixture
def run(cases):
    return lambda name, **keys: run_report(cases / name / "report.yml", **keys)["trawl_biomass"]


def test_a_filter_on_species_keeps_the_tows_that_caught_none(run):
    assert run("records/filter_loses_zeros")["ceilings"]["biomass_t"].item() == pytest.approx(81.3, abs=0.05)


def test_a_hauls_rows_by_size_grade_are_refused_until_they_are_added_up(run, cases):
    with pytest.raises(InputError, match=r'the same tow as row 2.*under "by"'):
        run("records/size_grades_averaged")
    folder = cases / "records" / "size_grades_averaged"
    keys = {"tows": {"file": str(folder / "tows.csv"), "by": ["haul"]}, "mask": str(folder / "mask.geojson")}
    assert run_keys("trawl_biomass", keys)["ceilings"]["biomass_t"].item() == pytest.approx(162.6, abs=0.1)


def test_a_ground_that_was_never_towed_leaves_its_area_with_no_ceiling(run):
    found = run("estimates/ground_never_towed")
    assert found["ceilings"][["biomass_t", "ceiling_t", "status"]].isna().all(axis=None)
    assert found["key_figures"]["estimate"].isna().all()
    assert found.findings[0] == "No catch ceiling is given for Inlet in 2023, because South was not surveyed."
    assert_flags(found.checks, "grounds_surveyed", "South", "Inlet", status="fail")


def test_pooled_cruises_give_no_ceiling_until_one_is_chosen(run):
    pooled = run("estimates/two_cruises_pooled")
    assert_flags(pooled.checks, "cruises", "1,000 kg per km² in April", "200 kg per km² in November", status="fail")
    assert pooled["ceilings"]["ceiling_t"].isna().all()
    assert "97.6" not in " ".join(pooled.findings)
    for cruise, tonnes in [("first", 162.6), ("last", 32.5)]:
        one = run("estimates/two_cruises_pooled", cruise=cruise)
        assert one["ceilings"]["biomass_t"].item() == pytest.approx(tonnes, abs=0.1)
        assert_passes(one.checks, "cruises")


def test_landings_after_the_new_year_count_once_the_fishing_year_is_given(run):
    unsaid = run("estimates/season_crosses_new_year")
    assert_flags(unsaid.checks, "later_landings", "rows 4 and 5", "40.0", "2024", status="fail")
    assert "may be caught" not in unsaid.text
    assert unsaid["ceilings"]["remaining_t"].isna().all()
    for year in (None, 2023):
        said = run("estimates/season_crosses_new_year", fishing_year_starts=4, year=year)
        assert said["ceilings"][["catch_t", "status"]].to_numpy().tolist() == [[70, "closed"]]
        assert_passes(said.checks, "later_landings", "file_later_landings")
    assert_flags(run("estimates/season_crosses_new_year", year=2023).checks, "file_later_landings", "40.0")


def test_a_constant_stock_stays_constant_when_the_vessel_changes(run):
    found = run("estimates/vessel_change")
    assert found["chosen"]["biomass_t"].tolist() == pytest.approx([162.6, 162.6], rel=0.01)
    assert set(found["fishing_power"]["reference"]) == {"A"}
    assert_passes(found.checks, "vessel_change", "power_range")
    assert_flags(run("estimates/vessel_change", logbook=None).checks, "vessel_change", "B surveyed", "2022")


def test_a_thin_sample_does_not_erase_landings(run):
    found = run("estimates/sample_erases_landings")
    assert found["ceilings"][["catch_t", "status"]].to_numpy().tolist() == [[20, "open"], [15, "closed"]]
    assert_flags(found.checks, "catch_samples", "0.5 kg", "sidestripe")
