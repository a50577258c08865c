"""The chapter's report-file keys, and its records with their rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
import pandera.pandas as pa

from pandalus.parameters import Keys, Name, Period, Positive, Year
from pandalus.records import Input, Records, columns, find_label, natural_key, raise_faults, read_table
from pandalus.survey_indices.design import GROUP_COLUMNS, POT, TOTAL_COLUMN

_ROUNDING = 1e-6


class LengthWeight(Keys):
    """Weight in grams is ``exp(log_a) * length_mm ** b``."""

    log_a: float
    b: Positive


class Parameters(Keys):
    pots: Input
    sites: Input | None = None
    animals: Input | None = None
    year: Year | None
    marketable_mm: Positive
    length_weight: LengthWeight
    refit_length_weight: bool
    sampling_unit: Literal["pot", "station"]
    index_stations: list[Name] | None
    periods: list[Period]
    length_bin_mm: Positive


_PLACE = {"year": columns.year(), "site": columns.label(), "station": columns.label(), "pot": columns.label()}

POTS = pa.DataFrameSchema(
    {
        **_PLACE,
        "count": columns.number(),
        "weight_kg": columns.number("kg"),
        "sampled": columns.flag(),
        "valid": columns.flag(required=False, false_means="marked not valid"),
        "marketable_count": columns.number(required=False, nullable=True),
        "marketable_kg": columns.number("kg", required=False, nullable=True),
        "female_count": columns.number(required=False, nullable=True),
        "female_kg": columns.number("kg", required=False, nullable=True),
    },
    unique=POT,
)
SITES = pa.DataFrameSchema(
    {
        "site": columns.label(),
        "name": columns.label(required=False, nullable=True),
        "area": columns.label(required=False, nullable=True),
        "index_site": columns.flag(required=False),
        "include": columns.flag(required=False),
    },
    unique=["site"],
)
ANIMALS = pa.DataFrameSchema(
    {
        **_PLACE,
        "length_mm": columns.number("mm", above=0, at_most=200, nullable=True),
        "sex": columns.choice(["male", "transitional", "female", "juvenile", "unknown"], nullable=True),
        "weight_g": columns.number("g", above=0, required=False, nullable=True),
        "frequency": columns.number(above=0, required=False),
        "eggs": columns.flag(required=False, nullable=True),
    }
)


@dataclass(frozen=True)
class Survey:
    """Validated records. Pots and shrimp carry ``in_index``: whether they are from an index station."""

    pots: pd.DataFrame
    sites: pd.DataFrame
    animals: pd.DataFrame | None
    inputs: dict[str, Records]


def read_survey(
    pots: Any,
    sites: Any = None,
    animals: Any = None,
    *,
    index_stations: Sequence[object] | None = None,
    through: int | None = None,
) -> Survey:
    """Read the survey's records, each from a path or a mapping.

    Parameters
    ----------
    index_stations
        The stations of an index site that count toward the index. By default, those fished in at
        least three quarters of the years in which their site was.
    through
        The terminal year.
    """
    sources = {"pots": (pots, POTS), "sites": (sites, SITES), "animals": (animals, ANIMALS)}
    inputs = {
        key: read_table(source, schema, through=through)
        for key, (source, schema) in sources.items()
        if source is not None
    }
    if "sites" in inputs:
        _apply_site_list(inputs)
    if "animals" in inputs:
        _match_animals(inputs["animals"], inputs["pots"])
    elif inputs["pots"].whole:
        _check_groups(inputs["pots"])
    if inputs["pots"].frame.empty and not inputs["pots"].faults:
        inputs["pots"].refuse(f"{inputs['pots'].name}: no pot is at a site that is included.")
    raise_faults(*inputs.values())

    pot_rows = inputs["pots"].table()
    site_rows = inputs["sites"].table() if "sites" in inputs else pot_rows[["site"]].drop_duplicates()
    site_rows = site_rows[site_rows["site"].isin(pot_rows["site"])]
    site_rows = site_rows.sort_values("site", key=lambda site: site.map(natural_key), ignore_index=True)
    pot_rows["in_index"] = _at_index_stations(pot_rows, site_rows, index_stations)
    measured = inputs["animals"].table() if "animals" in inputs else None
    if measured is not None:
        measured = measured.assign(frequency=measured.get("frequency", 1.0))
        measured = measured.merge(pot_rows[[*POT, "in_index"]], on=POT)
    return Survey(pot_rows, site_rows, measured, inputs)


def check(parameters: Parameters, *, complete: bool) -> dict[str, Records]:
    """Validate the inputs that are files. ``complete`` is false if some await another chapter."""
    if not complete:
        return {}
    sources = parameters.pots, parameters.sites, parameters.animals
    return read_survey(*sources, index_stations=parameters.index_stations, through=parameters.year).inputs


def _apply_site_list(inputs: dict[str, Records]) -> None:
    sites = inputs["sites"]
    for records in (inputs[key] for key in ("pots", "animals") if key in inputs):
        records.require_listed(sites, ["site"])
        if records.whole and sites.whole and "include" in sites.frame:
            excluded = sites.frame.loc[~sites.frame["include"].fillna(True), "site"]
            records.leave_out(records.frame["site"].isin(excluded), "at a site that is not included")


def _check_groups(pots: Records) -> None:
    rows = pots.frame
    for (_, measure), column in GROUP_COLUMNS.items():
        if column in rows:
            total = TOTAL_COLUMN[measure]
            too_much = rows["sampled"] & (rows[column] > rows[total] * (1 + _ROUNDING) + _ROUNDING)
            more = "is heavier than" if measure == "kg" else "is more than"
            pots.reject(too_much, column, f"{{{column}}} {more} the whole pot's {{{total}}}")


def _match_animals(animals: Records, pots: Records) -> None:
    if not (animals.whole and pots.whole):
        return
    invalid = pots.dropped.get("marked not valid")
    if invalid is not None:
        is_invalid = animals.among(invalid, POT) & ~animals.among(pots.frame, POT)
        animals.leave_out(is_invalid, "from a pot marked not valid")
    animals.require_listed(pots, POT)
    unsampled = pots.frame[~pots.frame["sampled"].fillna(True)]
    animals.leave_out(animals.among(unsampled, POT), "from a pot not marked as sampled")
    animals.leave_out(animals.frame["length_mm"].isna(), "with no length")
    if animals.frame.empty and not animals.faults:
        animals.refuse(f"{animals.name}: no shrimp has a length and is from a sampled pot.")
    animals.require_carapace_mm()


def _at_index_stations(pots: pd.DataFrame, sites: pd.DataFrame, named: Sequence[object] | None) -> pd.Series:
    if "index_site" not in sites:
        return pd.Series(False, pots.index)
    if named:
        stations = [find_label(one, pots["station"], "index_stations") for one in named]
        regular = pots["station"].isin(stations)
    else:
        station_years = pots.groupby(["site", "station"])["year"].transform("nunique")
        regular = station_years >= 0.75 * pots.groupby("site")["year"].transform("nunique")
    return regular & pots["site"].isin(sites.loc[sites["index_site"], "site"])
