"""The whole damage trial, and how often clean records draw a warning.

``python -m bench.damage [CHAPTER ...] [--only PATTERN] [--seeds N] [--all]``
"""

import argparse
import json
import sys
from collections import Counter
from fnmatch import fnmatch

from bench._tools import ROOT, aim, note, run
from damage.run import run_keys
from damage.trial import OUTCOMES, flaws_of, screened, subjects, trial, warnings_in
from pandalus.build.notebooks import packaged_notebooks

_FIRST_CHECKS = ROOT / "damage" / "first_checks.json"
"""The checks of the first release, which judge precision and fit, and rightly warn of some clean records."""


def _flaws(chapter: str, pattern: str, show_all: bool) -> None:
    tally: Counter[str] = Counter()
    for subject in subjects(chapter):
        for one in trial(chapter, subject, [name for name in flaws_of(subject) if fnmatch(name, pattern)]):
            tally[one.outcome] += 1
            if show_all or one.outcome in OUTCOMES[3:]:
                note(f"  {one.outcome} {one.flaw}: {one.detail[: None if show_all else 150]}")
    counts = ", ".join(f"{tally[outcome]} {outcome}" for outcome in OUTCOMES)
    aim(f"{chapter}: {tally.total()} flaws: {counts}", not tally["silent"] + tally["crashed"])


def _clean(chapter: str, seeds: int) -> None:
    apart = json.loads(_FIRST_CHECKS.read_text(encoding="utf-8")).get(chapter, [])
    tally: Counter[str] = Counter()
    warned = 0
    for seed in range(1001, 1001 + seeds):
        found = {
            name
            for one in subjects(chapter)
            for name in (
                screened(chapter, one, one.clean(seed))
                if one.screen
                else warnings_in(run_keys(chapter, one.clean(seed), checked=True).checks)
            )
        }
        tally.update(found)
        warned += any(not any(fnmatch(name, old) for old in apart) for name in found)
    note(f"  by check: {', '.join(f'{name} {n}' for name, n in tally.most_common()) or 'none'}")
    aim(f"{chapter}: {warned} of {seeds} clean runs get a warning of a flaw", warned <= seeds / 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapters", nargs="*", default=list(packaged_notebooks()))
    parser.add_argument("--only", default="*", help='the flaws to try, such as "pots/*"')
    parser.add_argument("--seeds", type=int, default=100, help="clean runs for each chapter")
    parser.add_argument("--all", action="store_true", help="show every outcome")
    options = parser.parse_args()
    del sys.argv[1:]

    def damage() -> None:
        """The damage trial, on simulated records"""
        for chapter in options.chapters:
            if options.only:
                _flaws(chapter, options.only, options.all)
            if options.seeds:
                _clean(chapter, options.seeds)

    run(damage)


if __name__ == "__main__":
    main()
