"""Values at points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, Texts
from ..errors import InputError
from .crs import Frame
from .faults.throws import Throws


@dataclass(frozen=True, eq=False)
class Groups:
    """The well or line of each sample, as `codes` that may skip numbers. `basis` ends the phrase "told apart by".

    A guess, from names that repeat, counts only once `groups.grouped` has checked it against the geometry.
    """

    codes: Ints
    basis: str
    noun: str = "group"
    is_guess: bool = False

    def take(self, which: Ints | Bools) -> Groups:
        return replace(self, codes=self.codes[which])


@dataclass(frozen=True, eq=False)
class Samples:
    """Finite values at distinct points of the working CRS.

    `coords` is (n, 2), or (n, 3) with z pointing up in the CRS's unit. `names` label the points in messages.
    With a `globe`, they are (n, 3) points that this global frame has lifted onto the Earth, so distances are chords.
    `errors` are the values' own standard errors, 0 for an exact one. The surface that they lie on steps at `faults`.
    """

    coords: Floats
    values: Floats
    names: Texts | None = None
    field: str = "value"
    globe: Frame | None = None
    groups: Groups | None = None
    errors: Floats | None = None
    faults: Throws | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dim(self) -> int:
        return int(self.coords.shape[1])

    @property
    def map_dim(self) -> int:
        """3 only if the samples have heights."""
        return 2 if self.globe else self.dim

    @property
    def plan(self) -> Floats:
        """The (n, 2) places on the map."""
        return self.globe.plan(self.coords) if self.globe else self.coords[:, :2]

    def require_flat(self, is_used: object, what: str, remedy: str) -> None:
        """On the globe, refuse something that only has a meaning on a flat map."""
        if self.globe and is_used:
            raise InputError(
                f"No hemisphere holds the wells, so distances are chords through the Earth, and {what} needs a flat "
                f"map. {remedy}, or work on one region at a time."
            )

    def names_of(self, which: Ints | Bools) -> list[str]:
        if self.names is None:
            return [f"point {index + 1}" for index in np.arange(len(self))[which]]
        return [str(name) for name in self.names[which]]

    def take(self, which: Ints | Bools) -> Samples:
        names = None if self.names is None else self.names[which]
        groups = self.groups and self.groups.take(which)
        errors = None if self.errors is None else self.errors[which]
        coords, values = self.coords[which], self.values[which]
        return replace(self, coords=coords, values=values, names=names, groups=groups, errors=errors)

    def with_values(self, values: Floats) -> Samples:
        return replace(self, values=values)

    def mapped(self, forward: Callable[[Floats], Floats]) -> Samples:
        """The samples after a rising function, with errors that follow its slope. Positive values stay positive."""
        values, errors = self.values, self.errors
        if errors is not None:
            below = values**2 / (values + errors) if values.min() > 0 else values - errors
            errors = np.where(errors > 0, (forward(values + errors) - forward(below)) / 2, 0.0)
        return replace(self, values=forward(values), errors=errors, faults=self.faults and self.faults.all_estimated())

    def given_throws_at(self, points: Floats, offsets: Floats | None = None) -> Floats | float:
        """The surface of the throws that are given, or 0."""
        return self.faults.known_at(points, offsets) if self.faults else 0.0

    def less_given_throws(self) -> Samples:
        if self.faults is None or not len(self.faults.signs):
            return self
        return replace(self, values=self.values - self.faults.known_at(self.coords), faults=self.faults.without_given())

    @property
    def noise(self) -> Floats:
        """The variance of each value's own error."""
        return np.zeros(len(self)) if self.errors is None else self.errors**2

    def pooled(self, place: Ints) -> Samples:
        """One sample for each number of `place`: a mean by inverse variances, in which exact samples overrule the rest.

        >>> two = Samples(np.zeros((2, 2)), np.array([0.0, 25.0]), errors=np.array([3.0, 4.0]))
        >>> one = two.pooled(np.array([0, 0]))
        >>> one.values.round(9).tolist(), one.errors.round(9).tolist()
        ([9.0], [2.4])
        """
        noise = self.noise
        order = np.lexsort((noise, place))
        best = self.take(order[np.flatnonzero(np.diff(place[order], prepend=-1))])
        weights = np.divide(best.noise[place], noise, out=np.ones(len(self)), where=noise > 0)
        totals = np.bincount(place, weights)

        def mean(own: Floats, of_best: Floats) -> Floats:  # exact where a place's numbers are all the same
            return of_best + np.bincount(place, weights * (own - of_best[place])) / totals

        coords = np.column_stack([mean(*axes) for axes in zip(self.coords.T, best.coords.T)])
        errors = None if best.errors is None else best.errors / np.sqrt(totals)
        return replace(best, coords=coords, values=mean(self.values, best.values), errors=errors)
