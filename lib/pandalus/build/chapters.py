"""Bring every chapter's results into a folder: copied where nothing has changed, and otherwise run, side by side."""

import os
import shutil
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from pandalus.build.check import check_inputs
from pandalus.build.execute import Kernels, run_chapter
from pandalus.build.fingerprint import digest, file_hash, named_files, notebook_hash, software
from pandalus.build.kept_inputs import keep_inputs
from pandalus.build.manifest import Manifest, altered, find_manifest
from pandalus.build.report_file import ChapterPlan, Report
from pandalus.simulated import is_marked

Say = Callable[[str], None]


def make_chapters(
    report: Report, folder: Path, say: Say, *, earlier: Sequence[Path] = (), jobs: int | None = None
) -> dict[str, Any]:
    """Fill ``folder``, reusing what ``earlier`` builds hold. Returns the manifest's entry for each chapter."""
    builds = [(path, manifest) for path in earlier if (manifest := find_manifest(path))]
    entries = _inputs(report, folder, builds, say)
    needed = {need for plan in report.chapters.values() for need in plan.needs}
    # First the chains of chapters, which take longest; then from the back, where the heavier models stand.
    waiting = sorted(report.chapters.values(), key=lambda plan: (plan.name in needed, bool(plan.needs)))[::-1]
    workers = jobs or min(_cores(), 8)
    running: dict[Future[None], tuple[str, float]] = {}
    done: list[str] = []
    with ThreadPoolExecutor(workers) as pool, Kernels() as kernels:
        while waiting or running:
            plan = next((plan for plan in waiting if set(plan.needs) <= set(done)), None)
            if plan is None or len(running) >= workers:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    future.result()
                    name, started = running.pop(future)
                    done.append(name)
                    say(f"  {name}: done in {time.monotonic() - started:.0f} s ({len(done)} of {len(entries)})")
                continue
            waiting.remove(plan)
            entry = entries[plan.name]
            entry["fingerprint"] = digest(entry["source_fingerprint"], _tables_read(plan, folder))
            results = f"tables/{plan.name}/", f"figures/{plan.name}/", f"notebooks/{plan.notebook.name}"
            if _copy_earlier(builds, plan.name, "fingerprint", entry, results, folder):
                done.append(plan.name)
                say(f"  {plan.name}: unchanged ({len(done)} of {len(entries)})")
            else:
                say(f"  {plan.name}: running")
                running[pool.submit(run_chapter, plan, report.folder, folder, kernels)] = plan.name, time.monotonic()
    return entries


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _inputs(report: Report, folder: Path, builds: list[tuple[Path, Manifest]], say: Say) -> dict[str, Any]:
    """Check and keep the inputs of every chapter, except those that an earlier build checked as they stand."""
    entries: dict[str, Any] = {}
    for name, plan in report.chapters.items():
        notebook, files = notebook_hash(plan.notebook), named_files(plan.resolved, report.folder)
        own = digest(plan.resolved, files, notebook, software(), report.settings.keep_inputs)
        entry = entries[name] = {"notebook": notebook, "source_fingerprint": own}
        if found := _copy_earlier(builds, name, "source_fingerprint", entry, (f"inputs/{name}/",), folder):
            entry |= {"parameters": found["parameters"], "inputs": found["inputs"]}
    if unchecked := [name for name, entry in entries.items() if "inputs" not in entry]:
        say("Checking the records")
        for name, read in check_inputs(report, unchecked, lambda line: say(f"  {line}")).items():
            entries[name] |= keep_inputs(report, report.chapters[name], read, folder)
    say("Chapters")
    return entries


def _tables_read(plan: ChapterPlan, folder: Path) -> list[tuple[str | None, bool]]:
    sources = [one for found in plan.sources.values() for one in found if one.chapter]
    paths = [folder / "tables" / str(one.chapter) / f"{one.table}.csv" for one in sources]
    return [(file_hash(path) if path.exists() else None, is_marked(path.parent)) for path in paths]


def _copy_earlier(
    builds: list[tuple[Path, Manifest]], name: str, key: str, entry: Manifest, prefixes: tuple[str, ...], folder: Path
) -> Manifest | None:
    """Copy files from a build whose chapter has the same ``key``, if they are intact, and return its entry."""
    for path, manifest in builds:
        found = manifest.get("chapters", {}).get(name, {})
        if found.get(key) == entry[key] and not altered(path, manifest, prefixes):
            for file in (file for file in manifest["files"] if file.startswith(prefixes)):
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path / file, folder / file)
            return found
    return None
