"""Catch ceilings for each management area, and the catch that counts against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pandalus.trawl_biomass.biomass import with_limits
from pandalus.trawl_biomass.design import STOCK, with_area

_SETTINGS = ["initial_t", "limit_t", "target_t"]


@dataclass(frozen=True)
class HarvestRule:
    """The harvest rate, the areas that have their own, and the table of initial ceilings and reference points."""

    harvest_rate: float = 0.33
    area_rates: Mapping[str, float] = field(default_factory=dict)
    management: pd.DataFrame | None = None

    def settings(self, stocks: pd.DataFrame) -> pd.DataFrame:
        """Each stock's ``full_rate``, ``initial_t``, ``limit_t`` and ``target_t``.

        Reference points stand until a later year's replace them. An initial ceiling is for its year alone.
        """
        found = pd.DataFrame(np.nan, stocks.index, _SETTINGS)
        if self.management is not None:
            table = self.management.reindex(columns=[*STOCK, *_SETTINGS])
            for at, stock in stocks.iterrows():
                own = table[(table["area"] == stock["area"]) & (table["species"] == stock["species"])]
                if "year" in self.management:
                    own = own[own["year"] <= stock["year"]].sort_values("year")
                    own = own.assign(initial_t=own["initial_t"].where(own["year"] == stock["year"]))
                if len(own):
                    found.loc[at] = own[_SETTINGS].ffill().iloc[-1]
        return found.assign(full_rate=[self.area_rates.get(area, self.harvest_rate) for area in stocks["area"]])


def rebuilding_rate(biomass_t: pd.Series, settings: pd.DataFrame) -> pd.Series:
    """The full rate at or above the target, falling in a straight line to zero at the limit."""
    part = ((biomass_t - settings["limit_t"]) / (settings["target_t"] - settings["limit_t"])).clip(0, 1)
    return (settings["full_rate"] * part.where(settings["target_t"].notna(), 1)).where(biomass_t.notna())


def area_biomass(
    chosen: pd.DataFrame | None, areas: Mapping[str, Sequence[str]], given: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Biomass in each area: the sum of its surveyed grounds, or as ``given``. ``basis`` says which."""
    parts = []
    if chosen is not None:
        rows = with_area(chosen, areas).assign(variance=chosen["se_t"] ** 2)
        rows["noise"] = rows["variance"] ** 2 / (rows["tows"] - 1)
        sums = rows.groupby(STOCK, as_index=False)[["biomass_t", "variance", "noise"]].sum()
        satterthwaite = (sums["variance"] ** 2 / sums["noise"]).fillna(np.inf)
        parts.append(with_limits(sums.assign(se_t=np.sqrt(sums["variance"]), basis="survey"), satterthwaite))
    if given is not None:
        rows = given.assign(se_t=given.get("se_t", np.nan), basis="given")
        parts.append(with_limits(rows, pd.Series(np.inf, rows.index)))
    columns = [*STOCK, "basis", "biomass_t", "se_t", "lower_t", "upper_t"]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


def reapportion(landings: pd.DataFrame | None, catch_samples: pd.DataFrame | None) -> pd.DataFrame:
    """Each area's landings by species: ``reported_t``, and ``catch_t`` as its samples split the total.

    An area with no sample in that year keeps the species reported.
    """
    if landings is None:
        return pd.DataFrame(columns=[*STOCK, "reported_t", "catch_t", "reapportioned"])
    rows = (landings.groupby(STOCK)["catch_kg"].sum() / 1000).rename("reported_t").reset_index()
    if catch_samples is None:
        return rows.assign(catch_t=rows["reported_t"], reapportioned=False)
    place = STOCK[:2]
    weights = catch_samples.pivot_table("weight_kg", place, "species", "sum", fill_value=0)
    split = weights.div(weights.sum(axis=1), axis=0).mul(rows.groupby(place)["reported_t"].sum(), axis=0).dropna()
    rows = rows.merge(split.stack().rename("catch_t").reset_index(), how="outer", on=STOCK)
    sampled = pd.MultiIndex.from_frame(rows[place]).isin(split.index)
    return rows.assign(catch_t=rows["catch_t"].fillna(0).where(sampled, rows["reported_t"]), reapportioned=sampled)


def catch_ceilings(stocks: pd.DataFrame, rule: HarvestRule, catches: pd.DataFrame | None = None) -> pd.DataFrame:
    """The ceiling for each row of ``area_biomass``, against the initial ceiling and the catch so far.

    ``status`` is ``open`` or ``closed``, or empty where the catch or the ceiling is not known.
    """
    rows = stocks.reset_index(drop=True)
    settings = rule.settings(rows)
    rows["harvest_rate"] = rebuilding_rate(rows["biomass_t"], settings)
    rows["rebuilding"] = rows["harvest_rate"] < settings["full_rate"]
    for name, source in {"ceiling_t": "biomass_t", "ceiling_lower_t": "lower_t", "ceiling_upper_t": "upper_t"}.items():
        rows[name] = rebuilding_rate(rows[source], settings) * rows[source]
    rows["initial_t"] = settings["initial_t"]
    rows["change_t"] = rows["ceiling_t"] - rows["initial_t"]
    if catches is not None and len(catches):
        rows = rows.merge(catches[[*STOCK, "catch_t"]], how="left", on=STOCK)
    else:
        rows["catch_t"] = np.nan
    rows["remaining_t"] = (rows["ceiling_t"] - rows["catch_t"]).clip(lower=0).mask(rows["ceiling_t"] == 0, 0)
    rows["status"] = np.select([rows["remaining_t"] > 1e-9, rows["remaining_t"].notna()], ["open", "closed"], "")
    return rows
