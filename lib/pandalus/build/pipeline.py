"""The build, from top to bottom: check, run the notebooks, write the documents, swap them in."""

import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from pandalus.build.check import check_inputs
from pandalus.build.execute import executed_path, run_chapter
from pandalus.build.folder import forget_failed, keep_failed, staged
from pandalus.build.manifest import write_manifest
from pandalus.build.report_file import Report, in_order
from pandalus.document.assemble import assemble
from pandalus.document.blocks import Front
from pandalus.document.html import write_html
from pandalus.document.pdf import write_pdf
from pandalus.errors import BuildError

WRITERS = {"html": write_html, "pdf": write_pdf}


def build(report: Report, out: Path, formats: Sequence[str], say: Callable[[str], None]) -> None:
    """Build the report into ``out``, telling ``say`` how it goes."""
    out = out.resolve()
    say("Checking the records")
    for line in check_inputs(report):
        say(f"  {line}")
    with staged(out) as folder:
        for position, name in enumerate(in_order(report, list(report.chapters)), start=1):
            plan, started = report.chapters[name], time.monotonic()
            say(f"Running {name} ({position} of {len(report.chapters)})")
            try:
                run_chapter(plan, report.folder, folder, progress=sys.stderr.isatty())
            except BuildError as error:
                if not executed_path(plan, folder).exists():
                    raise
                kept = keep_failed(executed_path(plan, folder), out)
                raise BuildError(f"{error}\nThe notebook, as far as it ran, is {kept}") from None
            say(f"  done in {time.monotonic() - started:.0f} s")
        front = Front(report.settings.title, report.settings.year, report.settings.paper)
        notebooks = {name: executed_path(plan, folder) for name, plan in report.chapters.items()}
        document = assemble(front, notebooks, lambda warning: say(f"Warning: {warning}"))
        for name in formats:
            say(f"Writing {name.upper()}")
            WRITERS[name](document, folder)
        write_manifest(report, folder)
    forget_failed([plan.notebook.name for plan in report.chapters.values()], out)
    say(f"Built {out}")
