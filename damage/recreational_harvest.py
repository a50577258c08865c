"""Small simulated sport fisheries, one for each part of the chapter, and the flaws that are their own."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from damage.run import Result
from damage.subject import Damage, Flaw, Keys, Roles, Subject
from pandalus.checks import Check
from simulation import sport_surveys

_LAST = 2023
_STRATA = pd.DataFrame(
    [("R", area, user, fish) for area, fish in [("North", 6000), ("South", 4000)] for user in ("charter", "private")],
    columns=["region", "area", "user", "harvest"],
)
_ROCKFISH_CM = {"black": 50, "yelloweye": 57, "quillback": 39}


def _years(make: Callable[[int], Keys], years: int) -> Keys:
    made = {year: make(year) for year in range(_LAST - years + 1, _LAST + 1)}
    return {
        key: pd.concat([tables[key].assign(year=year) for year, tables in made.items()], ignore_index=True)
        for key in made[_LAST]
    }


def pounds(seed: int) -> Keys:
    """North's fish are measured, those of its charters in two strata; South has mean weights."""
    rng = np.random.default_rng(seed)

    def year(_: int) -> Keys:
        harvest = _STRATA.assign(harvest=rng.normal(_STRATA["harvest"], 500).astype(int), se=500)
        fish = _STRATA.iloc[np.repeat([0, 1], 60), :3].assign(stratum=["sea"] * 20 + ["port"] * 40 + [None] * 60)
        kept = 4 + rng.poisson(7, 25)
        boats = _STRATA.iloc[[0] * 25, :3].assign(stratum="sea", fish=kept * (rng.random(25) < 0.35), total=kept)
        length = np.where(fish["stratum"] == "sea", 75, 90) * rng.lognormal(0, 0.19, 120)
        ports = harvest.groupby(["region", "area"], as_index=False)["harvest"].sum()
        return {
            "harvest": harvest,
            "lengths": fish.assign(length_cm=length.astype(int)),
            "length_strata": boats,
            "mean_weights": _STRATA.iloc[2:, :3].assign(mean_weight=rng.normal(20, 1.5, 2).round(1), se=1.5),
            "harvest_series": harvest.groupby(["region", "user"], as_index=False)["harvest"].sum(),
            "creel_harvest": ports.assign(harvest=(ports["harvest"] * rng.normal(0.8, 0.05, 2)).astype(int)),
        }

    keys = _years(year, 5)
    # The creel survey is a year ahead of the final estimates.
    keys["creel_harvest"] = pd.concat([keys["creel_harvest"], year(0)["creel_harvest"].assign(year=_LAST + 1)])
    return keys | {"replicates": 20, "projection_method": "creel_ratio"}


def mail(seed: int) -> Keys:
    rng = np.random.default_rng(seed)
    people, trips = sport_surveys.households(rng, _STRATA, 10_000, strata=2)
    return _years(lambda year: sport_surveys.mail_sample(rng, people, trips, 1000, year), 2) | {"replicates": 50}


def permits(seed: int) -> Keys:
    rng = np.random.default_rng(seed)
    keys = _years(lambda _: {"permits": sport_surveys.permit_census(rng, 500)[0]}, 2)
    return keys | {"replicates": 50, "species": "shrimp", "harvest_unit": "gallons"}


def creel(seed: int) -> Keys:
    rng = np.random.default_rng(seed)

    def year(_: int) -> Keys:
        parties, counts = sport_surveys.creel_sample(
            rng, sport_surveys.boat_parties(rng, 4000, 60, 3), (60, 3), (20, 2)
        )
        parties = parties.assign(released=rng.poisson(0.7 * parties["harvest"]))
        return {
            "creel": parties.assign(region="R", area="North"),
            "creel_counts": counts.assign(region="R", area="North"),
        }

    return _years(year, 2)


def trips(seed: int) -> Keys:
    """Logbooks with their dockside counts, interviews, and salmon sharks."""
    rng = np.random.default_rng(seed)

    def year(_: int) -> Keys:
        boats = pd.DataFrame({"region": "R", "area": ["North", "South"] * 60, "trip": np.arange(120) + 1})
        boats["anglers"] = rng.integers(2, 7, 120)
        halibut = boats.assign(species="halibut", kept=rng.binomial(2 * boats["anglers"], 0.6))
        sharks = boats.sample(15, random_state=rng).assign(species="salmon shark", kept=1)
        asked = pd.DataFrame(
            {"area": "North", "user": ["charter", "private"] * 50, "angler_days": rng.integers(1, 7, 100)}
        )
        return {
            "logbooks": pd.concat([sharks, halibut]),
            "dockside": halibut.sample(30, random_state=rng)[["trip", "species", "kept"]],
            "interviews": asked.assign(
                stat_area=rng.choice([101, 102], 100),
                harvest=rng.binomial(2 * asked["angler_days"], 0.3),
                salmon_sharks_kept=rng.poisson(np.where(asked["user"] == "charter", 0.3, 0.1)),
            ),
            "sharks": pd.DataFrame({"sex": ["female", "male"] * 8, "length_cm": rng.normal(180, 12, 16).astype(int)}),
        }

    return _years(year, 2)


def rockfish(seed: int) -> Keys:
    rng = np.random.default_rng(seed)

    def year(_: int) -> Keys:
        fish = _STRATA.loc[_STRATA.index.repeat(40), ["area", "user"]].reset_index(drop=True)
        shares = {"charter": [0.7, 0.2, 0.1], "private": [0.2, 0.3, 0.5]}
        fish["species"] = [rng.choice(list(_ROCKFISH_CM), p=shares[user]) for user in fish["user"]]
        length = (fish["species"].map(_ROCKFISH_CM) * rng.lognormal(0, 0.12, len(fish))).round()
        kept = rng.normal(_STRATA["harvest"], 400).astype(int)
        return {
            "rockfish": fish.assign(
                length_cm=length, weight_kg=(1.5e-5 * length**3.04 * rng.lognormal(0, 0.1, len(fish))).round(2)
            ),
            "rockfish_harvest": _STRATA[["area", "user"]].assign(
                harvest=kept, se=400, released=kept // 3, released_se=200
            ),
        }

    return _years(year, 2)


def _watch(**tables: tuple[str, str, list[str]]) -> Callable[[Result], pd.DataFrame]:
    """The key figures, and each table's last year: (estimate, standard error, the columns that name a row)."""

    def figures(result: Result) -> pd.DataFrame:
        parts = [result["key_figures"]]
        for name, (value, se, by) in tables.items():
            if len(rows := result.tables.get(name, pd.DataFrame())):
                rows = rows[rows["year"] == rows["year"].max()] if "year" in rows else rows
                half = 1.96 * rows.get(se, np.nan)
                half = rows["upper"] - rows[value] if se == "upper" else half
                quantity = [" ".join([name, *map(str, row)]) for row in rows[by].to_numpy()]
                limits = {"lower": rows[value] - half, "upper": rows[value] + half, "level": 0.95}
                parts.append(pd.DataFrame({"quantity": quantity, "estimate": rows[value], **limits}))
        return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)

    return figures


def _change(key: str, change: Callable[[pd.DataFrame, pd.Series], pd.DataFrame], *clues: object) -> Flaw:
    """``change`` takes the input, and which of its rows are of the last year."""

    def flaw(keys: Keys, _: np.random.Generator) -> Damage:
        rows = keys[key].reset_index(drop=True)
        return Damage({key: change(rows, rows["year"] == rows["year"].max())}, clues)

    return flaw


def _drop(key: str, query: str, *clues: object) -> Flaw:
    return _change(key, lambda rows, last: rows[~(last & rows.eval(query))], *clues)


def _scale(key: str, query: str, column: str, factor: float, *clues: object) -> Flaw:
    def scaled(rows: pd.DataFrame, last: pd.Series) -> pd.DataFrame:
        return rows.assign(**{column: rows[column].mask(last & rows.eval(query), rows[column] * factor)})

    return _change(key, scaled, *clues)


def _row_for_each_angler(rows: pd.DataFrame, _: pd.Series) -> pd.DataFrame:
    rows = rows.loc[rows.index.repeat(rows["anglers"])]
    angler = rows.groupby(level=0).cumcount()
    return rows.assign(angler=angler + 1, kept=(rows["kept"] + angler) // rows["anglers"])


def _fifty_sharks(rows: pd.DataFrame, _: pd.Series) -> pd.DataFrame:
    return rows.assign(salmon_sharks_kept=rows["salmon_sharks_kept"].mask(rows.index == rows.index[-1], 50))


def _silent_as_ninth(rows: pd.DataFrame, _: pd.Series) -> pd.DataFrame:
    return rows.fillna({"mailing": 9, "harvest": 0})


def _on_reading(_: object) -> list[Check]:
    """The checks on the records are all made as they are read, and the trial gathers those."""
    return []


_HARVEST = Roles(amounts=["harvest"], label="area")
_REPLIES = Roles(amounts=["harvest"], sampled=True)

SUBJECTS = [
    Subject(
        pounds,
        {
            "harvest": _HARVEST,
            "lengths": Roles(units={"length_cm": 2.54}, label="user"),
            "length_strata": Roles(amounts=["fish"]),
            "mean_weights": Roles(units={"mean_weight": 2.2046}, label="area"),
            "harvest_series": Roles(amounts=["harvest"], label="user"),
            "creel_harvest": _HARVEST,
        },
        {
            "harvest/area_dropped": _drop("harvest", "area == 'South'", "South"),
            "harvest/user_dropped": _drop("harvest", "user == 'private'", "private"),
            "harvest/row_coded_zero": _scale("harvest", "area == 'South'", "harvest", 0, "South"),
            "harvest/year_in_thousands": _scale("harvest", "harvest > 0", "harvest", 1e-3, _LAST),
            "harvest/se_as_cv": _scale("harvest", "se > 0", "se", 2e-4, "CV"),
            "lengths/one_group_in_inches": _scale("lengths", "user == 'private'", "length_cm", 1 / 2.54, "private"),
            "lengths/thin_sample": _drop("lengths", "user == 'private' and index % 20 > 0", "private"),
            "lengths/small_fish_not_measured": _drop("lengths", "length_cm < 85", _LAST),
            "length_strata/zeros_dropped": _drop("length_strata", "fish == 0", "zero"),
            "creel_harvest/port_dropped": _drop("creel_harvest", "area == 'South'", "South"),
        },
        {
            "mean_weights/mean_weight_file_*": "Kilograms read as pounds in every year are possible weights.",
            "lengths/small_fish_not_measured": "Fish chosen by size look like a year of larger fish.",
        },
        _watch(projection=("biomass", "upper", ["user"])),
        screen=_on_reading,
        quick=2,
    ),
    Subject(
        mail,
        {"mail_survey": _REPLIES, "mail_supplement": _REPLIES, "mail_strata": Roles(amounts=["households"])},
        {
            "mail_survey/stratum_coded_zero": _scale("mail_survey", "stratum == '1'", "harvest", 0, "zero"),
            "mail_survey/mailing_mistyped": _scale("mail_survey", "mailing == 3", "mailing", 3, "mailing"),
            "mail_survey/last_mailing_lost": _drop("mail_survey", "mailing == 3", "mailing"),
            "mail_strata/households_tenfold": _scale("mail_strata", "stratum == '1'", "households", 10, "households"),
            "mail_strata/mailed_tenfold": _scale("mail_strata", "stratum == '1'", "mailed", 9, "mailed"),
            "mail_supplement/user_dropped": _drop("mail_supplement", "user == 'private'", "private"),
        },
        {},
        _watch(biomass=("harvest", "harvest_se", ["area", "user"])),
        screen=_on_reading,
        quick=1,
    ),
    Subject(
        permits,
        {"permits": _REPLIES},
        {
            "permits/silent_left_out": _drop("permits", "mailing.isna()", "never reported"),
            "permits/silent_coded_as_a_mailing": _change("permits", _silent_as_ninth, "no reply"),
            "permits/year_in_pounds": _scale("permits", "harvest > 0", "harvest", 3.89, _LAST),
            "permits/sheets_lost": _drop("permits", "permit % 3 == 0", _LAST),
        },
        {"permits/sheets_lost": "Permits that are missing from the list look like permits never issued."},
        screen=_on_reading,
        quick=1,
    ),
    Subject(
        creel,
        {
            "creel": Roles(amounts=["harvest", "released"], sampled=True, sheet=["day"]),
            "creel_counts": Roles(amounts=["missed"], sheet=["day"]),
        },
        {
            "creel_counts/days_tenfold": _scale("creel_counts", "days > 0", "days", 10, "days"),
            "creel_counts/sites_tenfold": _scale("creel_counts", "sites > 0", "sites", 10, "sites"),
        },
        {"creel_counts/year_coded_zero": "No party missed is what a clerk who met every boat would write."},
        _watch(creel=("estimate", "se", ["measure"])),
        screen=_on_reading,
        quick=1,
    ),
    Subject(
        trips,
        {
            "logbooks": Roles(amounts=["kept"], label="area", sheet=["trip"]),
            "dockside": Roles(amounts=["kept"], label="species", sheet=["trip"]),
            "interviews": Roles(amounts=["harvest"], label="user", sampled=True),
            "sharks": Roles(units={"length_cm": 2.54}),
        },
        {
            "logbooks/row_for_each_angler": _change("logbooks", _row_for_each_angler, "party"),
            "logbooks/area_dropped": _drop("logbooks", "area == 'South'", "South", "no logbook"),
            "logbooks/anglers_mistyped": _scale("logbooks", "trip == 7", "anglers", 100, "anglers"),
            "interviews/sharks_mistyped": _change("interviews", _fifty_sharks, "salmon_sharks_kept"),
        },
        {},
        _watch(
            logbooks=("kept", "", ["area", "species"]),
            effort_logbooks=("angler_days", "", ["area"]),
            effort_interviews=("harvest_share", "harvest_share_se", ["user", "stat_area"]),
            shark_harvest=("total_kg", "total_kg_se", []),
        ),
        screen=_on_reading,
        quick=1,
    ),
    Subject(
        rockfish,
        {
            "rockfish": Roles(units={"weight_kg": 2.2046, "length_cm": 2.54}, label="area"),
            "rockfish_harvest": Roles(amounts=["harvest", "released"], label="area"),
        },
        {
            "rockfish/one_port_in_pounds": _scale("rockfish", "area == 'South'", "weight_kg", 2.2046, "South"),
            "rockfish/thin_sample": _drop("rockfish", "area == 'South' and index % 10 > 0", "South"),
            "rockfish/one_species_filtered": _drop("rockfish", "species != 'yelloweye'", "yelloweye"),
            "rockfish_harvest/port_dropped": _drop("rockfish_harvest", "area == 'South'", "South"),
            "rockfish_harvest/user_dropped": _drop("rockfish_harvest", "user == 'private'", "private"),
            "rockfish_harvest/releases_coded_zero": _scale(
                "rockfish_harvest", "released > 0", "released", 0, "released"
            ),
            "rockfish_harvest/users_pooled": _change(
                "rockfish_harvest",
                lambda rows, _: rows.drop(columns="user").groupby(["year", "area"], as_index=False).sum(),
                "pooled",
            ),
        },
        {},
        _watch(rockfish_removals=("removals_t", "removals_t_se", ["name"])),
        screen=_on_reading,
        quick=2,
    ),
]
