"""What logbooks show: each vessel's fishing power, and catch rates through the season."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

_POWER_COLUMNS = ["year", "vessel", "paired_days", "power", "cv"]


def fishing_power(logbook: pd.DataFrame | None, tows: pd.DataFrame) -> pd.DataFrame:
    """Each survey vessel's power against the most efficient in that year's survey.

    Logbooks up to that year are used. Vessels that no chain of pairs links are scaled apart, so one
    with no pair counts as the most efficient.
    """
    if logbook is None or "vessel" not in tows:
        return pd.DataFrame(columns=_POWER_COLUMNS)
    rows = []
    for year, vessels in tows.groupby("year")["vessel"].unique().items():
        fleet, covariance = _compare(logbook[logbook["year"] <= year])
        surveyed = fleet[fleet.index.isin(vessels)]
        for vessel in sorted(vessels):
            if vessel not in fleet.index:
                rows.append((year, vessel, 0, 1.0, np.nan))
                continue
            best = surveyed.loc[surveyed["group"] == fleet.at[vessel, "group"], "effect"].idxmax()
            variance = covariance.at[vessel, vessel] + covariance.at[best, best] - 2 * covariance.at[vessel, best]
            power = np.exp(fleet.at[vessel, "effect"] - fleet.at[best, "effect"])
            rows.append(
                (year, vessel, fleet.at[vessel, "days"], power, np.sqrt(abs(variance)) if vessel != best else np.nan)
            )
    return pd.DataFrame(rows, columns=_POWER_COLUMNS)


def standard_effort(logbook: pd.DataFrame) -> pd.DataFrame:
    """With ``standard_h``: the hours that the average paired vessel would have needed."""
    fleet, _ = _compare(logbook)
    width = _net_width(logbook)
    power = np.exp(logbook["vessel"].map(fleet["effect"]).astype(float).fillna(0))
    return logbook.assign(standard_h=logbook["effort_h"] * width / width.mean() * power)


def catch_rate(rows: pd.DataFrame) -> float:
    """Kilograms per standard hour. Where a tow has a row for each species, their rates are added."""
    sums = rows.groupby(_species(rows))[["catch_kg", "standard_h"]].sum()
    return float((sums["catch_kg"] / sums["standard_h"]).sum())


def monthly_rates(logbook: pd.DataFrame, tows: pd.DataFrame | None = None) -> pd.DataFrame:
    """Standardized catch rates, each against the mean of its year's months, with the survey's months marked."""
    month = ["year", "ground", "month"]
    rows = standard_effort(logbook)
    sums = rows.groupby([*month, _species(rows)])[["catch_kg", "standard_h"]].sum()
    rates = (sums["catch_kg"] / sums["standard_h"]).groupby(month).sum().rename("kg_per_h").reset_index()
    rates["relative"] = rates["kg_per_h"] / rates.groupby(month[:2])["kg_per_h"].transform("mean")
    surveyed = set() if tows is None or "month" not in tows else set(tows[month].itertuples(index=False, name=None))
    return rates.assign(surveyed=[key in surveyed for key in rates[month].itertuples(index=False, name=None)])


def _species(rows: pd.DataFrame) -> pd.Series:
    return rows["species"] if "species" in rows else pd.Series("", rows.index, name="species")


def _net_width(logbook: pd.DataFrame) -> pd.Series:
    """Swept area already allows for a wider net, so power must not count it again."""
    return logbook["opening_m"] if "opening_m" in logbook else pd.Series(1.0, logbook.index)


def _compare(logbook: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Least squares on log catch rate, with an effect for each vessel and for each ground and day."""
    day = ["year", "month", "day", "ground", "species"]
    rows = logbook.assign(effort=logbook["effort_h"] * _net_width(logbook), species=_species(logbook))
    rows = rows.groupby([*day, "vessel"], as_index=False)[["catch_kg", "effort"]].sum()
    rows = rows[rows["catch_kg"] > 0]
    rows = rows[rows.duplicated(day, keep=False)]
    if rows.empty:
        return pd.DataFrame(columns=["effect", "group", "days"]), pd.DataFrame()
    vessel, names = pd.factorize(rows["vessel"], sort=True)
    occasion = rows.groupby(day).ngroup().to_numpy()
    fished, boats = sparse.csr_array((np.ones(len(rows)), (occasion, vessel))), np.bincount(occasion)
    shared = (fished.T @ fished.multiply(1 / boats[:, None])).toarray()
    rate = np.log(rows["catch_kg"] / rows["effort"]).to_numpy()
    rate = rate - (np.bincount(occasion, rate) / boats)[occasion]
    inverse = np.linalg.pinv(np.diag(np.bincount(vessel)) - shared, rtol=1e-10, hermitian=True)
    score = np.bincount(vessel, rate)
    effect = inverse @ score
    groups, group = connected_components(shared)
    spare = len(rows) - len(boats) - len(names) + groups
    variance = (rate @ rate - effect @ score) / spare if spare > 0 else np.nan
    days = rows.drop_duplicates([*day[:-1], "vessel"]).groupby("vessel").size()
    fleet = pd.DataFrame({"effect": effect, "group": group, "days": days.reindex(names)}, names)
    return fleet, pd.DataFrame(variance * inverse, names, names)
