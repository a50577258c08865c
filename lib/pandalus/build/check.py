"""Read and validate every input of a report, fitting nothing."""

from contextlib import chdir

from pandalus.build.notebooks import chapter_inputs
from pandalus.build.report_file import Report
from pandalus.errors import InputError


def check_inputs(report: Report) -> list[str]:
    """Lines that summarize each input. The faults of all chapters are raised together."""
    lines: list[str] = []
    faults: list[str] = []
    for name, plan in report.chapters.items():
        lines.append(name)
        module = chapter_inputs(name)
        if module is None or plan.parameters is None:
            lines.append("  The project's own chapter: its inputs are checked when it runs.")
            continue
        later = {key: found for key, found in plan.sources.items() if any(one.chapter for one in found)}
        files = {key: [one for one in found if one.file] or None for key, found in later.items()}
        try:
            with chdir(report.folder):
                inputs = module.check(plan.parameters.model_copy(update=files), complete=not later)
        except InputError as error:
            faults += error.faults
            continue
        lines += [f"  {key}: {records.summary()}" for key, records in inputs.items()]
        lines += [
            f"  {key}: {one.name}, checked once that chapter has run."
            for key, found in later.items()
            for one in found
            if one.chapter
        ]
    if faults:
        raise InputError(dict.fromkeys(faults))
    return lines
