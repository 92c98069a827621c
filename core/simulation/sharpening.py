"""Taking back the roughness that correcting order relations gives an indicator simulation. Classes are on axis 0.

Draws reproduce the model if they scatter about their estimates by the kriging variance, where a chance p scatters by
p(1 − p). Deep inside a body, some estimates of another class are a little above 0 and some below, and the two cancel.
Raising the negative ones to 0 leaves only the scatter, as specks. So the least chances are lowered until it is right.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats

_CUTS = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.6, 0.9], dtype=np.float32)  # of the likeliest class's chance
_SAMPLED = 1_000
_TOLERATED = 0.05
_PRIOR = 20.0  # scatter that counts as seen already, so that chance in the first nodes starts nothing


class Sharpener:
    """It rests until the correction has added more than a tolerated share to the scatter."""

    def __init__(self, is_ordered: bool) -> None:
        self._is_ordered, self._is_active = is_ordered, False
        self._due = self._seen = _PRIOR

    def scatter(self, estimates: Floats) -> float:
        """That of (classes, nodes, realizations) estimates of the indicators, before their correction."""
        some = _some(estimates)
        return float((some * (1 - some)).sum())

    def cut(self, chances: Floats, scatter: float, variance: float) -> float:
        """How far to lower the corrected chances of the same nodes, whose kriging variances add up to `variance`."""
        some = _some(chances)[:, None]
        if not self._is_active:
            self._due, self._seen = self._due + scatter, self._seen + self._scatters(some)[0]
            self._is_active = self._seen > (1 + _TOLERATED) * self._due
        if not self._is_active:
            return 0.0
        scatters = self._scatters(sharpened(some, _CUTS[:, None]))
        return float(np.interp(-min(scatter, variance * some.shape[2]), -scatters, _CUTS))

    def _scatters(self, chances: Floats) -> Floats:
        """For each cut of (classes, cuts, draws) chances."""
        held = np.cumsum(chances, axis=0) if self._is_ordered else chances
        return np.einsum("kcn,kcn->c", held, 1 - held)


def _some(values: Floats) -> Floats:
    return values[..., : -(-_SAMPLED // values.shape[1])].reshape(len(values), -1)


def sharpened(chances: Floats, cut: Floats | float) -> Floats:
    """Chances that sum to 1, once each is lowered by `cut` times the greatest."""
    left = chances - cut * chances.max(axis=0)
    np.maximum(left, 0, out=left)
    left /= left.sum(axis=0)
    return left
