"""Simulated shrimp, yearly CL50 and survey measures, and their flaws."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from damage.run import Result
from damage.subject import Damage, Flaw, Keys, Roles, Subject
from simulation.transition import sexed_shrimp, unrelated_series

LAST = 2023
Change = Callable[[pd.DataFrame, pd.Series], pd.DataFrame]
"""From the rows, and whether each is of the last year."""


def _animals(seed: int) -> Keys:
    return {"animals": sexed_shrimp(np.random.default_rng(seed), 6000, 6, 4, 2)[0], "replicates": 40}


def _yearly(seed: int) -> Keys:
    """CL50 falls with the males of three years before."""
    rng = np.random.default_rng(seed)
    yearly, measures = unrelated_series(rng, (0.5,))
    males = (yearly["year"] - 3).map(measures.set_index("year")["male_per_pot"]).fillna(40)
    cl50 = yearly[["year"]].assign(cl50_mm=(45 - 1.4 * np.log(males) + rng.normal(0, 0.4, len(males))).round(2))
    return {"cl50": cl50, "measures": measures.round(4), "surrogates": 50}


def _with_slope(result: Result) -> pd.DataFrame:
    rows = result["lags"].query("measure == 'male_per_pot' and lag == 3")
    limits = {"lower": rows["slope"] - 1.96 * rows["se"], "upper": rows["slope"] + 1.96 * rows["se"]}
    return pd.concat(
        [result["key_figures"], rows.assign(quantity="Slope", estimate=rows["slope"], level=0.95, **limits)]
    )


def _flaw(key: str, change: Change, *clues: object) -> Flaw:
    return lambda keys, _: Damage({key: change(keys[key], keys[key]["year"] == LAST)}, clues or [LAST])


def _sex(rows: pd.DataFrame, where: pd.Series, sex: object) -> pd.DataFrame:
    return rows.assign(sex=rows["sex"].mask(where, sex))


def _swapped(rows: pd.DataFrame, where: pd.Series) -> pd.DataFrame:
    return _sex(rows, where, rows["sex"].map({"male": "female", "female": "male"}))


def _most_males(rows: pd.DataFrame, last: pd.Series) -> pd.Series:
    return last & (rows["sex"] == "male") & (rows.index % 4 > 0)


def _longer(rows: pd.DataFrame, where: pd.Series, factor: float) -> pd.DataFrame:
    return rows.assign(length_mm=(rows["length_mm"] * np.where(where, factor, 1)).round(2))


def _tally_unread(rows: pd.DataFrame, _: pd.Series) -> pd.DataFrame:
    return rows.round().value_counts().sort_index().rename("number").reset_index()


def _site_lost(rows: pd.DataFrame, last: pd.Series) -> pd.DataFrame:
    """Two sites differ from the others by 4 mm in every year, and the last year has those two alone."""
    rows = rows.assign(length_mm=rows["length_mm"] + np.where(rows["site"] > 2, 2, -2))
    return rows[~last | (rows["site"] > 2)]


def _in_2015(name: str, factor: float) -> Flaw:
    def change(rows: pd.DataFrame, _: pd.Series) -> pd.DataFrame:
        return rows.assign(**{name: rows[name] * np.where(rows["year"] == 2015, factor, 1)})

    return _flaw("measures", change, 2015)


_CHANGES: dict[str, Change] = {
    "sexes_swapped": _swapped,
    "sexes_swapped_at_a_site": lambda rows, last: _swapped(rows, last & (rows["site"] == 1)),
    "site_all_male": lambda rows, last: _sex(rows, last & (rows["site"] == 1), "male"),
    "site_in_cm": lambda rows, last: _longer(rows, last & (rows["site"] == 1), 0.1),
    "year_measured_with_rostrum": lambda rows, last: _longer(rows, last, 1.6),
    "largest_called_male": lambda rows, last: _sex(rows, last & (rows["length_mm"] > 43), "male"),
    "most_males_unsexed": lambda rows, last: _sex(rows, _most_males(rows, last), "unknown"),
    "most_males_unmeasured": lambda rows, last: rows.assign(length_mm=rows["length_mm"].mask(_most_males(rows, last))),
    "most_males_not_entered": lambda rows, last: rows[~_most_males(rows, last)],
    "sites_change": _site_lost,
}

SUBJECTS = [
    Subject(
        _animals,
        {"animals": Roles(units={"length_mm": 10}, label="site", sheet=["site", "station"])},
        {f"animals/{name}": _flaw("animals", change) for name, change in _CHANGES.items()}
        | {"animals/tally_unread": _flaw("animals", _tally_unread, "frequency")},
        {"animals/most_males_not_entered": "Fewer males at every length look just like an earlier change of sex."},
        quick=2,
    ),
    Subject(
        _yearly,
        {
            "cl50": Roles(units={"cl50_mm": 10}),
            "measures": Roles(["male_per_pot"], {"male_length_mm": 10, "female_share": 100}),
        },
        {
            "cl50/digits_swapped": _flaw(
                "cl50", lambda rows, last: rows.assign(cl50_mm=rows["cl50_mm"].mask(last, rows["cl50_mm"] - 9))
            ),
            "measures/earlier_year_per_string": _in_2015("male_per_pot", 11),
            "measures/earlier_year_coded_zero": _in_2015("male_per_pot", 0),
        },
        figures=_with_slope,
    ),
]
