"""A file's cells on their way to becoming records, with the account of its rows kept in step."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pandalus.checks import Check
from pandalus.errors import suggestion
from pandalus.records.grid import Grid, all_cells, folded, is_blank
from pandalus.records.likeness import likeliest
from pandalus.records.records import PART, Origin, Records
from pandalus.records.source import File


@dataclass
class Sheet:
    """``grid.cells`` and ``records.frame`` have the same rows, under the same index."""

    grid: Grid
    records: Records
    source: File
    after_gap: pd.Index
    """The numbers of the rows that follow an empty one."""

    @classmethod
    def of(cls, grid: Grid, source: File) -> "Sheet":
        empty = all_cells(grid.cells, is_blank)
        cells = grid.cells[~empty] if empty.any() else grid.cells
        grid.cells = cells.set_axis(_index(cells.index.to_numpy()))
        origin = Origin(source.name, notes=grid.notes)
        records = Records(grid.cells[[]], [origin], rows_read=len(cells), simulated=source.is_simulated())
        return cls(grid, records, source, empty.index[empty] + 1)

    @property
    def cells(self) -> pd.DataFrame:
        return self.grid.cells

    @property
    def rows(self) -> np.ndarray:
        return self.cells.index.get_level_values(1).to_numpy()

    def drop(self, rows: pd.Series, reason: str | None) -> None:
        """Leave rows out, and count them if there is a ``reason``."""
        if rows.any():
            kept = ~rows.to_numpy()
            if reason:
                self.records.leave_out(rows, reason)
            else:
                self.records.frame = self.records.frame[kept]
                self.records.rows_read -= int(rows.sum())
            self.grid.cells = self.cells[kept]

    def repeat(self, positions: np.ndarray) -> None:
        """Keep the rows at these positions, which are in order and may repeat."""
        rows = pd.Series(self.rows[positions] % PART)
        index = _index((rows + PART * rows.groupby(rows).cumcount()).to_numpy())
        self.records.rows_read += len(positions) - len(self.cells)
        self.grid.cells = self.cells.take(positions).set_axis(index)
        self.records.frame = self.cells[[]]

    def place(self, name: str, purpose: str) -> int | None:
        """The one column of this name; or None, with a fault that says what it was wanted for."""
        found = self.grid.places(name)
        if len(found) > 1:
            self.records.refuse(f'{self.source.name}: column "{name}" appears {len(found)} times.')
        elif not found:
            self.records.refuse(f'{self.source.name}: no column "{name}" {purpose}.{hint(name, self.grid.header)}')
        return found[0] if len(found) == 1 else None

    def keys(self, places: list[int]) -> pd.DataFrame:
        """These columns, in the form in which codes are compared."""
        return pd.DataFrame({place: folded(self.cells[place]) for place in places}, self.cells.index)

    def note(self, text: str) -> None:
        self.records.origins[0].notes.append(text)

    def warn(self, check: Check) -> None:
        if not self.source.verbatim:
            self.records.warn(check)


def hint(name: str, headers: list[str]) -> str:
    """A sentence, with its leading space, that names the likeliest of the headers or else lists them."""
    headers = list(filter(None, headers))
    return f' Did you mean "{likely}"?' if (likely := likeliest(name, headers)) else suggestion(name, headers)


def _index(rows: np.ndarray) -> pd.MultiIndex:
    levels, codes = (rows, np.arange(len(rows))) if (np.diff(rows) > 0).all() else np.unique(rows, return_inverse=True)
    return pd.MultiIndex([[0], levels], [np.zeros(len(rows), np.int8), codes], verify_integrity=False)
