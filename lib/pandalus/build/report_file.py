"""Read a report file into a checked plan of what to build."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError

from pandalus.build import keys
from pandalus.build.notebooks import chapter_inputs, find_notebooks, notebook_defaults, packaged_notebooks
from pandalus.build.yaml_file import read_yaml
from pandalus.errors import InputError, suggestion
from pandalus.parameters import Keys, Name, Seed, Year
from pandalus.records.source import Input, Source, as_list


class Settings(Keys):
    """The top-level keys of a report file."""

    title: Annotated[Name, Field(min_length=1)] = "Stock assessment"
    year: Year | None = None
    seed: Seed = 1
    paper: Literal["us-letter", "a4"] = "us-letter"
    authors: Annotated[list[Name], BeforeValidator(as_list)] = []
    agency: Name = ""
    logo: str | None = None
    introduction: str = ""
    discussion: str = ""
    word_template: str | None = None
    keep_inputs: bool = True
    chapters: Annotated[dict[str, dict[str, Any] | None], Field(min_length=1)]


@dataclass(frozen=True)
class ChapterPlan:
    """One chapter: its notebook, what papermill hands it, and the files and tables that it reads."""

    name: str
    notebook: Path
    given: dict[str, Any]
    parameters: Keys | None
    """Every parameter, defaults included. None for a project's own chapter, which has no schema."""
    sources: dict[str, list[Source]]
    resolved: dict[str, Any]
    """``given``, with the notebook's defaults for the rest."""

    @property
    def needs(self) -> list[str]:
        """The chapters whose tables it reads."""
        return sorted({one.chapter for sources in self.sources.values() for one in sources if one.chapter})


@dataclass(frozen=True)
class Report:
    path: Path
    settings: Settings
    chapters: dict[str, ChapterPlan]

    @property
    def folder(self) -> Path:
        """Where relative paths start."""
        return self.path.parent


def load_report(path: Path, *, year: int | None = None, only: str | None = None) -> Report:
    """The report, cut down to chapter ``only`` and those that it reads from. Lists every fault at once."""
    content = read_yaml(path)
    if year is not None:
        content["year"] = year
    settings, faults = keys.validate(Settings, content, "")
    listed = content["chapters"] if isinstance(content.get("chapters"), dict) else {}
    notebooks = find_notebooks(path.parent)
    plans = {}
    for name, given in listed.items():
        if name not in notebooks:
            faults.append(f'unknown chapter "{name}".{suggestion(name, notebooks)}')
        elif isinstance(given, dict | None):
            plans[name], found = _plan(name, notebooks[name], given or {}, settings, path.parent)
            faults += found
            faults += [
                f'{name} reads from "{need}", which is not a chapter of this report.{suggestion(need, listed)}'
                for need in plans[name].needs
                if need not in listed
            ]
    files = [one for plan in plans.values() for found in plan.sources.values() for one in found if one.file]
    secret = {(path.parent / one.path()).resolve() for one in files if one.confidential}
    faults += dict.fromkeys(
        f'{one.name} is confidential in one mapping, so every mapping of it needs "confidential: true".'
        for one in files
        if secret and not one.confidential and (path.parent / one.path()).resolve() in secret
    )
    if only is not None and only not in plans:
        faults.append(f'no chapter "{only}" to build.{suggestion(only, plans)}')
    if faults or settings is None:
        raise InputError(f"{path.name}: {fault}" for fault in faults)
    report = Report(path.resolve(), settings, plans)
    wanted = in_order(report, [only] if only else list(plans))
    return replace(report, chapters={name: plan for name, plan in plans.items() if name in wanted})


def in_order(report: Report, names: list[str], waiting: tuple[str, ...] = ()) -> list[str]:
    """These chapters and all that they read from, each after those that it needs."""
    order: list[str] = []
    for name in names:
        if name in waiting:
            circle = " -> ".join([*waiting[waiting.index(name) :], name])
            raise InputError(f"{report.path.name}: chapters read from each other in a circle: {circle}.")
        order += [*in_order(report, report.chapters[name].needs, (*waiting, name)), name]
    return list(dict.fromkeys(order))


def _plan(
    name: str, notebook: Path, given: dict[str, Any], settings: Settings | None, folder: Path
) -> tuple[ChapterPlan, list[str]]:
    defaults = notebook_defaults(notebook)
    faults = [keys.unknown(key, name, defaults) for key in given if key not in defaults]
    given = {key: value for key, value in given.items() if key in defaults}
    if settings and "seed" in defaults:
        given.setdefault("seed", settings.seed)
    if settings and settings.year and "year" in defaults:
        own = given.get("year") or settings.year
        given["year"] = min(own, settings.year) if isinstance(own, int) else own
    module = chapter_inputs(name)
    if module is None:
        return ChapterPlan(
            name, notebook, given, None, _own_sources(defaults | given, folder), defaults | given
        ), faults

    model = module.Parameters
    inputs = keys.input_keys(model)
    # A project's copy of a notebook may be older than a parameter; the packaged one has its default.
    known = notebook_defaults(packaged_notebooks()[name]) | defaults
    # A notebook's default inputs are the example's. None of them may slip into a report.
    values = {key: value for key, value in known.items() if key not in inputs} | given
    parameters, found = keys.validate(model, {k: v for k, v in values.items() if k in model.model_fields}, name)
    if parameters is None:
        return ChapterPlan(name, notebook, given, None, {}, {}), faults + found
    checked = parameters.model_dump(mode="json", by_alias=True, exclude_unset=True, include=set(given))
    given = dict.fromkeys(key for key in inputs if key in defaults) | given | checked
    sources = {key: value for key in inputs if (value := getattr(parameters, key))}
    return ChapterPlan(name, notebook, given, parameters, sources, defaults | given), faults


def _own_sources(values: dict[str, Any], folder: Path) -> dict[str, list[Source]]:
    """A project's own chapter has no schema, so its inputs are the values that name a file or a chapter's table."""
    found = {}
    for key, value in values.items():
        with suppress(ValidationError, OSError, RuntimeError):
            sources = TypeAdapter(Input).validate_python(value)
            if all(one.chapter or (folder / one.path()).is_file() for one in sources):
                found[key] = sources
    return found
