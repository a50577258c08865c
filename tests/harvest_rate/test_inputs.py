"""Bad records and keys, and changes that must move no result."""

import numpy as np
import pandas as pd
import pytest

from pandalus import harvest_rate as harvest
from simulation.harvest_surveys import LARGE, SMALL, Ground, paired_surveys
from support import refusal, write_report

POTS, WITH_GEAR = paired_surveys(np.random.default_rng(4), Ground(), sets=8, pots=2)
ANIMALS = WITH_GEAR.drop(columns="gear")


def changed(table, **values):
    """With other values in the row that a spreadsheet numbers 5."""
    table = table.astype(dict.fromkeys(values, object))
    table.loc[3, list(values)] = list(values.values())
    return table


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"animals": changed(ANIMALS, pot=77)},
            'row 5, column "pot": area Bay, survey before, set 1, pot 77 is not listed in pots.csv',
        ),
        ({"animals": changed(ANIMALS, sampling_rate=0.05)}, 'row 5, column "sampling_rate": "0.05" must be at least 1'),
        ({"animals": changed(ANIMALS, survey="befor")}, 'survey "befor" is not in pots.csv. Did you mean "before"?'),
        (
            {"animals": changed(WITH_GEAR, gear="trawl")},
            'row 5, column "gear": gear "trawl" is not in pots.csv. Choose from',
        ),
        ({"animals": WITH_GEAR.assign(gear=LARGE)}, 'another gear than "large mesh"'),
        ({"pots": pd.concat([POTS, POTS.head(1)])}, "pot 1 repeats row 2"),
        ({"pots": None}, 'no column "gear"'),
        ({"after": "aftre"}, 'after: "aftre" is not in the records. Did you mean "after"?'),
        ({"fishery_gear": "large"}, 'fishery_gear: "large" is not in the records. Did you mean "large mesh"?'),
        ({"after": "before"}, 'before and after are both "before"'),
        ({"same_selectivity": [[LARGE, SMALL], [SMALL, LARGE]]}, '"large mesh" is listed twice'),
        ({"reduced_model": {"leave_out": [{"area": "Cove"}]}}, 'reduced_model.leave_out: "Cove" is not in the records'),
        ({"reduced_model": {"leave_out": [{}]}}, "name an area, a survey or a gear"),
        ({"removals": pd.DataFrame({"area": ["Cove"], "removals_kg": [5]})}, "area Cove is not listed in pots.csv"),
        ({"animals": ANIMALS.assign(length_mm=ANIMALS["length_mm"] / 10)}, "units: {length_mm: cm}"),
        ({"length_bin_mm": 0.001}, "the models need 8 to 400"),
        ({"length_bin_mm": 0.2, "replicates": 100_000}, "leave memory for"),
        ({"length_range_mm": [100, 200]}, "no animal has a length from 100 to 200 mm"),
    ],
)
def test_a_fault_is_named(keys, message, tmp_path, capsys):
    report = write_report(tmp_path, {"harvest_rate": {"pots": POTS, "animals": ANIMALS, **keys}})
    assert message in refusal(report, capsys)


def results(folder, pots=POTS, animals=ANIMALS, mapping=None, saved=None, **names):
    pots.to_csv(folder / "pots.csv", index=False)
    animals.to_csv(folder / "animals.csv", index=False, **saved or {})
    records = harvest.read_surveys(folder / "pots.csv", {"file": str(folder / "animals.csv"), **(mapping or {})})
    design = harvest.make_design(records, **names)
    catches = harvest.tabulate(records.pots, records.animals, design)
    sample = harvest.resample(catches, design, np.random.default_rng(1), 300)
    rates = harvest.harvest_rates(harvest.fit_full(sample, design) + harvest.fit_reduced(sample, design).fits)
    select = harvest.fit_select(catches, design).fits[["l50_mm", "l50_se", "l50_se_sets"]]
    return [*rates["estimate"], *select.to_numpy().ravel()], rates[["lower", "upper"]].to_numpy()


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return results(tmp_path_factory.mktemp("plain"), fishery_gear=LARGE, reference_gear=SMALL)


@pytest.mark.parametrize(
    "change",
    [
        {"pots": POTS.sample(frac=1, random_state=1), "animals": ANIMALS.sample(frac=1, random_state=2)},
        {"animals": ANIMALS.assign(length_mm=ANIMALS["length_mm"] / 10), "mapping": {"units": {"length_mm": "cm"}}},
        {
            "animals": ANIMALS.assign(survey=ANIMALS["survey"].str.upper()),
            "saved": {"sep": ";", "decimal": ",", "encoding": "utf-16"},
        },
        {"animals": ANIMALS.value_counts().rename("frequency").reset_index()},
    ],
    ids=["row order", "units", "saved otherwise", "tallied"],
)
def test_the_form_of_the_records_changes_nothing(change, plain, tmp_path):
    estimates, limits = results(tmp_path, **change)
    assert estimates == pytest.approx(plain[0], rel=1e-9)
    assert limits == pytest.approx(plain[1], abs=1e-9)


def test_renamed_codes_move_only_the_limits_and_only_by_chance(plain, tmp_path):
    names = {"survey": {"before": "1998", "after": "1999"}, "gear": {SMALL: "A", LARGE: "B"}}
    pots, animals = (table.replace(names).assign(set=100 - table["set"]) for table in (POTS, ANIMALS))
    estimates, limits = results(tmp_path, pots, animals, before=1998, after=1999)
    assert estimates == pytest.approx(plain[0], rel=1e-4)
    assert limits == pytest.approx(plain[1], abs=0.08)
