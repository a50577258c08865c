"""What a reader should know before trusting the estimates. Each function returns nothing for a part that is absent."""

import pandas as pd

from pandalus import prose
from pandalus.checks import Check, verdict
from pandalus.recreational_harvest.forecasts import METHODS, SERIES, yearly_totals
from pandalus.recreational_harvest.mail import MailSurvey
from pandalus.recreational_harvest.sampling import ALL, latest

_CLUSTERING_LIMIT = 1.25
_CORRECTION_LIMIT = 0.25
_MISSED_LIMIT = 0.2
_MAD_LIMIT = 0.15


def _places(rows: pd.DataFrame, *keys: str) -> str:
    names = pd.Series([" ".join(place) for place in rows[list(keys)].to_numpy()], rows.index, dtype=object)
    return prose.places(names, rows["year"], most=3)


def pounds(biomass: pd.DataFrame | None, weights: pd.DataFrame | None, sampling_unit: str = "fish") -> list[Check]:
    """Checks on the harvest table and the weights that it is multiplied by."""
    found = []
    if biomass is not None:
        totals = biomass[(biomass["area"] == ALL) & (biomass["user"] == ALL) & (biomass["region"] != ALL)]
        strata = biomass[(biomass["area"] != ALL) & (biomass["user"] != ALL)]
        blank, borrowed = totals[totals["biomass"].isna()], biomass.dropna(subset="borrowed_from")
        no_se = totals[totals["biomass"].notna() & totals["biomass_se"].isna()]
        sets = (
            strata.assign(name=strata["area"] + "\n" + strata["user"])
            .groupby(["region", "year"])["name"]
            .agg(frozenset)
        )
        before = sets.groupby("region").shift()
        changed = sets[before.notna() & (before != sets)].reset_index()
        found += [
            verdict(
                "years_without_pounds",
                len(blank),
                f"There is no harvest in pounds for {_places(blank, 'region')}: weights or numbers are lacking.",
                "Every year has a harvest in pounds.",
            ),
            verdict(
                "borrowed_weights",
                len(borrowed),
                f"Mean weights are borrowed, as the report file directs, for {_places(borrowed, 'area')}. "
                "No standard error allows for the two strata differing.",
                "No stratum borrows its mean weight.",
            ),
            verdict(
                "missing_standard_errors",
                len(no_se),
                f"Pounds have no standard error for {_places(no_se, 'region')}, since a harvest or a weight has none.",
                "Every total in pounds has a standard error.",
            ),
            verdict(
                "changing_areas",
                len(changed),
                f"The areas or user groups differ from the year before for {_places(changed, 'region')}. A total "
                "holds only those listed, so make sure that none was left out.",
                "Each region has the same areas and user groups in every year.",
            ),
        ]
    if weights is not None and sampling_unit == "fish" and weights["se_by_day"].notna().any():
        ratio = (weights["se_by_day"] / weights["se"]).median()
        found.append(
            verdict(
                "sampling_unit",
                ratio > _CLUSTERING_LIMIT,
                f"Fish landed on one day are alike: with the day as the sampling unit, a mean weight's standard error "
                f"is typically {prose.number(ratio, 1)} times as large. The intervals shown are too narrow.",
                "Taking the day as the sampling unit would not widen the intervals much.",
            )
        )
    return found


def unused_samples(strata: pd.DataFrame | None, weights: pd.DataFrame | None) -> list[Check]:
    """Samples that serve no harvest in a year that has some, as a misspelt name would leave them."""
    if strata is None or weights is None:
        return []
    unused = weights[~weights.index.isin(strata["source"]) & weights["year"].isin(strata["year"])]
    found = f"Weights for {_places(unused, 'region', 'area', 'user')} match no harvest, and are in no total."
    return [verdict("unused_samples", len(unused), f"{found} Check the names.", "Every sample has its harvest.")]


def projections(
    projection: pd.DataFrame | None,
    forecasts: pd.DataFrame | None,
    comparison: pd.DataFrame | None,
    harvest: pd.DataFrame | None,
    series: pd.DataFrame | None = None,
) -> list[Check]:
    """Checks on the forecasts. A fit that failed has already left its cells empty."""
    if projection is None or forecasts is None or comparison is None or harvest is None or forecasts.empty:
        return []
    found = []
    if (forecasts["method"] == "double_exponential").any():
        unfitted = forecasts[forecasts["forecast"].isna()]
        found.append(
            verdict(
                "smoother_converged",
                len(unfitted),
                f"Double exponential smoothing failed, and gives no forecast, for {_places(unfitted, *SERIES)}.",
                "Double exponential smoothing converged for every forecast.",
                "fail" if len(unfitted.merge(projection, on=[*SERIES, "method", "year"])) else "warn",
            )
        )
    record = comparison.merge(projection[[*SERIES, "method"]])
    if len(record):
        poor = record[record["mad"] > _MAD_LIMIT]
        errors = (f"{prose.percent(row.mad)} for {row.region} {row.user}" for row in poor.itertuples())
        found.append(
            verdict(
                "forecast_error",
                len(poor),
                f"The projection's method has lately missed by an average of {prose.listing(errors)}.",
                f"The projection's method ({METHODS[record['method'].iloc[0]].lower()}) has lately missed by no "
                f"more than {prose.percent(record['mad'].max())} on average.",
            )
        )
    if series is not None:
        totals = pd.concat({key: yearly_totals(own) for key, own in harvest.groupby(SERIES)}, names=SERIES)
        both = series.join(totals.rename("summed"), on=[*SERIES, "year"])
        differs = both[(both["harvest"] - both["summed"]).abs() > 0.005 * both["summed"]]
        found.append(
            verdict(
                "series_agree",
                len(differs),
                f"The series given for projections is not the sum of the areas for {_places(differs, *SERIES)}. "
                "Projections use that series; past pounds use the areas.",
                "The series given for projections equals the sum of the areas.",
            )
        )
    return found


def surveys(mail: MailSurvey | None, creel: pd.DataFrame | None) -> list[Check]:
    """Checks on nonresponse and on the creel design."""
    found = []
    if mail is not None:
        unfitted = mail.nonresponse[mail.nonresponse["slope"].isna()]
        rows = mail.estimates.query("measure == 'harvest'")
        rows = rows[rows["user"] == ALL].query("area != 'all'")
        sums = rows.groupby("year")[["estimate", "uncorrected"]].sum()
        change = (sums["estimate"] / sums["uncorrected"] - 1).abs()
        found += [
            verdict(
                "nonresponse_fit",
                len(unfitted),
                f"No trend over the mailings could be fitted for {_places(unfitted, 'measure')}. Those estimates are "
                "not corrected for nonresponse, and are too high if keen anglers reply first.",
                "A trend over the mailings could be fitted for every measure.",
            ),
            verdict(
                "nonresponse_size",
                change.max() > _CORRECTION_LIMIT,
                f"The correction for nonresponse moves the harvest by up to {prose.percent(change.max())}, so much "
                "rests on its assumed form. A follow-up of silent households would test it.",
                f"The correction for nonresponse moves no year's harvest by more than {prose.percent(change.max())}.",
            ),
        ]
    if creel is not None:
        rows = creel[(creel["user"] == ALL) & (creel["measure"] == "harvest")]
        missed = rows["missed"] / (rows["missed"] + rows["interviewed"])
        gaps, no_se = rows[(missed > _MISSED_LIMIT) | (rows["visits_imputed"] > 0)], rows[rows["se"].isna()]
        found += [
            verdict(
                "creel_missed_parties",
                len(gaps),
                f"At {_places(gaps, 'area')}, over {prose.percent(_MISSED_LIMIT)} of boat parties were missed, or all "
                "of those on some visit. They are taken to be like the parties interviewed.",
                f"At most {prose.percent(missed.max())} of a port's boat parties were missed.",
            ),
            verdict(
                "creel_variance",
                len(no_se),
                f"The creel harvest has no standard error at {_places(no_se, 'area')}: a stratum has too few samples.",
                "Every creel harvest has a standard error.",
            ),
        ]
    return found


def logbooks(
    flags: pd.DataFrame | None, survey: pd.DataFrame | None, dockside: pd.DataFrame | None, *, regulated: bool
) -> list[Check]:
    """Checks of the logbooks against the rules, the mail survey and the dockside counts."""
    found = []
    if flags is not None and regulated:
        found.append(
            verdict(
                "logbook_rules",
                len(flags),
                f"Logbook entries over the bag limit: {flags['over_limit'].sum():,}. Out of season: "
                f"{flags['out_of_season'].sum():,}. They stay in the totals; ask the operators about them.",
                "No logbook entry is over a bag limit or out of season.",
            )
        )
    if survey is not None and survey["differs"].notna().any():
        differs = survey[survey["differs"].fillna(False)]
        found.append(
            verdict(
                "logbooks_against_survey",
                len(differs),
                f"Logbooks lie outside the survey's 95% interval for {_places(differs, 'area')}: {len(differs)} of "
                f"{survey['differs'].count()} comparisons, where chance alone would give one in twenty.",
                "Logbooks lie within the survey's 95% interval in every area.",
            )
        )
    if dockside is not None:
        off = dockside[(dockside["lower"] > 0) | (dockside["upper"] < 0) | (dockside["without_logbook"] > 0)]
        found.append(
            verdict(
                "logbooks_against_dockside",
                len(off),
                f"For {_places(off, 'species')}, logbooks differ on average from the dockside counts, or trips that "
                "were counted have no logbook.",
                "Every trip counted at the dock has a logbook, and no steady difference shows.",
            )
        )
    return found


def rockfish(curves: pd.DataFrame | None, removals: pd.DataFrame | None) -> list[Check]:
    """Checks on the length-weight curves and on what the removals rest on."""
    found = []
    if curves is not None:
        odd = curves[~curves["b"].between(2.5, 3.5)]
        found.append(
            verdict(
                "rockfish_curves",
                len(odd),
                f"The length-weight curve is missing, or has an exponent outside 2.5 to 3.5, for "
                f"{prose.listing(odd['species'], 4)}. More fish need to be weighed.",
                "Every rockfish has a length-weight curve with an exponent from 2.5 to 3.5.",
            )
        )
    if removals is not None:
        blank = removals[(removals["level"] == ALL) & removals["removals_t"].isna()]
        found.append(
            verdict(
                "rockfish_removals",
                len(blank) or removals.empty,
                f"There are no rockfish removals for {prose.years(blank['year']) or 'any year'}: they need weights, "
                "and the numbers kept and released.",
                "Rockfish removals are known for every sampled year that has a harvest.",
            )
        )
    return found


def targets(precision: pd.DataFrame) -> list[Check]:
    """Whether the latest estimates of each kind are as precise as they are meant to be."""
    if precision.empty:
        return []
    rows = latest(precision, ["estimate"])
    missed = (~rows["meets"]).sum()
    found = f"Of the latest {prose.count(len(rows), 'estimate')} with a precision target, {missed} fell short."
    return [verdict("precision_targets", missed, found, "All the latest estimates meet their precision targets.")]
