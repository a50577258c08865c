"""Surplus production models, MSY and the harvest limit (Rhea-Fournier et al. 2025)."""

from pandalus.production_model import plots, tables, text
from pandalus.production_model.advice import harvest_advice, project
from pandalus.production_model.checks import combine_checks, run_checks
from pandalus.production_model.fitting import fit_model
from pandalus.production_model.history import splice_index, stock_history
from pandalus.production_model.inputs import read_fishery
from pandalus.production_model.profiles import likelihood_profiles
from pandalus.production_model.results import Fit, Run, model_runs
from pandalus.production_model.retrospective import retrospective

__all__ = [
    "Fit",
    "Run",
    "combine_checks",
    "fit_model",
    "harvest_advice",
    "likelihood_profiles",
    "model_runs",
    "plots",
    "project",
    "read_fishery",
    "retrospective",
    "run_checks",
    "splice_index",
    "stock_history",
    "tables",
    "text",
]
