import os
from pathlib import Path

import pytest

from support import ROOT


@pytest.fixture(scope="session")
def agency_data():
    """The folder of real records, which belong to others and are not in this repository."""
    folder = Path(os.environ.get("PANDALUS_AGENCY_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not folder.is_dir():
        pytest.skip("no agency records: set PANDALUS_AGENCY_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def cases(agency_data):
    """The folder of small projects with flawed records, which stands beside the real ones."""
    if not (agency_data.parent / "cases").is_dir():
        pytest.skip("no folder of cases beside the agency records")
    return agency_data.parent / "cases"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("PANDALUS_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"PANDALUS_NO_SKIPS is set. {report.longrepr[-1]}"
    return report
