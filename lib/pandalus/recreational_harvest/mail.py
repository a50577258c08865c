"""The mail survey: households expanded to their strata, corrected for those that did not reply."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandalus.recreational_harvest.sampling import ALL, STRATUM

MEASURES = ["anglers", "days", "catch", "harvest"]
_STEEPEST = 2.0  # a sevenfold change from one mailing to the next
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class MailSurvey:
    """``covariances`` holds, for each year that is split, that of the harvests by region, area and user."""

    estimates: pd.DataFrame
    nonresponse: pd.DataFrame
    response: pd.DataFrame
    covariances: dict[int, pd.DataFrame]


def mail_survey(
    replies: pd.DataFrame,
    strata: pd.DataFrame,
    supplement: pd.DataFrame | None = None,
    *,
    rng: np.random.Generator,
    replicates: int = 1000,
    correct: bool = True,
) -> MailSurvey:
    """Participation, catch and harvest by area, with percentile intervals from resampling households.

    Parameters
    ----------
    replies
        A row for each area that a household fished, or one with no area if it did not.
    strata
        ``households`` on the list and the number ``mailed``.
    supplement
        Replies to the survey that tells the user groups apart.
    correct
        Whether to correct for nonresponse.
    """
    measures = [measure for measure in MEASURES if measure in replies]
    estimates, slopes, covariances = [], [], {}
    for year, rows in replies.groupby("year"):
        sizes = strata[strata["year"] == year].set_index("stratum").sort_index()
        split = None if supplement is None else supplement[supplement["year"] == year]
        both = pd.concat([one[["region", "area"]] for one in (rows, split) if one is not None])
        areas = pd.MultiIndex.from_frame(both.dropna().drop_duplicates()).sort_values()
        totals, plain, slope = _expand(rows, sizes, areas, measures, rng, replicates, correct)
        shares = {} if split is None or split.empty else _shares(split, sizes, areas, measures, rng, replicates)
        slopes.append(slope.assign(year=year))
        for position, measure in enumerate(measures):
            parts = {ALL: np.ones((replicates + 1, len(areas))), **shares.get(measure, {})}
            draws = _by_scope(totals[:, position], parts, areas, summed=measure != "anglers")
            summary = _summary(draws).assign(year=year, measure=measure)
            points = {user: part[:1] for user, part in parts.items()}
            summary["uncorrected"] = _by_scope(plain[None, position], points, areas, measure != "anglers").iloc[0].array
            estimates.append(summary)
            if measure == "harvest" and shares:
                covariances[int(year)] = draws.iloc[1:].cov()
    table = pd.concat(estimates, ignore_index=True)
    table = table[[*STRATUM, "measure", "estimate", "se", "lower", "upper", "uncorrected"]]
    nonresponse = pd.concat(slopes, ignore_index=True)[["year", "measure", "slope", "lower", "upper", "corrected"]]
    return MailSurvey(table, nonresponse, _response(replies, strata), covariances)


def harvest_table(harvest: pd.DataFrame | None, mail: MailSurvey | None) -> pd.DataFrame | None:
    """The harvests that were given, and the mail survey's by user group for the years that they lack."""
    parts = [] if harvest is None else [harvest.assign(se=harvest.get("se", np.nan), from_mail_survey=False)]
    if mail is not None:
        rows = mail.estimates.query("measure == 'harvest'")
        rows = rows[(rows["area"] != ALL) & (rows["user"] != ALL)]
        if harvest is not None:
            rows = rows[~rows["year"].isin(harvest["year"])]
        if len(rows):
            parts.append(rows[[*STRATUM, "se"]].assign(harvest=rows["estimate"], from_mail_survey=True))
    return pd.concat(parts).sort_values(STRATUM, ignore_index=True) if parts else None


def _expand(
    rows: pd.DataFrame,
    sizes: pd.DataFrame,
    areas: pd.MultiIndex,
    measures: list[str],
    rng: np.random.Generator,
    replicates: int,
    correct: bool,
) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """Totals by replicate, measure and area, of which replicate 0 is the survey itself."""
    mailings, k = int(rows["mailing"].max()), len(measures)
    edges = np.cumsum([mailings, k * mailings, k * len(areas)])
    sums, last = [], []
    for stratum, own in rows.groupby("stratum"):
        household, _ = pd.factorize(own["household"], sort=True)
        mailing, area = own["mailing"].to_numpy() - 1, _positions(own, areas)
        entries = [(household, mailing, 1 / np.bincount(household)[household])]
        for position, measure in enumerate(measures):
            values = own[measure].to_numpy(float)
            entries.append((household, edges[0] + position * mailings + mailing, values))
            entries.append((household, edges[1] + position * len(areas) + area, values))
        sums.append(_resampled_sums(entries, edges[2], int(sizes.at[stratum, "mailed"]), rng, replicates))
        last.append(mailing.max())
    shape = (replicates + 1, len(sums), k, -1)
    replied, by_mailing, by_area = np.split(np.stack(sums, axis=1), edges[:2], axis=2)
    slope = _slope(replied, by_mailing.reshape(shape))
    fitted = np.abs(slope[0]) < _STEEPEST
    used = np.where(fitted & correct, np.nan_to_num(slope), 0)[:, None, :]

    # Each reply stands for itself and for its part of the silent households, taken as one mailing further on.
    mailed, listed = (sizes[name].to_numpy(float)[:, None] for name in ("mailed", "households"))
    n = replied.sum(axis=2, keepdims=True)
    seen = (replied[:, :, None, :] * np.exp(used[..., None] * np.arange(mailings))).sum(axis=3)
    expansion = listed / mailed * (1 + (mailed - n) * np.exp(used * (np.array(last)[:, None] + 1)) / seen)
    by_area = by_area.reshape(shape)
    totals = (expansion[..., None] * by_area).sum(axis=1)
    plain = ((listed / n[0])[..., None] * by_area[0]).sum(axis=0)
    limits = np.where(fitted, np.percentile(np.nan_to_num(slope[1:]), [2.5, 97.5], axis=0), np.nan)
    table = {"measure": measures, "slope": np.where(fitted, slope[0], np.nan), "lower": limits[0], "upper": limits[1]}
    return totals, plain, pd.DataFrame(table).assign(corrected=fitted & correct)


def _positions(rows: pd.DataFrame, areas: pd.MultiIndex) -> np.ndarray:
    """Each row's place among the areas. A row with none holds only zeros, so any place serves."""
    return np.maximum(areas.get_indexer(pd.MultiIndex.from_frame(rows[["region", "area"]])), 0)


def _resampled_sums(
    entries: list[Any], width: int, mailed: int | None, rng: np.random.Generator, replicates: int
) -> np.ndarray:
    """Column sums of a table of households, given as (row, column, value): as it is, then for each resample."""
    from scipy.sparse import csr_array

    household, column, value = map(np.concatenate, zip(*entries, strict=True))
    n = household.max() + 1
    table = csr_array((value, (column, household)), shape=(width, n))
    table.eliminate_zeros()
    # Resampling all who were mailed is the same as drawing how many reply, then who.
    replying = np.maximum(rng.binomial(mailed, n / mailed, replicates), 1) if mailed else np.full(replicates, n)
    sums, step = [(table @ np.ones(n))[None]], max(1, _CELLS_AT_ONCE // n)
    for start in range(0, replicates, step):
        counts = [np.bincount(rng.integers(n, size=size), minlength=n) for size in replying[start : start + step]]
        sums.append((table @ np.array(counts, float).T).T)
    return np.concatenate(sums)


def _slope(replied: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The slope of log(mean) on mailing that all strata share, by Poisson quasi-likelihood.

    With each stratum's level profiled out the score falls as the slope rises, so bisection cannot
    miss. The result is at the bound where the slope runs away, and NaN where there is none to fit.
    """
    mailing = np.arange(replied.shape[2])
    observed, sums = (totals * mailing).sum(axis=(1, 3)), totals.sum(axis=3)

    def score(slope: np.ndarray) -> np.ndarray:
        weights = np.exp(slope[..., None] * mailing)
        expected = (replied @ (weights * mailing).transpose(0, 2, 1)) / (replied @ weights.transpose(0, 2, 1))
        return observed - (sums * expected).sum(axis=1)

    low, high = np.full(observed.shape, -_STEEPEST), np.full(observed.shape, _STEEPEST)
    at_low, at_high = score(low), score(high)
    for _ in range(36):
        middle = (low + high) / 2
        rises = score(middle) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    is_flat = at_low - at_high <= 1e-9 * sums.sum(axis=1)
    return np.select([is_flat, at_low <= 0, at_high >= 0], [np.nan, -_STEEPEST, _STEEPEST], (low + high) / 2)


def _shares(
    rows: pd.DataFrame,
    sizes: pd.DataFrame,
    areas: pd.MultiIndex,
    measures: list[str],
    rng: np.random.Generator,
    replicates: int,
) -> dict[str, dict[str, np.ndarray]]:
    """Each user group's share of each area, by measure and replicate. An area with no report takes its region's."""
    measures = [measure for measure in measures if measure in rows]
    users = pd.Index(sorted(rows["user"].dropna().unique()))
    block = len(users) * len(areas)
    totals: np.ndarray = np.zeros((replicates + 1, len(measures) * block))
    for stratum, own in rows.groupby("stratum"):
        household, names = pd.factorize(own["household"], sort=True)
        cell = np.maximum(users.get_indexer(own["user"]), 0) * len(areas) + _positions(own, areas)
        entries = [(household, n * block + cell, own[measure].to_numpy(float)) for n, measure in enumerate(measures)]
        sums = _resampled_sums(entries, totals.shape[1], None, rng, replicates)
        totals += sums * sizes.at[stratum, "households"] / len(names)
    totals = totals.reshape(replicates + 1, len(measures), len(users), len(areas))
    region = areas.codes[0]
    for fallback in (totals @ (region[:, None] == region), None):
        totals = np.where(totals.sum(axis=2, keepdims=True) > 0, totals, totals[:1] if fallback is None else fallback)
    whole = totals.sum(axis=2, keepdims=True)
    shares = totals / np.where(whole > 0, whole, np.nan)
    return {measure: {user: shares[:, m, u] for u, user in enumerate(users)} for m, measure in enumerate(measures)}


def _by_scope(totals: np.ndarray, shares: dict[str, np.ndarray], areas: pd.MultiIndex, summed: bool) -> pd.DataFrame:
    """A column for each area, region and the whole. Anglers are not ``summed``, as one may fish in several areas."""
    columns: dict[tuple[str, str, str], np.ndarray] = {}
    regions = areas.get_level_values("region")
    for user, share in shares.items():
        part = np.where(totals == 0, 0, totals * share)
        columns |= {(region, area, user): part[:, n] for n, (region, area) in enumerate(areas)}
        if summed:
            columns |= {(region, ALL, user): part[:, regions == region].sum(axis=1) for region in regions.unique()}
            if regions.nunique() > 1:
                columns[ALL, ALL, user] = part.sum(axis=1)
    return pd.DataFrame(columns).rename_axis(columns=STRATUM[1:])


def _summary(draws: pd.DataFrame) -> pd.DataFrame:
    values = draws.to_numpy()
    lower, upper = np.percentile(values[1:], [2.5, 97.5], axis=0)
    summary = {"estimate": values[0], "se": values[1:].std(axis=0, ddof=1), "lower": lower, "upper": upper}
    return pd.DataFrame(summary, draws.columns).reset_index()


def _response(replies: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    replied = replies.groupby(["year", "stratum"])["household"].nunique().rename("replied").reset_index()
    rows = replied.merge(strata, on=["year", "stratum"])
    return rows[["year", "stratum", "households", "mailed", "replied"]].assign(rate=rows["replied"] / rows["mailed"])
