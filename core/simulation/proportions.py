"""Keeping the proportions of an indicator simulation. Classes are on the first axis.

Chances are only ever multiplied, so a class that the wells or the neighbours rule out stays out.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats, Ints
from .sharpening import sharpened

_FITTED_CELLS = 1 << 15
_FITTING_STEPS = 200
_LEVELS = 10
_STEERING_GAIN = 6.0
_PRIOR_DRAWS, _PRIOR_NODES = 200, 40  # that count as drawn already, so that the first nodes are not pushed about
_CAUTION = 0.25  # keeps a node's own step small where its realizations have all but decided
_DEBT_GAIN = 30.0
_FEW_REALIZATIONS = 100
_STRONGEST_TILT = 1.5  # a logarithm


def flat_places(shape: tuple[int, ...], cells: Ints) -> Ints:
    """Where (3, n) cells are in a (layers, rows, cols) map. Its edge extends, so a length of 1 fits any grid."""
    return np.asarray(np.ravel_multi_index(tuple(cells), shape, mode="clip"))


def at_cells(maps: Floats, cells: Ints) -> Floats:
    """The values of a map, or of a map for each class, at (3, n) cells."""
    return maps.reshape(*maps.shape[:-3], -1).take(flat_places(maps.shape[-3:], cells), axis=-1)


def mean_shares(maps: Floats, mask: Bools) -> Floats:
    """The mean of each class's map over the cells of a mask."""
    return np.array([np.broadcast_to(share, mask.shape)[mask].mean(dtype=float) for share in maps])


def tilted(chances: Floats, targets: Floats, leeway: float) -> Floats:
    """(classes, cells) chances whose means are the `targets`, as far as changing odds by up to `leeway` times allows.

    Each class gets one factor for all cells, so zones keep their contrast.

    >>> tilted(np.array([[0.8, 0.2], [0.2, 0.8]]), np.array([0.3, 0.7]), 1e3).round(2).tolist()
    [[0.53, 0.07], [0.47, 0.93]]
    """
    some = chances
    if chances.shape[1] > _FITTED_CELLS:
        some = chances[:, np.random.default_rng(0).integers(chances.shape[1], size=_FITTED_CELLS)]
    factors = np.ones(len(targets))
    for _ in range(_FITTING_STEPS):
        shares = factors * (some @ (1 / (factors @ some))) / some.shape[1]
        if np.abs(shares - targets).max() < 1e-5:
            break
        factors *= np.where(shares > 0, np.maximum(targets, 1e-9) / np.maximum(shares, 1e-30), 1.0)
        factors = np.maximum(factors / factors.max(), 1e-9)
    # Shrinking all the logarithms alike keeps the direction toward the targets.
    factors **= min(1.0, np.log(leeway) / max(-np.log(factors.min()), 1e-9))
    chances = chances * factors[:, None].astype(chances.dtype)
    return chances / chances.sum(axis=0)


class ClippingDebt:
    """Gives back to each class what correcting the order relations takes from it.

    Raising negative estimates to 0 favours whichever class is locally rare: under a hole-effect model, 0.1 can grow to
    0.2. Chances are compared with their own estimates, never draws with a target, so it does not matter where the path
    leads. A node repays what it can among its own realizations. The rest goes on an account for its level of expected
    chance, so that one zone never pays for another.
    """

    def __init__(self, classes: int) -> None:
        self._owed, self._doubt = np.zeros((2, classes * _LEVELS))

    def repay(self, chances: Floats, estimated: Floats, expected: Floats, cut: float = 0.0) -> Floats:
        """Tilt (classes, nodes, realizations) chances that sum to 1, in place. Returns the mean excess that is left.

        `estimated` is their sum over the realizations before the correction, and `expected` their mean in theory. They
        are counted as they will be once `sharpened` by `cut`.
        """
        classes, _, count = chances.shape
        levels = np.minimum(np.sqrt(expected) * _LEVELS, _LEVELS - 1).astype(np.intp)
        accounts = levels + _LEVELS * np.arange(classes)[:, None]

        def totals(values: Floats) -> Floats:
            return np.bincount(accounts.ravel(), values.ravel(), len(self._owed))

        doubt = totals(expected * (1 - expected)) * count
        self._doubt += doubt
        # The wave's own part in the divisor keeps a large wave from paying more than is owed.
        shared = (self._owed / (self._doubt / _DEBT_GAIN + 2 * doubt + 1))[accounts]
        sums = np.einsum("knr->kn", chances)
        slopes = 2 * (sums - np.einsum("knr,knr->kn", chances, chances)) + _CAUTION
        own = (estimated - (np.einsum("knr->kn", sharpened(chances, cut)) if cut else sums)) / slopes  # Newton's step
        # Among a few realizations, a node's mean is hardly more than their own chances, which would undo the cut.
        trust = count / (count + _FEW_REALIZATIONS) if cut else 1.0
        chances *= _factors(shared + trust * own)[..., None]
        chances /= chances.sum(axis=0)
        excess = np.einsum("knr->kn", sharpened(chances, cut) if cut else chances) - estimated
        self._owed -= totals(excess)
        return trust * excess / count


class Steering:
    """Leads a batch's draws toward the numbers expected at the nodes visited so far, so a short run meets them too.

    The shortfall averages 0 wherever the path has been. One measured against the whole area's proportions would not,
    and would stamp the path on every realization.
    """

    def __init__(self, proportions: Floats, realizations: int) -> None:
        self._due = (_PRIOR_DRAWS + _PRIOR_NODES * realizations) * np.maximum(proportions, 1e-3)
        self._drawn = self._due.copy()

    def add(self, classes: Ints, expected: Floats) -> None:
        self._due += expected.sum(axis=1) * classes.shape[1]
        self._drawn += [np.count_nonzero(classes == position) for position in range(len(expected))]

    def factors(self) -> Floats:
        return _factors(_STEERING_GAIN * (1 - self._drawn / self._due))


def _factors(logarithms: Floats) -> Floats:
    return np.exp(np.minimum(np.maximum(logarithms, -_STRONGEST_TILT), _STRONGEST_TILT), dtype=np.float32)
