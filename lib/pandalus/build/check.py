"""Read and validate every input of a report, fitting nothing."""

from collections.abc import Callable, Iterable
from contextlib import chdir

from pandalus.build.notebooks import chapter_inputs
from pandalus.build.report_file import Report
from pandalus.errors import InputError
from pandalus.records import Records


def check_inputs(report: Report, names: Iterable[str], say: Callable[[str], None]) -> dict[str, dict[str, Records]]:
    """These chapters' records, each summarized to ``say``. The faults of all are raised together."""
    read: dict[str, dict[str, Records]] = {}
    faults: list[str] = []
    for name in names:
        plan, module = report.chapters[name], chapter_inputs(name)
        if module is None or plan.parameters is None:
            read[name] = {}
            say(f"{name}: the project's own chapter, whose inputs are checked when it runs.")
            continue
        later = {key: found for key, found in plan.sources.items() if any(one.chapter for one in found)}
        files = {key: [one for one in found if one.file] or None for key, found in later.items()}
        try:
            with chdir(report.folder):
                read[name] = module.check(plan.parameters.model_copy(update=files), complete=not later)
                for source in (one for found in plan.sources.values() for one in found if one.file):
                    source.existing_path()
        except InputError as error:
            faults += error.faults
            continue
        say(name)
        for key, sources in plan.sources.items():
            if key in read[name]:
                say(f"  {key}: {read[name][key].summary()}")
            for one in sources:
                if one.chapter or key not in read[name]:
                    say(f"  {key}: {one.name}{', checked once that chapter has run' * bool(one.chapter)}.")
    if faults:
        raise InputError(dict.fromkeys(faults))
    return read
