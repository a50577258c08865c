"""What the build makes of a mapping that names several files, and of paths and codes as people type them."""

import json

import pandas as pd
import pytest

from pandalus.build.check import check_inputs
from pandalus.build.fingerprint import file_hash, named_files
from pandalus.build.front import read_front
from pandalus.build.kept_inputs import keep_inputs, stored_parameters
from pandalus.build.report_file import load_report
from pandalus.build.yaml_file import read_yaml
from support import own_notebook, refusal, write_report

YEARS = range(2010, 2020)


def kept(report, chapter):
    """The chapter's entry in the manifest, and the folder that its inputs are kept in."""
    loaded, out = load_report(report), report.parent / "out"
    read = check_inputs(loaded, [chapter], lambda _: None)[chapter]
    return json.loads(json.dumps(keep_inputs(loaded, loaded.chapters[chapter], read, out))), out


def joined_report(folder, **marks):
    (folder / "data").mkdir()
    landings = pd.DataFrame({"year": [*YEARS, *YEARS], "catch": [100] * 10 + list(range(10))})
    landings.to_csv(folder / "data" / "landings.csv", index=False)
    index = pd.DataFrame({"year": YEARS, "index": range(20, 10, -1)})
    join = {"file": "data\\landings.csv", "by": ["year"], "sum": ["catch"], **marks}
    return write_report(folder, {"production_model": {"index": index, "catch": {"file": "index.csv", "join": join}}})


def test_a_joined_file_is_watched_and_recorded_and_the_joined_rows_are_kept(tmp_path):
    report = joined_report(tmp_path)
    landings = file_hash(tmp_path / "data" / "landings.csv")
    assert (landings, False) in named_files(read_yaml(report), tmp_path)
    entry, out = kept(report, "production_model")
    assert entry["inputs"]["catch"][0]["with"] == [{"name": "landings.csv", "sha256": landings}]
    (mapping,) = stored_parameters(entry, out)["catch"]
    assert "join" not in mapping
    assert list(pd.read_csv(mapping["file"])["catch"]) == list(range(100, 110))


def test_the_marks_of_a_joined_file_hold_for_the_join(tmp_path):
    entry, out = kept(joined_report(tmp_path, confidential=True, simulated=True), "production_model")
    assert entry["inputs"]["catch"][0]["kept"] is None
    assert [path.name for path in out.rglob("*.csv")] == ["index.csv"]
    assert entry["parameters"]["catch"][0]["simulated"]


def test_a_joined_file_is_confidential_in_every_mapping_or_in_none(tmp_path, capsys):
    chapters = read_yaml(joined_report(tmp_path, confidential=True))["chapters"]
    chapters["production_model"]["index"] = "data/landings.csv"
    assert "landings.csv is confidential in one mapping" in refusal(write_report(tmp_path, chapters), capsys)


def test_a_projects_own_chapter_keeps_both_files_of_a_join_and_every_part_of_a_shapefile(tmp_path):
    catch = read_yaml(joined_report(tmp_path))["chapters"]["production_model"]["catch"]
    for suffix in ("shp", "shx", "DBF", "prj", "csv"):
        (tmp_path / f"bank.{suffix}").write_text(suffix, encoding="utf-8")
    own_notebook(tmp_path, "own", parameters="catch = None\nmask = None")
    entry, out = kept(write_report(tmp_path, {"own": {"catch": catch, "mask": "bank.shp"}}), "own")
    names = {path.name for path in out.glob("inputs/own/*")}
    assert names == {"catch.csv", "catch_join.csv", "mask.shp", "mask.shx", "mask.DBF", "mask.prj"}
    assert stored_parameters(entry, out)["catch"]["join"]["file"] == str(out / "inputs" / "own" / "catch_join.csv")
    before = named_files("bank.shp", tmp_path)
    (tmp_path / "bank.prj").write_text("another projection", encoding="utf-8")
    assert named_files("bank.shp", tmp_path) != before


def test_the_authors_files_may_be_named_with_backslashes(tmp_path):
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "start.md").write_text("Our survey.", encoding="utf-8")
    own_notebook(tmp_path, "own")
    report = load_report(write_report(tmp_path, {"own": {}}, introduction="text\\start.md"))
    assert read_front(report).introduction == "Our survey."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{file: a, filter: {x: {not: [37E5, 2]}}}", {"file": "a", "filter": {"x": {"not": ["37E5", 2]}}}),
        ("{file: a, codes: {x: {37E5: 2020-02-30}}}", {"file": "a", "codes": {"x": {"37E5": "2020-02-30"}}}),
        ("{fixed: {K: 2e6}, constants: {x: 1e3}}", {"fixed": {"K": 2e6}, "constants": {"x": 1000.0}}),
    ],
)
def test_a_code_that_looks_like_a_number_or_a_date_stays_text(tmp_path, text, expected):
    (tmp_path / "report.yml").write_text(text, encoding="utf-8")
    assert read_yaml(tmp_path / "report.yml") == expected
