"""Keep a row for each sampling unit: pick a species without losing the empty units, and notice units that repeat."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.checks import Check
from pandalus.records.dates import is_stamp
from pandalus.records.filters import passes
from pandalus.records.grid import folded, group_numbers, plain_numbers
from pandalus.records.labels import NO_DATA, fold_header, tidy
from pandalus.records.records import PART
from pandalus.records.sheet import Sheet
from pandalus.records.source import Filter
from pandalus.records.totals import names_total

_NUMBERED = r"_?(id|no|nr|num|number|join|code|key)?"
_IDS = re.compile(rf"(haul|tow|set|event|trait|string|pot|station|trip|permit|household|interview|party){_NUMBERED}")
_WITHIN = re.compile(
    rf"(year|season|quarter|month|day|date|time|cruise|survey|vessel|ship|boat|gear|net|side|rep|replicate){_NUMBERED}"
    r"|\w*_(date|time)|(date|time)\w*|(lat|latitude|lon|long|longitude)(\d|_?(start|end|d[a-z]{0,6}|min)\w*)?"
)
_ONE_HAUL = re.compile(rf"(haul|tow|set|event|trait){_NUMBERED}")
"""A station, a trip or a permit may have several tows at one position."""
_SPECIES = re.compile(
    r"(?!.*target)(\w+_)?(species|spec|(sv)?spp?|esp[eè]ce|taxon|taxa|(valid)?aphia"
    r"|(scientific|sci|common|latin)_?name)_?(code|cd|name|id|no|worms)?|scientific|common"
)


def names_species(header: str) -> bool:
    return bool(_SPECIES.fullmatch(fold_header(header)))


@dataclass(frozen=True)
class Units:
    """A schema's ``columns.sample``, with the places of the file's columns."""

    noun: str
    places: list[int]
    """Of the columns that name a unit. Empty if the file has none that can."""
    is_exact: bool
    """The file gives each unit both a number and a position."""
    amounts: list[str]
    one_row: bool


def find_units(
    sheet: Sheet, sample: Mapping[str, Any], ours: Mapping[str, list[int]], fixed: list[int], by: list[int]
) -> Units:
    """``fixed`` are columns, such as effort, that a unit with one row has one value of. ``by`` is the user's word."""
    read = {place for places in ours.values() for place in places}
    spare = {place: fold_header(name) for place, name in enumerate(sheet.grid.header) if place not in read}
    spare = {place: name for place, name in spare.items() if not is_stamp(name)}
    ids = {name: ours[name] for name in sample["ids"] if name in ours}
    ids |= {name: [place] for place, name in spare.items() if _IDS.fullmatch(name) and not by}
    places = [*by, *(place for found in ids.values() for place in found)]
    if places:
        places += [place for name in sample["within"] for place in ours.get(name, [])] + fixed * sample["one_row"]
        places += [place for place, name in spare.items() if _WITHIN.fullmatch(name) and not by]
    is_exact = "lat" in ours and any(map(_ONE_HAUL.fullmatch, ids))
    amounts = [name for name in sample["amounts"] if name in ours]
    return Units(sample["noun"], list(dict.fromkeys(places)), is_exact, amounts, sample["one_row"])


def pick(
    sheet: Sheet, units: Units, rules: Mapping[int, Filter], apart: int | None, year: int | None, *, asked: bool
) -> pd.Series:
    """Keep the rows that meet the rules, and one row of each unit that has none. Returns which rows those are.

    If the records name their species, in column ``apart``, a unit gets a row for each. Unless the pick was ``asked``
    for as such, a year in which no row meets the rules may belong to another survey, and is left out.
    """
    chosen = pd.concat([passes(sheet, place, rule) for place, rule in rules.items()], axis=1).all(axis=1)
    names = prose.listing(sheet.grid.header[place] for place in rules)
    keys = sheet.keys([place for place in units.places if place not in rules and place != apart])
    unit = group_numbers(keys).to_numpy()
    is_first = ~pd.Series(unit).duplicated().to_numpy()
    for place in keys:  # a row of totals is no unit, and with its catch set to zero it would not be known again
        is_first &= ~names_total(keys[place]).to_numpy()
    if year is not None and chosen.any():
        years = sheet.cells[year].map({cell: _year_of(cell) for cell in sheet.cells[year].unique()})
        barren = is_first & ~chosen.groupby(years).transform("any").to_numpy()
        _warn_of_absence(sheet, units.noun, names, sorted(set(years[barren]) - {""}), are_zeros=asked)
        is_first &= asked | ~barren

    # For each species: the rows that stand in for the units that lack it, and a row that has it.
    kinds = folded(sheet.cells[apart]) if apart is not None else pd.Series("", chosen.index)
    rows, models = [np.flatnonzero(chosen)], [np.full(chosen.sum(), -1)]
    for kind in kinds[chosen].unique():
        own = (chosen & (kinds == kind)).to_numpy()
        rows.append(np.flatnonzero(is_first & ~np.isin(unit, unit[own])))
        models.append(np.full(len(rows[-1]), own.argmax()))
    order = np.argsort(np.concatenate(rows), kind="stable")
    positions, model, before = np.concatenate(rows)[order], np.concatenate(models)[order], sheet.cells
    is_used = np.isin(np.arange(len(chosen)), positions)
    sheet.drop(pd.Series(~is_used, chosen.index), f"filtered out by {names}")
    sheet.repeat((np.cumsum(is_used) - 1)[positions])
    if (is_zero := model >= 0).any():
        for place, name in enumerate(sheet.grid.header):
            if place in rules or place == apart or names_species(name):
                sheet.cells.loc[is_zero, place] = before[place].array.take(model[is_zero])
        empty = prose.count(len(set(positions[is_zero])), units.noun)
        sheet.note(f"{prose.capital(empty)} with no row for the wanted {names} stayed in, with a catch of zero.")
    return pd.Series(is_zero, sheet.cells.index)


def _warn_of_absence(sheet: Sheet, noun: str, names: str, years: list[str], *, are_zeros: bool) -> None:
    """Of years with no row of the chosen species, in which it may not have been recorded."""
    if years:
        effect = (
            f"Each {noun} there counts as a catch of zero. If it was not recorded then, leave those years out."
            if are_zeros
            else 'Those years are left out. If they had a true catch of zero, write "pick" in place of "filter".'
        )
        found = f"No row of {sheet.records.name} has the wanted {names} in {prose.listing(years)}."
        sheet.warn(Check("file_species_absent", "warn", f"{found} {effect}"))


def _year_of(cell: str) -> str:
    found = re.search(r"(18|19|20)\d\d", cell) or re.search(r"(?<=[-/.])\d\d(?= |$)", cell)
    return found[0] if found else tidy(cell)


def warn_of_lost_units(sheet: Sheet, units: Units, rules: Mapping[int, Filter]) -> None:
    """A filter on what differs among a unit's rows, such as species or size, takes the units with none of it too."""
    for place, rule in rules.items():
        name, kept = sheet.grid.header[place], passes(sheet, place, rule)
        if kept.all() or place in units.places:
            continue
        if units.places:
            share = kept.groupby(group_numbers(sheet.keys(units.places))).mean()
            lost = prose.count((share == 0).sum(), units.noun)
            is_losing = (share == 0).any() and share[share > 0].lt(1).mean() > 0.2
        else:
            lost, is_losing = f"any {units.noun}", names_species(name)
        if is_losing:
            found = (
                f'The filter on "{name}" drops {lost} of {sheet.source.name} with no such row, in place of counting a '
                'catch of zero, which makes the mean catch too high. Write "pick" in place of "filter"'
                + ("." if units.places else f', and name the columns that tell one {units.noun} from another as "by".')
            )
            sheet.warn(Check("file_zeros_lost", "warn", found))


def check_repeated_units(sheet: Sheet, units: Units, species: list[int]) -> None:
    """Where the estimators take a row for a unit, a unit in several rows has its catch averaged and not added."""
    if not (units.one_row and units.places) or sheet.source.verbatim:
        return
    numbers = plain_numbers(sheet.cells[units.places[0]])
    if numbers is not None and pd.Index(numbers).is_unique:  # as is usual, and far quicker to see
        return
    unit = group_numbers(sheet.keys([*units.places, *species]))
    if not (repeats := unit.duplicated()).any():
        return
    first = pd.Series(sheet.rows % PART, unit.index).groupby(unit).transform("first")
    remedy = (
        f'name the columns that tell one {units.noun} from another under "by", which adds its rows up, '
        'and any species under "pick"'
    )
    if units.is_exact:
        why = first[repeats].map(lambda row: f"this is the same {units.noun} as row {row}; {remedy}")
        sheet.records.reject(repeats, None, why)
    else:
        found = (
            f"In {sheet.records.where(repeats)}, a row seems to be of the same {units.noun} as an earlier one, yet "
            f"each is taken for a {units.noun} of its own. If they are parts of one catch, the mean catch is too "
            f"low: {remedy}."
        )
        sheet.warn(Check("file_repeated_units", "warn", found))


def warn_of_pooled_species(sheet: Sheet) -> None:
    """For a file whose mapping neither reads its species nor chooses among them."""
    for place, name in enumerate(sheet.grid.header):
        if names_species(name):
            cells = sheet.cells[place]
            kinds = cells[~(codes := folded(cells)).duplicated() & ~codes.isin(NO_DATA)].map(tidy)
            if len(kinds) > 1:
                found = (
                    f'{sheet.source.name} has {len(kinds):,} species under "{name}" ({prose.listing(kinds, 4)}), and '
                    'all are taken as one. Choose under "pick"; to pool them on purpose, list them all there.'
                )
                sheet.warn(Check("file_pooled_species", "warn", found))
                return
