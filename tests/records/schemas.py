"""Schemas like the chapters', for tests of the reader alone."""

import pandera.pandas as pa

from pandalus.records import columns

HARVEST = pa.DataFrameSchema(
    {
        "year": columns.year(),
        "area": columns.label(),
        "user": columns.label(required=False, nullable=True),
        "harvest": columns.number(nullable=True),
        "se": columns.number(required=False, nullable=True),
    }
)
TOWS = pa.DataFrameSchema(
    {
        "year": columns.year(),
        "month": columns.number(whole=True, required=False),
        "day": columns.number(whole=True, required=False),
        "tow": columns.label(required=False),
        "species": columns.label(required=False),
        "lat": columns.number(at_least=-90, required=False),
        "lon": columns.number(at_least=-360, required=False),
        "catch_kg": columns.number("kg"),
        "effort_h": columns.number("h", required=False),
        "cv": columns.number("proportion", required=False),
    },
    metadata=columns.sample("tow", ids=["tow", "lat"], within=["year", "lon"], amounts=["catch_kg"], one_row=True),
)


def values(records, *names):
    """The rows of these columns, with None for no data."""
    rows = records.table()[list(names)].astype(object)
    found = rows.where(rows.notna(), None).to_numpy().tolist()
    return [row[0] for row in found] if len(names) == 1 else found
