"""Real series of catch and index, as the production model's report-file keys."""

import os
from pathlib import Path
from typing import Any

from bench._tools import ROOT
from pandalus import production_model as production
from pandalus.assessment.today import Assessment

_SWORDFISH = ["BRA_LL2", "SPA_LL1", "SPA_LL2", "JPN_LL1", "JPN_LL2", "URU_LL", "SA_LL"]
AGENCY_K = 2_203_766


def real_series() -> dict[str, dict[str, Any]]:
    """Prince William Sound's published tables, with K free and fixed; and the agencies' series, if they are at hand."""
    published = ROOT / "data" / "published"
    sound = {
        "catch": {"file": str(published / "pws_table08_implied_removals.csv"), "columns": {"catch": "removals_lb"}},
        "index": {"file": str(published / "pws_table04_bpue_survey.csv"), "columns": {"index": "marketable_kg"}},
    }
    series: dict[str, dict[str, Any]] = {"pws": sound, "pws_K": sound | {"fixed": {"K": AGENCY_K}}}
    folder = Path(os.environ.get("PANDALUS_AGENCY_DATA", ROOT.parent / "shared" / "data")).resolve() / "production"
    for path in sorted(folder.glob("*.csv")):
        columns = {
            "jabba_swordfish": [{"index": name, "cv": f"se_{name}"} for name in _SWORDFISH],
            "pandalus_skagerrak": [{"index": f"survey{number}"} for number in (1, 3, 4)],
        }.get(path.stem, [{"index": "cpue"}])
        index = [{"file": str(path), "columns": own, "constants": {"series": own["index"]}} for own in columns]
        series[path.stem] = {"catch": str(path), "index": index}
    for path in sorted(folder.glob("more/*_catch.csv")):
        name = path.stem.removesuffix("_catch")
        series[name] = {"catch": str(path), "index": str(path.with_name(f"{name}_index.csv"))}
    return series


def assess(keys: dict[str, Any]) -> Assessment:
    """The state-space assessment that a report would make of these records."""
    runs, rule = production.model_runs(fixed=keys.get("fixed")), production.named_rules()["precautionary"]
    records = production.read_fishery(keys["catch"], keys["index"], runs, through=keys.get("year"), leading=rule)
    return production.assess_stock(production.stock_history(records.catch, records.index), runs[0])
