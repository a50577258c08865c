"""Find a grid's header, which may stand under titles and take two rows."""

import re
from collections.abc import Collection, Iterable

import pandas as pd

from pandalus.records.grid import Grid
from pandalus.records.labels import NO_DATA, fold, fold_header, trim

TITLE_ROWS = 100


def header_likeness(row: Iterable[object], names: set[str]) -> tuple[int, int]:
    """How much a row looks like the header: by wanted names first, then by cells of words."""
    cells = {fold_header(cell) for cell in row}
    found = len(cells & names)
    return found, 0 if found else sum(cell[:1].isalpha() for cell in cells)


def take_header(grid: Grid, names: set[str], numeric: set[str], known: Collection[str]) -> None:
    """Cut off the row that holds most of the wanted ``names``, with all that is above it, and name the columns.

    The row below belongs to the header if it has no number, and has more of the names, or has words where the
    ``numeric`` columns should have numbers or ``known`` codes.
    """
    top = [[trim(cell) for cell in row] for row in grid.cells.head(TITLE_ROWS).to_numpy().tolist()]
    best = max(range(len(top)), key=lambda row: header_likeness(top[row], names))
    scores = {
        row: header_likeness(_all_names(top[row], top[row + 1]), names)[0]
        for row in range(len(top) - 1)
        if _has_no_number(top[row + 1]) or (row + 1 == best and _has_no_number(top[row]))
    }
    upper = max(scores, key=scores.__getitem__, default=0)
    rows = [upper, upper + 1] if scores.get(upper, 0) > header_likeness(top[best], names)[0] else [best]
    while rows[-1] + 1 < len(top) and len(rows) < 3:
        heads = [{fold_header(top[row][place]) for row in rows} for place in range(len(top[0]))]
        under = [cell for cell, own in zip(top[rows[-1] + 1], heads, strict=True) if own & numeric]
        words = [cell for cell in under if fold(cell) not in NO_DATA and fold(cell) not in known and cell[0] != "#"]
        if not (words and _has_no_number(top[rows[-1] + 1])):
            break
        rows.append(rows[-1] + 1)

    main = best if best in rows else rows[1]
    grid.header = [next(filter(None, [top[row][place] for row in [main, *rows]]), "") for place in range(len(top[0]))]
    while grid.header and not grid.header[-1]:
        grid.header.pop()
    if len(rows) > 1:
        joined = _joined(top[rows[0]], top[rows[1]])
        for place in range(len(grid.header)):
            grid.other_names[place] = list(filter(None, [joined[place], *(top[row][place] for row in rows)]))
        grid.notes.append(f"Rows {rows[0] + 1} to {rows[-1] + 1} were read as its header.")
    grid.header_row = main + 1
    grid.cells = grid.cells.set_axis(pd.RangeIndex(1, len(grid.cells) + 1)).iloc[rows[-1] + 1 :]


def _has_no_number(row: list[str]) -> bool:
    return any(row) and not any(re.match(r"[-+−]?[.,]?\d", cell) for cell in row)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Such as "Halibut harvest". A name in the upper row stands over the blanks to its right too."""
    names, over = [], ""
    for above, below in zip(upper, lower, strict=True):
        over = above or over
        names.append(f"{over} {below}" if over and below and over != below else "")
    return names


def _all_names(upper: list[str], lower: list[str]) -> list[str]:
    return [*upper, *lower, *_joined(upper, lower)]
