"""Which header is suggested for a column that is missing."""

import pytest

from pandalus.records.likeness import likeliest, unit_in

HAULS = ["Year", "Ship", "HaulNo", "HaulDur", "ShootLat", "ShootLong", "HaulLat", "HaulLong", "Distance", "WingSpread"]
POTS = ["YR", "SITE_ID", "POT_TYPE", "POT_ID", "NUMBER_OF_POTS_HAULED", "all_Cnt", "all_Kg", "fem_Cnt", "fem_Kg"]


@pytest.mark.parametrize(
    ("name", "headers", "expected"),
    [
        ("lat", HAULS, "ShootLat"),
        ("lon", HAULS, "ShootLong"),
        ("tow", HAULS, "HaulNo"),
        ("effort", HAULS, "HaulDur"),
        ("vessel", HAULS, "Ship"),
        ("opening_m", HAULS, "WingSpread"),
        ("catch_kg", HAULS, None),
        ("year", POTS, "YR"),
        ("pot", POTS, "POT_ID"),
        ("pots", POTS, "NUMBER_OF_POTS_HAULED"),
        ("count", POTS, "all_Cnt"),
        ("weight_kg", POTS, "all_Kg"),
        ("female_kg", POTS, "fem_Kg"),
        ("weight_kg", ["Depth (m)", "Weight (lb)"], "Weight (lb)"),
        ("length_mm", ["Sex", "CL", "Weight"], "CL"),
        ("harvest", ["harvest_se", "HAKEPT"], "HAKEPT"),
        ("household", ["year", "PERMITNO"], "PERMITNO"),
        ("station", ["staton", "site"], "staton"),
        ("year", ["Année"], "Année"),
        ("year", ["gear", ""], None),
        ("catch_kg", ["catch_hours"], None),
        ("year", [], None),
    ],
)
def test_the_likeliest_header(name, headers, expected):
    assert likeliest(name, headers) == expected


@pytest.mark.parametrize(
    ("header", "like", "unit"),
    [
        ("Weight in pounds", "kg", "lb"),
        ("Length (in)", "mm", "in"),
        ("AREA_SWEPT_HA", "km2", "ha"),
        ("Area (km²)", "km2", "km2"),
        ("CV (%)", "proportion", "percent"),
        ("Length in sample", "mm", None),
        ("depth_m", "kg", None),
    ],
)
def test_the_unit_that_a_header_names(header, like, unit):
    assert unit_in(header, like) == unit


def test_a_subsample_is_not_the_catch_and_a_list_of_standard_species_is_not_the_species():
    headers = ["StandardSpeciesCode", "SpeciesCode", "SubsampleWeight", "SpeciesCategoryWeight", "WarpDensity"]
    assert [likeliest(name, headers) for name in ("species", "catch_kg")] == ["SpeciesCode", "SpeciesCategoryWeight"]
    assert likeliest("species", headers[:1]) is None
