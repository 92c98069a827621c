"""Keeping the proportions of an indicator simulation.

Correcting order relations favours rare classes, at every node: under a hole-effect model, 0.1 can grow to 0.2.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints

_GAIN = 6.0
_STRONGEST_TILT = 4.0
_PRIOR_DRAWS = 200


class Steering:
    """Factors on the classes' chances that lead the draws so far toward their proportions.

    They multiply, so a class that the neighbours rule out stays out. They follow a whole batch, so its realizations
    still differ in their proportions.
    """

    def __init__(self, proportions: Floats) -> None:
        self._targets = np.maximum(proportions, 1e-9)
        self._counts = _PRIOR_DRAWS * self._targets

    def add(self, classes: Ints) -> None:
        self._counts += [np.count_nonzero(classes == position) for position in range(len(self._counts))]

    def tilts(self) -> Floats:
        shortfall = self._targets * self._counts.sum() / self._counts
        return np.clip(shortfall**_GAIN, 1 / _STRONGEST_TILT, _STRONGEST_TILT).astype(np.float32)
