"""What a reader should know before trusting the indices."""

import pandas as pd

from pandalus import prose
from pandalus.checks import Check, verdict
from pandalus.survey_indices.design import SITE_YEAR, TOTAL_COLUMN
from pandalus.survey_indices.groups import group_catches
from pandalus.survey_indices.indices import series
from pandalus.survey_indices.site_adjusted import SiteAdjusted
from pandalus.survey_indices.site_totals import site_totals

_SITE_EFFECT_LIMIT = 0.2
_CLUSTERING_LIMIT = 1.25


def run_checks(
    pots: pd.DataFrame, indices: pd.DataFrame, adjusted: SiteAdjusted, *, sampling_unit: str = "pot"
) -> list[Check]:
    """The checks on the sampling, the pot records, the precision and the site adjustment."""
    return [
        *_sampling(pots, sampling_unit),
        *_pot_records(pots),
        _clustering(pots, sampling_unit),
        _years(indices),
        _site_set(adjusted),
    ]


def _places(rows: pd.DataFrame) -> str:
    rows = rows.reset_index()
    return prose.places(rows["site"].map("site {}".format), rows["year"])


def _sampling(pots: pd.DataFrame, unit: str) -> list[Check]:
    by_group = {
        (group, measure): site_totals(pots, pots[TOTAL_COLUMN[measure]], catch, unit)
        for (group, measure), catch in group_catches(pots).items()
        if group != "male"
    }
    totals = by_group["total", "count"]
    empty, alone = totals[totals["catch"] == 0], totals[totals["units"] == 1]
    checks = [
        verdict(
            "sites_with_no_catch",
            len(empty),
            f"Nothing was caught at {_places(empty)}. Those pots count as zero for every group and add no variance.",
            "Every site had a catch in every year that it was fished.",
        ),
        verdict(
            "sites_fished_once",
            len(alone),
            f"Only one {unit} was fished at {_places(alone)}. Its variance is borrowed from the year's other sites.",
            f"Every site had at least two {unit}s.",
        ),
    ]
    groups = [sites for (group, _), sites in by_group.items() if group != "total"]
    if not groups:
        return checks
    sites = pd.concat(groups)
    lost = sites[sites["share"].isna()].index.get_level_values("year")
    none, one = (sites[sites["borrows"] & (sites["measured"] == is_measured)] for is_measured in (False, True))
    return [
        verdict(
            "years_without_groups",
            len(lost),
            f"Size or sex was not recorded in {prose.years(lost)}. The total stands; those groups have no data.",
            "Every year has sampled pots with shrimp in them.",
        ),
        verdict(
            "sites_with_no_sample",
            len(none),
            f"No sampled pot held shrimp at {_places(none)}. The groups' shares there are those of the year's "
            "other sites, and the standard errors are widened to match.",
            "In years with samples, every site with a catch has its own.",
        ),
        verdict(
            "sites_with_one_sample",
            len(one),
            f"Only one sampled {unit} held shrimp at {_places(one)}. The site keeps its own shares, and borrows "
            "their variance from the year's other sites.",
            f"No site's shares rest on a single sampled {unit}.",
        ),
        *checks,
    ]


def _pot_records(pots: pd.DataFrame) -> list[Check]:
    each = pots["weight_kg"] / pots["count"]
    typical = each[(each > 0) & (pots["count"] > 0)].median()
    odd = pots[(each == 0) | (each > 10 * typical)].set_index(SITE_YEAR)
    checks = [
        verdict(
            "weight_against_count",
            len(odd),
            f"In {prose.count(len(odd), 'pot')} ({_places(odd)}) the shrimp weigh nothing, or over ten times the "
            "usual weight each. They are used as recorded; check them against the field sheets.",
            "Every pot's weight is plausible for its count.",
        )
    ]
    if "measured" in pots:
        excess = pots["measured"] > pots["count"] * 1.1 + 1
        in_year = pots.groupby("year")["measured"].transform("sum") > 0
        missing = pots["sampled"] & (pots["count"] > 0) & (pots["measured"] == 0) & in_year
        unmatched = pots[excess | missing].set_index(SITE_YEAR)
        checks.append(
            verdict(
                "measured_against_count",
                len(unmatched),
                f"In {prose.count(len(unmatched), 'sampled pot')} ({_places(unmatched)}) no shrimp were measured, or "
                "clearly more than were counted. A pot with none is treated as not sampled.",
                "The shrimp measured agree with the counts of the sampled pots.",
            )
        )
    return checks


def _clustering(pots: pd.DataFrame, unit: str) -> Check:
    name, catch = "sampling_unit", pots["weight_kg"]
    if unit == "station":
        return Check(name, "pass", "The standard errors allow for pots at one station being alike.")
    variances = {
        one: site_totals(pots, catch, catch, one)["variance"].groupby("year").sum(min_count=1)
        for one in ("pot", "station")
    }
    ratio = ((variances["station"] / variances["pot"]) ** 0.5).where(lambda value: value > 0).median()
    return verdict(
        name,
        ratio > _CLUSTERING_LIMIT,
        f"Pots at one station are alike: with the station as the sampling unit, the standard error of total weight "
        f"per pot is typically {prose.number(ratio, 1)} times as large. The intervals shown are too narrow if the "
        "stations are to stand for their whole sites.",
        "Taking the station as the sampling unit would not widen the intervals much.",
    )


def _years(indices: pd.DataFrame) -> Check:
    fished = set(series(indices, "survey", "total", "kg")["year"])
    gaps = set(range(min(fished), max(fished) + 1)) - fished
    found = f"There are no pots for {prose.years(gaps)}. Such a year is a gap, and is in no mean."
    return verdict("missing_years", gaps, found, "The series has no gap.")


def _site_set(adjusted: SiteAdjusted) -> Check:
    name = "changing_sites"
    if adjusted.problem:
        return Check(name, "warn", f"There is no site-adjusted index: {adjusted.problem}.")
    effect = adjusted.index.set_index("year")["site_effect"].abs()
    moved = effect[effect > _SITE_EFFECT_LIMIT]
    limit = prose.percent(_SITE_EFFECT_LIMIT)
    return verdict(
        name,
        len(moved),
        f"The set of sites fished moves the index by more than {limit} in {prose.years(moved.index)}. Judge the "
        "trend by the site-adjusted index or the index stations.",
        f"The set of sites fished moves no year's index by more than {limit}.",
    )
