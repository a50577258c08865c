"""What a reader should know before trusting the biomass, the ages and the ceilings."""

from collections.abc import Mapping

import pandas as pd

from pandalus import prose
from pandalus.checks import Check, verdict
from pandalus.trawl_biomass import text
from pandalus.trawl_biomass.ages import DESIRABLE_ANIMALS, Biology
from pandalus.trawl_biomass.biomass import Biomass
from pandalus.trawl_biomass.design import STOCK, SURVEY, in_last_year, matching, with_area
from pandalus.trawl_biomass.inputs import Survey
from pandalus.trawl_biomass.modes import Modes
from pandalus.trawl_biomass.traps import LEAST_SHARE

_ENOUGH_TOWS = 20
_LARGEST_CV = 0.3
_DISAGREEMENT = 0.25
_UNREACHED = 0.1
_RAISED = 0.05
_TIMING = 0.25
_LEAST_PAIRS = 3
_MISFIT = 0.1
_SEPARATION = 2
_EMPTY_MODE = 0.01


def _where(name: str, rows: pd.DataFrame, found: str, clear: str) -> Check:
    """Warns of these surveys or stocks, whose names take the place of ``{}``."""
    return verdict(name, len(rows), found.format(text.places(rows) if len(rows) else ""), clear)


def of_records(records: Survey) -> list[Check]:
    """The mask, and the tows on it."""
    checks = [
        verdict(
            "mask",
            records.drafted,
            "The mask is only a draft from logbook positions, which often overstate the trawlable ground. "
            "Biomass is in proportion to its area, so have it reviewed.",
            "No estimate rests on a drafted mask.",
        )
    ]
    if (tows := records.tables.get("tows")) is None:
        return checks
    counts = tows.groupby(SURVEY).size().reset_index(name="n")
    outside = tows[tows["outside_m"] > 0].drop_duplicates(["year", "lon", "lat"])
    return [
        *checks,
        verdict(
            "tows_outside_mask",
            len(outside),
            f"The survey has {prose.count(len(outside), 'tow')} outside the mask, by at most "
            f"{prose.number(outside['outside_m'].max(), 0)} m. Such tows are used, but add no area.",
            "Every tow is within its mask.",
        ),
        _where(
            "number_of_tows",
            counts[counts["n"] < _ENOUGH_TOWS],
            f"Fewer than {_ENOUGH_TOWS} tows were made for {{}}, so the variogram and the standard errors are unsure.",
            f"Every estimate rests on at least {_ENOUGH_TOWS} tows.",
        ),
        _where(
            "empty_tows",
            counts[counts["n"] < counts.groupby(SURVEY[:2])["n"].transform("max")],
            "Some tows have no row for {}. They count as no data; if they caught none, the biomass is too high.",
            "Every species has a row for every tow.",
        ),
    ]


def of_adjustments(
    power: pd.DataFrame, sets: pd.DataFrame, calibration: pd.DataFrame, rates: pd.DataFrame | None
) -> list[Check]:
    """Fishing power, traps and timing, where the records have them."""
    checks = []
    if len(power):
        alone = power[(power["paired_days"] == 0) & power.duplicated("year", keep=False)]["vessel"].unique()
        found = f"No logbook pair for {prose.listing(alone, 4)}, so full fishing power is assumed."
        checks.append(
            verdict("fishing_power", len(alone), found, "Every vessel that shared a survey has logbook pairs.")
        )
    if len(sets):
        found = (
            f"Under {prose.percent(LEAST_SHARE)} of the shrimp were within the net's height at some sets for {{}}. "
            f"No tow is raised more than {1 / LEAST_SHARE:g} times."
        )
        clear = f"No vertical set found under {prose.percent(LEAST_SHARE)} of the shrimp within the net's height."
        checks.append(_where("vertical_traps", sets[sets["share"] < LEAST_SHARE], found, clear))
    if len(calibration):
        weak = calibration[(calibration["pairs"] < _LEAST_PAIRS) | calibration["density_per_shrimp"].isna()]
        found = (
            f"The bottom traps for {{}} have under {_LEAST_PAIRS} paired sets, or none with shrimp. "
            "With none, they are not used."
        )
        checks.append(
            _where("bottom_traps", weak, found, f"Every calibration rests on at least {_LEAST_PAIRS} paired sets.")
        )
    if rates is not None and len(months := in_last_year(matching(rates, surveyed=True))):
        limit = prose.percent(_TIMING)
        found = f"The fleet's catch rate during the survey was over {limit} from the season's mean on {{}}."
        clear = f"The fleet's catch rate during the latest survey was within {limit} of the season's mean."
        checks.append(_where("survey_timing", months[(months["relative"] - 1).abs() > _TIMING], found, clear))
    return checks


def of_biomass(biomass: Biomass) -> list[Check]:
    """The last year's estimates, on which the advice rests."""
    chosen, every = in_last_year(biomass.chosen), in_last_year(biomass.estimates)
    totals = every.groupby(SURVEY)["biomass_t"]
    spread = (totals.transform("max") - totals.transform("min")) / totals.transform("median")
    return [
        _where(
            "precision",
            chosen[~(chosen["se_t"] <= _LARGEST_CV * chosen["biomass_t"]) | (chosen["se_t"] == 0)],
            f"The standard error is over {prose.percent(_LARGEST_CV)} of the biomass, "
            "or all tows were alike, for {}.",
            f"The latest standard errors are within {prose.percent(_LARGEST_CV)} of the biomass.",
        ),
        _where(
            "estimators_agree",
            every[spread > _DISAGREEMENT],
            f"The four estimators differ by over {prose.percent(_DISAGREEMENT)} for {{}}. "
            "The tows may cover the ground unevenly.",
            f"The four estimators agree to within {prose.percent(_DISAGREEMENT)} in the latest survey.",
        ),
        _where(
            "levels_off",
            chosen[~chosen["levels_off"]],
            "Biomass does not level off over three cell sizes for {}, so the median of all is used. Try more sizes.",
            "The latest chosen estimates level off with cell size.",
        ),
        _where(
            "sector_reach",
            every[every["unreached_share"] > _UNREACHED],
            f"The sector search misses over {prose.percent(_UNREACHED)} of the ground for {{}}. "
            "Larger cells reach further.",
            f"The sector search reaches at least {prose.percent(1 - _UNREACHED)} of each ground at the size used.",
        ),
        _where(
            "negative_densities",
            chosen[chosen["raised_t"] > _RAISED * chosen["biomass_t"]],
            f"Raising negative densities to zero adds over {prose.percent(_RAISED)} to the biomass for {{}}.",
            f"Raising negative densities to zero adds under {prose.percent(_RAISED)} to the latest chosen estimates.",
        ),
    ]


def of_ages(modes: Mapping[tuple, Modes], biology: Mapping[str, Biology]) -> list[Check]:
    """The samples and the modes. A failure in the last year withholds that forecast."""
    fits = pd.DataFrame(
        [
            (*key, fit.observed.sum(), fit.problem, fit.misfit, fit.separation, fit.shares.min())
            for key, fit in modes.items()
        ],
        columns=[*SURVEY, "measured", "problem", "misfit", "separation", "least"],
    )
    failed, sound = fits[fits["problem"] != ""], fits[fits["problem"] == ""]
    why = "; ".join(f"for {text.places(rows)}, {problem}" for problem, rows in failed.groupby("problem"))
    assumed = [
        text.name(one) if one != "all" else "these shrimp"
        for one in fits["species"].unique()
        if biology[one].length_weight is None
    ]
    return [
        _where(
            "sample_size",
            fits[fits["measured"] < DESIRABLE_ANIMALS - 1e-6],
            f"Fewer than {DESIRABLE_ANIMALS:,} shrimp were measured for {{}}, so the age classes are unsure.",
            f"At least {DESIRABLE_ANIMALS:,} shrimp were measured for every modal analysis.",
        ),
        verdict(
            "modal_fit",
            len(failed),
            f"No ages and no forecast: {why}. Fewer age classes or more shrimp may serve.",
            "Every modal analysis converged on distinct modes.",
            "fail" if (failed["year"] == fits["year"].max()).any() else "warn",
        ),
        _where(
            "modes_clear",
            sound[(sound["misfit"] > _MISFIT) | (sound["separation"] < _SEPARATION) | (sound["least"] < _EMPTY_MODE)],
            "The modes overlap much, fit poorly or include an empty one for {}. Check the number of age classes.",
            f"Fitted modes are at least {_SEPARATION} standard deviations apart, and none is empty or fits poorly.",
        ),
        verdict(
            "length_weight",
            assumed,
            f"No weights or length-weight curve were given for {prose.listing(assumed)}, "
            "so that of spot shrimp is used. Numbers at age depend on it; total biomass does not.",
            "Each species has its own length-weight curve.",
        ),
    ]


def of_ceilings(
    ceilings: pd.DataFrame, catches: pd.DataFrame, records: Survey, extrapolated: pd.DataFrame | None
) -> list[Check]:
    """Whether the last year's ceilings cover their areas and their catch."""
    last = in_last_year(ceilings)
    checks: list[Check] = []
    if last.empty:
        return checks
    year = last["year"].max()
    if (tows := records.tables.get("tows")) is not None:
        known = with_area(tows[["ground", "species"]].drop_duplicates(), records.areas).assign(year=year)
        missed = known.merge(tows[SURVEY].drop_duplicates(), how="left", indicator=True).query("_merge == 'left_only'")
        found = "There is no survey for {}, though there was before. It adds nothing to any ceiling."
        checks.append(
            _where("grounds_surveyed", missed, found, "Every ground and species was surveyed in the last year.")
        )
    if len(catches):
        both = last.merge(matching(catches, year=year)[[*STOCK, "reported_t"]], how="outer", on=STOCK, indicator=True)
        found = "There are landings with no ceiling, or a ceiling with no landings, for {}. What remains is not known."
        checks.append(
            _where(
                "landings",
                both[both["_merge"] != "both"],
                found,
                "Every ceiling has its landings, and all landings a ceiling.",
            )
        )
    if (management := records.tables.get("management")) is not None:
        standing = management[management["target_t"].notna()] if "target_t" in management else None
        rows = pd.concat([matching(management, year=year), standing]).assign(year=year)
        rows = rows.merge(last[STOCK], how="left", indicator=True)
        found = "There is no biomass for {}, so any initial ceiling stands and no rebuilding rule applies."
        checks.append(
            _where("initial_ceilings", rows[rows["_merge"] != "both"], found, "Every managed stock has a biomass.")
        )
    if extrapolated is not None:
        detail = " ".join(text.extrapolation(extrapolated))
        if extrapolated["biomass_t"].notna().any():
            detail += " Catch rates can stay high as a stock falls, so an extrapolated biomass may be too high."
        checks.append(Check("extrapolation", "warn", detail))
    return checks
