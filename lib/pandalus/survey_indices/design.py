"""The survey's levels and catch columns, by name."""

SITE_YEAR = ["year", "site"]
POT = ["year", "site", "station", "pot"]

TOTAL_COLUMN = {"kg": "weight_kg", "count": "count"}
GROUP_COLUMNS = {
    (group, measure): f"{group}_{measure}" for group in ("marketable", "female") for measure in TOTAL_COLUMN
}
GROUPS = ["total", "marketable", "male", "female"]
