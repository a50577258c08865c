"""From a fit that passed its checks to harvest limits, and to what follows from each harvest."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from pandalus.checks import Check, failed
from pandalus.production_model.results import Fit
from pandalus.records import units
from pandalus.stock.dynamics import surplus


def harvest_advice(
    fits: Iterable[Fit],
    checks: Mapping[str, Sequence[Check]],
    *,
    unit: str = "lb",
    tah_basis: str = "lower_limit",
    commercial_threshold_lb: float = 110_000,
    commercial_share: float = 0.4,
    area_share: float = 0.5,
) -> pd.DataFrame:
    """The total allowable harvest (TAH) and its guideline harvest levels (GHL), empty where a check failed.

    The commercial fishery opens at the threshold, and then has its share, of which ``area_share`` may come
    from one statistical area. The noncommercial share is the rest of the TAH, whether or not it opens.
    """
    column = {"lower_limit": "lower", "estimate": "estimate"}[tah_basis]
    tah = pd.Series(
        {fit.run.name: np.nan if failed(checks[fit.run.name]) else fit.parameters().loc["MSY", column] for fit in fits}
    )
    is_open = tah * units.factor(unit, "lb") >= commercial_threshold_lb
    commercial = tah * commercial_share * is_open
    table = {
        "tah": tah,
        "commercial_ghl": commercial,
        "noncommercial_ghl": tah * (1 - commercial_share),
        "commercial_open": is_open.astype("boolean").mask(tah.isna()),
        "area_limit": commercial * area_share,
    }
    return pd.DataFrame(table).rename_axis("model").reset_index()


def project(fit: Fit, harvests: Mapping[str, float], rng: np.random.Generator, years: int = 10) -> pd.DataFrame:
    """Each draw carried forward under each constant harvest: biomass, and the chance that it is below B_MSY."""
    r, capacity, shape, b_msy = fit.draws[["r", "K", "shape", "B_MSY"]].to_numpy().T
    # Every harvest meets the same good and bad years, so that they differ by the harvest alone.
    noise = np.exp(rng.normal(0, fit.draws.get("process_sd", 0), (years, len(r))))
    rows = []
    for name, harvest in harvests.items():
        biomass = fit.biomass_draws[:, -1]
        for ahead in range(years + 1):
            summary = np.median(biomass), *fit.limits(biomass), np.mean(biomass < b_msy)
            rows.append((name, harvest, fit.biomass.index[-1] + ahead, *summary))
            if ahead < years:
                biomass = np.maximum(biomass + surplus(biomass, r, capacity, shape) - harvest, 0) * noise[ahead]
    return pd.DataFrame(rows, columns=["scenario", "harvest", "year", "biomass", "lower", "upper", "p_below_b_msy"])
