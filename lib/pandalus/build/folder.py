"""The output folder: built beside the old one, and swapped in whole."""

import ctypes
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from pandalus.build.manifest import MANIFEST, files_in, find_manifest
from pandalus.errors import InputError


@contextmanager
def locked(out: Path, say: Callable[[str], None]) -> Iterator[None]:
    """One build at a time into a folder. The lock ends with its process, however that ends."""
    lock = FileLock(_beside(out, "lock"))
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        say(f"Waiting for another build into {out}")
        lock.acquire()
    except OSError as error:
        raise InputError(f"{out}: cannot write there ({error.strerror}).") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def staged(out: Path, say: Callable[[str], None]) -> Iterator[Path]:
    """An empty folder that takes the place of ``out`` if the block ends without an error."""
    # A name of its own, since the kernel of a killed build may go on writing for a moment.
    new, old = _beside(out, f"new-{secrets.token_hex(4)}"), _beside(out, "old")
    with locked(out, say):
        if old.exists() and not out.exists():  # a build was killed between the two renames of _swap
            old.rename(out)
        _require_ours(out)
        for leftover in [old, *(one for one in out.parent.iterdir() if one.name.startswith(_beside(out, "new-").name))]:
            shutil.rmtree(leftover, ignore_errors=True)
        new.mkdir()
        try:
            yield new
            _require_ours(out)
            _swap(new, out, old)
        finally:
            for leftover in [new, old] if out.exists() else [new]:
                shutil.rmtree(leftover, ignore_errors=True)


def keep_failed(notebook: Path, out: Path) -> Path:
    """Keep a failed notebook beside the output folder, until the next good build."""
    _failed(out).mkdir(exist_ok=True)
    return Path(shutil.copy(notebook, _failed(out)))


def forget_failed(notebooks: list[str], out: Path) -> None:
    """Remove the kept notebooks of chapters that have since run."""
    for name in notebooks:
        (_failed(out) / name).unlink(missing_ok=True)
    with suppress(OSError):
        _failed(out).rmdir()


def _beside(out: Path, role: str) -> Path:
    return out.with_name(f".{out.name}.pandalus-{role}")


def _failed(out: Path) -> Path:
    return out.with_name(f"{out.name}.pandalus-failed")


def _require_ours(out: Path) -> None:
    if not out.exists() or (out.is_dir() and not any(out.iterdir())):
        return
    manifest = find_manifest(out)
    if "years" in manifest:
        raise InputError(f"{out} holds the reports of several years. Choose another --out.")
    if not manifest:
        raise InputError(f"{out} exists and is not a report that pandalus built. Choose another --out.")
    if added := [name for name in files_in(out) if name != MANIFEST and name not in manifest["files"]]:
        raise InputError(
            f"{out} holds files that pandalus did not make, and a build would remove them: "
            f"{', '.join(added[:3])}{', ...' * (len(added) > 3)}. Move them, or choose another --out."
        )


def _swap(new: Path, out: Path, old: Path) -> None:
    if out.exists() and _exchange(new, out):
        return
    if out.exists():
        out.rename(old)
    try:
        new.rename(out)
    except OSError:
        if old.exists():
            old.rename(out)
        raise


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system and the disk can."""
    paths, exchange, from_here = (os.fsencode(first), os.fsencode(second)), 2, -100
    with suppress(AttributeError, OSError):
        if sys.platform == "linux":
            return ctypes.CDLL(None).renameat2(from_here, paths[0], from_here, paths[1], exchange) == 0
        if sys.platform == "darwin":
            return ctypes.CDLL(None).renamex_np(*paths, exchange) == 0
    return False
