"""The full model: an abundance for each length class (eq. 6-8)."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from pandalus.harvest_rate.bootstrap import Sample
from pandalus.harvest_rate.catches import at_length
from pandalus.harvest_rate.descriptive import Descriptive, fit_descriptive
from pandalus.harvest_rate.design import Design
from pandalus.harvest_rate.fitting import HIGHEST_RATE, Scale, fit_replicates, levels_off, logistic, selectivity
from pandalus.harvest_rate.rates import HarvestFit

Reference = Literal["before", "average"]


def fit_full(
    sample: Sample, design: Design, reference: Reference = "before", descriptive: Descriptive | None = None
) -> list[HarvestFit]:
    """A fit for each area that was surveyed before and after the fishery.

    Parameters
    ----------
    reference
        Which descriptive fit fixes the reference gear's selectivity: that of the survey ``before``, or
        the paper's ``average`` of the coefficients before and after.
    descriptive
        The sample's descriptive fits, if they have been made already.
    """
    if not (areas := design.fished_areas(sample.groups)):
        return []
    groups = sample.groups
    surveys = [design.before] if reference == "before" else [design.before, design.after]
    if descriptive is None:
        needed = groups.index[(groups["gear"] == design.reference_gear) & groups["survey"].isin(surveys)]
        descriptive = fit_descriptive(sample.only(list(needed)))
    described = descriptive.sample.groups
    is_reference = (described["gear"] == design.reference_gear) & described["survey"].isin(surveys)
    fits = []
    for area in areas:
        own = sample.only(groups_used(groups, design, area))
        columns = described.index[is_reference & (described["area"] == area)]
        if len(columns) < len(surveys) or design.after not in set(own.groups["survey"]):
            fits.append(HarvestFit.lacking(area, "full", sample))
            continue
        slopes = descriptive.slope[:, columns]
        l50_mm = (descriptive.l50_mm[:, columns] * slopes).sum(axis=1) / slopes.sum(axis=1)
        fits.append(_fit_area(area, own, design, l50_mm, slopes.mean(axis=1)))
    return fits


def groups_used(groups: pd.DataFrame, design: Design, area: str) -> list[int]:
    """The positions of the reference gear's groups, and of the fishery gear's or those of one that selects alike."""
    around = groups[(groups["area"] == area) & groups["survey"].isin([design.before, design.after])]
    alike = [gear for gear in around["gear"] if design.curve(gear) == design.curve(design.fishery_gear)]
    fishery = [design.fishery_gear] if design.fishery_gear in alike else alike[:1]
    return list(around.index[around["gear"].isin([design.reference_gear, *fishery])])


def _fit_area(area: str, own: Sample, design: Design, l50_mm: np.ndarray, slope: np.ndarray) -> HarvestFit:
    """The fit to one area's groups, given the reference gear's selectivity in each replicate."""
    lengths, groups = own.lengths_mm, own.groups
    scale = Scale.of(lengths, own.per_pot[0])
    is_after = (groups["survey"] == design.after).to_numpy()[:, None]
    is_fishery = (groups["gear"] != design.reference_gear).to_numpy()[:, None]
    one_curve = design.curve(design.fishery_gear) == design.curve(design.reference_gear)
    model = partial(_residuals, scale.x, is_after, is_fishery, one_curve)
    data = np.concatenate([np.sqrt(own.per_pot), selectivity(lengths, l50_mm, slope)[:, None]], axis=1)

    lower, upper = scale.curve_bounds()
    starts = np.array([[[rate, midpoint, 1.2] for rate in (0.2, 0.6) for midpoint in (-0.7, 0.3, 1.3)]])
    found, converged = fit_replicates(model, data[:, None], starts, [0, *lower], [HIGHEST_RATE, *upper])
    if not one_curve:
        l50_mm, slope = scale.curve_mm(found[:, 0, 1], found[:, 0, 2])
    good = converged[:, 0] & levels_off(l50_mm, slope, lengths, own.per_pot[0].sum(axis=0))
    roots = model(found[0], data[:1])[0].reshape(len(groups), -1) + data[0, :-1]
    values = [np.where(good, one, np.nan) for one in (found[:, 0, 0], l50_mm, slope)]
    return HarvestFit.of(area, "full", own, design.before, values, at_length(groups, lengths, catch_per_pot=roots**2))


def _residuals(
    x: np.ndarray,
    is_after: np.ndarray,
    is_fishery: np.ndarray,
    one_curve: bool,
    parameters: np.ndarray,
    data: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Arrays are (problems, groups, lengths). The last row of ``data`` is the reference gear's selectivity."""
    roots, reference = data[:, :-1], data[:, -1:]
    rate, midpoint, log_slope = parameters.T[:, :, None, None]
    slope = np.exp(log_slope)
    z = slope * (x - midpoint)
    fishery = reference if one_curve else logistic(z)
    left = 1 - rate * fishery
    shape = np.where(is_fishery, np.sqrt(fishery), np.sqrt(reference)) * np.where(is_after, np.sqrt(left), 1)

    # The model is linear in the root of each length's abundance, which therefore has a closed form.
    squares = (shape * shape).sum(axis=1, keepdims=True)
    root_abundance = (shape * roots).sum(axis=1, keepdims=True) / squares
    model = root_abundance * shape
    pull = (roots - 2 * model) / squares

    def with_abundance(change: np.ndarray) -> np.ndarray:
        return root_abundance * change + shape * (change * pull).sum(axis=1, keepdims=True)

    removal = is_after * (fishery / left)
    derivatives = np.zeros((len(data), 3, *roots.shape[1:]))
    derivatives[:, 0] = with_abundance(shape * removal / -2)
    if not one_curve:
        by_z = with_abundance(shape * ((1 - fishery) / 2) * (is_fishery - rate * removal))
        derivatives[:, 1], derivatives[:, 2] = by_z * -slope, by_z * z
    return (model - roots).reshape(len(data), -1), derivatives.reshape(len(data), 3, -1)
