"""``pandalus verify``: rebuild a report from what it kept, and name any table that differs."""

import tempfile
from collections.abc import Callable
from copy import deepcopy
from pathlib import Path

import numpy as np
import pandas as pd

from pandalus import prose
from pandalus.build.fingerprint import software
from pandalus.build.kept_inputs import lacks_inputs, stored_parameters
from pandalus.build.manifest import altered, files_in, read_manifest
from pandalus.errors import BuildError, InputError
from pandalus.review.rerun import rerun, table_sources

TOLERANCE = 1e-6
"""Relative. Another machine rounds differently in the last places."""


def verify(folder: Path, say: Callable[[str], None], jobs: int | None = None) -> None:
    """Raises BuildError if anything differs, and else InputError if a chapter's records were not kept."""
    manifest = deepcopy(read_manifest(folder))
    differences = [
        f"{name} is missing or was changed after the build."
        for name in altered(folder, manifest, ("inputs/", "tables/"))
    ]
    lacking = {name: files for name, entry in manifest["chapters"].items() if (files := lacks_inputs(entry))}
    chapters = {
        name: stored_parameters(entry, folder) for name, entry in manifest["chapters"].items() if name not in lacking
    }
    for source in (source for parameters in chapters.values() for source in table_sources(parameters)):
        if source["chapter"] in lacking:  # take its table on trust, and still verify what follows from it
            source["file"] = str(folder.resolve() / "tables" / source.pop("chapter") / f"{source.pop('table')}.csv")
    if changed := [name for name, version in software().items() if manifest["packages"].get(name) != version]:
        say(f"Not the versions that built it: {prose.listing(changed)}.")
    if chapters and not any(line.startswith("inputs/") for line in differences):
        if (folder / "inputs" / "notebooks").is_dir():
            say("The report has notebooks of its own, whose code will be run.")
        with tempfile.TemporaryDirectory() as work:
            out = rerun(chapters, folder, Path(work), say, jobs=jobs)
            tables = [name for name in manifest["files"] if _is_result(name, chapters) and (folder / name).exists()]
            differences += [f"{name} {found}." for name in tables if (found := _difference(folder / name, out / name))]
            added = [name for name in files_in(out) if _is_result(name, chapters) and name not in manifest["files"]]
        if added:
            say(f"Only in the rebuild: {prose.listing(added)}.")
        if not differences:
            say(f"All {len(tables)} tables of {prose.listing(chapters)} are reproduced.")
    unverified = [
        f"{name} cannot be verified, since {prose.listing(files)} was not kept." for name, files in lacking.items()
    ]
    if differences:
        raise BuildError("\n".join(differences + unverified))
    if unverified:
        raise InputError(unverified)


def _is_result(name: str, chapters: dict) -> bool:
    """``records.csv`` is not: it accounts for the original files, whose unused rows were not kept."""
    parts = name.split("/")
    return parts[0] == "tables" and parts[1] in chapters and name.endswith(".csv") and parts[-1] != "records.csv"


def _difference(stored: Path, rebuilt: Path) -> str:
    if not rebuilt.exists():
        return "is not made by the rebuild"
    if stored.read_bytes() == rebuilt.read_bytes():
        return ""
    try:
        old, new = pd.read_csv(stored, low_memory=False), pd.read_csv(rebuilt, low_memory=False)
    except ValueError:
        return "is no longer a table"
    if "check" in old and "status" in old:  # the wording may name the original files, and later versions add checks
        old, new = (
            old.drop(columns="detail", errors="ignore"),
            new[new["check"].isin(old["check"])].reset_index(drop=True),
        )
    if len(old) != len(new):
        return f"differs: it has {len(old):,} rows, and the rebuild {len(new):,}"
    for column in old:
        if column not in new:
            return f'differs: the rebuild has no column "{column}"'
        if old[column].dtype.kind in "if" and new[column].dtype.kind in "if":
            # A residual or other difference is only as exact as the larger numbers that it came from.
            floor = 1e-12 + TOLERANCE * (old[column].abs().max() if (old[column] < 0).any() else 0)
            same = np.isclose(old[column], new[column], rtol=TOLERANCE, atol=floor, equal_nan=True)
        else:
            same = (old[column].astype(object).fillna("") == new[column].astype(object).fillna("")).to_numpy()
        if not same.all():
            row = int(np.argmin(same))
            return f'differs in row {row + 2}, column "{column}": {old[column][row]} against {new[column][row]} rebuilt'
    return ""
