"""``inputs/``: the validated records and the resolved report file, from which a report can be rebuilt."""

import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat

from pandalus.build.fingerprint import file_hash, notebook_hash
from pandalus.build.notebooks import packaged_notebooks
from pandalus.build.report_file import ChapterPlan, Report
from pandalus.build.yaml_file import write_yaml
from pandalus.chapter.tables import write_csv
from pandalus.records import Records
from pandalus.records.records import Origin
from pandalus.records.source import Source


def keep_inputs(report: Report, plan: ChapterPlan, read: Mapping[str, Records], folder: Path) -> dict[str, Any]:
    """Save a chapter's inputs. Returns its ``parameters``, as they read those, and its ``inputs``, for the manifest."""
    parameters, inputs = dict(plan.resolved), {}
    for key, sources in plan.sources.items():
        origins = iter(read[key].origins if key in read else [])
        mappings, described = [], []
        for position, source in enumerate(sources):
            if source.chapter:
                mappings.append(source.model_dump(mode="json", by_alias=True, exclude_unset=True))
                continue
            stem = f"{plan.name}/{key}" + f"_{position + 1}" * (len(sources) > 1)
            mapping, description = _keep(report, source, next(origins, None), folder / "inputs", stem)
            mappings.append(mapping)
            described.append(description)
        # A project's own notebook gets its input back in the form that it was given.
        given = plan.resolved[key]
        is_own = plan.parameters is None and not isinstance(given, list)
        parameters[key] = (mappings[0]["file"] if isinstance(given, str) else mappings[0]) if is_own else mappings
        inputs[key] = described
    return {"parameters": parameters, "inputs": inputs}


def _keep(
    report: Report, source: Source, origin: Origin | None, folder: Path, stem: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    source = source.model_copy(update={"file": str(report.folder / source.path())})
    description: dict[str, Any] = {"name": source.name, "sha256": file_hash(source.path()), "kept": None, "keys": []}
    rows = origin.rows if origin else None
    if rows is None:  # not a table, or not one that could be read before the chapter ran
        mapping = source.model_dump(mode="json", by_alias=True, exclude_unset=True)
        mapping["file"] = stem + source.path().suffix
    else:
        mapping = {"file": f"{stem}.csv", "decimal": "."}
    if source.is_simulated():
        mapping["simulated"] = True
    if report.settings.keep_inputs and not source.confidential:
        target = folder / mapping["file"]
        target.parent.mkdir(parents=True, exist_ok=True)
        if rows is None:
            shutil.copyfile(source.path(), target)
        else:
            write_csv(rows.convert_dtypes(), target)
        description |= {"kept": f"inputs/{mapping['file']}", "keys": origin.keys if origin else []}
    return mapping, description


def write_resolved(report: Report, chapters: Mapping[str, Any], front: Mapping[str, Any], folder: Path) -> None:
    """``inputs/report.yml``, with every default written out, and the notebooks that the project changed."""
    if not report.settings.keep_inputs:
        return
    (folder / "inputs").mkdir(exist_ok=True)
    settings = report.settings.model_dump(mode="json", exclude={"chapters"}, exclude_none=True) | dict(front)
    resolved = {name: entry["parameters"] for name, entry in chapters.items()}
    write_yaml(settings | {"chapters": resolved}, folder / "inputs" / "report.yml")
    packaged = packaged_notebooks()
    for name, plan in report.chapters.items():
        if name not in packaged or notebook_hash(plan.notebook) != notebook_hash(packaged[name]):
            notebook = nbformat.read(plan.notebook, as_version=4)
            for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                cell.outputs, cell.execution_count = [], None
            (folder / "inputs" / "notebooks").mkdir(exist_ok=True)
            nbformat.write(notebook, folder / "inputs" / "notebooks" / plan.notebook.name)


def lacks_inputs(entry: Mapping[str, Any]) -> list[str]:
    """The files of a manifest's chapter that were not kept."""
    return [one["name"] for described in entry["inputs"].values() for one in described if not one["kept"]]


def stored_parameters(entry: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A manifest's chapter as it would stand in a report file anywhere, reading the records kept in ``folder``."""
    kept = folder.resolve() / "inputs"
    return {
        key: with_files(value, lambda name: kept / name) if key in entry["inputs"] else value
        for key, value in entry["parameters"].items()
    }


def with_files(given: Any, other: Callable[[str], Path]) -> Any:
    """An input (a path, a mapping or a list of them) with each of its files replaced by another."""
    if isinstance(given, list):
        return [with_files(item, other) for item in given]
    if isinstance(given, dict):
        return given | {"file": with_files(given["file"], other)} if "file" in given else given
    return str(other(given))
