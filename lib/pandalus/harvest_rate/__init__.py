"""Selectivity and harvest rate from pot surveys before and after a fishery (Clark et al. 1999)."""

from pandalus.harvest_rate import plots, tables, text
from pandalus.harvest_rate.bootstrap import resample
from pandalus.harvest_rate.catches import tabulate
from pandalus.harvest_rate.checks import run_checks
from pandalus.harvest_rate.closure import small_animals
from pandalus.harvest_rate.comparisons import compare
from pandalus.harvest_rate.descriptive import fit_descriptive, size_statistics
from pandalus.harvest_rate.design import Design
from pandalus.harvest_rate.full import fit_full
from pandalus.harvest_rate.inputs import make_design, read_surveys
from pandalus.harvest_rate.paired_gears import fit_select
from pandalus.harvest_rate.planning import plan_survey
from pandalus.harvest_rate.rates import exploitable_biomass, fishery_selectivity, harvest_rates, rate_at_length
from pandalus.harvest_rate.reduced import fit_reduced

__all__ = [
    "Design",
    "compare",
    "exploitable_biomass",
    "fishery_selectivity",
    "fit_descriptive",
    "fit_full",
    "fit_reduced",
    "fit_select",
    "harvest_rates",
    "make_design",
    "plan_survey",
    "plots",
    "rate_at_length",
    "read_surveys",
    "resample",
    "run_checks",
    "size_statistics",
    "small_animals",
    "tables",
    "tabulate",
    "text",
]
