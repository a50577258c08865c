"""What a reader should know before trusting the harvest rate and the selectivity."""

from collections.abc import Sequence

import pandas as pd

from pandalus import prose
from pandalus.checks import Check, verdict
from pandalus.harvest_rate.comparisons import SIGNIFICANT
from pandalus.harvest_rate.design import POT, Design
from pandalus.harvest_rate.draws import FEWEST_SETS, MOST_FAILED
from pandalus.harvest_rate.inputs import NO_LENGTH, ODD_LENGTH, Surveys
from pandalus.harvest_rate.paired_gears import Select
from pandalus.harvest_rate.rates import FEWEST_MEASURED, NEAR_BOUND, HarvestFit, harvest_rates
from pandalus.harvest_rate.text import group_names
from pandalus.records import natural_sorted

_ENOUGH_SETS = 10
_SOME_FAILED = 0.05
_MODELS_DIFFER = 0.1


def run_checks(
    surveys: Surveys,
    design: Design,
    effort: pd.DataFrame,
    curves: pd.DataFrame,
    select: Select,
    fits: Sequence[HarvestFit],
    small: pd.DataFrame,
) -> list[Check]:
    """The checks on the harvest rate, on selectivity and on the records.

    ``curves`` is the summary of the descriptive fits, and ``small`` the result of ``small_animals``.
    """
    l50s = curves[curves["statistic"] == "l50_mm"]
    checks = [_surveys(design, effort, fits)]
    if fits:
        checks += [
            _gears(design),
            _animals(fits),
            _bounds(fits),
            _agreement(fits),
            _closure(small),
            *_power(select, design),
        ]
    checks += [_identified(fits, l50s), *_select(select), _sets(fits, effort), _failures(fits, l50s)]
    return [*checks, *_records(surveys)]


def _names(fits: Sequence[HarvestFit]) -> str:
    models: dict[str, list[str]] = {}
    for fit in fits:
        models.setdefault(fit.area, []).append(fit.model)
    each = (f"{area} ({f'{own[0]} model' if len(own) == 1 else 'both models'})" for area, own in models.items())
    return prose.listing(each, most=4)


def _groups(rows: pd.DataFrame) -> str:
    return prose.listing((f"({name})" for name in group_names(rows)), most=3)


def _surveys(design: Design, effort: pd.DataFrame, fits: Sequence[HarvestFit]) -> Check:
    name = "before_and_after"
    if not fits:
        if effort["survey"].nunique() == 1:
            return Check(name, "warn", "There is only one survey, so there is no harvest rate.")
        return Check(name, "warn", "There is no harvest rate: name the surveys before and after in the report file.")
    if lacking := [fit for fit in fits if fit.problem == "gears"]:
        return Check(
            name,
            "fail",
            f"There is no harvest rate for {_names(lacking)}. The full model needs the reference gear before the "
            "fishery, and either gear after it; the reduced model needs an abundance curve that spans both surveys.",
        )
    once = effort.loc[effort["survey"].isin([design.before, design.after]), "area"]
    once = once[~once.isin([fit.area for fit in fits])].unique()
    found = f"There is no harvest rate for {prose.listing(once)}, surveyed on only one side of the fishery."
    return verdict(name, len(once), found, "Every area surveyed before the fishery was surveyed after it.")


def _gears(design: Design) -> Check:
    return verdict(
        "fishery_gear",
        "fishery_gear" in design.guessed,
        f"The report file does not say which gear the fishery selects like. It is taken to be “{design.fishery_gear}”, "
        "whose catch has the greatest mean length.",
        f"The fishery is taken to select like “{design.fishery_gear}”.",
    )


def _animals(fits: Sequence[HarvestFit]) -> Check:
    few = [fit for fit in fits if fit.problem == "animals"]
    found = (
        f"The harvest rate is withheld for {_names(few)}: under {FEWEST_MEASURED} animals above the fishery's L50 were "
        "measured before it, which leaves too many length classes empty."
    )
    clear = f"Every harvest rate given rests on at least {FEWEST_MEASURED} measured animals above the fishery's L50."
    return verdict("enough_animals", few, found, clear, "fail")


def _bounds(fits: Sequence[HarvestFit]) -> Check:
    name = "harvest_rate_bounds"
    if stuck := [fit for fit in fits if fit.problem == "bound"]:
        return Check(
            name,
            "fail",
            f"The harvest rate is at 0% or 100% for {_names(stuck)}, and is withheld: the catch of large animals did "
            "not fall, or it vanished. More sets would help, unless catchability changed between the surveys.",
        )
    limits = [(fit, fit.summary(fit.rate[:, None]).iloc[0]) for fit in fits]
    reach = [fit for fit, row in limits if row["lower"] <= NEAR_BOUND or row["upper"] >= 1 - NEAR_BOUND]
    found = f"The interval reaches 0% or 100% for {_names(reach)}: the surveys do not bound the rate on that side."
    return verdict(name, reach, found, "No harvest rate that is given, and none of its limits, is at 0% or 100%.")


def _agreement(fits: Sequence[HarvestFit]) -> Check:
    estimates = harvest_rates(fits).groupby("area", sort=False)["estimate"]
    gaps = estimates.max() - estimates.min()
    apart = gaps.index[gaps > _MODELS_DIFFER]
    points = f"{100 * _MODELS_DIFFER:.0f} percentage points"
    return verdict(
        "models_agree",
        len(apart),
        f"The two models differ by over {points} in {prose.listing(apart)}. Abundance may have age modes, which "
        "only the full model can follow, or the gears may differ in fishing power.",
        f"In no area do two estimates differ by over {points}.",
    )


def _closure(small: pd.DataFrame) -> Check:
    name = "small_animals_unchanged"
    changed, untested = small[small["level"] < SIGNIFICANT], small[small["level"].isna()]
    if len(changed):
        each = (
            f"{'rose' if row.estimate > 1 else 'fell'} by {prose.percent(abs(row.estimate - 1))} in {row.area}, which "
            f"would make its harvest rate too {'low' if row.estimate > 1 else 'high'}"
            for row in changed.itertuples()
        )
        found = f"The catch of animals too small for the fishery {'; it '.join(each)}."
        return Check(name, "warn", f"{found} Catchability changed, or the population was not closed.")
    return verdict(
        name,
        len(untested),
        f"In {prose.listing(untested['area'])} the surveys cannot show whether catchability changed: that needs a "
        "fitted fishery curve, enough sets, and a gear that catches animals too small for the fishery.",
        "The catch of animals too small for the fishery did not change significantly.",
    )


def _power(select: Select, design: Design) -> list[Check]:
    rows = select.fits[select.fits["gear"] == design.fishery_gear].dropna(subset="power_lower")
    return [
        verdict(
            "equal_fishing_power",
            not row.power_lower <= 1 <= row.power_upper,
            f"The fishery gear catches {row.power:.2f} times as many large animals per pot as the reference gear "
            f"({prose.interval(row.power_lower, row.power_upper, 2)}). The full model takes the two as equal, which "
            "distorts the fishery's curve. The reduced model can give each gear its own abundance.",
            "The fishery and reference gears catch large animals about equally well, as the models assume.",
        )
        for row in rows.itertuples()
    ]


def _identified(fits: Sequence[HarvestFit], l50s: pd.DataFrame) -> Check:
    name = "selectivity_identified"
    if lost := [fit for fit in fits if fit.problem == "fit"]:
        return Check(
            name,
            "fail",
            f"The harvest rate is withheld for {_names(lost)}: the fit did not converge, or a selectivity curve does "
            "not level off within the lengths caught. A finer reference mesh, or more large animals, would help.",
        )
    none = l50s[l50s["estimate"].isna()]
    return verdict(
        name,
        len(none),
        f"The descriptive model finds no selectivity curve within the lengths caught for {_groups(none)}. "
        "Those cells are empty.",
        "Every selectivity curve levels off within the lengths caught.",
    )


def _select(select: Select) -> list[Check]:
    if select.fits.empty:
        return []
    lost = select.fits[~select.fits["identified"]]
    rule = lost["split_rule"].map(lambda rule: "estimated" if rule == "estimated" else "fixed")
    which = prose.listing(dict.fromkeys(f"{gear} (split {one})" for gear, one in zip(lost["gear"], rule, strict=True)))
    found = (
        f"The SELECT fit runs away for {which}: the gear's share of the catch does not rise and level off within "
        "the lengths caught. Those fits are withheld, and no other result rests on them."
    )
    return [
        verdict("paired_gear_fits", len(lost), found, "Every SELECT fit has its L50 within the lengths caught.", "fail")
    ]


def _sets(fits: Sequence[HarvestFit], effort: pd.DataFrame) -> Check:
    name = "enough_sets"
    if few := [fit for fit in fits if fit.problem == "sets"]:
        found = f"The harvest rate is withheld for {_names(few)}: under {FEWEST_SETS} sets cannot show its error."
        return Check(name, "fail", found)
    thin = effort[effort["sets"] < _ENOUGH_SETS]
    return verdict(
        name,
        len(thin),
        f"There are under {_ENOUGH_SETS} sets for {_groups(thin)}. Their intervals are rough, and with under "
        f"{FEWEST_SETS} there are none.",
        f"Every gear was fished on at least {_ENOUGH_SETS} sets in each area and survey.",
    )


def _failures(fits: Sequence[HarvestFit], l50s: pd.DataFrame) -> Check:
    name, most, some = "failed_fits", prose.percent(MOST_FAILED), prose.percent(_SOME_FAILED)
    if lost := [fit for fit in fits if fit.problem == "replicates"]:
        found = f"The harvest rate is withheld for {_names(lost)}: over {most} of the bootstrap's fits failed."
        return Check(name, "fail", f"{found} More sets would help.")
    shaky = [fit for fit in fits if not fit.problem and fit.failed_share > _SOME_FAILED]
    groups = l50s[l50s["estimate"].notna() & (l50s["failed"] > _SOME_FAILED * l50s["replicates"])]
    where = [_names(shaky), f"the descriptive model of {_groups(groups)}" if len(groups) else ""]
    return verdict(
        name,
        any(where),
        f"Over {some} of the bootstrap's fits failed for {' and '.join(filter(None, where))}. The intervals leave "
        f"them out, and so are too narrow; past {most} there is no interval.",
        f"For every estimate given, at most {some} of the bootstrap's fits failed.",
    )


def _records(surveys: Surveys) -> list[Check]:
    animals = surveys.inputs["animals"]
    faults = []
    if (odd := animals.dropped.get(ODD_LENGTH)) is not None:
        each = (f"{mm:g} mm in row {row}" for (_, row), mm in odd["length_mm"].items())
        faults.append(f"{prose.count(len(odd), 'row')} with an implausible length ({prose.listing(each, most=4)})")
    if (blank := animals.dropped.get(NO_LENGTH)) is not None:
        faults.append(f"{prose.count(len(blank), 'row')} with no length")
    found = f"Left out of the catch: {' and '.join(faults)}. Check the field sheets."
    checks = [verdict("lengths", faults, found, "Every animal has a plausible length.")]
    checks.append(
        verdict(
            "empty_pots",
            "pots" not in surveys.inputs,
            "There is no table of pots, so pots are taken from the animals and empty ones are unseen. Catch per "
            "pot is too high if there were any, most of all for the gear or survey that caught least.",
            "The table of pots lets empty ones be counted.",
        )
    )
    if "pots" not in surveys.inputs:
        mixed = surveys.pots[surveys.pots.duplicated(POT)].drop_duplicates(POT)
        alike = [name for name in POT[:2] if surveys.pots[name].nunique() == 1]
        places = (" ".join(f"{key} {row[key]}" for key in POT if key not in alike) for _, row in mixed.iterrows())
        found = (
            f"More than one gear is recorded for {prose.count(len(mixed), 'pot')}: "
            f"{prose.listing(natural_sorted(places), most=5)}. Each animal keeps its recorded gear, and such a pot "
            "counts once for each."
        )
        checks.append(verdict("mixed_pots", len(mixed), found, "Every pot has one gear."))
    return checks
