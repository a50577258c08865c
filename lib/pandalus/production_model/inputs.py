"""The chapter's records, with their rules."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pandera.pandas as pa

from pandalus import prose
from pandalus.production_model.history import splice_index, stock_history
from pandalus.production_model.options import Parameters
from pandalus.production_model.results import Run, model_runs
from pandalus.records import Records, columns, raise_faults, read_table

__all__ = ["Parameters", "check", "read_fishery"]

_FEWEST_YEARS = 8
_MOST_SERIES = 30

INDEX = pa.DataFrameSchema(
    {
        "year": columns.year(),
        "index": columns.number(nullable=True),
        "series": columns.label(required=False),
        "cv": columns.number("proportion", above=0, required=False, nullable=True),
    },
    unique=["series", "year"],
)


def _catch_schema(unit: str) -> pa.DataFrameSchema:
    fields = {"year": columns.year(), "catch": columns.number(unit, nullable=True)}
    return pa.DataFrameSchema(fields | {"fleet": columns.label(required=False)}, unique=["fleet", "year"])


@dataclass(frozen=True)
class Fishery:
    """Validated records. ``unused_years`` have an index that the first model cannot use, for want of a catch."""

    catch: pd.DataFrame
    index: pd.DataFrame
    unused_years: list[int]
    inputs: dict[str, Records]


def read_fishery(
    catch: Any, index: Any, runs: Iterable[Run] = (Run(),), *, unit: str = "lb", through: int | None = None
) -> Fishery:
    """Read the catches and the indices, each from a path or a mapping, for these model runs."""
    runs = list(runs)
    catches, indices = _read_catch(catch, unit, through), read_table(index, INDEX, through=through)
    unused: list[int] = []
    if indices.whole and not indices.faults:
        indices.leave_out(indices.frame["index"].isna(), "with no index")
        if not catches.faults:
            # The biomass at the start of the year after the last catch is known; its mean over that year is not.
            reach = [catches.frame["year"].max() + (run.index_timing == "start") for run in runs]
            last, unused = max(reach), sorted(set(indices.frame["year"][indices.frame["year"] > reach[0]]))
            indices.leave_out(indices.frame["year"] < catches.frame["year"].min(), "before the first catch")
            indices.leave_out(indices.frame["year"] > last, "after the last catch")
        _check_index(indices, needs_logs=any(run.error == "lognormal" for run in runs))
    raise_faults(catches, indices)
    return Fishery(catches.table(), indices.table(), unused, {"catch": catches, "index": indices})


def check(parameters: Parameters, *, complete: bool) -> dict[str, Records]:
    """Validate the inputs that are files. ``complete`` is false if some await another chapter."""
    given = parameters.model_dump(include={"error", "index_timing", "fixed", "bounds", "alternatives", "priors"})
    runs = model_runs(parameters.models, **given)
    if complete:
        fishery = read_fishery(
            parameters.catch, parameters.index, runs, unit=parameters.catch_unit, through=parameters.year
        )
        history = stock_history(fishery.catch, splice_index(fishery.index, parameters.splice))
        for run in runs:
            history.require_series(run.fixed.q)
        return fishery.inputs
    inputs = {}
    if parameters.catch:
        inputs["catch"] = _read_catch(parameters.catch, parameters.catch_unit, parameters.year)
    if parameters.index:
        inputs["index"] = read_table(parameters.index, INDEX, through=parameters.year)
    raise_faults(*inputs.values())
    return inputs


def _read_catch(source: Any, unit: str, through: int | None) -> Records:
    records = read_table(source, _catch_schema(unit), through=through)
    if records.faults:
        return records
    rows = records.frame
    if not (rows["catch"] > 0).any():
        records.refuse(f"{records.name}: no year has a catch above zero, so the stock's size cannot be estimated.")
        return records
    known = rows.loc[rows["catch"].notna(), "year"]
    records.leave_out(~rows["year"].between(known.min(), known.max()), "with no catch, before or after the series")
    rows, advice = records.frame, "No data is not zero: give the catch, or 0 if there was none"
    records.reject(rows["catch"].isna(), "catch", f"the catch of {{year}} is missing. {advice}")
    spans = {f" of {name}": one["year"] for name, one in rows.groupby("fleet")} if "fleet" in rows else {}
    for whose, years in (spans | {"": rows["year"]}).items():
        if gaps := set(range(years.min(), years.max() + 1)) - set(years):
            records.refuse(f"{records.name}: the catch{whose} in {prose.years(gaps)} is missing. {advice}.")
    return records


def _check_index(records: Records, *, needs_logs: bool) -> None:
    rows = records.frame
    if needs_logs:
        message = "an index of zero has no logarithm. Use normal error and a least-squares model, or leave it empty"
        records.reject(rows["index"] == 0, "index", message)
    by_series = rows["index"].groupby(rows["series"] if "series" in rows else pd.Series("", rows.index))
    records.reject(by_series.transform("max") == 0, "index", "the whole series is zero")
    # Each series past the first spends one of its years on its own catchability.
    years = min(rows["year"].nunique(), len(rows) - max(by_series.ngroups - 1, 0))
    if years < _FEWEST_YEARS:
        records.refuse(
            f"{records.name}: too few years. A production model needs an index in at least {_FEWEST_YEARS} of the "
            f"years that have a catch, and there are {years}."
        )
    if by_series.ngroups > _MOST_SERIES:
        records.refuse(f"{records.name}: {by_series.ngroups} series are more than the {_MOST_SERIES} allowed.")
