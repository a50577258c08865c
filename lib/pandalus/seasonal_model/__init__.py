"""A seasonal, size-structured assessment of a short-lived shrimp, after the Gulf of Mexico's for brown shrimp.

JAX is slow to import, so the modules that need it (``biology``, ``dynamics`` and ``likelihood``) load
only when a model is first evaluated.
"""

from pandalus.seasonal_model import plots, results, tables, text
from pandalus.seasonal_model.checks import run_checks
from pandalus.seasonal_model.diagnostics import jitter, mohns_rho, profile_r0, retrospective
from pandalus.seasonal_model.fit import fit_model
from pandalus.seasonal_model.inputs import read_fishery
from pandalus.seasonal_model.model import build_model
from pandalus.seasonal_model.sensitivity import refit_assumptions
from pandalus.seasonal_model.settings import Settings

__all__ = [
    "Settings",
    "build_model",
    "fit_model",
    "jitter",
    "mohns_rho",
    "plots",
    "profile_r0",
    "read_fishery",
    "refit_assumptions",
    "results",
    "retrospective",
    "run_checks",
    "tables",
    "text",
]
