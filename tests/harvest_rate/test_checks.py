"""Each check can fail, and a failed fit gives no number."""

import numpy as np
import pandas as pd
import pytest

from pandalus import harvest_rate as harvest
from simulation.harvest_surveys import LARGE, SMALL, Ground, paired_surveys
from support import build, readable_text, result, statuses, write_report


def simulated(sets=16, area="Bay", **ground):
    return paired_surveys(np.random.default_rng(2), Ground(**ground), sets, area=area)


def assess(folder, pots, animals, spoil=None, **names):
    pots.to_csv(folder / "pots.csv", index=False)
    animals.to_csv(folder / "animals.csv", index=False)
    records = harvest.read_surveys(folder / "pots.csv", folder / "animals.csv")
    design = harvest.make_design(records, **{"fishery_gear": LARGE, "reference_gear": SMALL, **names})
    catches = harvest.tabulate(records.pots, records.animals, design)
    sample = harvest.resample(catches, design, np.random.default_rng(1), 60)
    if spoil:
        sample.per_pot[1 : 1 + spoil] = np.nan
    descriptive = harvest.fit_descriptive(sample)
    fits = harvest.fit_full(sample, design, descriptive=descriptive) + harvest.fit_reduced(sample, design).fits
    small, select = harvest.small_animals(catches, sample, design, fits), harvest.fit_select(catches, design)
    checks = harvest.run_checks(records, design, catches.groups, descriptive.draws().summary(), select, fits, small)
    return harvest.harvest_rates(fits), {name: status for name, status in statuses(checks).items() if status != "pass"}


def test_sound_surveys_pass_every_check(tmp_path):
    rates, flagged = assess(tmp_path, *simulated(harvest_rate=0.5))
    assert not flagged
    assert ((rates["lower"] < 0.5) & (rates["upper"] > 0.5)).all()


def without(tables, rule):
    return tables[0], tables[1].query(f"not ({rule})")


@pytest.mark.parametrize(
    ("check", "tables", "options"),
    [
        ("harvest_rate_bounds", simulated(harvest_rate=0.6), {"before": "after", "after": "before"}),
        ("harvest_rate_bounds", without(simulated(), "survey == 'after' and length_mm > 30"), {}),
        ("selectivity_identified", without(simulated(), "length_mm > 35"), {}),
        ("enough_sets", simulated(sets=3), {}),
        ("enough_animals", simulated(per_pot=1.2), {}),
        ("failed_fits", simulated(), {"spoil": 15}),
    ],
)
def test_a_failed_check_withholds_the_rate(check, tables, options, tmp_path):
    rates, flagged = assess(tmp_path, *tables, **options)
    assert flagged[check] == "fail"
    assert rates[["estimate", "lower", "upper", "median"]].isna().all(axis=None)
    assert (rates["failed"] >= options.get("spoil", 0)).all()


def weaker(tables):
    return tables[0], tables[1].assign(sampling_rate=tables[1]["sampling_rate"] * (1 + (tables[1]["gear"] == SMALL)))


@pytest.mark.parametrize(
    ("check", "tables", "options"),
    [
        ("small_animals_unchanged", simulated(catchability_after=0.5), {}),
        ("equal_fishing_power", weaker(simulated()), {}),
        ("enough_sets", simulated(sets=8), {}),
        ("failed_fits", simulated(), {"spoil": 6}),
        ("fishery_gear", simulated(), {"fishery_gear": None}),
    ],
)
def test_a_warning_leaves_the_rate(check, tables, options, tmp_path):
    rates, flagged = assess(tmp_path, *tables, **options)
    assert flagged[check] == "warn"
    assert rates["estimate"].notna().any()


def test_the_chapter_gives_one_areas_rate_and_withholds_anothers(tmp_path):
    pots, animals = map(pd.concat, zip(simulated(harvest_rate=0.6), simulated(sets=2, area="Cove"), strict=True))
    removals = pd.DataFrame({"area": ["Bay", "Cove"], "removals_kg": 600})
    keys = {"pots": pots, "animals": animals, "removals": removals, "fishery_gear": LARGE, "replicates": 40}
    out = build(write_report(tmp_path, {"harvest_rate": keys}))
    rates, biomass = (result(out, "harvest_rate", name) for name in ("harvest_rate", "biomass"))
    assert list(rates.columns[:7]) == ["area", "model", "estimate", "lower", "upper", "replicates", "failed"]
    assert rates["estimate"][:2].tolist() == pytest.approx([0.6, 0.6], abs=0.15)
    assert rates.drop(columns=["area", "model", "replicates", "failed"])[2:].isna().all(axis=None)
    np.testing.assert_allclose(biomass["biomass_kg"], 600 / rates["estimate"])
    text = readable_text(out)
    assert f"was {rates['estimate'][0]:.0%} in Bay" in text
    assert "withheld for the full model in Cove (there are too few sets)" in text
