"""How long a user waits for the example report."""

import subprocess
import sys
import tempfile
import time

from bench._tools import ROOT, aim, note, run, timed


def _build(out: str, *options: str) -> float:
    command = [sys.executable, "-m", "pandalus", "build", str(ROOT / "reports" / "example.yml"), "--out", out, *options]
    return timed(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), clock=time.perf_counter)[0]


def waiting() -> None:
    """The whole example as HTML, PDF and Word, in wall seconds; run nothing else meanwhile"""
    with tempfile.TemporaryDirectory() as folder:
        serial, cold = _build(f"{folder}/serial", "--jobs", "1"), _build(f"{folder}/cold")
        again = _build(f"{folder}/cold")
        same = subprocess.run(["diff", "-rq", f"{folder}/serial/tables", f"{folder}/cold/tables"], check=False)
    note(f"one chapter after another: {serial:.0f} s")
    aim(f"cold build: {cold:.0f} s, {cold / serial:.2f} of that (aim: at most 0.7)", cold <= 0.7 * serial)
    aim(f"unchanged rebuild: {again:.1f} s, {again / cold:.3f} of a cold one (aim: at most 0.05)", again <= 0.05 * cold)
    aim("the two builds' tables are the same, byte for byte", same.returncode == 0)


if __name__ == "__main__":
    run(waiting)
