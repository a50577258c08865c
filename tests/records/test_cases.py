"""Small projects whose files were once misread or refused."""

import pytest

from damage.run import run_report
from pandalus.build.check import check_inputs
from pandalus.build.report_file import load_report
from pandalus.errors import InputError
from records.schemas import values
from support import assert_flags

SPORT = "recreational_harvest"


def read(folder, key):
    report = load_report(folder / "report.yml")
    return next(iter(check_inputs(report, report.chapters, lambda _: None).values()))[key]


def test_a_total_row_is_counted_as_left_out(cases):
    result = run_report(cases / "records" / "total_row" / "report.yml")[SPORT]
    assert "4,000 fish" in result.findings[0]
    assert result["records"]["left_out"][0] == "1 a total of other rows"


def test_a_short_row_reaches_the_checks(cases):
    assert_flags(run_report(cases / "records" / "short_row" / "report.yml")[SPORT].checks, "file_short_rows", "row 3")


def test_a_code_like_a_number_is_filtered_and_a_misspelt_one_is_named(cases):
    result = run_report(cases / "records" / "filter_matches_nothing" / "report.yml")[SPORT]
    assert "1,000 fish" in result.findings[0]
    assert_flags(result.checks, "file_filter", '"Totl"', 'Did you mean "Total"')


def test_formulas_that_were_never_calculated_are_refused(cases):
    with pytest.raises(InputError, match='row 4, column "length_cm": this is a formula that was never calculated'):
        read(cases / "records" / "formula_no_cache", "lengths")


@pytest.mark.parametrize(
    ("case", "key", "names", "expected"),
    [
        ("records/second_header_reordered", "harvest", ["harvest", "se"], [[1000, 100], [1200, 110]]),
        ("records/percent_cell", "index", ["cv"], [0.25] * 10),
        ("records/missing_mark_decimals", "harvest", ["harvest"], [1000, None]),
        ("records/merged_cells", "lengths", ["user"], ["charter"] * 3),
        ("exports/date_for_year", "lengths", ["year"], [2020, 2020]),
        ("exports/date_in_index", "tows", ["year"], [2022, 2022, 2023, 2023]),
        ("exports/side_note", "harvest", ["harvest"], [1000, 3000]),
        ("exports/footnote", "harvest", ["harvest"], [1000]),
        ("exports/two_row_header", "harvest", ["harvest", "se"], [[1000, 100]]),
        ("exports/area_named_ND", "harvest", ["area"], ["ND", "SD"]),
    ],
)
def test_a_case_is_read_as_its_author_meant(cases, case, key, names, expected):
    assert values(read(cases / case, key), *names) == expected


@pytest.mark.parametrize(
    "case", ["date_for_year", "side_note", "footnote", "two_row_header", "area_named_ND", "backslash_path"]
)
def test_an_ordinary_export_gives_a_finding(cases, case):
    assert "2020" in run_report(cases / "exports" / case / "report.yml")[SPORT].findings[0]
