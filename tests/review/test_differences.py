"""How verify judges a table of checks that another version made."""

import pytest

from pandalus.review.differences import difference, retired_checks

STORED = "check,status,detail\nfit,pass,Good\nfile_totals,warn,Row 7\nretired,warn,Old\nbounds,warn,At a limit\n"


def tables(folder, stored, rebuilt):
    for name, text in [("stored", stored), ("rebuilt", rebuilt)]:
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "stored", folder / "rebuilt"


def test_checks_are_matched_by_name_and_those_on_the_file_passed_over(tmp_path):
    paths = tables(tmp_path, STORED, "check,status,detail\nnew,fail,x\nbounds,warn,y\nfile_totals,pass,z\nfit,pass,w\n")
    assert difference(*paths) == ""
    assert retired_checks(*paths) == ["retired"]


def test_a_status_that_differs_is_named(tmp_path):
    paths = tables(tmp_path, STORED, "check,status,detail\nbounds,warn,y\nfit,fail,w\n")
    assert difference(*paths) == 'differs in the check "fit", column "status": pass against fail rebuilt'


@pytest.mark.parametrize(("fox", "schaefer", "differs"), [("fail", "pass", False), ("pass", "fail", True)])
def test_a_check_of_each_model_is_matched_with_its_own(tmp_path, fox, schaefer, differs):
    stored = "model,check,status\nschaefer,fit,pass\nfox,fit,fail\n"
    rebuilt = f"model,check,status\nfox,fit,{fox}\nschaefer,fit,{schaefer}\n"
    assert bool(difference(*tables(tmp_path, stored, rebuilt))) == differs
