"""What is run again, and what is not."""

import os
import re
import subprocess
import sys

import pandas as pd
import pytest

from pandalus.build.manifest import altered, read_manifest
from support import build, own_notebook, result, write_report

FIRST = "chapter.save(pd.read_csv(numbers).sum().to_frame().T, name='total')"
SECOND = """
import pandera.pandas as pa
from pandalus.records import columns, read_table
rows = read_table(total, pa.DataFrameSchema({"n": columns.number()})).table()
chapter.save(rows * times, name="product")
"""


@pytest.fixture
def project(tmp_path):
    own_notebook(tmp_path, "first", FIRST, parameters="numbers = None")
    own_notebook(tmp_path, "second", SECOND, parameters="total = None\ntimes = 2")

    def report(numbers=(1, 2), times=2, **keys):
        second = {"total": {"chapter": "first", "table": "total"}, "times": times}
        return write_report(tmp_path, {"second": second, "first": {"numbers": pd.DataFrame({"n": numbers})}}, **keys)

    return report


def test_a_chapter_runs_again_only_when_what_it_reads_has_changed(project, capsys):
    def ran(report, *options):
        out = build(report, *options, formats="html")
        return re.findall(r"(\w+): running", capsys.readouterr().out), result(out, "second", "product")["n"][0]

    report = project()
    assert ran(report) == (["first", "second"], 6)
    os.utime(report.parent / "numbers.csv", (0, 0))
    assert ran(report) == ([], 6)
    assert ran(project(title="A new title")) == ([], 6)
    assert "A new title" in (report.parent / "out" / "index.html").read_text()
    assert ran(project(times=3)) == (["second"], 9)
    assert ran(project([2, 1], times=3)) == (["first"], 9)
    (report.parent / "out" / "tables" / "second" / "product.csv").write_text("n\n1000\n")
    assert ran(report) == (["second"], 9)
    own_notebook(report.parent, "first", FIRST.replace("sum", "max"), parameters="numbers = None")
    assert ran(report) == (["first", "second"], 6)
    (report.parent / "SIMULATED.txt").touch()
    assert ran(report) == (["first", "second"], 6)
    assert (report.parent / "out" / "tables" / "second" / "SIMULATED.txt").exists()
    assert ran(report, "--force", "--only", "second", "--jobs", "1") == (["first", "second"], 6)


def test_a_file_that_is_a_notebooks_default_is_watched_too(tmp_path):
    own_notebook(tmp_path, "first", FIRST, parameters="numbers = 'numbers.csv'")
    for n in (1, 2):
        (tmp_path / "numbers.csv").write_text(f"n\n{n}\n")
        assert result(build(write_report(tmp_path, {"first": {}}), formats="html"), "first", "total")["n"][0] == n


def test_a_change_to_the_library_runs_the_chapter_again(project, capsys, monkeypatch):
    report = project()
    build(report, "--only", "first", formats="html")
    for module in ("pipeline", "reuse"):
        monkeypatch.setattr(f"pandalus.build.{module}.software", lambda: {"pandalus code": "edited"})
    build(report, "--only", "first", formats="html")
    assert capsys.readouterr().out.count("first: running") == 2


def test_two_builds_into_one_folder_take_turns(project):
    report = project()
    command = [sys.executable, "-m", "pandalus", "build", report, "--out", report.parent / "out", "--format", "html"]
    builds = [subprocess.Popen([*command, "--only", "first"], stdout=subprocess.PIPE, text=True) for _ in range(2)]
    said = "".join(one.communicate()[0] for one in builds)
    assert [one.returncode for one in builds] == [0, 0]
    assert said.count("first: running") == 1
    assert not altered(report.parent / "out", read_manifest(report.parent / "out"))
