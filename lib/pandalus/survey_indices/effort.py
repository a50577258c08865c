"""How much was fished, and how much of the catch was measured."""

import pandas as pd

from pandalus.records import natural_sorted
from pandalus.survey_indices.groups import group_catches


def effort_by_year(pots: pd.DataFrame) -> pd.DataFrame:
    """Sites, stations, pots and shrimp in each year. A year with nothing measured has no data for that."""
    if "measured" in pots:
        measured = pots["measured"]
    else:
        groups = [catch for (group, _), catch in group_catches(pots).items() if group != "total"]
        measured = pots["count"] * sum((catch.notna() for catch in groups), pd.Series(0, pots.index)).gt(0)
    by_year = pots.assign(measured=measured).groupby("year")
    effort = by_year.agg(
        sites=("site", "nunique"),
        pots=("pot", "size"),
        pots_sampled=("sampled", "sum"),
        shrimp=("count", "sum"),
        shrimp_measured=("measured", "sum"),
    )
    effort.insert(1, "stations", pots.drop_duplicates(["year", "site", "station"]).groupby("year").size())
    known = effort["shrimp_measured"] > 0
    effort["pots_sampled"] = effort["pots_sampled"].where(known | (effort["shrimp"] == 0)).astype("Int64")
    effort["shrimp_measured"] = effort["shrimp_measured"].where(known)
    return effort.assign(share_measured=effort["shrimp_measured"] / effort["shrimp"]).reset_index()


def effort_by_site(pots: pd.DataFrame) -> pd.DataFrame:
    """The stations and the number of pots fished at each site in each year."""
    by_site = pots.groupby(["year", "site"])
    return by_site.agg(
        stations=("station", lambda names: " ".join(natural_sorted(names))), pots=("pot", "size")
    ).reset_index()
