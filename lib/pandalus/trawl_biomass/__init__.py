"""Swept-area biomass, age classes and catch ceilings for shrimp trawl fisheries (Boutillier et al. 1999)."""

from pandalus.trawl_biomass import checks, maps, plots, tables, text
from pandalus.trawl_biomass.ages import (
    Biology,
    egg_shares,
    modal_analysis,
    mode_table,
    stock_at_age,
    with_fitted_weights,
)
from pandalus.trawl_biomass.biomass import estimate_biomass
from pandalus.trawl_biomass.ceilings import HarvestRule, area_biomass, catch_ceilings, reapportion
from pandalus.trawl_biomass.closures import ground_ceilings
from pandalus.trawl_biomass.density import tow_densities
from pandalus.trawl_biomass.design import in_last_year
from pandalus.trawl_biomass.extrapolation import extrapolate_biomass, with_extrapolated
from pandalus.trawl_biomass.forecast import forecast_ceilings
from pandalus.trawl_biomass.inputs import read_survey
from pandalus.trawl_biomass.logbook import fishing_power, monthly_rates
from pandalus.trawl_biomass.masks import draft_masks, outlines
from pandalus.trawl_biomass.modes import fit_modes
from pandalus.trawl_biomass.traps import add_untrawlable, availability

__all__ = [
    "Biology",
    "HarvestRule",
    "add_untrawlable",
    "area_biomass",
    "availability",
    "catch_ceilings",
    "checks",
    "draft_masks",
    "egg_shares",
    "estimate_biomass",
    "extrapolate_biomass",
    "fishing_power",
    "fit_modes",
    "forecast_ceilings",
    "ground_ceilings",
    "in_last_year",
    "maps",
    "modal_analysis",
    "mode_table",
    "monthly_rates",
    "outlines",
    "plots",
    "read_survey",
    "reapportion",
    "stock_at_age",
    "tables",
    "text",
    "tow_densities",
    "with_extrapolated",
    "with_fitted_weights",
]
