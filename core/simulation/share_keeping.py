"""Keeping the proportions in direct sampling, each realization by itself."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri

from ..arrays import Bools, Floats, Ints
from ..execution import Job
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..wording import listed
from .guides import Guides, Trend
from .path import cells_to_fill
from .proportions import flat_places, mean_shares
from .scanning import NO_VALUE, ZONES
from .training import TrainingImage

_LEVELS = 6
_TOLERANCE, _LEAST_MISS = 0.15, 0.002  # of a share itself, and of all cells
_GAIN = 20.0
_PRIOR_DRAWS = 30.0  # that count as drawn already, so that the first nodes are not pushed about
_STRONGEST = 2.0  # a logarithm
_HEAD_START = 0.5  # the neighbours carry the rest of a target's odds
_SPARED = 0.06  # a class that is this much shorter than another gives it no cells
_CHANCE = 1.5  # standard errors of a shortfall that are put down to chance


class ShareKeeper:
    """Counts each class against what is due in the nodes drawn so far, and favours those that fall short.

    `targets` and `natural`, which the image would give, are a map for each class. `cells` is the nodes'. A class
    has an account for each level of its target, so that one zone never pays for another.
    """

    def __init__(self, targets: Floats, natural: Floats, cells: Ints, realizations: int) -> None:
        classes = len(targets)
        self._places, self._targets = flat_places(targets.shape[1:], cells), targets.reshape(classes, -1)
        with np.errstate(divide="ignore"):
            self._odds = _HEAD_START * np.log(targets / np.maximum(natural, 1e-3)).reshape(classes, -1)
        low, span = self._targets.min(axis=1, keepdims=True), np.ptp(self._targets, axis=1, keepdims=True)
        levels = np.minimum((self._targets - low) * _LEVELS / np.maximum(span, 0.05), _LEVELS - 1).astype(np.int16)
        self._accounts = levels + _LEVELS * np.arange(classes, dtype=np.int16)[:, None]
        self._due, self._doubt = np.zeros((2, classes * _LEVELS, 1))
        self._drawn = np.zeros((classes * _LEVELS, realizations))

    def favour(self, nodes: slice) -> Floats:
        """The (classes, nodes × realizations) logarithms of the factors on the odds."""
        short = self._due - self._drawn
        short = np.sign(short) * np.maximum(np.abs(short) - _CHANCE * np.sqrt(self._doubt), 0)
        push = np.minimum(np.maximum(_GAIN * short / (self._due + _PRIOR_DRAWS), -_STRONGEST), _STRONGEST)
        places = self._places[nodes]
        favour = push.take(self._accounts.take(places, axis=1), axis=0) + self._odds.take(places, axis=1)[..., None]
        return favour.reshape(len(favour), -1)

    def add(self, nodes: slice, drawn: Ints) -> None:
        """Count the (nodes, realizations) classes that were drawn."""
        places = self._places[nodes]
        accounts, targets = self._accounts.take(places, axis=1).ravel(), self._targets.take(places, axis=1).ravel()
        self._due[:, 0] += np.bincount(accounts, targets, len(self._due))
        self._doubt[:, 0] += np.bincount(accounts, targets * (1 - targets), len(self._due))
        self._drawn += self._tally(self._accounts[drawn, places[:, None]], np.arange(drawn.shape[1]))

    def exchange(self, nodes: Ints, realizations: Ints, old: Ints, new: Ints) -> Bools:
        """Which of these changes of class the proportions can bear. Those are counted."""
        places, short = self._places[nodes], (self._due - self._drawn) / (self._due + _PRIOR_DRAWS)
        loses, gains = self._accounts[old, places], self._accounts[new, places]
        agreed = (short[loses, realizations] - short[gains, realizations] < _SPARED) & (self._targets[new, places] > 0)
        self._drawn += self._tally(gains[agreed], realizations[agreed])
        self._drawn -= self._tally(loses[agreed], realizations[agreed])
        return agreed

    def _tally(self, accounts: Ints, realizations: Ints) -> Ints:
        entries = (accounts * self._drawn.shape[1] + realizations).ravel()
        return np.bincount(entries, minlength=self._drawn.size).reshape(self._drawn.shape)


def natural_shares(image: Ints, classes: int, trend: Trend | None) -> Floats:
    """The map of each class's share in the image, or with a trend in the part of it that a cell may copy."""
    known = image != NO_VALUE
    overall = np.bincount(image[known], minlength=classes) / np.count_nonzero(known)
    if trend is None:
        return overall.reshape(-1, 1, 1, 1)
    counts = np.array(
        [np.bincount(image[known & (trend.in_image == zone)], minlength=classes) for zone in range(ZONES)]
    )
    pooled = counts.T @ (np.abs(np.arange(ZONES) - np.arange(ZONES)[:, None]) <= 1) + 1e-9 * overall[:, None]
    return (pooled / pooled.sum(axis=0)).astype(np.float32)[:, trend.on_grid]


def target_shares(image: TrainingImage, guides: Guides, domain: Domain) -> Floats:
    """Each class's share of the simulated cells, as given or else as the image has it."""
    shares = guides.shares
    if shares is None:
        shares = natural_shares(image.encode(image.values, 0), len(image.distinct), guides.trend)
    return mean_shares(shares, cells_to_fill(domain))


def check_shares(
    names: Sequence[str],
    reached: Floats,
    targets: Floats,
    image: TrainingImage,
    samples: Samples | None,
    guides: Guides,
    job: Job,
) -> None:
    """Say what the realizations were led to, and warn if they missed it or if the wells speak against it."""

    def beside(shares: Floats, chosen: Bools) -> str:
        return listed(f"{names[k]} has {shares[k]:.3f} for {targets[k]:.3f}" for k in np.flatnonzero(chosen))

    if guides.shares is None and not guides.keeps_shares:
        return
    if guides.shares is None:
        own = listed((f"{name}: {share:.3f}" for name, share in zip(names, targets)), 30)
        job.info(f"Each realization is led to the training image's proportions: {own}.")
    if guides.shares is None and samples is not None and len(names) > 1:
        # The samples down one well are not independent, so each place on the map counts once.
        seen, wells = image.shares(samples.values), len(np.unique(samples.coords[:, :2], axis=0))
        surprise = wells * np.square(seen - targets) / np.maximum(targets, 1 / wells)
        if surprise.sum() > chdtri(len(names) - 1, 0.001):
            job.warn(
                f"The wells' shares differ from the training image's: {beside(seen, surprise >= surprise.mean())}. "
                "If the wells are typical of the area, give PROPORTIONS."
            )
    if (missed := np.abs(reached - targets) > np.maximum(_TOLERANCE * targets, _LEAST_MISS)).any():
        job.warn(
            f"The realizations differ from the target proportions: {beside(reached, missed)}. The wells or the image's "
            "patterns do not allow them, or the grid is too small to hold many of its bodies."
        )
