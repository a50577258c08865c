"""The whole chapter on Newfoundland's northern shrimp survey."""

import pytest

from support import build, readable_text, result, statuses, worked_example, write_report


def test_division_2j_builds_for_ten_years_with_all_four_estimators(agency_data, tmp_path):
    out = build(write_report(tmp_path, worked_example("newfoundland.yml", agency_data / "newfoundland")))
    biomass = result(out, "trawl_biomass", "biomass")
    assert list(biomass)[:8] == ["year", "ground", "species", "method", "cell_m", "area_km2", "biomass_t", "se_t"]
    assert len(biomass.query("biomass_t > 0 and se_t > 0")) == 10 * 4 * 5
    assert biomass.query("year == 2010 and method == 'mean'")["biomass_t"].tolist() == pytest.approx(
        [17_463] * 5, rel=0.005
    )
    chosen, ceilings = (result(out, "trawl_biomass", name) for name in ("chosen", "ceilings"))
    assert ceilings["ceiling_t"].tolist() == pytest.approx((0.33 * chosen["biomass_t"]).tolist())
    assert "fail" not in statuses(result(out, "trawl_biomass", "checks")).values()
    assert f"The catch ceiling for 2J in 2014 is {round(ceilings['ceiling_t'].iloc[-1], -1):,.0f} t" in readable_text(
        out
    )
