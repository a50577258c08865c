import numpy as np
import pandas as pd
import pytest

from pandalus import recreational_harvest as sport
from support import SIMULATED

FISH = pd.read_csv(SIMULATED / "sport_rockfish.csv")


def test_a_curve_and_its_tests_are_those_of_rs_lm_and_anova():
    curves = sport.length_weight_curves(FISH.sample(frac=1, random_state=1))
    black = curves.set_index("species").loc["black"]
    assert black[["log_a", "b", "b_se"]].tolist() == pytest.approx([-10.93016128694, 2.99478087848, 0.0345241773])
    tests = sport.curve_differences(FISH, curves).query("species == 'black'")
    assert tests["factor"].tolist() == ["port", "year", "sex"]
    np.testing.assert_allclose(tests["f"], [1.277100770617, 0.848056198828, 0.151399269599])
    np.testing.assert_allclose(tests["p"], [0.277706378449, 0.428775958330, 0.859538354390])


def test_a_rare_species_takes_its_assemblages_curve():
    tiger = sport.length_weight_curves(FISH, least=100).set_index("species").loc["tiger"]
    pooled = sport.length_weight_curves(FISH.query("assemblage == 'demersal'").assign(species="any")).iloc[0]
    assert (tiger["fitted_to"], tiger["b"]) == ("assemblage", pooled["b"])


def test_compositions_are_shares_of_the_fish_with_a_value():
    fish = FISH.query("year == 2023 and species == 'black'")
    fish = fish.assign(sex=fish["sex"].mask(fish.index % 2 == 0))
    row = sport.rockfish_composition(fish).query("area == 'all' and `class` == 'female'").iloc[0]
    is_female = fish["sex"].dropna() == "female"
    assert [row["share"], row["se"]] == pytest.approx([is_female.mean(), is_female.sem()])


def test_removals_add_the_released_fish_that_die():
    fish = pd.DataFrame(
        {"species": list("aaab"), "assemblage": ["pelagic"] * 3 + ["demersal"], "round_kg": [1, 2, 3, 6]}
    )
    fish = fish.assign(year=2006, area="A")
    harvest = pd.DataFrame(
        {"year": 2006, "area": ["A", "B"], "harvest": 500, "se": 0, "released": 200, "released_se": 0}
    )
    borrow = [{"area": "B", "from_area": "A"}]
    table = sport.rockfish_removals(fish, harvest, borrow=borrow)
    rows = table.set_index("name")
    assert rows.loc["b", ["harvest", "mean_kg", "harvest_t", "removals_t"]].tolist() == pytest.approx(
        [250, 6, 1.5, 2.1]
    )
    assert rows.at["all", "harvest_t_se"] == pytest.approx(fish["round_kg"].sem())
    assert set(rows["borrowed"]) == {"B from A"}
    assert sport.against_allocation(table, 10, assemblage="Demersal")["share_of_allocation"].item() == pytest.approx(
        2.1 / 1.6
    )
    half = sport.rockfish_removals(fish, harvest, release_mortality=0.5, borrow=borrow)
    assert half["removals_t"].iloc[-1] == pytest.approx(3.6)
    assert sport.rockfish_removals(fish, harvest.drop(columns="released"), borrow=borrow)["removals_t"].isna().all()


def test_salmon_sharks_by_sex_and_expanded_to_unguided_anglers():
    weights = sport.shark_weights(pd.DataFrame({"sex": ["male", "female"], "length_cm": 180}))
    male, female = 3.2e-6 * 180**3.383, 8.2e-5 * 180**2.759
    assert weights["mean_kg"].tolist() == pytest.approx([male, female, (male + female) / 2])
    trips = pd.DataFrame({"user": ["Charter", "Charter", "private"], "salmon_sharks_kept": [1, 2, 1]})
    logged = pd.DataFrame({"year": 2006, "species": ["Salmon shark", "halibut"], "kept": [30, 900]})
    row = sport.shark_harvest(logged, weights, sport.guided_share(trips, "charter")).iloc[0]
    assert [row["guided_kg"], row["total"], row["total_kg"]] == pytest.approx(
        [15 * (male + female), 40, 20 * (male + female)]
    )
    assert np.isnan(sport.shark_harvest(logged, weights, sport.guided_share(None, "charter"))["total"].item())


def test_a_ports_shares_and_mean_weight_follow_each_user_groups_harvest():
    fish = pd.DataFrame({"user": ["charter"] * 8 + ["private"] * 4 + ["unknown"], "species": list("aaaaaabbabbbb")})
    fish = fish.assign(year=2006, area="A", round_kg=np.where(fish["species"] == "a", 1.0, 3.0))
    harvest = pd.DataFrame({"year": 2006, "area": "A", "user": ["charter", "private"], "harvest": [100, 300], "se": 20})
    row = sport.species_composition(fish, harvest).iloc[0]
    from_samples = 0.25**2 * 0.75 * 0.25 / 7 + 0.75**2 * 0.75 * 0.25 / 3
    from_harvests = 20**2 * (0.375**2 + 0.125**2) / 400**2
    assert [row["share"], row["se"] ** 2] == pytest.approx([0.375, from_samples + from_harvests])
    weight = sport.rockfish_mean_weights(fish, harvest).iloc[0]
    assert [weight["mean_kg"], weight["se"]] == pytest.approx([2.25, 2 * row["se"]])
