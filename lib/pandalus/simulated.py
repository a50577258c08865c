"""The file that marks a folder's records as simulated. It stands apart so that a build can look without pandas."""

from pathlib import Path

MARKER = "SIMULATED.txt"


def is_marked(folder: Path) -> bool:
    """Whether every table in the folder is simulated."""
    return (folder / MARKER).exists()
