"""When no limit may rest on a state-space fit. A vague upper tail is not among the reasons."""

import numpy as np

from pandalus.stock.fit import Posterior
from pandalus.stock.model import Observations

FEWEST_YEARS = 8
OLDEST_INDEX = 5


def years_of_index(year: np.ndarray, series: np.ndarray) -> int:
    """Each series past the first spends one of its years on its own catchability."""
    return min(len(set(year)), len(year) - max(len(set(series)) - 1, 0))


def why_unsound(fit: Posterior, observed: Observations) -> str:
    """The first reason, as a clause; or nothing."""
    used = observed.positive()
    years, age = years_of_index(used.year, used.series), len(observed.catch) - observed.year.max()
    if years < FEWEST_YEARS:
        return f"the state-space model needs {FEWEST_YEARS} years of index, and has {years}"
    if age > OLDEST_INDEX:
        return f"the last index is {age} years older than the limit"
    if (observed.index[observed.year >= observed.year.max() - 1] == 0).any():
        return "the index has a zero in its last two years, which the state-space model cannot use"
    if np.median(used.cv) >= 2:
        return "the index's CVs are 200% or more, so the state-space model learns nothing from it"
    if fit.effective_size < fit.size / 8:
        return "the state-space fit did not settle"
    if fit.chance(2 * fit.u_msy >= 1.5) >= 0.5:
        return "the state-space model's growth rate is too fast for yearly steps"
    if fit.chance(fit.biomass.max(axis=1) > 5 * fit.capacity) > 0.5:
        return "the state-space model's stock reaches five times its unfished size, so K or its prior is far too small"
    return ""
