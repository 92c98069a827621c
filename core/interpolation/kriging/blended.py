"""Seamless kriging of any number of samples: one system for each patch, blended by the patches' weights.

The variances are blended too. The result is an upper bound on the blend's own, and close to it, as the patches agree.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from ...execution import checkpoint
from ...spatial.patches import Patch, Patches
from .cells import Cells
from .covariance import Support
from .equations import STABILISED, Kriged
from .global_system import Data, GlobalSystem

_CHECKED = 6  # patches that a fit tries for stability


class BlendedSystems:
    """A patch's system is solved when targets call for it and is not kept, so it takes little memory."""

    def __init__(self, data: Data, patches: Patches, deviation: float) -> None:
        self.data, self.patches, self.deviation = data, patches, deviation
        self.width = max(len(patch.members) for patch in patches.all)

    def krige(
        self, points: Floats, terms: Floats, support: Support, error: bool, exclude: Ints | None = None
    ) -> Kriged:
        """Krige (m, dim) points that have (p, m) trend terms. With `exclude` they are those samples, left out."""
        sums = np.zeros((3 if error else 1, len(points)))
        noted: dict[str, Floats] = {}
        for patch, which, weights in self.patches.over(points):
            checkpoint()
            system, is_stable = self.data.take(patch.members).stable_system()
            if exclude is None:
                part = Cells(system, support, self.deviation).krige(points.take(which, axis=0), terms[:, which], error)
                rows = np.arange(len(which))
            else:  # rounding may put a sample on the very rim of a patch that lacks it, where it has no weight
                part, rows = system.leave_one_out(checkpoint), np.searchsorted(patch.members[:-1], exclude[which])
            found = [values for values in (part.estimate, part.variance, part.lagrange) if values is not None]
            sums[:, which] += weights * np.take(found[: len(sums)], rows, axis=1)
            for text in [*part.notes, *[STABILISED] * (not is_stable)]:
                noted.setdefault(text, np.zeros(len(points)))[which] = 1
        notes = {text: int(where.sum()) for text, where in noted.items()}
        return Kriged(sums[0], sums[1], sums[2], notes) if error else Kriged(sums[0], notes=notes)

    def members(self, points: Floats, most: int) -> tuple[Ints, bool]:
        """The samples that inform any of the points, evenly thinned to `most`, and whether that is all of them."""
        used = np.unique(np.concatenate([patch.members for patch, _, _ in self.patches.over(points)]))
        return used[np.argsort(-self.patches.spacing[used], kind="stable")[:most]], len(used) <= most

    def is_stable(self, coords: Floats) -> bool:
        """Whether a spread of the patches are well-conditioned."""
        return all(GlobalSystem(self.data.take(patch.members)).is_stable for patch in self._tried())

    def spread(self) -> Ints:
        return np.unique(np.concatenate([patch.members[:: 1 + self.width // 8] for patch in self._tried()]))

    def _tried(self) -> list[Patch]:
        patches = sorted(self.patches.all, key=lambda patch: patch.half.sum())
        return patches[:: 1 + len(patches) // _CHECKED]
