"""Populations of anglers with known totals, and the mail and creel surveys that sample them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

_CHANCE_OF_MAILING = [0.30, 0.13, 0.07, 0.50]  # the last is of never replying
_SLOPE = -0.15


def households(
    rng: np.random.Generator, harvest: pd.DataFrame, size: int, strata: int = 4, silent_mailing: float = 4
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every licensed household, and its fishing, which is expected to sum to ``harvest`` (region, area, user, harvest).

    Households that reply later fish less. Those that never do fish as if they had replied to ``silent_mailing``,
    which the estimator takes to be the fourth.
    """
    people = pd.DataFrame({"stratum": rng.integers(strata, size=size)})
    people["mailing"] = rng.choice([1, 2, 3, 4], size, p=_CHANCE_OF_MAILING)
    keenness = (1 + people["stratum"] / strata) * np.exp(_SLOPE * people["mailing"].replace(4, silent_mailing))
    household = np.repeat(np.arange(size), rng.poisson(0.45 * keenness / keenness.mean()))
    place = rng.choice(len(harvest), len(household), p=harvest["harvest"] / harvest["harvest"].sum())
    days = rng.geometric(0.55, len(household))
    kept = rng.poisson(days * rng.gamma(4, 1 / 4, len(days)) * harvest["harvest"].sum() / days.sum())
    trips = harvest.iloc[place][["region", "area", "user"]].assign(household=household, days=days, harvest=kept)
    trips["catch"] = kept + rng.poisson(0.7 * kept)
    return people.assign(stratum=(people["stratum"] + 1).astype(str)).rename_axis("household").reset_index(), trips


def mail_sample(
    rng: np.random.Generator, people: pd.DataFrame, trips: pd.DataFrame, mailed: int, year: int = 2023
) -> dict[str, pd.DataFrame]:
    """The standard and supplementary surveys, each sent to ``mailed`` households."""
    strata = people.groupby("stratum").size().rename("households").reset_index()
    strata["mailed"] = (mailed * strata["households"] / len(people)).round().astype(int)
    members = people.groupby("stratum").indices
    tables = {"mail_strata": strata}
    for name, keys in {"mail_survey": ["region", "area"], "mail_supplement": ["region", "area", "user"]}.items():
        chosen = [rng.choice(members[one.stratum], one.mailed, replace=False) for one in strata.itertuples()]
        replied = people.iloc[np.sort(np.concatenate(chosen))].query("mailing < 4")
        own = trips[trips["household"].isin(replied["household"])]
        fishing = own.groupby(["household", *keys], as_index=False)[["days", "catch", "harvest"]].sum()
        rows = replied.merge(fishing, how="left").fillna({"days": 0, "catch": 0, "harvest": 0})
        tables[name] = rows.astype({"days": int, "catch": int, "harvest": int})
    tables["mail_supplement"] = tables["mail_supplement"].drop(columns="mailing")
    return {name: table.assign(year=year)[["year", *table]] for name, table in tables.items()}


def boat_parties(rng: np.random.Generator, harvest: float, days: int, sites: int, periods: int = 1) -> pd.DataFrame:
    """Every boat party that lands at a port in one season, expected to keep ``harvest`` fish."""
    busy = rng.gamma(5, 1, (days, 1, 1)) * np.linspace(0.7, 1.3, sites)[:, None] * np.ones(periods)
    parties = rng.poisson(busy / busy.sum() * harvest / 3).ravel()
    day, site, period = (np.repeat(level.ravel() + 1, parties) for level in np.indices(busy.shape))
    luck = rng.gamma(10, 1 / 10, days)[day - 1] * rng.gamma(2, 1 / 2, len(day))
    return pd.DataFrame({"day": day, "site": site, "period": period, "harvest": rng.poisson(3 * luck)})


def creel_sample(
    rng: np.random.Generator, parties: pd.DataFrame, available: Sequence[int], sampled: Sequence[int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Interviews and counts. The sizes are of (days, sites) for three stages, or (sites, days, periods) for four."""
    stages = ["day", "site"] if len(available) == 2 else ["site", "day", "period"]
    visits: list[tuple[int, ...]] = [()]
    for size, n in zip(available, sampled, strict=True):
        visits = [(*visit, unit + 1) for visit in visits for unit in np.sort(rng.choice(size, n, replace=False))]
    counts = pd.DataFrame(visits, columns=stages)
    landed = parties[[*stages, "harvest"]].merge(counts)
    is_missed = (rng.random(len(landed)) < 0.1) & landed.duplicated(stages)
    counts = counts.join(landed[is_missed].groupby(stages).size().rename("missed"), on=stages).fillna({"missed": 0})
    sizes = {f"{stage}s": size for stage, size in zip(stages, available, strict=True)}
    return landed[~is_missed], counts.astype(int).assign(**sizes)


def permit_census(
    rng: np.random.Generator, size: int, silent_mailing: float = 4, chances: Sequence[float] = (0.61, 0.22, 0.05, 0.12)
) -> tuple[pd.DataFrame, float]:
    """Every permit's report in gallons, blank for those that never reported, and the true total.

    ``chances`` are of answering each of three mailings, and of never answering. Later holders fish less often.
    """
    mailing = rng.choice([1, 2, 3, 4], size, p=chances)
    fished = rng.random(size) < 0.6 * np.exp(-0.3 * (np.where(mailing == 4, silent_mailing, mailing) - 1))
    gallons = (fished * rng.gamma(0.7, 8 / 0.7, size)).round(2)
    reports = pd.DataFrame({"mailing": mailing, "harvest": gallons}).where(pd.Series(mailing < 4), axis=0)
    return reports.assign(permit=np.arange(size) + 1, region="R", area="A"), float(gallons.sum())
