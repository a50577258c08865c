import numpy as np
import pandas as pd
import pytest

from pandalus import survey_indices as survey
from simulation import stock
from simulation.pot_survey import repeated_surveys
from support import statuses


def site(name, catch, marketable, year=2000):
    """Pots in stations of two; a marketable weight of None is a pot that was not sampled."""
    rows = pd.DataFrame({"weight_kg": catch, "marketable_kg": pd.Series(marketable, dtype=float)})
    rows = rows.assign(year=year, site=name, station=(rows.index // 2).astype(str), pot=rows.index.astype(str))
    return rows.assign(count=rows["weight_kg"] * 50, sampled=rows["marketable_kg"].notna())


def run(*sites, unit="pot"):
    pots = pd.concat(sites, ignore_index=True).drop(columns="count")
    indices = survey.catch_per_pot(pots, sampling_unit=unit)
    checks = survey.run_checks(pots, indices, survey.site_adjusted_index(indices), sampling_unit=unit)
    return indices.query("group == 'marketable'").set_index("scope"), statuses(checks)


A = site("a", [1, 2, 3, 4.0], [0.5, None, 2.5, None])  # a share of 0.75
B = site("b", [2, 2, 1, 5.0], [0.5, None, None, 1.25])  # a share of 0.25


@pytest.mark.parametrize(("unit", "clustered"), [("pot", False), ("station", True)])
def test_under_subsampling_se_is_the_true_spread_of_the_estimate(unit, clustered):
    pots, truth = repeated_surveys(np.random.default_rng(1), 400, clustered=clustered)
    pots = pots.drop(columns="count", errors="ignore")
    rows = survey.series(survey.catch_per_pot(pots, sampling_unit=unit), "survey", "marketable", "kg")
    assert rows["estimate"].mean() == pytest.approx(truth, rel=0.01)
    assert np.sqrt((rows["se"] ** 2).mean()) == pytest.approx(rows["estimate"].std(), rel=0.1)
    assert 0.92 <= ((rows["lower"] < truth) & (truth < rows["upper"])).mean() <= 0.98


@pytest.mark.parametrize("unit", ["pot", "station"])
class TestThinSites:
    def test_no_sampled_pot_borrows_the_share(self, unit):
        rows, checks = run(A, B, site("c", [1, 1, 1, 1.0], [None] * 4), unit=unit)
        assert rows.loc["survey", "estimate"] == pytest.approx((7.5 + 2.5 + 0.5 * 4) / 12)
        sampled, _ = run(A, B, site("c", [1, 1, 1, 1.0], [0.5] * 4), unit=unit)
        assert rows.loc["survey", "se"] > sampled.loc["survey", "se"]
        assert np.isnan(rows.loc["site:c", "estimate"])
        assert checks["sites_with_no_sample"] == "warn"

    def test_one_sampled_pot_borrows_the_variance(self, unit):
        rows, checks = run(A, B, site("c", [1, 1, 1, 1.0], [0.1, None, None, None]), unit=unit)
        assert rows.loc["site:c", "estimate"] == pytest.approx(0.1)
        assert rows.loc["site:c", "se"] > 0
        assert (checks["sites_with_one_sample"], checks["sites_with_no_sample"]) == ("warn", "pass")

    def test_no_catch_is_zero(self, unit):
        rows, checks = run(A, B, site("c", [0.0] * 4, [None] * 4), unit=unit)
        assert rows.loc["survey", "estimate"] == pytest.approx(10 / 12)
        assert list(rows.loc["site:c", ["estimate", "se"]]) == [0, 0]
        assert checks["sites_with_no_catch"] == "warn"

    def test_a_single_pot_borrows_its_cv(self, unit):
        rows, checks = run(A, B, site("c", [2.0], [1]), unit=unit)
        assert rows.loc["site:c", "se"] > 0
        assert checks["sites_fished_once"] == "warn"

    def test_with_nothing_to_borrow_there_is_no_se(self, unit):
        rows, _ = run(site("c", [1, 2, 1, 1.0], [0.1, None, None, None]), unit=unit)
        assert rows.loc["survey", "estimate"] == pytest.approx(0.125)
        assert np.isnan(rows.loc["survey", "se"])


def test_the_site_adjusted_index_is_not_moved_by_adding_a_rich_site():
    rng = np.random.default_rng(1)
    levels = {"a": 1, "b": 2, "c": 0.5, "rich": 10}
    pots = pd.concat(
        (
            site(name, level * rng.lognormal(0, 0.02, 4), [None] * 4, year)
            for year in range(2000, 2010)
            for name, level in levels.items()
            if name != "rich" or year >= 2005
        ),
        ignore_index=True,
    )
    index = survey.site_adjusted_index(survey.catch_per_pot(pots)).index
    rise = index.iloc[-1] / index.iloc[0]
    assert rise["survey_estimate"] > 2.5
    assert rise["estimate"] == pytest.approx(1, abs=0.03)
    assert rise["unadjusted"] == pytest.approx(10**0.25, rel=0.03)


def test_groups_come_from_measured_shrimp():
    pots = site("a", [0.2, 0.4], [0, None]).drop(columns="marketable_kg")
    animals = pd.DataFrame({"length_mm": [31.9, 32, 45], "sex": ["male", "transitional", "female"]})
    animals = animals.assign(year=2000, site="a", station="0", pot="0", frequency=[2, 2, 1])
    curve = survey.length_weight_curve(animals, log_a=-7.004, b=2.864)
    grams = np.array([2, 2, 1]) * np.exp(-7.004) * np.array([31.9, 32, 45]) ** 2.864
    filled = survey.groups_from_animals(pots, animals, curve)
    assert list(filled.loc[0, ["marketable_count", "female_count"]]) == [6, 2]
    assert filled.loc[0, "marketable_kg"] == pytest.approx(0.2 * grams[1:].sum() / grams.sum())
    assert np.isnan(filled.loc[1, "marketable_kg"])
    assert survey.groups_from_animals(pots, animals, curve, marketable_mm=40).loc[0, "marketable_count"] == 2

    at_length = survey.catch_at_length(pots, animals, curve)
    np.testing.assert_allclose(at_length["kg_per_pot"], 0.3 * grams / grams.sum())
    lengths = survey.lengths_by_sex(animals.assign(eggs=[None, None, True])).iloc[0]
    assert lengths["male_sd_mm"] == pytest.approx(np.std([31.9, 31.9, 32, 32], ddof=1))
    assert list(lengths[["males", "females", "share_with_eggs"]]) == [4, 1, 1]
    assert "female_count" not in survey.groups_from_animals(pots, animals.assign(sex=None), curve)


def test_the_refitted_curve_gives_mean_weight():
    rng = np.random.default_rng(1)
    length = pd.Series(rng.uniform(20, 50, 40_000))
    weight = stock.weight_g(length) * rng.lognormal(-0.045, 0.3, len(length))
    curve = survey.length_weight_curve(
        pd.DataFrame({"length_mm": length, "weight_g": weight, "frequency": 1}), log_a=0, b=1
    )
    np.testing.assert_allclose(curve.weight_g(length), stock.weight_g(length), rtol=0.01)


def test_a_period_mean_skips_a_year_with_no_data():
    years = [site("a", [x, x], [x / 2, x / 2] if x != 5 else [None] * 2, 2000 + n) for n, x in enumerate([1, 5, 3, 8])]
    means = survey.period_means(survey.catch_per_pot(pd.concat(years, ignore_index=True)), [[1990, 2002], [2030, 2040]])
    rows = survey.series(means, "survey", "marketable", "kg")
    assert rows[["first_year", "last_year", "years", "estimate"]].to_numpy().tolist() == [
        [2000, 2002, 2, 1],
        [2000, 2003, 3, 2],
    ]
