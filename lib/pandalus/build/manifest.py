"""``manifest.json``: what a build was made from, and what it made."""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path

from pandalus.build.folder import MANIFEST, files_in
from pandalus.build.report_file import Report

FORMAT_VERSION = 1


def file_hash(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_manifest(report: Report, folder: Path) -> None:
    """List every file of the build, by which a later one knows that it may replace them."""
    manifest = {
        "generator": "pandalus",
        "format_version": FORMAT_VERSION,
        "title": report.settings.title,
        "year": report.settings.year,
        "seed": report.settings.seed,
        "packages": {"pandalus": version("pandalus")},
        "files": {name: file_hash(folder / name) for name in files_in(folder)},
    }
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
