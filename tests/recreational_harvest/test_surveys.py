"""The mail survey, the creel survey and the logbooks. Values marked R are from R 4 with survey 4.1."""

import numpy as np
import pandas as pd
import pytest

from pandalus import recreational_harvest as sport
from support import SIMULATED, statuses


def simulated(name):
    labels = dict.fromkeys(["stratum", "household", "day", "site", "period", "trip", "stat_area"], str)
    return pd.read_csv(SIMULATED / f"sport_{name}.csv", dtype=labels).query("year == 2023").reset_index(drop=True)


def mail(replies=None, supplement=None, **options):
    replies = simulated("mail_survey") if replies is None else replies
    return sport.mail_survey(replies, simulated("mail_strata"), supplement, rng=np.random.default_rng(1), **options)


def harvests(survey):
    return survey.estimates.query("measure == 'harvest'").set_index(["region", "area", "user"])


def test_the_nonresponse_correction_is_that_of_rs_glm():
    survey = mail(replicates=20)
    assert survey.nonresponse.set_index("measure").at["harvest", "slope"] == pytest.approx(-0.0640376350, abs=1e-8)
    assert harvests(survey).at[("all", "all", "all"), "estimate"] == pytest.approx(49005.0289031)


def test_uncorrected_the_bootstrap_agrees_with_rs_stratified_total():
    total = harvests(mail(correct=False, replicates=2000)).loc["all", "all", "all"]
    assert total["estimate"] == total["uncorrected"] == pytest.approx(52872.45639935)
    assert total["se"] == pytest.approx(1907.96, rel=0.05)


@pytest.mark.parametrize("fishing_in", [None, 1, 3])
def test_with_no_trend_to_fit_nothing_is_corrected_and_a_check_says_so(fishing_in):
    replies = simulated("mail_survey")
    if fishing_in:
        replies.loc[replies["mailing"] != fishing_in, ["days", "catch", "harvest"]] = 0
    else:
        replies["mailing"] = 1
    survey = mail(replies, replicates=20)
    np.testing.assert_allclose(survey.estimates["estimate"], survey.estimates["uncorrected"])
    assert statuses(sport.checks.surveys(survey, None))["nonresponse_fit"] == "warn"


def test_user_groups_take_their_shares_in_the_supplement_or_else_their_regions():
    supplement = simulated("mail_supplement").query("area != 'Cedar Sound'")
    replied = supplement.groupby("stratum")["household"].nunique()
    weights = simulated("mail_strata").set_index("stratum")["households"] / replied
    expanded = supplement.assign(harvest=supplement["harvest"] * supplement["stratum"].map(weights))
    rows = harvests(mail(supplement=supplement, replicates=20))["estimate"]
    for area, basis in {"Alder Bay": "area == 'Alder Bay'", "Cedar Sound": "region == 'North'"}.items():
        sums = expanded.query(basis).groupby("user")["harvest"].sum()
        assert rows["North", area, "charter"] / rows["North", area, "all"] == pytest.approx(
            sums["charter"] / sums.sum()
        )


def test_pounds_keep_the_error_that_the_mail_surveys_areas_share():
    survey = mail(supplement=simulated("mail_supplement"), replicates=200)
    numbers = sport.harvest_table(None, survey)
    strata = sport.with_weights(numbers, numbers.assign(mean_weight=10.0, se=0.0))
    table = sport.harvest_biomass(strata, rng=np.random.default_rng(1), draws=100, covariances=survey.covariances)
    se = table.query("region == 'all' and user == 'all'")["biomass_se"].item()
    assert se == pytest.approx(10 * harvests(survey).at[("all", "all", "all"), "se"])
    assert se > 1.2 * 10 * np.sqrt((numbers["se"] ** 2).sum())


def test_row_order_and_household_names_move_the_mail_survey_only_by_chance():
    replies = simulated("mail_survey")
    other = replies.sample(frac=1, random_state=1).assign(household=lambda rows: rows["household"].str[::-1])
    first, second = (mail(rows, replicates=600).estimates for rows in (replies, other))
    np.testing.assert_allclose(first["estimate"], second["estimate"])
    np.testing.assert_allclose(first["se"], second["se"], rtol=0.15)


def test_both_creel_designs_agree_with_r():
    interviews, counts = simulated("creel"), simulated("creel_counts")
    visit = ["area", "day", "site", "period"]
    seen = counts[visit].merge(interviews.groupby(visit, dropna=False).size().reset_index(name="n"), how="left")
    counts.loc[seen["n"] == 1, "missed"] = 0  # R refuses a stage with one unit of several
    for seed in (1, 2):
        shuffled = (rows.sample(frac=1, random_state=seed) for rows in (interviews, counts))
        found = sport.creel_survey(*shuffled)
        assert list(found["stages"]) == [3, 4]
        np.testing.assert_allclose(found["estimate"], [9423.14153439, 4724.0625])
        np.testing.assert_allclose(found["se"], [1038.29384942, 601.467102825])


def small_creel(harvest, days=10, missed=0):
    visits = pd.DataFrame({"day": [str(n) for n in range(len(harvest))]}).assign(year=1, region="R", area="A", site="s")
    return visits.assign(harvest=harvest).dropna(), visits.assign(missed=missed, days=days, sites=1)


def test_a_creel_visit_with_no_boats_is_zero_but_one_with_only_missed_boats_is_not():
    assert sport.creel_survey(*small_creel([4, 8, None]))["estimate"].item() == pytest.approx(40)
    imputed = sport.creel_survey(*small_creel([4, 8, None], missed=[0, 0, 2]))
    assert imputed["estimate"].item() == pytest.approx(80)
    assert statuses(sport.checks.surveys(None, imputed))["creel_missed_parties"] == "warn"


def test_one_creel_day_has_no_standard_error():
    found = sport.creel_survey(*small_creel([4]))
    assert found["estimate"].item() == 40
    assert found[["se", "lower", "upper"]].isna().all(axis=None)


def test_the_days_needed_are_the_fewest_that_meet_the_target():
    from scipy import stats

    harvest = np.array([2, 9, 4, 12, 7, 1, 8, 5])
    row = sport.precision_table(creel=sport.creel_survey(*small_creel(harvest, days=100))).iloc[0]
    days = np.arange(1, 101)
    margin = stats.t.ppf(0.95, 7) * np.sqrt((1 - days / 100) * harvest.var(ddof=1) / days) / harvest.mean()
    assert not row["meets"]
    assert row["achieved"] == pytest.approx(margin[7])
    assert row["sample_needed"] == days[margin <= 0.2][0]


LOGBOOKS = pd.DataFrame(
    [
        ("1", "2006-06-01", "halibut", 3, 6, 1),
        ("1", "2006-06-01", "lingcod", 3, 1, 1),
        ("2", "2006-06-02", "halibut", 3, 7, 1),
        ("3", "2006-01-15", "halibut", 2, 1, 1),
        ("4", "2006-01-15", "halibut", 2, 0, 1),
        ("5", "2006-12-31", "halibut", 2, 8, 2),
    ],
    columns=["trip", "date", "species", "anglers", "kept", "trip_days"],
).assign(year=2006, region="R", area="A", stat_area="101")


def test_logbook_flags():
    rules = [
        {"species": "Halibut", "bag_limit": 2, "season": ["02-01", "12-31"]},
        {"species": "lingcod", "season": ["07-01", "03-31"]},
        {"species": "halibut", "years": [2007, 2010], "bag_limit": 1},
    ]
    flags = sport.logbook_flags(LOGBOOKS, rules)
    assert flags[["trip", "over_limit", "out_of_season"]].to_numpy().tolist() == [
        ["1", False, True],
        ["2", True, False],
        ["3", False, True],
    ]


def test_logbooks_against_the_dock_and_the_survey():
    dock = pd.DataFrame({"year": 2006, "trip": ["1", "2", "9"], "species": "halibut", "kept": [6, 4, 5]})
    row = sport.against_dockside(LOGBOOKS, dock).iloc[0]
    assert row[["trips", "without_logbook", "share_agreeing", "difference"]].tolist() == [2, 1, 0.5, 1.5]
    survey = pd.DataFrame({"year": 2006, "region": "R", "area": "A", "user": ["Charter", "private"], "harvest": 11})
    row = sport.against_survey(sport.logbook_totals(LOGBOOKS), survey.assign(se=5.0), "halibut", "charter").iloc[0]
    assert (row["ratio"], row["differs"]) == (2, True)


def test_a_logbook_trips_anglers_count_once():
    effort = sport.effort_by_stat_area(sport.logbook_trips(LOGBOOKS, "halibut", "charter"), census=True)
    assert effort[["trips", "angler_days", "harvest", "effort_share_se"]].to_numpy().tolist() == [[5, 14, 22, 0]]


def test_shares_of_effort_and_dogfish_rates_are_rs_ratios():
    trips = simulated("interviews").query("area == 'Alder Bay' and user == 'charter'")
    share = sport.effort_by_stat_area(trips).iloc[0]
    assert [share["effort_share"], share["effort_share_se"]] == pytest.approx([0.5393401015, 0.0504544455])
    assert sport.dogfish_rates(trips)[["rate", "se"]].iloc[0].tolist() == pytest.approx([0.3185279188, 0.0748560754])


def test_rows_for_groups_of_anglers_keep_their_own_numbers():
    rows = LOGBOOKS.iloc[[0, 0]].assign(angler=["clients", "crew"], anglers=[4, 1], kept=[8, 2]).reset_index(drop=True)
    assert sport.logbook_trips(rows, "halibut", "charter")["angler_days"].item() == 5
    assert sport.logbook_flags(rows, [{"species": "halibut", "bag_limit": 2}]).empty
