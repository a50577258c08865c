"""What was released keeps working. ``project/built`` is what format 1 kept of a build of ``project``."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from compatibility.names import broken, code_names
from damage.run import write_project
from damage.trial import subjects
from pandalus.cli import main
from support import build, readable_text, result

PROJECT = Path(__file__).with_name("project")


def test_every_released_function_flag_and_key_remains():
    assert not broken(code_names(), ("pandalus.", "command ", "keys of "))


def test_a_released_report_still_verifies(capsys):
    assert main(["verify", str(PROJECT / "built")]) == 0
    assert "tables of survey_indices and production_model are reproduced" in capsys.readouterr().out


def test_a_released_project_still_builds_and_its_report_can_be_compared(tmp_path):
    project = shutil.copytree(PROJECT, tmp_path / "project")
    catch = pd.read_csv(project / "catch.csv", sep=";")
    catch.loc[catch["Year"] == 2010, "Pounds"] += 20_000
    catch.to_csv(project / "catch.csv", sep=";", index=False)
    out = build(project / "report.yml", "--year", "2023", "--compare", str(project / "built"))

    before, after = (result(one, "production_model", "advice")["tah"][0] for one in (project / "built", out))
    bridge = result(out, "what_changed", "bridge")
    assert list(bridge["value"].iloc[[0, -1]]) == pytest.approx([before, after])
    changes = bridge.set_index("step")["change"]
    assert changes.get("Today's software and notebooks", 0) == pytest.approx(0, abs=1e-3 * before)
    assert 0 < changes["Revised records: catch (production model)"] < 20_000
    assert changes["New records: pots (survey indices)"] != 0
    revision = result(out, "what_changed", "revisions").iloc[0]
    assert (revision["record"], revision["new"] - revision["old"]) == ("year 2010", 20_000)
    assert result(out, "what_changed", "records").set_index("input").loc["pots", "new"] == 18
    assert "What changed" in readable_text(out)


def test_a_harvest_rate_built_before_it_had_a_criterion_verifies_on_square_roots(tmp_path):
    keys = subjects("harvest_rate")[0].clean(1) | {"criterion": "square_roots", "replicates": 20}
    out = build(write_project("harvest_rate", keys, tmp_path), formats="html")
    manifest = json.loads((out / "manifest.json").read_text(encoding="utf-8"))
    del manifest["chapters"]["harvest_rate"]["parameters"]["criterion"]
    (out / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    assert main(["verify", str(out)]) == 0
