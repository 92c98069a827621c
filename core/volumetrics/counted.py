"""Which cells' hydrocarbons count, when only the closures that a well has tested do."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints
from ..spatial.grid import Window
from .parcels import Pieces


@dataclass(frozen=True, eq=False)
class Counted:
    """`bits` is (realizations, rows, cols), with its columns packed. `regions` has the compartment of each cell."""

    bits: Ints
    regions: Ints

    def of(self, window: Window, pieces: Pieces, which: slice = slice(None)) -> Bools:
        """(realizations, pieces). The lesser piece of a cell goes with the cells of its compartment beside it."""
        rows, cols = np.array(np.nonzero(pieces.mask))[:, pieces.cells] + [[window.row], [window.col]]
        found = self._at(which, rows, cols)
        if pieces.compartments is not None:
            lesser = np.flatnonzero(self.regions[rows, cols] != pieces.compartments)
            found[:, lesser] = False
            for down, across in np.ndindex(3, 3):
                row = np.clip(rows[lesser] + down - 1, 0, self.regions.shape[0] - 1)
                col = np.clip(cols[lesser] + across - 1, 0, self.regions.shape[1] - 1)
                found[:, lesser] |= self._at(which, row, col) & (self.regions[row, col] == pieces.compartments[lesser])
        return found

    def _at(self, which: slice, rows: Ints, cols: Ints) -> Bools:
        return self.bits[which, rows, cols // 8] & (128 >> cols % 8).astype(np.uint8) > 0
