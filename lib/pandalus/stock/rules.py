"""Harvest rules that rest on an assessment, and the caps on a limit's change."""

import numpy as np

from pandalus.stock.fit import Posterior


def after_closures(
    tah: float, depletion: float, *, commercial_share: float, threshold: float, closures: tuple[float, float] = (0, 0)
) -> float:
    """What Prince William Sound allows of a total allowable harvest (TAH), with biomass at ``depletion`` of K.

    The commercial share needs a TAH of ``threshold``. ``closures`` are the shares of K at or below which the
    commercial fishery closes, and both do.
    """
    if depletion <= closures[1]:
        return 0.0
    is_open = tah >= threshold and depletion > closures[0]
    return tah if is_open else tah * (1 - commercial_share)


def ramp(status: float, *, trigger: float, limit: float, ramp_from: float) -> float:
    """The share of the full harvest rate at a biomass of ``status`` times B_MSY.

    It is 1 from ``trigger`` up. Below that it falls in a line toward 0 at ``ramp_from``, and is 0 under ``limit``.
    """
    if status < limit:
        return 0.0
    return 1.0 if status >= trigger else (status - ramp_from) / (trigger - ramp_from)


def hockey_stick(
    fit: Posterior, *, trigger: float, limit: float, ramp_from: float, percentile: float, multiplier: float = 1.0
) -> float:
    """A percentile of the catch at a multiple of MSY's harvest rate, cut by ``ramp`` for the median stock."""
    share = ramp(fit.status, trigger=trigger, limit=limit, ramp_from=ramp_from)
    return multiplier * share * fit.quantile(fit.u_msy * fit.biomass[:, -1], percentile / 100)


def capped(limit: float, reference: float, max_rise: float | None, max_fall: float | None) -> float:
    """Held within so large a rise and fall from ``reference``. None is no cap."""
    if max_fall is not None:
        limit = max(limit, (1 - max_fall) * reference)
    return limit if max_rise is None else min(limit, (1 + max_rise) * reference)


def recent_catch(catch: np.ndarray) -> float:
    """The mean of the last three years."""
    return float(catch[-3:].mean())


def catch_to_build_on(catch: np.ndarray, restart: float) -> float:
    """The recent catch or, if more, the share ``restart`` of the mean of the years fished.

    Without that floor a cap on rises would keep a closed fishery closed for ever.
    """
    return max(recent_catch(catch), restart * float(catch.sum() / max((catch > 0).sum(), 1)))
