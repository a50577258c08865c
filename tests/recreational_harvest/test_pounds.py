"""Mean weights and pounds, against Monte Carlo and sums done by hand."""

import numpy as np
import pandas as pd
import pytest

from pandalus import recreational_harvest as sport
from support import PUBLISHED, SIMULATED

KEYS = ["year", "region", "area", "user"]
STRATA = pd.DataFrame(
    [
        ("A", "charter", 5000, 600, 30.0, 2.0),
        ("B", "charter", 9000, 900, 15.0, 1.0),
        ("A", "private", 4000, 700, 12.0, 1.5),
        ("B", "private", 3000, 300, 10.0, 0.5),
    ],
    columns=["area", "user", "harvest", "se", "mean_weight", "weight_se"],
).assign(year=2006, region="R")


def pounds(rows, sampled=None, borrow=()):
    weights = (rows if sampled is None else sampled).assign(se=lambda one: one["weight_se"])
    strata = sport.with_weights(rows[[*KEYS, "harvest", "se"]], weights, borrow)
    return sport.harvest_biomass(strata, rng=np.random.default_rng(1), draws=40_000).set_index(["area", "user"])


def draws(rows):
    rng = np.random.default_rng(2)
    return (
        rng.normal(rows[x], rows[se], (200_000, len(rows)))
        for x, se in [("harvest", "se"), ("mean_weight", "weight_se")]
    )


def test_equations_3_4_and_6_agree_with_monte_carlo():
    table, (numbers, weights) = pounds(STRATA), draws(STRATA)
    scopes = {("A", "charter"): [0], ("all", "charter"): [0, 1], ("A", "all"): [0, 2], ("all", "all"): [0, 1, 2, 3]}
    for scope, chosen in scopes.items():
        biomass = (numbers * weights)[:, chosen].sum(axis=1)
        assert table.at[scope, "biomass"] == pytest.approx(biomass.mean(), rel=0.002)
        assert table.at[scope, "biomass_se"] == pytest.approx(biomass.std(), rel=0.01)
        assert table.at[scope, "mean_weight_se"] == pytest.approx(
            (biomass / numbers[:, chosen].sum(axis=1)).std(), rel=0.03
        )


def test_equations_3_and_6_are_the_papers():
    row = pounds(STRATA.query("area == 'A'"))
    assert row.at[("A", "charter"), "biomass_se"] ** 2 == pytest.approx(5000**2 * 4 + 600**2 * 900 - 600**2 * 4)
    from_numbers = (600**2 * (30 * 4000 - 48_000) ** 2 + 700**2 * (12 * 5000 - 150_000) ** 2) / 9000**2
    variance = (from_numbers + 4 * 5000**2 + 2.25 * 4000**2) / 9000**2
    assert row.at[("all", "all"), "mean_weight_se"] ** 2 == pytest.approx(variance)


def test_a_borrowed_weight_is_marked_and_its_error_is_counted_as_shared():
    table = pounds(STRATA, STRATA.query("area == 'A'"), [{"area": "b", "from_area": "a"}])
    assert table["borrowed_from"].dropna().to_dict() == {("B", "charter"): "A", ("B", "private"): "A"}
    numbers, weights = draws(STRATA)
    expected = (numbers[:, :2].sum(axis=1) * weights[:, 0]).std()
    assert table.at[("all", "charter"), "biomass_se"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("blank", "column"), [("se", "biomass_se"), ("harvest", "biomass")])
def test_no_data_in_one_stratum_empties_it_and_its_totals_alone(blank, column):
    table = pounds(STRATA.assign(**{blank: STRATA[blank].mask(STRATA.index == 0)}))
    assert set(table.index[table[column].isna()]) == {
        (area, user) for area in ("A", "all") for user in ("charter", "all")
    }


def test_no_harvest_needs_no_weight():
    table = pounds(STRATA.assign(harvest=[0, 9000, 4000, 3000], se=[0, 900, 700, 300]), STRATA.iloc[1:])
    assert table.loc[("A", "charter"), ["biomass", "biomass_se"]].tolist() == [0, 0]
    assert table.loc[("all", "charter"), ["biomass", "mean_weight_se"]].tolist() == [135_000, 1]


def test_a_stratified_mean_and_its_error_follow_the_shares():
    place = {"year": 2006, "region": "R", "area": "A", "user": "charter"}
    lengths = pd.DataFrame({**place, "stratum": ["sea", "sea", "port", "port"], "length_cm": [10, 12, 20, 24]})
    known = pd.DataFrame({**place, "stratum": ["sea", "port"], "fish": [1, 3]})
    boats = pd.DataFrame({**place, "stratum": "sea", "fish": [10, 0, 0, 0], "total": 10})
    variance = 0.25**2 * 1 + 0.75**2 * 4
    for counts, from_share in [(known, 0), (boats, 0.25**2 * 11**2)]:
        row = sport.mean_weights(lengths, counts, a=1, b=1).iloc[0]
        assert [row["mean_weight"], row["se"] ** 2] == pytest.approx([19.25, variance + from_share])
    shares = sport.length_composition(lengths, known, None).query("user == 'all'")
    assert shares["share"].tolist() == pytest.approx([0.25, 0.75])


def test_length_composition_weights_user_groups_by_their_harvests():
    lengths = pd.DataFrame({"year": 2006, "region": "R", "area": "A", "user": ["charter"] * 2 + ["private"] * 6})
    shares = sport.length_composition(lengths.assign(length_cm=[95, 99] + [70] * 6), None, STRATA)
    assert shares.query("user == 'all'")["share"].tolist() == pytest.approx([4 / 9, 5 / 9])


def test_mean_weights_find_the_simulated_truth_in_any_row_order():
    lengths, counts, truth = (pd.read_csv(SIMULATED / f"sport_{n}.csv") for n in ("lengths", "length_strata", "truth"))
    found = sport.mean_weights(lengths.sample(frac=1, random_state=1), counts.iloc[::-1])
    pd.testing.assert_frame_equal(found, sport.mean_weights(lengths, counts))
    both = found.merge(truth, on=KEYS)
    z = (both["mean_weight_x"] - both["mean_weight_y"]) / both["se"]
    assert abs(z.mean()) < 0.25
    assert 0.85 < z.std() < 1.15


@pytest.mark.parametrize(
    ("numbers", "weights"), [("02_harvest_2c", "04_weights_2c"), ("03_harvest_3a", "05_weights_3a")]
)
def test_the_papers_areas_give_its_overall_weights(numbers, weights):
    numbers, weights = (
        pd.read_csv(PUBLISHED / f"alaska_table{n}.csv").query("year >= 2002") for n in (numbers, weights)
    )
    strata = sport.with_weights(numbers.query("~is_total"), sport.mean_weights(None, given=weights.query("~is_total")))
    found = sport.harvest_biomass(strata, rng=np.random.default_rng(1)).merge(weights.query("is_total"), on=KEYS)
    assert len(found) == 15
    np.testing.assert_allclose(found["mean_weight_x"], found["mean_weight_y"], atol=0.1)


def test_precision_of_a_mean_weight_and_of_a_composition():
    row = sport.precision_table(weights=STRATA.iloc[:1].assign(se=3.0, fish=100)).iloc[0]
    assert (row["achieved"], row["meets"], row["sample_needed"]) == (pytest.approx(0.16449, abs=1e-5), False, 271)
    species = pd.DataFrame({"year": 2006, "area": ["A", "B"], "sampled": [126, 127]})
    assert sport.precision_table(species=species)[["meets", "sample_needed"]].to_numpy().tolist() == [
        [False, 127],
        [True, 127],
    ]


def test_a_sample_under_a_misspelt_name_draws_a_warning():
    for weights, status in [(STRATA, "pass"), (pd.concat([STRATA, STRATA[:1].assign(area="A.")]), "warn")]:
        weights = sport.mean_weights(None, given=weights)
        (check,) = sport.checks.unused_samples(sport.with_weights(STRATA[[*KEYS, "harvest"]], weights), weights)
        assert check.status == status
