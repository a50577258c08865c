"""The length and age at which shrimp turn female (Rhea-Fournier et al. 2025)."""

from pandalus.transition_to_female import plots, tables, text
from pandalus.transition_to_female.bootstrap import bootstrap_limits
from pandalus.transition_to_female.checks import model_checks, series_checks
from pandalus.transition_to_female.design import count_by_length
from pandalus.transition_to_female.estimates import (
    cl50_table,
    coefficients,
    each_year,
    given_cl50,
    spread_among_years,
    variance_components,
    with_comparisons,
)
from pandalus.transition_to_female.growth import Growth, landmark_ages, mean_male_length, with_ages
from pandalus.transition_to_female.inputs import read_records
from pandalus.transition_to_female.lags import lag_analysis
from pandalus.transition_to_female.model import fit_transition, separate_fits

__all__ = [
    "Growth",
    "bootstrap_limits",
    "cl50_table",
    "coefficients",
    "count_by_length",
    "each_year",
    "fit_transition",
    "given_cl50",
    "lag_analysis",
    "landmark_ages",
    "mean_male_length",
    "model_checks",
    "plots",
    "read_records",
    "separate_fits",
    "series_checks",
    "spread_among_years",
    "tables",
    "text",
    "variance_components",
    "with_ages",
    "with_comparisons",
]
