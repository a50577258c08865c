"""Other exports as they were published, through the report files that the docs show."""

import math
import shutil

import pytest

from damage.run import run_report
from support import ROOT, assert_flags, assert_passes


@pytest.fixture
def run(agency_data, tmp_path):
    def example(name):
        folder = shutil.copytree(agency_data / "sport_exports", tmp_path / "project", copy_function=shutil.copyfile)
        folder.chmod(0o700)
        return run_report(shutil.copyfile(ROOT / "docs" / "examples" / name, folder / name))["recreational_harvest"]

    return example


def test_the_mail_survey_workbook_gives_its_own_totals_and_errors(run):
    rows = run("alaska-mail-survey.yml")["biomass"].set_index(["region", "area", "user"])[["harvest", "harvest_se"]]
    assert rows.loc["2C", "A", "charter"].tolist() == [8431, 803]
    assert rows.loc["3A", "Q", "private"].tolist() == [4971, 900]
    assert rows.at[("2C", "all", "all"), "harvest"] == 136_446
    # The workbook's own SE for a total, here 5,030, holds covariances that it does not print.
    se = math.hypot(689, 547, 1804, 1813, 2968, 3152, 1439, 900)
    assert rows.loc["3A", "all", "all"].tolist() == [212_495, pytest.approx(se)]


def test_rockfish_by_user_group_are_the_agencys(run):
    result = run("alaska-rockfish.yml")
    kept = result["rockfish_removals"].set_index("name")["harvest"]
    assert kept[["Black", "Yelloweye"]].tolist() == pytest.approx([49_277.8, 19_588.4], abs=0.05)
    valdez = result["rockfish_species"].query("area == 'Valdez' and species == 'Black'")
    assert valdez["share"].item() == pytest.approx(0.314, abs=0.0005)
    assert_passes(result.checks, "rockfish_weights", "rockfish_ports", "stray_estimates", "stray_lengths")


def test_the_shrimp_permits_are_within_two_percent_of_the_agencys_total(run):
    result = run("shrimp-permits.yml")
    total = result["mail_survey"].query("area == 'all'").iloc[0]
    assert total["estimate"] == pytest.approx(18_389, rel=0.02)
    assert total["uncorrected"] > 1.05 * total["estimate"]
    assert total["se"] == pytest.approx(205, rel=0.2)  # the agency's, under another model; as a sample it is 639
    assert "gallons" in result.findings[0]
    assert set(result.checks["status"]) == {"pass"}


def test_the_textbook_creel_survey_from_its_interviews_alone(run):
    result = run("creel-interviews.yml")
    rows = result["creel"].set_index("measure")[["estimate", "se"]].round(2)
    assert rows.loc[["effort", "harvest"]].to_numpy().tolist() == [[752, 87.33], [476, 54.07]]
    assert_flags(result.checks, "creel_visits", "met no boats")
