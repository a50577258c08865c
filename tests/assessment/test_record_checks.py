import numpy as np
import pandas as pd
import pytest

from damage.production_model import clean
from pandalus.assessment.reading import read_fishery
from pandalus.assessment.record_checks import record_checks
from support import PUBLISHED, assert_flags, assert_passes, statuses

CATCH, INDEX = clean(1)["catch"], clean(1)["index"]


@pytest.fixture
def checked(tmp_path):
    def run(catch=CATCH, index=INDEX, **options):
        catch.to_csv(tmp_path / "catch.csv", index=False)
        index.to_csv(tmp_path / "index.csv", index=False)
        return record_checks(read_fishery(str(tmp_path / "catch.csv"), str(tmp_path / "index.csv")), **options)

    return run


def scaled(rows, column, factor, first, last=None):
    return rows.assign(**{column: rows[column] * np.where(rows["year"].between(first, last or first), factor, 1)})


def flagged(checks):
    return {name: status for name, status in statuses(checks).items() if status != "pass"}


def test_clean_records_pass(checked):
    checks = checked()
    assert_passes(checks, "catch_values", "catch_level", "catch_zeros", "final_catch", "counted_twice", "file_columns")
    assert_passes(checks, "index_values", "index_level", "index_zeros", "index_cv", "index_years")
    assert "index_cv" not in statuses(checked(index=INDEX.drop(columns="cv")))


@pytest.mark.parametrize(
    ("year", "factor", "status"), [(1994, 100, "fail"), (2006, 10, "fail"), (2023, 10, "fail"), (2006, 0.001, "warn")]
)
def test_a_mistyped_catch(checked, year, factor, status):
    checks = checked(scaled(CATCH, "catch", factor, year))
    assert_flags(checks, "catch_values", str(year), f"catch.csv, row {year - 1992})", status=status)
    assert list(flagged(checks)) == ["catch_values"]


def test_two_mistyped_catches_do_not_hide_each_other(checked):
    checks = checked(scaled(scaled(CATCH, "catch", 100, 2004), "catch", 100, 2006))
    assert_flags(checks, "catch_values", "rows 12 and 14)", status="fail")


def test_a_confirmed_year_only_warns(checked):
    catch = scaled(CATCH, "catch", 100, 2006)
    assert flagged(checked(catch, confirmed=[2006])) == {"catch_values": "warn"}
    assert flagged(checked(catch, confirmed=[2005])) == {"catch_values": "fail"}


@pytest.mark.parametrize(("factor", "status"), [(1000, "fail"), (1 / 2204.6, "fail"), (10, "warn"), (0.02, "warn")])
def test_the_unit_of_the_catch_changes(checked, factor, status):
    assert_flags(checked(scaled(CATCH, "catch", factor, 2012, 2023)), "catch_level", "2012", status=status)


def test_a_lost_catch_is_told_from_a_long_closure(checked):
    assert_flags(checked(scaled(CATCH, "catch", 0, 2006, 2007)), "catch_zeros", "2006–2007", "rows 14 and 15")
    assert not flagged(checked(scaled(CATCH, "catch", 0, 2006, 2012)))
    assert not flagged(checked(scaled(CATCH, "catch", 0, 2015, 2023)))


@pytest.mark.parametrize("share", [0.5, 0])
def test_a_last_year_that_is_not_all_in(checked, share):
    assert_flags(checked(scaled(CATCH, "catch", share, 2023)), "final_catch", "2023", "row 31", status="warn")


def test_each_fleet_is_checked_unless_it_is_too_small_to_matter(checked):
    other = scaled(CATCH.assign(fleet="sport", catch=CATCH["catch"].to_numpy()[::-1]), "catch", 0.1, 2023)
    assert_flags(checked(pd.concat([CATCH, other])), "final_catch", "sport")
    assert not flagged(checked(pd.concat([CATCH, other.assign(catch=other["catch"] / 100)])))


@pytest.mark.parametrize(
    ("year", "factor", "status"),
    [(2006, 10, "warn"), (2006, 1000, "fail"), (2006, 0.001, "fail"), (2022, 15, "fail"), (2023, 0.001, "warn")],
)
def test_a_mistyped_index(checked, year, factor, status):
    checks = checked(index=scaled(INDEX, "index", factor, year))
    assert_flags(checks, "index_values", str(year), f"index.csv, row {year - 1992})", status=status)


@pytest.mark.parametrize(("factor", "status"), [(2.2046, "warn"), (0.1, "warn"), (10, "fail"), (0.001, "fail")])
def test_the_unit_of_the_index_changes(checked, factor, status):
    index = scaled(INDEX, "index", factor, 2012, 2023)
    assert_flags(checked(index=index), "index_level", "2012", status=status)
    assert not flagged(checked(index=index.assign(series=np.where(index["year"] < 2012, "old", "new"))))


@pytest.mark.parametrize(
    ("factor", "first", "words"), [(100, 1994, "cv: percent"), (100, 2020, "2020–2023"), (0.1, 2023, "row 31")]
)
def test_a_cv_in_percent_or_mistyped(checked, factor, first, words):
    assert_flags(checked(index=scaled(INDEX, "cv", factor, first, 2023)), "index_cv", words, status="warn")


def test_what_is_counted_twice(checked):
    sport = CATCH.assign(fleet="sport", catch=np.linspace(1e4, 5e4, len(CATCH)))
    both = CATCH.assign(fleet="Alaska", catch=CATCH["catch"] + sport["catch"])
    assert_flags(checked(pd.concat([CATCH, sport, both])), "counted_twice", "Alaska", status="fail")
    assert_flags(checked(index=INDEX.assign(index=CATCH["catch"])), "counted_twice", "catch itself", status="fail")
    assert_flags(checked(index=pd.concat([INDEX, INDEX.assign(series="copy")])), "counted_twice", "copy", status="warn")


def test_columns_that_are_not_read(checked):
    late = INDEX["year"] >= 2014
    assert_flags(checked(CATCH.assign(Discards=500)), "file_columns", '"discards"', status="warn")
    assert_flags(checked(CATCH.assign(Unit=np.where(late, "kg", "lb"))), "file_columns", '"unit"', "2014")
    assert_flags(checked(index=INDEX.assign(vessel=np.where(late, "Tern", "Petrel"))), "file_columns", "2014")
    assert not flagged(checked(CATCH.assign(discards=0, unit="lb"), INDEX.assign(vessel="Tern", notes=INDEX["year"])))


def test_the_cases(cases):
    def of(case):
        return record_checks(read_fishery(*(str(cases / "quota" / case / name) for name in ("catch.csv", "index.csv"))))

    assert_flags(of("zero_index"), "index_zeros", "2019–2020", "rows 22 and 23")
    assert_flags(of("index_before_catch"), "index_years", "1999–2006")


def test_prince_william_sound_with_its_closure_draws_no_warning():
    catch = {"file": str(PUBLISHED / "pws_table08_implied_removals.csv"), "columns": {"catch": "removals_lb"}}
    index = {"file": str(PUBLISHED / "pws_table04_bpue_survey.csv"), "columns": {"index": "marketable_kg"}}
    assert not flagged(record_checks(read_fishery(catch, index)))


def test_real_series_draw_only_these_warnings(agency_data):
    def wide(name, *series):
        file = str(agency_data / "production" / f"{name}.csv")
        cv = {one: {"cv": f"se_{one}"} if name == "jabba_swordfish" else {} for one in series}
        return file, [{"file": file, "columns": {"index": one} | cv[one], "constants": {"series": one}} for one in cv]

    stocks = {
        path.name.removesuffix("_catch.csv"): (str(path), str(path).replace("_catch.csv", "_index.csv"))
        for path in (agency_data / "production" / "more").glob("*_catch.csv")
    }
    stocks |= {name: wide(name, "cpue") for name in ("mqmf_schaef", "mqmf_abdat", "polacheck_albacore")}
    stocks["skagerrak"] = wide("pandalus_skagerrak", "survey1", "survey3", "survey4")
    stocks["swordfish"] = wide(
        "jabba_swordfish", "BRA_LL2", "SPA_LL1", "SPA_LL2", "JPN_LL1", "JPN_LL2", "URU_LL", "SA_LL"
    )
    found = {name: flagged(record_checks(read_fishery(*inputs))) for name, inputs in stocks.items()}
    assert len(found) == 13
    assert {name: warnings for name, warnings in found.items() if warnings} == {
        "lobster": {"index_values": "warn"},
        "whm": {"index_values": "warn"},
        "skagerrak": {"index_years": "warn"},
        "swordfish": {"index_cv": "warn"},
    }


def test_an_index_left_empty_in_the_last_year_is_named():
    keys = clean(1)
    index, last = keys["index"], keys["index"]["year"].max()
    early, late = (index.assign(index=index["index"].mask(index["year"] == year)) for year in (last - 5, last))
    assert_passes(read_fishery(keys["catch"], early).checks, "last_index")
    assert_flags(read_fishery(keys["catch"], late).checks, "last_index", str(last), "row 31")
