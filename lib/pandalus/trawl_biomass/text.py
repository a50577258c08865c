"""The chapter's sentences, computed from its results."""

import calendar
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.chapter import KeyFigure
from pandalus.trawl_biomass.ages import Biology
from pandalus.trawl_biomass.ceilings import HarvestRule
from pandalus.trawl_biomass.design import ALL, METHODS, SURVEY, in_last_year, matching
from pandalus.trawl_biomass.ground import Ground

_UNREACHED = {
    "mean": "the mean density of the cells that are reached",
    "nearest": "the density of the nearest tow",
    "zero": "a density of zero",
}


def name(place: str, species: str = ALL) -> str:
    """A ground or area with its species, leaving out what the records do not name."""
    if species == ALL:
        return "the ground" if place == ALL else place
    return species if place == ALL else f"{place} ({species})"


def title(place: str, species: str = ALL) -> str:
    """The same, over a panel."""
    return ", ".join(part for part in (place, species) if part != ALL)


def when(year: object, word: str = "in") -> str:
    """A year with its leading space, or nothing for records that have none."""
    return "" if year == ALL else f" {word} {year}"


def places(rows: pd.DataFrame, most: int = 3) -> str:
    """Surveys or stocks in a sentence, each with its years."""
    keys = [key for key in ("ground" if "ground" in rows else "area", "species") if key in rows]
    found = rows.groupby(keys)["year"].unique().reset_index()
    if rows["year"].nunique() == 1:
        return prose.listing((name(*row[:-1]) for row in found.to_numpy()), most) + when(rows["year"].iloc[0])
    return prose.listing(
        (name(*row[:-1]) + when(ALL if ALL in list(row[-1]) else prose.years(row[-1])) for row in found.to_numpy()),
        most,
    )


def tonnes(value: float, lower: float = np.nan, upper: float = np.nan) -> str:
    """To three figures, with its interval if it has one."""
    digits = prose.decimals(value or np.nan_to_num(upper))
    limits = prose.in_brackets(lower, upper, digits)
    return f"{prose.number(value, digits)}\N{NO-BREAK SPACE}t{limits}"


def ceilings(table: pd.DataFrame) -> str:
    """The last year's ceilings, the largest first."""
    rows = in_last_year(table).dropna(subset="ceiling_t").sort_values("ceiling_t", ascending=False, kind="stable")
    if rows.empty:
        return ""
    first = rows.iloc[0]
    if len(rows) == 1:
        return (
            f"The catch ceiling for {name(first['area'], first['species'])}{when(first['year'])} is {_ceiling(first)}: "
            f"{prose.percent(first['harvest_rate'])} of a biomass of {tonnes(first['biomass_t'])}."
        )
    start = f"The {len(rows)} catch ceilings{when(first['year'], 'for')} total {tonnes(rows['ceiling_t'].sum())}."
    if (rows["basis"] == "given").any():  # given figures may hold subtotals
        start = f"There are {len(rows)} catch ceilings{when(first['year'], 'for')}."
    return f"{start} The largest is {_ceiling(first)}, for {name(first['area'], first['species'])}."


def _ceiling(row: Any) -> str:
    return tonnes(row["ceiling_t"], row["ceiling_lower_t"], row["ceiling_upper_t"])


def closures(table: pd.DataFrame) -> str:
    """Which areas close, and what remains in the others."""
    rows, sentences = in_last_year(table), []
    if len(closed := matching(rows, status="closed")):
        sentences.append(f"Nothing remains of the ceiling, so the fishery closes, for {_stocks(closed)}.")
    if len(still := matching(rows, status="open")):
        where = f"for {_stocks(still)}" if len(still) <= 2 else f"in the {len(still)} fisheries that stay open"
        sentences.append(f"Another {tonnes(still['remaining_t'].sum())} may be caught {where}.")
    return " ".join(sentences)


def _stocks(rows: pd.DataFrame) -> str:
    return prose.listing(map(name, rows["area"], rows["species"]), 4)


def adjustments(table: pd.DataFrame) -> str:
    """The ceilings against the initial ones, and any rate that is cut."""
    rows, sentences = in_last_year(table), []
    if len(change := rows["change_t"].dropna()):
        each = [
            f"{len(own)} {verb}{'s' * (len(own) == 1)} by {tonnes(own.abs().sum())}{' in all' * (len(own) > 1)}"
            for verb, own in (("rise", change[change > 0]), ("fall", change[change < 0]))
            if len(own)
        ] or ["there is no change"]
        sentences.append(f"Against the initial ceilings, {prose.listing(each)}.")
    if len(cut := matching(rows, rebuilding=True)):
        rates = (f"{prose.percent(row.harvest_rate)} for {name(row.area, row.species)}" for row in cut.itertuples())
        sentences.append(f"The rebuilding rule lowers the harvest rate to {prose.listing(rates, 4)}.")
    return " ".join(sentences)


def lead_survey(chosen: pd.DataFrame) -> tuple:
    """The last year's largest stock, which the figures show in detail."""
    last = in_last_year(chosen)
    return tuple(last.loc[last["biomass_t"].idxmax(), SURVEY])


def biomass(chosen: pd.DataFrame) -> str:
    """The largest stock's biomass, against its survey before."""
    year, ground, species = lead_survey(chosen)
    rows = matching(chosen, ground=ground, species=species).sort_values("year")
    last = rows.iloc[-1]
    sentence = (
        f"Biomass for {name(ground, species)}{when(year)} was "
        f"{tonnes(last['biomass_t'], last['lower_t'], last['upper_t'])}"
    )
    if len(rows) > 1:
        before = rows.iloc[-2]
        clear = abs(last["biomass_t"] - before["biomass_t"]) > 2 * np.hypot(last["se_t"], before["se_t"])
        sentence += (
            f", {prose.relative(last['biomass_t'], before['biomass_t'])} that of {before['year']}, which is "
            + ("more than sampling error explains" if clear else "within sampling error")
        )
    return sentence + "."


def forecast(table: pd.DataFrame | None, last_year: object) -> str:
    """Next year's initial ceilings."""
    if table is None or table.empty or table["year"].max() - 1 != last_year:
        return ""
    rows = in_last_year(table)
    made = rows.dropna(subset="ceiling_t")
    if made.empty:
        return f"There is no forecast for {rows['year'].max()}, because the survey's age classes could not be had."
    start = f"The initial ceiling forecast for {rows['year'].max()}"
    if len(rows) == 1:
        sentence = f"{start} is {_ceiling(made.iloc[0])}."
    else:
        sentence = f"{start} totals {tonnes(made['ceiling_t'].sum())} for {prose.count(len(made), 'surveyed stock')}."
    return f"{sentence} It leaves out the year class that is still too small to catch."


def hindcast(table: pd.DataFrame) -> str:
    """How earlier forecasts compared with the surveys that followed."""
    ratio = (table["ceiling_t"] / table["survey_ceiling_t"]).replace(np.inf, np.nan).dropna()
    if ratio.empty:
        return ""
    return (
        f"Of {prose.count(len(ratio), 'forecast')} from earlier surveys, {(ratio < 1).sum() or 'none'} fell below the "
        f"ceiling that the next survey gave; the median forecast was {prose.percent(ratio.median())} of it."
    )


def assumptions(biology: Mapping[str, Biology]) -> list[str]:
    """What each species' forecast assumes."""
    return [
        f"{'All shrimp' if species == ALL else species}: natural mortality {life.natural_mortality:g} a year; "
        + (
            prose.listing(f"age {age} is {prose.percent(part)} recruited" for age, part in _partly(life))
            or "all ages fully recruited"
        )
        + "."
        for species, life in biology.items()
        if life.natural_mortality is not None
    ]


def _partly(life: Biology) -> list[tuple[int, float]]:
    return [(age, part) for age, part in zip(life.ages, life.partial_recruitment, strict=False) if part < 1]


def design(tows: pd.DataFrame, grounds: Mapping[str, Ground]) -> str:
    """The size of the survey."""
    made = tows.drop_duplicates(["year", "ground", *(["tow"] if "tow" in tows else ["lon", "lat"])])
    last = in_last_year(made)
    each = (
        f"{prose.count(n, 'tow')} on {name(ground)} ({prose.number(grounds[ground].area_km2)} km²)"
        for ground, n in last.groupby("ground").size().items()
    )
    start = f"The records hold {len(made):,} tows from {prose.years(made['year'])}. " if len(made) > len(last) else ""
    return f"{start}The survey{when(last['year'].max(), 'of')} made {prose.listing(each)}."


def drafted(grounds: Mapping[str, Ground]) -> str:
    """The masks that the logbooks gave."""
    each = (f"{prose.number(ground.area_km2)} km² for {name(key)}" for key, ground in grounds.items())
    return f"A first mask drafted from logbook positions covers {prose.listing(each)}."


def timing(rates: pd.DataFrame) -> str:
    """The catch rate in the last survey's months against that of its season."""
    months = in_last_year(matching(rates, surveyed=True)).dropna(subset="relative")
    each = [
        f"{prose.relative(row.relative, 1)} the season's mean on {name(row.ground)} ({calendar.month_name[row.month]})"
        for row in months.itertuples()
    ]
    return (
        f"During the survey of {months['year'].max()}, the fleet's catch rate was {prose.listing(each, 4)}."
        if each
        else ""
    )


def vertical_traps(sets: pd.DataFrame, densities: pd.DataFrame, net_height_m: float) -> str:
    """What the vertical sets showed, and how many densities they raised."""
    shares = sets["share"].dropna()
    if shares.empty:
        return "No vertical trap set caught enough shrimp to adjust a tow."
    adjusted = matching(densities, gear="trawl")["available"].notna().mean()
    return (
        f"In {prose.count(len(shares), 'vertical trap set')}, a median of {prose.percent(shares.median())} "
        f"of the shrimp were within the net's {net_height_m:g} m (from {prose.percent(shares.min())} "
        f"to {prose.percent(shares.max())}). They adjust {prose.percent(adjusted)} of the tows."
    )


def bottom_traps(calibration: pd.DataFrame) -> str:
    """How the last year's bottom traps were calibrated."""
    each = [
        f"{prose.number(row.density_per_shrimp)} kg per km² for {name(row.ground, row.species)}, from "
        + prose.count(row.pairs, "pair")
        + ("" if pd.isna(row.cv) else f" with a standard error of {prose.percent(row.cv)}")
        for row in in_last_year(calibration).dropna(subset="density_per_shrimp").itertuples()
    ]
    if not each:
        return "The latest bottom traps could not be calibrated, and are not used."
    return f"One shrimp per bottom trap{when(calibration['year'].max())} stood for {'; and '.join(each[:4])}."


def choice(chosen: pd.DataFrame, method: str) -> str:
    """Which estimators give the advice."""
    if method != "auto":
        return f"This report's settings name the estimator that gives the advice: {METHODS[method].lower()}."
    tally = chosen["method"].value_counts()
    if len(chosen) == 1:
        return f"The estimator with the least leave-one-out error was: {METHODS[tally.index[0]].lower()}."
    each = (f"{'the ' * (one != 'kriging')}{METHODS[one].lower()} in {n}" for one, n in tally.items())
    return f"Of {len(chosen)} estimates, the least leave-one-out error was that of {prose.listing(each)}."


def unreached(by_cell: pd.DataFrame, rule: str) -> str:
    """The rule for cells that the sector search misses, and how many it does."""
    shares = in_last_year(by_cell)["unreached_share"].dropna()
    found = "the search reached every cell at every size"
    if shares.any():
        most = prose.percent(shares.max(), 1) if shares.max() >= 0.001 else "0.1%"
        found = f"such cells made up at most {most} of a ground"
    return f"A cell that the sector search cannot reach takes {_UNREACHED[rule]}. In the latest survey {found}."


def year_classes(at_age: pd.DataFrame | None, modes: pd.DataFrame | None) -> str:
    """The age that makes up most of the last year's largest stock, or of its largest sample."""
    if modes is None:
        return ""
    rows, size, share, of = modes, "measured", "share", "shrimp measured"
    if at_age is not None and in_last_year(at_age)["biomass_t"].any():
        rows, size, share, of = at_age, "biomass_t", "biomass_t", "biomass"
    rows = in_last_year(rows).dropna(subset=share)
    if not rows[share].any():
        return "The latest lengths could not be split into age classes."
    year, ground, species = rows.groupby(SURVEY)[size].sum().idxmax()
    own = matching(rows, ground=ground, species=species)
    top = own.loc[own[share].idxmax()]
    born = "" if year == ALL else f", the {year - top['age']} year class,"
    part = prose.percent(top[share] / own[share].sum())
    return f"Age {top['age']}{born} made up {part} of the {of} for {name(ground, species)}{when(year)}."


def eggs(shares: pd.DataFrame) -> str:
    """The months with most and fewest shrimp carrying eggs."""
    by_month = (shares["share_with_eggs"] * shares["examined"]).groupby(shares["month"]).sum()
    by_month /= shares.groupby("month")["examined"].sum()
    each = (f"{prose.percent(share, 1)} in {calendar.month_name[month]}" for month, share in by_month.items())
    return f"Over all samples, the share of shrimp carrying eggs was {prose.listing(each, 12)}."


def extrapolation(table: pd.DataFrame) -> list[str]:
    """For each area, that it was extrapolated or why not."""
    return [
        f"No biomass is extrapolated to {row.area} from {row.index_area}: {row.refused}."
        if row.refused
        else f"{row.area} is like {row.index_area} in species and ages, so its biomass is extrapolated from there."
        for row in table.drop_duplicates("area").itertuples()
    ]


def rates(rule: HarvestRule) -> str:
    """The full harvest rates."""
    own = prose.listing(f"{100 * rate:.4g}% in {name(area)}" for area, rate in rule.area_rates.items())
    return f"The full harvest rate is {100 * rule.harvest_rate:.4g}%{f', but {own}' if own else ''}."


def key_figures(ceilings: pd.DataFrame) -> list[KeyFigure]:
    """The last year's catch ceilings."""
    return [
        KeyFigure(
            f"Catch ceiling for {name(row.area, row.species)} (t)",
            row.ceiling_t,
            row.ceiling_lower_t,
            row.ceiling_upper_t,
            level=0.95,
            year=None if row.year == ALL else int(row.year),
            advice=True,
        )
        for row in (in_last_year(ceilings) if len(ceilings) else ceilings).itertuples()
    ]
