"""Rules on the mail survey, the creel survey and the logbooks."""

from pandalus.records import Records
from pandalus.recreational_harvest.creel import DESIGN, VISIT, stages, with_design
from pandalus.recreational_harvest.logbooks import dates
from pandalus.recreational_harvest.mail import MEASURES
from pandalus.recreational_harvest.rules import describe

_STRATUM = ["year", "stratum"]


def check_mail(replies: Records, strata: Records, supplement: Records | None) -> None:
    """Every reply has its stratum, and every stratum of a surveyed year has replies."""
    sizes = strata.frame
    strata.reject(sizes["mailed"] > sizes["households"], "mailed", "{mailed} is more than the {households} households")
    for records in filter(None, [replies, supplement]):
        rows = records.frame
        records.require_listed(strata, _STRATUM)
        fished = rows[[measure for measure in MEASURES if measure in rows]].sum(axis=1) > 0
        for key in ("region", "area", "user"):
            if key in rows:
                records.reject(fished & rows[key].isna(), key, "there is none, though the household fished")
        if "catch" in rows:
            records.reject(rows["harvest"] > rows["catch"], "harvest", "{harvest} is more than the catch of {catch}")
        if not fished.groupby(rows["year"]).any().all():
            records.refuse(f"{records.name}: there is a year in which no household fished.")
        replied = rows.groupby(_STRATUM)["household"].nunique().rename("replied")
        counts = sizes.join(replied, on=_STRATUM)["replied"].fillna(0)
        too_few = sizes["year"].isin(rows["year"]) & (counts < 2)
        name = records.name.replace("{", "{{").replace("}", "}}")
        strata.reject(
            too_few, "stratum", f"stratum {{stratum}} has fewer than two replies in {name}; merge it with another"
        )
        if records is replies:
            strata.reject(counts > sizes["mailed"], "mailed", f"more than {{mailed}} households replied in {name}")
    mailings = replies.frame.groupby([*_STRATUM, "household"])["mailing"].transform("first")
    replies.reject(
        replies.frame["mailing"] != mailings, "mailing", "household {household} has another in an earlier row"
    )
    if supplement:
        split = supplement.frame[supplement.frame["harvest"] > 0]
        rows = replies.frame
        unsplit = rows["year"].isin(supplement.frame["year"]) & (rows["harvest"] > 0)
        for place in (
            rows[unsplit & ~replies.among(split, ["year", "region"])]
            .drop_duplicates(["year", "region"])
            .to_dict("records")
        ):
            supplement.refuse(f"{supplement.name}: {describe(place, ['year', 'region'])} has no harvest to split by.")


def check_creel(interviews: Records, counts: Records) -> None:
    """Every interview is from a listed visit, and no stage has more units sampled than there are."""
    visits = with_design(counts.frame)
    counts.reject(visits.duplicated(VISIT), "site", "the visit to site {site} on day {day} is listed twice")
    listed = set(visits[VISIT].itertuples(index=False))
    parties = with_design(interviews.frame)[VISIT]
    unlisted = parties.assign(unlisted=[visit not in listed for visit in parties.itertuples(index=False)])["unlisted"]
    interviews.reject(unlisted, "site", "the counts list no such visit to {area}, site {site}, on day {day}")
    for _, own in visits.groupby(DESIGN):
        order, where = stages(own), describe(own.iloc[0], DESIGN)
        if "period" in order and ("periods" not in own or own["periods"].isna().any() or (own["period"] == "").any()):
            counts.refuse(f'{counts.name}: {where} has periods, so each visit needs "period" and "periods".')
            continue
        for position, stage in enumerate(order):
            units = own.groupby(["year", *order[:position]])
            available = units[f"{stage}s"]
            if (available.nunique() > 1).any():
                counts.refuse(
                    f'{counts.name}: in {where}, "{stage}s" differs among visits drawn from the same {stage}s.'
                )
            elif (units[stage].nunique() > available.first()).any():
                counts.refuse(f'{counts.name}: in {where}, more {stage}s were sampled than "{stage}s" says there are.')


def check_logbooks(logbooks: Records) -> None:
    """Dates can be read in only one way, and fall in their row's year."""
    rows = logbooks.frame
    if "date" in rows:
        when = dates(rows)
        logbooks.reject(rows["date"].notna() & when.isna(), "date", '"{date}" is not a date written as 2006-05-16')
        logbooks.reject(when.notna() & (when.dt.year != rows["year"]), "date", "{date} is not in {year}")
