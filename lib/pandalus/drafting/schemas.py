"""What each input of a chapter should hold, learnt by watching the chapter ask for its records."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import pandera.pandas as pa
from pydantic import ValidationError

from pandalus.build.keys import input_keys
from pandalus.build.notebooks import chapter_inputs, notebook_defaults, packaged_notebooks
from pandalus.errors import InputError, suggestion
from pandalus.parameters import Keys
from pandalus.records.read import ON_READ
from pandalus.records.source import Source


def inputs_of(chapter: str) -> dict[str, bool]:
    """The chapter's inputs, and whether every report must give each."""
    model = _module(chapter).Parameters
    return {key: model.model_fields[key].is_required() for key in input_keys(model)}


def schemas_of(chapter: str) -> dict[str, pa.DataFrameSchema]:
    """The schema of each input that is a table, under the chapter's default settings.

    Some schemas are made from the settings, so no list holds them all. The chapter's own check is run instead, on
    stand-in files.
    """
    found: dict[str, pa.DataFrameSchema] = {}

    def note(sources: list[Source], schema: pa.DataFrameSchema) -> None:
        found.setdefault(sources[0].path().stem, schema)

    with tempfile.TemporaryDirectory() as folder:
        files = {key: Path(folder, f"{key}.csv") for key in inputs_of(chapter)}
        for path in files.values():
            path.write_text("nothing\n1\n", encoding="utf-8")
        listening = ON_READ.set(note)
        try:
            for key in files:
                for parameters, complete in _trials(chapter, key, files):
                    with suppress(InputError):
                        _module(chapter).check(parameters, complete=complete)
                    if key in found:
                        break
        finally:
            ON_READ.reset(listening)
    return {key: found[key] for key in inputs_of(chapter) if key in found}


def _module(chapter: str) -> ModuleType:
    if (module := chapter_inputs(chapter)) is None:
        raise InputError(f'unknown chapter "{chapter}".{suggestion(chapter, packaged_notebooks())}')
    return module


def _trials(chapter: str, key: str, files: dict[str, Path]) -> Iterator[tuple[Keys, bool]]:
    """Settings under which the input may be read: some inputs need a companion, and some exclude each other."""
    model, inputs = _module(chapter).Parameters, inputs_of(chapter)
    defaults = notebook_defaults(packaged_notebooks()[chapter])
    settings = {name: value for name, value in defaults.items() if name in model.model_fields and name not in inputs}
    needed = [name for name, is_needed in inputs.items() if is_needed]
    for others in [[], *([name] for name in inputs), list(inputs)]:
        with suppress(ValidationError):
            parameters = model.model_validate(settings | {name: files[name] for name in [key, *needed, *others]})
            yield parameters.model_copy(update={name: None for name in inputs if name != key}), False
            yield parameters, True
