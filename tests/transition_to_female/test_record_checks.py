"""The checks on the records and on the fit, on clean simulated shrimp and on the same with one flaw."""

import numpy as np
import pandas as pd
import pytest

from damage.run import run_keys
from damage.transition_to_female import SUBJECTS
from damage.trial import flaws_of
from pandalus import transition_to_female as transition
from support import SIMULATED, assert_flags, assert_passes, statuses, worked_example

SHRIMP, YEARLY = SUBJECTS


def damaged(subject, flaw):
    keys = subject.clean(1)
    return keys | flaws_of(subject)[flaw](keys, np.random.default_rng(1)).keys


def checks_of(source):
    records = transition.read_records(source)
    counts = transition.count_by_length(records.animals)
    fit = transition.fit_transition(counts)
    fitted = transition.model_checks(fit, transition.bootstrap_limits(fit, 1, np.random.default_rng(1)))
    return records.inputs["animals"].checks + fitted


@pytest.fixture
def checks(tmp_path):
    """The checks on these shrimp, or on those with a flaw by name."""

    def run(rows):
        rows = damaged(SHRIMP, f"animals/{rows}")["animals"] if isinstance(rows, str) else rows
        rows.to_csv(tmp_path / "animals.csv", index=False)
        return checks_of(tmp_path / "animals.csv")

    return run


@pytest.fixture
def animals():
    return SHRIMP.clean(1)["animals"]


def test_clean_shrimp_pass_though_some_at_random_lack_a_sex_or_a_length(checks, animals):
    animals.loc[::15, "sex"], animals.loc[::4, "length_mm"] = "unknown", np.nan
    found = checks(animals[(animals["year"] > 2018) | (animals["site"] > 1)])
    assert_passes(found, "stray_shrimp", "unsexed_shrimp", "unmeasured_shrimp", "file_unread_frequency")
    assert_passes(found, "one_sex", "separation", "falling_curve", "within_lengths", "curve_fit")
    assert_passes(found, "convergence", "levels", "stray_samples", "sites_change")


def test_the_oregon_samples_draw_no_warning_of_a_flaw(agency_data):
    keys = worked_example("oregon-pink-shrimp.yml", agency_data / "transition")["transition_to_female"]
    assert_passes(checks_of(keys["animals"]), "stray_shrimp", "unsexed_shrimp", "curve_fit", "stray_samples")


def test_the_samples_with_one_sex_are_counted_and_not_denied():
    source = {"file": str(SIMULATED / "survey_animals.csv"), "filter": {"year": {"min": 2020}}}
    shrimp = transition.read_records(source).animals
    kinds = (shrimp["sex"] == "female").groupby([shrimp[level] for level in ("year", "site", "station")]).nunique()
    detail = next(check.detail for check in checks_of(source) if check.name == "one_sex")
    assert f"Every year has both sexes. Of the {len(kinds)} station samples, {(kinds == 1).sum()} had" in detail


def test_a_check_with_nothing_to_test_is_not_listed(checks, animals):
    listed = statuses(checks(animals[["length_mm", "sex"]]))
    assert not {"boundary_fit", "few_groups", "stray_samples", "unsexed_shrimp", "sites_change"} & set(listed)


def test_a_stray_length_is_named_on_either_side(checks, animals):
    animals.loc[[3, 8], ["length_mm", "sex"]] = [[4.1, "female"], [131.0, "male"]]
    assert_flags(checks(animals), "stray_shrimp", "rows 5 and 10", "4.1 and 131 mm")


def test_one_sex_that_was_passed_over_is_named(checks):
    assert_flags(checks("most_males_unsexed"), "unsexed_shrimp", "2023")
    assert_flags(checks("most_males_unmeasured"), "unmeasured_shrimp", "2023", "too low")


def test_a_tally_that_is_not_read_is_named_but_a_serial_number_is_not(checks, animals):
    assert_flags(checks("tally_unread"), "file_unread_frequency", '"number"')
    serial = animals.groupby(["year", "site", "station"]).cumcount() + 1
    assert_passes(checks(animals.assign(number=serial)), "file_unread_frequency")


def test_a_count_of_eggs_or_a_shuffled_tag_is_no_tally(checks, animals):
    rng = np.random.default_rng(1)
    eggs = rng.integers(1000, 4000, len(animals)) * (animals["sex"] == "female")
    found = checks(animals.assign(egg_count=eggs, number=rng.permutation(len(animals))))
    assert_passes(found, "file_unread_frequency")


def test_grown_males_among_many_young_are_not_stray_and_a_year_of_young_is_not_refused(checks, animals):
    young = animals.assign(sex="juvenile", length_mm=8.0)
    found = checks(pd.concat([animals, young.assign(year=2010), young[:50].assign(length_mm=12.0)]))
    assert_passes(found, "stray_shrimp")
    assert_flags(found, "one_sex", "2010")


def test_one_row_with_a_large_frequency_makes_no_dome(animals):
    last = animals[animals["year"] == 2023]
    typo = last[:1].assign(sex="male", length_mm=last["length_mm"].quantile(0.98).round(1), frequency=60)
    counts = transition.count_by_length(pd.concat([animals.assign(frequency=1), typo]))
    assert not transition.fit_transition(counts).samples.loc[2023, "flag"]


def test_a_curve_that_does_not_fit_is_named(checks, animals):
    assert_flags(checks("largest_called_male"), "curve_fit", "In 2023", "no estimate", status="warn")
    stay_male = (animals["length_mm"] > 41) & (animals.index % 3 == 0)
    assert_flags(checks(animals.assign(sex=animals["sex"].mask(stay_male, "male"))), "curve_fit", "does not fit")


def test_an_odd_site_or_a_change_of_sites_is_named(checks):
    assert_flags(checks("sexes_swapped_at_a_site"), "stray_samples", "year 2023, site 1")
    assert_flags(checks("site_all_male"), "stray_samples", "year 2023, site 1")
    assert_flags(checks("sites_change"), "sites_change", "2023 (by 1.")


def test_stray_years_of_cl50_and_of_the_measures_are_named():
    def run(keys):
        return run_keys("transition_to_female", keys).checks

    assert_passes(run(YEARLY.clean(1)), "stray_years", "stray_measures")
    assert_flags(run(damaged(YEARLY, "cl50/digits_swapped")), "stray_years", "2023")
    assert_flags(run(damaged(YEARLY, "measures/earlier_year_coded_zero")), "stray_measures", "males per pot in 2015")
    two_years = pd.DataFrame({"year": [2020, 2021], "cl50_mm": [40.0, 20.0]})
    assert_flags(run({"cl50": two_years}), "stray_years", "2020", "2021")
