"""Columns of the file that a model goes without, though the index depends on them."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.checks import Check
from pandalus.records import Records, fold
from pandalus.trawl_index.delta import DeltaFit, delta_lognormal
from pandalus.trawl_index.design import confounding
from pandalus.trawl_index.inputs import TrawlRecords
from pandalus.trawl_index.series import USUAL_FACTORS
from pandalus.trawl_index.splines import USUAL_DF
from pandalus.trawl_index.text import title

_CATCHABILITY = re.compile(r"vessel|ship|boat|gear|mesh|^net$|month|season|quarter|units?$")
_PLACE = re.compile(r"strat|zone|area$|region|ground|site|station|night")
_MEASUREMENT = re.compile(r"depth|temp|salin|^lat$|^lon$")
_MOST_LEVELS = 60
_MOST_COLUMNS = 12
_LEAST_MOVE = 0.05


def unused_column_checks(
    records: TrawlRecords, fits: Mapping[str, DeltaFit], *, select: bool = True, alpha: float = 0.05
) -> list[Check]:
    """Refit each series with each column that might be a factor or a covariate, and warn of those that matter."""
    moves, changes = [], []
    for name, fit in ((name, fit) for name, fit in fits.items() if not fit.problem):
        key, of = records.series[name].input, f" for {title(name)}" * (len(fits) > 1)
        for column, values in list(_candidates(records.inputs[key], key, fit))[:_MOST_COLUMNS]:
            tows, is_measured = fit.tows.assign(**{column: values}), values.dtype == float
            if not is_measured and confounding(tows, [column]):
                changes += [f'"{column}" changes in {_changes(tows, column)}'] * bool(_CATCHABILITY.search(column))
                continue
            factors = fit.factors + [column] * (not is_measured)
            covariates = fit.covariates | ({column: USUAL_DF} if is_measured else {})
            other = delta_lognormal(tows, factors, select=select, alpha=alpha, covariates=covariates)
            if move := _move(fit, other, column):
                moves.append(f'With "{column}" under "{"covariates" if is_measured else "factors"}", {move}{of}.')
    checks = []
    if moves:
        detail = (
            f"The records have columns that the model does not use. {' '.join(moves)} If the sampling has shifted, "
            "part of the trend is that shift and not the stock: add the column."
        )
        checks.append(Check("file_unused_columns", "warn", detail))
    if changes:
        detail = (
            f"{prose.listing(dict.fromkeys(changes))}, with no year of overlap. Any change in catchability is read as "
            'a change in the stock. Calibrate the catches, or give each period its own series with "years".'
        )
        checks.append(Check("file_survey_changes", "warn", f"The column {detail}"))
    return checks


def _candidates(records: Records, key: str, fit: DeltaFit) -> Iterator[tuple[str, pd.Series]]:
    """Columns of codes as text, and measurements as floats; those with a telling name first."""
    usual = [name for name in (*USUAL_FACTORS[key], "lat", "lon") if name in records.frame]
    spare = dict(records.unread.items()) | {name: records.frame[name] for name in usual}
    named = [name for name in spare if any(words.search(name) for words in (_CATCHABILITY, _PLACE, _MEASUREMENT))]
    empty = fit.tows["catch"] == 0
    for name in (name for name in dict.fromkeys([*named, *spare]) if name not in fit.tows):
        cells = spare[name].loc[fit.tows.index].fillna("").astype(str)
        cells = cells.map({cell: fold(cell) for cell in cells.unique()}).astype(object)
        numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce").astype(float)
        is_numeric, levels = numbers.notna().mean() > 0.9, cells.nunique()
        if cells[cells != ""].nunique() < 2 or (cells == "").mean() > 0.1:
            continue
        if is_numeric and levels > 10 and _MEASUREMENT.search(name):
            yield name, numbers.fillna(numbers.median())
        elif levels <= min(_MOST_LEVELS, len(cells) / 5):
            # Another species' catch, or a mark of whether this one was caught, would explain the stock away.
            is_amount = is_numeric and name not in named and ((numbers == 0) | (numbers % 1 > 0)).any()
            tells_catch = empty.any() and (empty.groupby(cells).nunique() == 1).all()
            if not (is_amount or tells_catch):
                yield name, cells


def _changes(tows: pd.DataFrame, column: str) -> str:
    """The years that share no level with the year before."""
    levels = tows.groupby("year")[column].agg(set)
    pairs = zip(levels.index[1:], levels, levels.iloc[1:], strict=False)
    return prose.years(year for year, before, after in pairs if not before & after)


def _move(fit: DeltaFit, other: DeltaFit, column: str) -> str:
    """The last year's scaled index, if it moves by more than its standard error; else the year that moves most.

    Among many years one will move that far by chance, so an earlier one must move twice as far.
    """
    if not ((other.selection["factor"] == column) & (other.selection["p"] < 0.01)).any():
        return ""
    rows = fit.index.assign(other=other.index["scaled"], cv=np.minimum(fit.index["cv"], other.index["cv"]))
    rows = rows[rows["n_positive"] > 0].dropna(subset=["scaled", "other"])
    excess = np.abs(np.log(rows["other"] / rows["scaled"])) / np.maximum(rows["cv"], _LEAST_MOVE)
    if rows.empty or not (excess.iloc[-1] > 1 or (excess > 2).any()):
        return ""
    row = rows.iloc[-1] if excess.iloc[-1] > 1 else rows.loc[excess.idxmax()]
    after, before = (prose.number(row[name], 2) for name in ("other", "scaled"))
    return f"the scaled index of {row['year']:.0f} is {after}, not {before}"
