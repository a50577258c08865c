"""Bring the columns of a second file to the rows of the first."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow

from pandalus import prose
from pandalus.checks import Check
from pandalus.errors import InputError
from pandalus.records.cells import read_grid
from pandalus.records.filters import apply_filters, decimal_of, filter_places, passes
from pandalus.records.grid import TEXT, folded, group_numbers, is_blank, plain_numbers
from pandalus.records.labels import fold
from pandalus.records.layout import clear_layout
from pandalus.records.samples import names_species, warn_of_pooled_species
from pandalus.records.sheet import Sheet
from pandalus.records.source import Filter, Join
from pandalus.records.totals import leave_out_totals, note_blank_parts, warn_of_repeated_totals
from pandalus.records.values import negative, read_numbers

LISTED = "(in the joined file)"
"""The header of an added column: "yes" where the second file has the row's key, or "filtered" if it had."""


def join_file(
    first: Sheet, join: Join, wanted: Collection[str], numeric: Collection[str], species_names: Collection[str]
) -> None:
    """Add the ``wanted`` columns that the first file lacks. Every row of the first is kept.

    ``species_names`` has the header that the mapping reads as the species, if any.
    """
    own_marks, join = join.missing, join.model_copy(update={"missing": [*join.missing, *first.source.missing]})
    lacking = [name for name in dict.fromkeys(wanted) if not first.grid.places(name)]
    second = Sheet.of(read_grid(join, [*join.by.values(), *join.filter, *join.sum, *lacking], join.sum), join)
    left = [first.place(name, "to join by") for name in join.by]
    right = [second.place(name, "to join by") for name in join.by.values()]
    added = [second.place(name, "to add up") for name in join.sum]
    for name in (name for name in join.sum if first.grid.places(name)):
        first.records.refuse(f'{first.source.name}: it has a column "{name}" too, so the joined one has no name left.')
    _stop_at_faults(first, second)
    left_places, right_places, sums = ([n for n in found if n is not None] for found in (left, right, added))
    brought = {place: name for name in lacking for place in second.grid.places(name)[:1] if place not in sums}
    clear_layout(second, [*right_places, *sums, *brought], sums, right_places)

    ours, theirs = _keys(first, left_places, second, right_places)
    listed = np.isin(ours, theirs)
    rules = filter_places(second, join.filter, {})
    before = len(second.cells)
    apply_filters(second, rules)
    is_filtered = len(second.cells) < before
    if second.cells.empty:
        second.records.refuse(f"{join.name}: there are no rows to join ({second.records.left_out or 'it has none'}).")
    read = {place: read_numbers(second.cells[place], decimal_of(second, place), join.missing) for place in sums}
    values = pd.DataFrame({place: found for place, (found, _) in read.items()}, second.cells.index)
    asked = {place: [fold(value) for value in rule.one_of or []] for place, rule in rules.items()}
    species = [place for place, name in enumerate(second.grid.header) if names_species(name)]
    species += [place for place, name in brought.items() if name in species_names]
    leave_out_totals(second, list(dict.fromkeys([*right_places, *brought, *species])), values, asked)
    for place, (found, reasons) in read.items():
        reasons = negative(found, reasons)
        second.records.reject(reasons.notna(), second.grid.header[place], reasons)
    if not any(place in rules or place in brought for place in species):
        warn_of_pooled_species(second)

    rows = _among(theirs, second).to_frame("key").assign(kind=group_numbers(second.keys(list(brought))).to_numpy())
    if not sums:
        repeats = rows["key"].duplicated() & (~rows.duplicated() | any(name in numeric for name in brought.values()))
        cause = f'an earlier row has the same {prose.listing(join.by.values())}; list what to add up under "sum"'
        second.records.reject(repeats & rows["key"].isin(ours), None, cause)
    _stop_at_faults(first, second)

    groups = group_numbers(rows if brought else rows[["key"]])
    heads = ~groups.duplicated()
    table = rows[heads].assign(at=np.flatnonzero(heads)).reset_index(drop=True)
    values = _among(values, second)
    totals = values.groupby(groups).sum(skipna=False)
    for place in sums:
        note_blank_parts(second, values[place], second.grid.header[place], first.records.origins[0])
        if not heads.all():
            warn_of_repeated_totals(second, values[place], groups, second.grid.header[place])
    _account(first, second, join, pd.Series(ours, first.cells.index), rows["key"])
    apart = [place for place in brought if place in species] if sums else []
    table["species"] = group_numbers(second.keys(apart)).to_numpy()[table["at"]]
    matches = _matches(ours, table)
    if len(matches) > len(ours):
        first.repeat(matches["position"].to_numpy())
    found, absent = matches["index"].fillna(-1).to_numpy(int), "" if join.absent is None else f"{join.absent:g}"
    for place in sums:
        texts = pd.array(pyarrow.array(totals[place].to_numpy(), from_pandas=True).cast("large_string"), dtype=TEXT)
        _add(first, second.grid.header[place], texts.fillna("").take(found, allow_fill=True).fillna(absent), ".")
    for place, name in brought.items():
        cells, marks = second.cells[place], Filter.model_validate(own_marks)
        cells = cells.mask(passes(second, place, marks), "") if own_marks else cells
        texts = cells.array.take(matches["named" if place in apart else "at"].fillna(-1).to_numpy(int), allow_fill=True)
        fills = name in numeric and not sums
        _add(first, name, texts.fillna(absent if fills else ""), decimal_of(second, place) if name in numeric else ".")
    if join.absent is not None:
        others = np.where(listed, "filtered", "no" if is_filtered else "maybe")
        _add(first, LISTED, np.where(np.isin(ours, rows["key"]), "yes", others)[matches["position"]], ".")


def _matches(ours: np.ndarray, table: pd.DataFrame) -> pd.DataFrame:
    """For each row of the first file and each species, the second's row of sums (``index``), if it has one.

    ``at`` is a row of the second file with that key, and ``named`` is one of that species.
    """
    kinds = table.drop_duplicates("species")[["species", "at"]].rename(columns={"at": "named"})
    matches = pd.DataFrame({"key": ours, "position": np.arange(len(ours))}).merge(kinds, how="cross")
    matches = matches.merge(table.reset_index(), on=["key", "species"], how="left")
    if len(kinds) > 1:
        matches["at"] = matches["at"].fillna(matches["key"].map(table.groupby("key")["at"].first()))
    return matches


def _add(first: Sheet, name: str, cells: object, decimal: str | None) -> None:
    first.grid.decimals[first.grid.add(name, pd.Series(cells, first.cells.index, dtype=TEXT))] = decimal


def _among(values: pd.Series | pd.DataFrame, sheet: Sheet) -> pd.Series | pd.DataFrame:
    """The values of the rows that the sheet still has."""
    if len(values) == len(sheet.cells):
        return values
    return values[np.isin(values.index.codes[1], sheet.cells.index.codes[1], kind="table")]


def _stop_at_faults(first: Sheet, second: Sheet) -> None:
    if second.records.faults or not first.records.whole:
        raise InputError(first.records.faults + second.records.faults)


def _keys(first: Sheet, left: list[int], second: Sheet, right: list[int]) -> tuple[np.ndarray, pd.Series]:
    """A number for each row's key, on each side. A row with no key at all matches nothing."""
    pairs = [pd.concat([first.cells[a], second.cells[b]], ignore_index=True) for a, b in zip(left, right, strict=True)]
    numbers = np.zeros(len(pairs[0]), dtype=np.int64)
    for cells in pairs:
        whole = plain_numbers(cells, "int64")
        codes, kinds = pd.factorize(folded(cells) if whole is None else whole)
        numbers = (pd.factorize(numbers)[0] * len(kinds) if numbers.any() else 0) + codes
    ours = numbers[: len(first.cells)]
    ours[np.all([is_blank(first.cells[place]) for place in left], axis=0)] = -1
    return ours, pd.Series(numbers[len(ours) :], second.cells.index)


def _account(first: Sheet, second: Sheet, join: Join, ours: pd.Series, theirs: pd.Series) -> None:
    """Count what matched nothing, on both sides, and the keys that repeat."""
    key, records = prose.listing(join.by), first.records
    alone, orphans = ~ours.isin(theirs), ~theirs.isin(ours)
    if alone.all():
        raise InputError(f"{first.source.name}: no row has the {key} of any row of {join.name}.")
    fate = "have no data from it" if join.absent is None else f"take {join.absent:g}"
    repeats = "were added to an earlier row with their key" if join.sum else "repeat an earlier row"
    parts = [
        f"{second.records.rows_read:,} rows read",
        second.records.left_out,
        f"{orphans.sum():,} match no row" * bool(orphans.any()),
        f"{theirs[~orphans].duplicated().sum():,} {repeats}" * bool(theirs[~orphans].duplicated().any()),
    ]
    first.note(f"Joined by {key} to {join.name} ({'; '.join(filter(None, parts))}).")
    if alone.any():
        first.note(f"Of its own rows, {alone.sum():,} have no match there, and {fate}.")
    records.origins[0].notes += [f"{join.name}: {note}" for note in second.grid.notes]
    records.checks += second.records.checks
    records.simulated |= second.records.simulated
    if orphans.any() and (join.sum or join.absent is not None):
        found = (
            f"In {second.records.where(orphans)}, the {key} is in no row of {first.source.name}, so "
            f"{prose.count(orphans.sum(), 'row')} went unused. If it is mistyped, or the first file is incomplete, "
            "the result lacks them."
        )
        first.warn(Check("file_join", "warn", found))
    if join.sum and (twice := ours.duplicated() & ~alone).any():
        found = (
            f"In {records.where(twice)}, the {key} is that of an earlier row, so both get the whole sum from "
            f'{join.name}, which is then counted twice. Remove the repeats, or add to "by" what tells them apart.'
        )
        first.warn(Check("file_join", "warn", found))


def check_joined_years(first: Sheet, years: pd.Series, join: Join) -> None:
    """A year of which the second file has nothing has no data, and is not a year of zeros."""
    if not (place := first.grid.places(LISTED)):
        return
    listed = first.cells[place[0]]
    empty = ~listed.isin(["yes", "filtered"]).groupby(years).any()
    if (absent := ~(listed == "yes").groupby(years).any() & ~empty).any():
        found = (
            f"No row of {join.name} has the wanted {prose.listing(join.filter)} in "
            f"{prose.years(absent.index[absent])}. Each row there counts as a catch of zero. If it was not recorded "
            "then, leave those years out."
        )
        first.warn(Check("file_species_absent", "warn", found))
    if empty.any():
        found = f"{join.name} has no row at all for {prose.years(empty.index[empty])}"
        remedy = 'Add those records, or leave out the years by "filter"'
        if (listed == "no").any():
            first.records.faults.append(f"{found}, which is no data and not a catch of zero. {remedy}.")
        else:
            first.warn(Check("file_join", "warn", f"{found}, which count as zero. Were they not entered? {remedy}."))
