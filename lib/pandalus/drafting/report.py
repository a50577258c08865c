"""The report file that ``pandalus map`` prints."""

import re
import tempfile
from pathlib import Path
from typing import Any

import pandera.pandas as pa

from pandalus import prose
from pandalus.build.check import check_inputs
from pandalus.build.report_file import load_report
from pandalus.build.yaml_file import write_yaml
from pandalus.drafting.columns import fitness, lacking
from pandalus.drafting.export import Export, read_exports
from pandalus.drafting.mapping import Draft, draft_mapping
from pandalus.drafting.schemas import inputs_of, schemas_of
from pandalus.drafting.text import comment, plain, yaml_lines
from pandalus.errors import InputError, suggestion
from pandalus.records import read_table
from pandalus.records.likeness import words
from pandalus.records.source import Source

_MAPS = {".geojson", ".json", ".shp", ".gpkg"}
_FAULTS_SHOWN = 3


def draft_report(
    file: Path, chapter: str, *, key: str | None = None, sheet: str | None = None, join: Path | None = None
) -> str:
    """A report file for one chapter, which reads ``file`` as its input ``key``; by default, the one that it suits."""
    inputs, schemas = inputs_of(chapter), schemas_of(chapter)
    if key is not None and key not in inputs:
        raise InputError(f'{chapter} has no input "{key}".{suggestion(key, inputs)}')
    Source.model_validate(file).existing_path()
    if file.suffix.lower() in _MAPS or (key and key not in schemas):
        if not (key := key or ("mask" if "mask" in inputs else None)):
            raise InputError(f"{file.name} is a map, and {chapter} reads only tables.")
        return "\n".join(yaml_lines({"chapters": {chapter: {key: file.as_posix()}}}))

    schemas = {key: schemas[key]} if key else schemas
    names = [name for schema in schemas.values() for name in schema.columns]
    exports, joined = read_exports(file, names, sheet), read_exports(join, names)[0] if join else None
    best = {name: _best_sheet(exports, schema, joined) for name, schema in schemas.items()}
    main = next(iter(inputs))
    suited = [name for name, draft in best.items() if draft.matches or key]
    if not (ranked := sorted(suited, key=lambda name: -_suits(file, name, main, best[name], schemas[name]))):
        raise InputError(f"{file.name} has no column that {chapter} seems to read. Say what it holds with --input.")
    # One file often holds all that a chapter must have, as a table of years has catches and an index.
    also = [name for name in ranked[1:] if inputs[name] and not lacking(best[name].matches, schemas[name])]
    drafts = {name: best[name] for name in schemas if name in [ranked[0], *also]}
    faults, summaries = _tried(chapter, drafts, schemas)
    if any(
        'no column "' in fault for fault in faults
    ):  # a chapter may need one of two optional columns, or one beside another
        for name in drafts:
            asked = [one for one in schemas[name].columns if any(f'no column "{one}"' in fault for fault in faults)]
            needy = schemas[name].update_columns({one: {"required": True} for one in asked})
            if not lacking((again := _best_sheet(exports, needy, joined)).matches, needy):
                drafts[name] = again
        faults, summaries = _tried(chapter, drafts, schemas)

    lines = comment("Read each guess before you rely on this. Paths start from the report file's folder.")
    lines += ["chapters:", f"  {chapter}:"]
    if len(schemas) > 1:
        others = [name for name in ranked if name not in drafts][:2]
        choice = f" For another, such as {' or '.join(others)}, use --input." * bool(others)
        lines += comment(f"guess: the file holds the chapter's {prose.listing(drafts)}.{choice}", 2)
    for name, draft in drafts.items():
        lines += yaml_lines({name: draft.mapping}, 2) + [line for note in draft.notes for line in comment(note, 3)]
    if faults:
        shown = faults[:_FAULTS_SHOWN] + ["And more."] * (len(faults) > _FAULTS_SHOWN)
        lines += ["# STILL TO MEND, as pandalus check will say:", *(line for one in shown for line in comment(one))]
    elif summaries:
        lines += ["# pandalus check accepts this, which does not prove the guesses right."]
        lines += [line for one in summaries for line in comment(one)]
    return "\n".join(lines)


def _best_sheet(exports: list[Export], schema: pa.DataFrameSchema, joined: Export | None) -> Draft:
    drafts = [draft_mapping(export, schema, joined) for export in exports]
    return max(drafts, key=lambda draft: fitness(draft.matches, schema))


def _suits(file: Path, key: str, main: str, draft: Draft, schema: pa.DataFrameSchema) -> float:
    is_named = set(words(key)) <= set(words(re.sub(r"\d+", " ", file.stem)))
    is_main = key == main  # a chapter lists first what it rests on
    return fitness(draft.matches, schema) + is_named + 0.8 * is_main - draft.repeats


def _tried(
    chapter: str, drafts: dict[str, Draft], schemas: dict[str, pa.DataFrameSchema]
) -> tuple[list[str], list[str]]:
    """The faults that ``pandalus check`` finds, or else its summaries. Neither while a column is lacking."""
    if any(lacking(draft.matches, schemas[key]) for key, draft in drafts.items()):
        return [], []
    mappings = {key: plain(draft.mapping) for key, draft in drafts.items()}
    with tempfile.TemporaryDirectory() as folder:
        write_yaml({"chapters": {chapter: _placed(mappings)}}, path := Path(folder, "report.yml"))
        try:
            report = load_report(path)
        except InputError as error:  # another input is wanted, and this one can still be tried by itself
            own = [fault for key, one in mappings.items() for fault in read_table(one, schemas[key]).faults]
            return [*(fault.removeprefix("report.yml: ") for fault in error.faults), *own], []
        try:
            read = check_inputs(report, [chapter], lambda _: None)[chapter]
        except InputError as error:
            return error.faults, []
    return [], [f"{key}: {records.summary()}" for key, records in read.items()]


def _placed(mapping: dict[str, Any]) -> dict[str, Any]:
    """With paths that hold from any folder."""
    placed = {
        key: _placed(value) if key == "join" or "file" not in mapping else value for key, value in mapping.items()
    }
    return placed | {"file": str(Path(mapping["file"]).resolve())} if "file" in mapping else placed
