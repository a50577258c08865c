"""The lengths behind the rfb rule, on simulated records."""

import pytest

from damage.production_model import measured
from damage.run import run_keys
from pandalus.assessment.reading import read_fishery
from support import assert_flags, assert_passes

KEYS = measured(1)
LENGTHS = KEYS["lengths"]


def checks(lengths):
    return read_fishery(KEYS["catch"], KEYS["index"], lengths=lengths).checks


def test_a_year_or_a_row_of_lengths_that_is_out_of_line_is_named():
    assert_passes(checks(LENGTHS), "length_values")
    last = LENGTHS["year"] == LENGTHS["year"].max()
    in_cm = LENGTHS.assign(length_mm=LENGTHS["length_mm"].mask(last, LENGTHS["length_mm"] / 10))
    assert_flags(checks(in_cm), "length_values", str(LENGTHS["year"].max()))
    assert_flags(
        checks(LENGTHS.assign(frequency=LENGTHS["frequency"].mask(LENGTHS.index == 3, 5000))), "length_values", "row 5"
    )


@pytest.mark.parametrize("factor", [10, 0.1])
def test_lengths_in_another_unit_than_their_reference_give_no_limit(factor):
    result = run_keys("production_model", KEYS | {"lengths": LENGTHS.assign(length_mm=LENGTHS["length_mm"] * factor)})
    assert result["limits"].set_index("rule")["limit"].isna()["index"]
    assert_flags(result.checks, "index_rule", "different units", status="fail")
