"""A seeded part of the damage trial, and a test of each check on both sides. ``make bench`` has the whole trial."""

from fnmatch import fnmatch

import numpy as np
import pytest

from check_names import asserted, defined
from damage.trial import flaws_of, subjects, trial
from pandalus.build.keys import input_keys
from pandalus.build.notebooks import chapter_inputs, packaged_notebooks
from support import ROOT


@pytest.mark.parametrize("part", [*packaged_notebooks(), "records", "assessment"])
def test_every_check_has_a_test_that_it_passes_and_one_that_it_does_not(part):
    names = defined(ROOT / "lib" / "pandalus" / part)
    passes, flags = asserted(ROOT / "tests" / part)
    assert names
    lacking = {
        side: sorted(name for name in names if not any(fnmatch(one, name) for one in tested))
        for side, tested in [("assert_passes", passes), ("assert_flags", flags)]
    }
    assert lacking == {"assert_passes": [], "assert_flags": []}


@pytest.mark.parametrize("chapter", packaged_notebooks())
def test_the_trial_damages_every_input(chapter):
    damaged = {name.split("/")[0] for subject in subjects(chapter) for name in flaws_of(subject)}
    assert damaged == set(input_keys(chapter_inputs(chapter).Parameters))


@pytest.mark.parametrize("chapter", packaged_notebooks())
def test_no_flaw_moves_a_figure_in_silence(chapter):
    outcomes = []
    for subject in [one for one in subjects(chapter) if one.quick][:2]:
        names = np.random.default_rng(1).permutation(list(flaws_of(subject)))[: subject.quick]
        outcomes += trial(chapter, subject, map(str, names))
    assert outcomes
    assert not [one for one in outcomes if one.outcome in ("silent", "crashed")]
