"""Values at points."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, Texts


@dataclass(frozen=True, eq=False)
class Samples:
    """Finite values at distinct points of the working CRS.

    `coords` is (n, 2), or (n, 3) with z pointing up in the CRS's unit. `names` label the points in messages.
    """

    coords: Floats
    values: Floats
    names: Texts | None = None
    field: str = "value"

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dim(self) -> int:
        return int(self.coords.shape[1])

    def names_of(self, which: Ints | Bools) -> list[str]:
        if self.names is None:
            return [f"point {index + 1}" for index in np.arange(len(self))[which]]
        return [str(name) for name in self.names[which]]

    def take(self, which: Ints | Bools) -> Samples:
        names = None if self.names is None else self.names[which]
        return replace(self, coords=self.coords[which], values=self.values[which], names=names)

    def with_values(self, values: Floats) -> Samples:
        return replace(self, values=values)
