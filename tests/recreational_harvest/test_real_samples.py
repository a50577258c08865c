"""Alaska's 2006 port samples, through the report file that the docs show."""

import numpy as np
import pandas as pd
import pytest

from pandalus import recreational_harvest as sport
from pandalus.errors import InputError
from support import PUBLISHED, worked_example

KEYS = ["year", "region", "area", "user"]


@pytest.fixture(scope="module")
def keys(agency_data):
    found = worked_example("alaska-halibut.yml", agency_data / "halibut")["recreational_harvest"]
    for table in found["harvest"]:
        table["file"] = str(PUBLISHED / table["file"].rpartition("halibut")[2][1:])
    return found


@pytest.fixture(scope="module")
def records(keys):
    return sport.read_fishery(keys, borrow=keys["borrow"])


@pytest.fixture(scope="module")
def weights(records):
    return sport.mean_weights(records["lengths"], records["length_strata"])


@pytest.fixture(scope="module")
def biomass(records, weights, keys):
    strata = sport.with_weights(records["harvest"].query("year == 2006"), weights, keys["borrow"])
    return sport.harvest_biomass(strata, rng=np.random.default_rng(1))


def test_table_5s_row_for_2006(biomass):
    both = pd.read_csv(PUBLISHED / "alaska_table05_weights_3a.csv").merge(biomass, on=KEYS)
    assert len(both) == 14 + 3
    assert both["mean_weight_y"].round(1).tolist() == both["mean_weight_x"].tolist()
    assert both["mean_weight_x"].tolist()[-3:] == [17.9, 14.6, 16.7]


def test_the_southeast_file_is_near_table_4_and_haines_borrows(biomass):
    both = pd.read_csv(PUBLISHED / "alaska_table04_weights_2c.csv").merge(biomass, on=KEYS).query("is_total")
    np.testing.assert_allclose(both["mean_weight_y"], both["mean_weight_x"], atol=0.25)
    assert biomass.dropna(subset="borrowed_from")["area"].tolist() == ["Haines-Skagway"] * 2


def test_millimetres_without_their_unit_are_refused(keys):
    with pytest.raises(InputError, match="look like millimetres"):
        sport.read_fishery({"lengths": keys["lengths"][1] | {"units": {}}})


def test_the_standard_error_by_day_is_that_of_rs_survey(weights):
    assert weights.query("area == 'Kodiak' and user == 'charter'")["se_by_day"].item() == pytest.approx(1.85486745484)


def test_predicted_rockfish_weights_are_near_those_on_the_scale(records):
    curves = sport.length_weight_curves(records["rockfish"])
    assert set(curves["fitted_to"]) == {"species", "assemblage"}
    fish = sport.with_round_weights(records["rockfish"], curves)
    assert fish["round_kg"].notna().all()
    weighed = fish.dropna(subset="weight_kg")
    assert weighed["round_kg"].mean() == pytest.approx(weighed["weight_kg"].mean(), rel=0.01)
