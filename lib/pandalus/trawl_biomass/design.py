"""The names that the chapter's modules share."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

SURVEY = ["year", "ground", "species"]
"""What one estimate of biomass is for."""
STOCK = ["year", "area", "species"]
"""What one catch ceiling is for."""
ALL = "all"
"""The year, ground or species of records that name none."""
METHODS = {"mean": "Mean", "sector": "Sector search", "spline": "Bicubic spline", "kriging": "Kriging"}


def matching(rows: pd.DataFrame, **values: Any) -> pd.DataFrame:
    """The rows with these values. A column that the table lacks matches anything."""
    for name, value in values.items():
        if name in rows:
            rows = rows[rows[name] == value]
    return rows


def in_last_year(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the latest year."""
    return rows[rows["year"] == rows["year"].max()] if len(rows) else rows


def with_area(rows: pd.DataFrame, areas: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """With each ground's management area. A ground that no area lists is an area of its own."""
    area_of = {ground: area for area, grounds in areas.items() for ground in grounds}
    return rows.assign(area=rows["ground"].map(lambda ground: area_of.get(ground, ground)))
