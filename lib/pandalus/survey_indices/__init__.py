"""Catch per pot from a fixed-site pot survey (Rhea-Fournier et al. 2025)."""

from pandalus.survey_indices import plots, tables, text
from pandalus.survey_indices.biology import (
    catch_at_length,
    length_frequencies,
    lengths_by_sex,
    sex_ratio,
    yearly_measures,
)
from pandalus.survey_indices.checks import run_checks
from pandalus.survey_indices.effort import effort_by_site, effort_by_year
from pandalus.survey_indices.groups import groups_from_animals, length_weight_curve
from pandalus.survey_indices.indices import catch_per_pot, lead_series, period_means, series
from pandalus.survey_indices.inputs import read_survey
from pandalus.survey_indices.site_adjusted import site_adjusted_index
from pandalus.survey_indices.soak import at_standard_soak

__all__ = [
    "at_standard_soak",
    "catch_at_length",
    "catch_per_pot",
    "effort_by_site",
    "effort_by_year",
    "groups_from_animals",
    "lead_series",
    "length_frequencies",
    "length_weight_curve",
    "lengths_by_sex",
    "period_means",
    "plots",
    "read_survey",
    "run_checks",
    "series",
    "sex_ratio",
    "site_adjusted_index",
    "tables",
    "text",
    "yearly_measures",
]
