"""Delta-lognormal indices from trawl surveys and logbooks (Pollack and Ingram 2012; West and Blanchet 2012)."""

from pandalus.trawl_index import plots, tables, text
from pandalus.trawl_index.bootstrap import bootstrap_limits
from pandalus.trawl_index.checks import model_checks, monthly_checks
from pandalus.trawl_index.delta import delta_lognormal, lognormal_limits
from pandalus.trawl_index.inputs import read_records
from pandalus.trawl_index.monthly import catch_at_size, monthly_index
from pandalus.trawl_index.sensitivity import covariate_effects, delta_gamma, factor_steps, residuals

__all__ = [
    "bootstrap_limits",
    "catch_at_size",
    "covariate_effects",
    "delta_gamma",
    "delta_lognormal",
    "factor_steps",
    "lognormal_limits",
    "model_checks",
    "monthly_checks",
    "monthly_index",
    "plots",
    "read_records",
    "residuals",
    "tables",
    "text",
]
