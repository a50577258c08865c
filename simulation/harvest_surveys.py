"""Pot surveys before and after a fishery, with the design of Table 1 of Clark et al. (1999)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

SEED = 1999
SMALL, LARGE, COMMERCIAL = "small mesh", "large mesh", "commercial"
GEARS = {SMALL: (30.0, 0.8, 1.0), LARGE: (35.5, 0.85, 1.0), COMMERCIAL: (35.5, 0.85, 0.45)}
"""Each gear's L50 in mm, slope per mm and fishing power. The fishery selects as the large mesh does."""

_LENGTHS_MM = np.arange(145, 555) / 10
_SAMPLING_RATES = np.array([1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 40])
# Standard deviations of log catch: a set's lasting part, its part in one survey, and its slope on length per mm.
_SET_SD, _VISIT_SD, _TILT_SD = 0.5, 0.25, 0.03
_POT_SHAPE, _EMPTY_SHARE = 4.0, 0.03
# Mean length, its standard deviation and the relative number of each age, with a strong third and fifth.
_AGE_MODES = [
    (21.0, 1.8, 1.5),
    (27.5, 1.9, 0.7),
    (33.0, 2.0, 1.0),
    (37.5, 2.0, 0.15),
    (41.5, 2.2, 0.2),
    (46.0, 2.5, 0.03),
]


@dataclass(frozen=True)
class Ground:
    """An area's shrimp: the catch of a small-mesh pot before the fishery, and the decline of their log per mm."""

    per_pot: float = 200.0
    decline: float = 0.22
    harvest_rate: float = 0.4
    age_modes: bool = False
    catchability_after: float = 1.0

    def expected(self, lengths_mm: np.ndarray, survey: str, gear: str) -> np.ndarray:
        """The mean catch of a pot at each of these evenly spaced lengths."""
        if self.age_modes:
            numbers = np.sum([n / sd * np.exp(-(((lengths_mm - mm) / sd) ** 2) / 2) for mm, sd, n in _AGE_MODES], 0)
        else:
            numbers = np.exp(-self.decline * lengths_mm)
        numbers = numbers * self.per_pot / (numbers * _retained(lengths_mm, SMALL)).sum()
        if survey == "after":
            numbers = numbers * (1 - self.harvest_rate * _retained(lengths_mm, LARGE)) * self.catchability_after
        return numbers * _retained(lengths_mm, gear) * GEARS[gear][2]


def _retained(lengths_mm: np.ndarray, gear: str) -> np.ndarray:
    l50_mm, slope, _ = GEARS[gear]
    return 1 / (1 + np.exp(-slope * (lengths_mm - l50_mm)))


def simulate_area(
    rng: np.random.Generator,
    area: str,
    ground: Ground,
    sets: int,
    pots: Mapping[str, Mapping[str, int]],
    measured: int = 36,
    sampling_rates: Mapping[str, int] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The pots and measured shrimp of surveys that return to the same sets.

    ``pots`` gives each survey's number of pots of each gear. A pot is subsampled at the lowest
    rate that leaves about ``measured`` shrimp or fewer, unless ``sampling_rates`` gives one for its survey.
    """
    from_middle = _LENGTHS_MM - 35
    tilt = rng.normal(0, _TILT_SD, (sets, 1)) * from_middle - (_TILT_SD * from_middle) ** 2 / 2
    lasting = np.exp(rng.normal(-(_SET_SD**2) / 2, _SET_SD, (sets, 1)) + tilt)
    pot_tables, shrimp_tables = [], []
    for survey, by_gear in pots.items():
        density = lasting * np.exp(rng.normal(-(_VISIT_SD**2) / 2, _VISIT_SD, (sets, 1)))
        in_set = np.concatenate([np.resize(rng.permutation(sets), n) for n in by_gear.values()])
        gears = np.repeat(list(by_gear), list(by_gear.values()))
        table = pd.DataFrame({"area": area, "survey": survey, "set": in_set + 1, "pot": 0, "gear": gears})
        table["pot"] = table.groupby("set").cumcount() + 1
        table = table.sort_values(["set", "pot"], ignore_index=True)
        of_gear = {gear: ground.expected(_LENGTHS_MM, survey, gear) for gear in by_gear}
        luck = rng.gamma(_POT_SHAPE, 1 / _POT_SHAPE, len(table)) * (rng.random(len(table)) > _EMPTY_SHARE)
        mean = np.array([of_gear[gear] for gear in table["gear"]]) * density[table["set"] - 1]
        mean *= luck[:, None] / (1 - _EMPTY_SHARE)
        caught = rng.poisson(mean.sum(axis=1))
        rate = _SAMPLING_RATES[np.minimum(_SAMPLING_RATES.searchsorted(caught / measured), len(_SAMPLING_RATES) - 1)]
        if sampling_rates:
            rate = np.full_like(rate, sampling_rates[survey])
        taken = (caught + rng.integers(rate)) // rate  # every rate-th shrimp, from a random start
        counts = rng.multinomial(taken, (mean + 1e-300) / (mean + 1e-300).sum(axis=1, keepdims=True))
        owner, length = (index.repeat(counts[counts > 0]) for index in counts.nonzero())
        pot_tables.append(table)
        shrimp_tables.append(table.iloc[owner].assign(length_mm=_LENGTHS_MM[length], sampling_rate=rate[owner]))
    return pd.concat(pot_tables, ignore_index=True), pd.concat(shrimp_tables, ignore_index=True)


def paired_surveys(
    rng: np.random.Generator,
    ground: Ground,
    sets: int = 12,
    pots: int = 3,
    area: str = "Bay",
    sampling_rates: Mapping[str, int] | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One area before and after the fishery, with so many pots of each mesh in a set."""
    effort = dict.fromkeys([SMALL, LARGE], sets * pots)
    return simulate_area(rng, area, ground, sets, {"before": effort, "after": effort}, sampling_rates=sampling_rates)


def _effort(large: int, small: int, commercial: int = 0) -> dict[str, int]:
    return {gear: n for gear, n in {LARGE: large, SMALL: small, COMMERCIAL: commercial}.items() if n}


_PILOT = [
    ("East Island", Ground(170, 0.23), 17, _effort(27, 37, 37)),
    ("West Island", Ground(260, 0.22), 12, _effort(23, 20, 22)),
    ("North Inlet", Ground(140, 0.15), 18, _effort(22, 25, 23)),
    ("South Inlet", Ground(160, 0.29), 12, _effort(24, 23, 23)),
]
_FISHED = [
    ("North Inlet", Ground(200, 0.18, 0.40), _effort(35, 36), _effort(35, 37), 30_000),
    ("South Inlet", Ground(220, 0.25, 0.33), _effort(36, 36), _effort(33, 35), 11_000),
]


def example() -> dict[str, pd.DataFrame]:
    """The example's records: a pilot survey of four areas, and two of them before and after a fishery."""
    rng = np.random.default_rng(SEED)
    parts = [simulate_area(rng, area, ground, sets, {"pilot": pots}, 17) for area, ground, sets, pots in _PILOT]
    parts += [
        simulate_area(rng, area, one, 12, {"before": first, "after": last}) for area, one, first, last, _ in _FISHED
    ]
    pots, shrimp = (pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True))
    truth = pd.DataFrame(
        [(area, ground.harvest_rate, kg, *GEARS[LARGE][:2]) for area, ground, _, _, kg in _FISHED],
        columns=["area", "harvest_rate", "exploitable_biomass_kg", "fishery_l50_mm", "fishery_slope"],
    )
    removals = truth[["area"]].assign(removals_kg=(truth["harvest_rate"] * truth["exploitable_biomass_kg"]).round())
    tables = {"pots": pots, "animals": shrimp.drop(columns="gear"), "removals": removals, "truth": truth}
    return {f"harvest_rate_{name}.csv": table for name, table in tables.items()}
