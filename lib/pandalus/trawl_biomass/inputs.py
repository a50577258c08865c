"""Read the chapter's records and masks, and make them agree with each other and with the keys."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pandalus import prose
from pandalus.errors import InputError
from pandalus.records import Records, find_label, fold, raise_faults, read_table, spell_alike
from pandalus.trawl_biomass import rules
from pandalus.trawl_biomass.ages import Biology
from pandalus.trawl_biomass.design import ALL, STOCK, with_area
from pandalus.trawl_biomass.grid import too_many_cells
from pandalus.trawl_biomass.ground import Ground
from pandalus.trawl_biomass.keys import Parameters, RecordKeys, SpeciesKeys
from pandalus.trawl_biomass.masks import draft_masks, read_masks
from pandalus.trawl_biomass.placing import place
from pandalus.trawl_biomass.schemas import SCHEMAS

_MAIN = ["tows", "given_biomass", "lengths", "logbook"]
"""A report needs one of these, and the first that it has sets the years and species."""
_PLACED = ["tows", "vertical_traps", "bottom_traps"]
_MAY_LACK = {"logbook": "species", "vertical_traps": "species", "management": "year"}
"""Without this column, a table's rows hold for every species or year."""


@dataclass(frozen=True)
class Survey:
    """Validated tables by key, the grounds, and the keys that name things, spelled as the records do."""

    tables: dict[str, pd.DataFrame]
    grounds: dict[str, Ground]
    drafted: bool
    areas: dict[str, list[str]]
    area_rates: dict[str, float]
    extrapolate: dict[str, str]
    biology: dict[str, Biology]
    inputs: dict[str, Records]


def read_survey(**given: Any) -> Survey:
    """Read the records, each from a path or a mapping. The arguments are the report file's keys."""
    keys = RecordKeys(**given)
    inputs = _read_tables(keys)
    if not (main := next((key for key in _MAIN if key in inputs), None)):
        raise InputError(
            'trawl_biomass needs the keys "tows" and "mask", or else "given_biomass", "lengths" or "logbook".'
        )
    tables = {key: records.frame.copy() for key, records in inputs.items()}
    grounds, drafted = _grounds(keys, tables)
    for key in _PLACED:
        if key in tables:
            if "tows" not in tables:
                raise InputError(f'{key} adjusts the tows, so it needs the key "tows".')
            tables[key] = place(inputs[key], tables[key], grounds, keys.mask_margin_m, drafted=drafted)
    raise_faults(*inputs.values())

    ordered = [tables[main], *tables.values()]
    names = spell_alike(ordered, "ground", grounds)
    for column in ("species", "vessel", "tow"):
        spell_alike(ordered, column)
    areas = _areas(keys, list(names.values()))
    own_areas = [name for name in names.values() if not any(name in listed for listed in areas.values())]
    area_names = list(spell_alike(ordered, "area", [*own_areas, *areas]).values())
    _fill_in(inputs, tables, main, areas, keys.year)
    if "tows" in tables:
        if keys.absent_as_zero:
            tables["tows"] = rules.add_zero_catches(tables["tows"])
        rules.check_tow_counts(inputs["tows"], tables["tows"])
        rules.check_links(inputs, tables)
        _check_grids(keys, {name: grounds[name] for name in tables["tows"]["ground"].unique()})
    raise_faults(*inputs.values())

    tables = {key: rows.reset_index(drop=True) for key, rows in tables.items()}
    rates = {find_label(name, area_names, "area_rates"): rate for name, rate in keys.area_rates.items()}
    pairs = {
        find_label(a, area_names, "extrapolate"): find_label(b, area_names, "extrapolate")
        for a, b in keys.extrapolate.items()
    }
    _check_sources_of_biomass(tables, areas, pairs)
    return Survey(tables, grounds, drafted, areas, rates, pairs, _biology(keys, tables), inputs)


def check(parameters: Parameters, *, complete: bool) -> dict[str, Records]:
    """Validate the inputs that are files. ``complete`` is false if some await another chapter."""
    if not complete:
        return _read_tables(parameters)
    return read_survey(**{key: getattr(parameters, key) for key in RecordKeys.model_fields}).inputs


def _read_tables(keys: RecordKeys) -> dict[str, Records]:
    inputs: dict[str, Records] = {}
    for key, schema in SCHEMAS.items():
        if (source := getattr(keys, key)) is None:
            continue
        records = read_table(source, schema, through=keys.year)
        rules.split_dates(records, keys.year)
        if records.frame.empty and f"after {keys.year}" in records.dropped:
            if inputs:
                continue  # this kind of sampling began after the terminal year
            records.faults = [f"{records.name}: there are no rows up to {keys.year}."]
        if not records.faults:
            rules.check_rows(key, records)
        inputs[key] = records
    raise_faults(*inputs.values())
    return inputs


def _grounds(keys: RecordKeys, tables: dict[str, pd.DataFrame]) -> tuple[dict[str, Ground], bool]:
    """The grounds, and whether they had to be drafted."""
    tows, logbook = tables.get("tows"), tables.get("logbook")
    named = list(tows["ground"].unique()) if tows is not None and "ground" in tows else []
    if keys.mask:
        grounds = read_masks(keys.mask, by_name=len(named) > 1)
        if len(named) == 1 and ALL in grounds:  # the tows may name one feature of several, or else all of them
            by_name = {fold(name): ground for name, ground in _named_features(keys).items()}
            grounds = {named[0]: by_name.get(fold(named[0]), grounds[ALL])}
        return grounds, False
    if logbook is not None and {"lon", "lat"} <= set(logbook):
        rows = logbook if "ground" in logbook else logbook.assign(ground=named[0] if len(named) == 1 else ALL)
        if grounds := draft_masks(rows, radius_m=keys.draft_radius_m, least_tows=keys.draft_least_tows):
            return grounds, True
        if tows is not None:
            raise InputError('logbook: its positions are too scattered to draft a mask. Raise "draft_radius_m".')
    if tows is not None:
        raise InputError('trawl_biomass needs the key "mask", or a logbook with positions to draft one from.')
    return {}, False


def _named_features(keys: RecordKeys) -> dict[str, Ground]:
    try:
        return read_masks(keys.mask or [], by_name=True)
    except InputError:  # they are sound as parts of one ground, though not as grounds apart
        return {}


def _areas(keys: RecordKeys, grounds: list[str]) -> dict[str, list[str]]:
    areas = {area: [find_label(one, grounds, "areas") for one in listed] for area, listed in keys.areas.items()}
    listed = [ground for own in areas.values() for ground in own]
    if twice := {ground for ground in listed if listed.count(ground) > 1}:
        raise InputError(f"areas: {prose.listing(sorted(twice))} may be listed only once.")
    return areas


def _fill_in(
    inputs: dict[str, Records],
    tables: dict[str, pd.DataFrame],
    main: str,
    areas: dict[str, list[str]],
    year: int | None,
) -> None:
    """Give every table the year, place and species that it leaves unsaid."""
    first = tables[main]
    if "year" not in first:
        if year is None and (dated := [inputs[key].name for key, rows in tables.items() if "year" in rows]):
            raise InputError(
                f'{inputs[main].name}: no column "year", though {dated[0]} has one. Give it under "constants".'
            )
        first["year"] = year or ALL
    named = {name for rows in tables.values() if "species" in rows for name in rows["species"].unique()}
    if "species" not in first and len(named) == 1:
        first["species"] = named.pop()
    whole = first.assign(**{name: ALL for name in ("ground", "species") if name not in first})
    whole = whole if "area" in whole else with_area(whole, areas)
    for key, rows in tables.items():
        for column in ("year", "ground", "area", "species"):
            if column in SCHEMAS[key].columns and _MAY_LACK.get(key) != column:
                # Landings of mixed shrimp need no species where samples will split them.
                mixed = (key, column) == ("landings", "species") and "catch_samples" in tables
                rules.fill_in(inputs[key], rows, column, [] if mixed else sorted(whole[column].unique()))
        if "length_mm" in rows and "frequency" not in rows:
            rows["frequency"] = 1.0


def _check_grids(keys: RecordKeys, grounds: dict[str, Ground]) -> None:
    faults = {
        name: too_many_cells(ground, min(keys.cell_sizes_m)) for name, ground in grounds.items() if keys.cell_sizes_m
    }
    if any(faults.values()):
        raise InputError(
            f"cell_sizes_m{f', ground {name}' * (name != ALL)}: {why}" for name, why in faults.items() if why
        )


def _check_sources_of_biomass(
    tables: dict[str, pd.DataFrame], areas: dict[str, list[str]], pairs: dict[str, str]
) -> None:
    """No stock may have two estimates, and an extrapolation needs its records."""
    wanted = {"tows": ["month"], "lengths": [], "logbook": ["lat", "lon"], "catch_samples": [], "catch_lengths": []}
    lacking = [key for key in wanted if key not in tables]
    lacking += [
        f"{column} in {key}" for key in wanted if key in tables for column in wanted[key] if column not in tables[key]
    ]
    if pairs and lacking:
        raise InputError(f"extrapolate: this needs {prose.listing(lacking)}, up to the terminal year.")
    if "tows" not in tables:
        return
    known = with_area(tables["tows"], areas)[STOCK].drop_duplicates()
    last = known["year"].max()
    if "given_biomass" in tables:
        known = pd.concat([known, tables["given_biomass"][STOCK]])
        if known.duplicated().any():
            twice = prose.listing(known.loc[known.duplicated(), "area"].unique())
            raise InputError(f"given_biomass: {twice} has tows for the same year and species. Give one or the other.")
    if estimated := sorted(set(pairs) & set(known.loc[known["year"] == last, "area"])):
        raise InputError(f"extrapolate: {prose.listing(estimated)} has its own estimate for {last}.")


def _biology(keys: RecordKeys, tables: dict[str, pd.DataFrame]) -> dict[str, Biology]:
    species = sorted({name for rows in tables.values() if "species" in rows for name in rows["species"].unique()})
    own = {find_label(name, species, "by_species"): values for name, values in keys.by_species.items()}
    biology = {}
    for name in species:
        values = keys.model_dump(include=set(SpeciesKeys.model_fields))
        values |= own.get(name, SpeciesKeys()).model_dump(exclude_none=True)
        if curve := values["length_weight"]:
            values["length_weight"] = (curve["log_a"], curve["b"])
        biology[name] = Biology(**values)
    return biology
