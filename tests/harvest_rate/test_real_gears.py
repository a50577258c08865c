"""Sablefish pots and a haddock trouser trawl, whose SELECT fits are known."""

import pytest

from pandalus import harvest_rate as harvest
from support import build, readable_text, result, statuses, worked_example, write_report


@pytest.fixture(scope="module")
def out(agency_data, tmp_path_factory):
    chapters = worked_example("sablefish-escape-rings.yml", agency_data / "selectivity")
    chapters["harvest_rate"]["replicates"] = 40
    return build(write_report(tmp_path_factory.mktemp("sablefish"), chapters))


def test_one_survey_builds_by_mappings_alone_and_says_what_it_lacks(out):
    text = readable_text(out)
    assert "There is no harvest rate, since the records hold one survey" in text
    assert "1 row with an implausible length (10 mm; sablefish_bio.csv, row 6729)" in text
    assert "More than one gear is recorded for 5 pots" in text
    assert result(out, "harvest_rate", "harvest_rate").empty
    assert result(out, "harvest_rate", "effort")["empty_pots"].isna().all()
    assert result(out, "harvest_rate", "comparisons")["level"].count() >= 18
    checks = statuses(result(out, "harvest_rate", "checks"))
    assert {checks[name] for name in ("empty_pots", "mixed_pots", "lengths", "before_and_after")} == {"warn"}


def test_select_gives_the_sablefish_lengths_and_fails_the_fits_that_run_away(out):
    fits = result(out, "harvest_rate", "select").set_index(["split_rule", "gear"]).sort_index()
    assert fits.loc["half", "l50_mm"].tolist() == pytest.approx([472, 524, 584], abs=0.5)
    assert fits.loc["estimated", "l50_mm"].notna().tolist() == [True, False, False]
    assert statuses(result(out, "harvest_rate", "checks"))["paired_gear_fits"] == "fail"


def test_select_gives_the_haddock_values(agency_data):
    legs = [
        {
            "file": str(agency_data / "selectivity" / "haddock.csv"),
            "columns": {"length_mm": "Lengths", "frequency": leg},
            "units": {"length_mm": "cm"},
            "constants": {"area": 1, "survey": 1, "set": 1, "pot": leg, "gear": leg, "sampling_rate": 1},
        }
        for leg in ("nwide", "nfine")
    ]
    records = harvest.read_surveys(None, legs)
    design = harvest.make_design(records)
    fit = harvest.fit_select(harvest.tabulate(records.pots, records.animals, design), design).best().iloc[0]
    assert fit[["l50_mm", "l50_se", "range_mm"]].tolist() == pytest.approx([301.75, 3.56, 23.98], abs=0.005)
    assert fit["split"] == pytest.approx(0.573, abs=0.0005)
