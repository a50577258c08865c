"""Hashes of content, by which a build knows what has changed. Dates and times play no part."""

import hashlib
import json
import platform
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pandalus import limits
from pandalus.build.paths import named_path, sidecars
from pandalus.simulated import is_marked

_PACKAGE = Path(__file__).parents[1]


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(*values: Any) -> str:
    """The SHA-256 of plain values."""
    return hashlib.sha256(ascii(values).encode()).hexdigest()


def named_files(value: Any, folder: Path) -> list[tuple[str, bool]]:
    """For each text among the values that names a file: its hash, and whether it is marked as simulated."""
    found = []
    for text in _texts(value):
        with suppress(OSError, ValueError, RuntimeError):  # most texts are no path at all
            path = named_path(folder, text)
            if path.is_file() and path.stat().st_size <= limits.FILE_BYTES:
                found += [(file_hash(one), is_marked(one.parent)) for one in [path, *sidecars(path)]]
    return found


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def notebook_hash(path: Path) -> str:
    """Of the cells alone, so that running a notebook in JupyterLab and saving it changes nothing."""
    try:
        cells = json.loads(path.read_bytes())["cells"]
        return digest([(one["cell_type"], "".join(one["source"]), one["metadata"].get("tags")) for one in cells])
    except (ValueError, KeyError, TypeError):
        return file_hash(path)


@cache
def software() -> dict[str, str]:
    """The versions of Python, pandalus and what it depends on, and a hash of the library's own code."""
    needs = [line for line in metadata.requires("pandalus") or [] if "extra ==" not in line]
    names = ["pandalus", *(re.split(r"[^\w.-]", line)[0] for line in needs)]
    sources = sorted([*_PACKAGE.rglob("*.py"), *_PACKAGE.glob("document/templates/*")])
    found = {"python": platform.python_version(), "pandalus code": digest([file_hash(one) for one in sources])[:12]}
    for name in names:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
