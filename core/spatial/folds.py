"""What cross-validation leaves out together."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..wording import counted, number
from .declustering import well_spacing
from .groups import census, group_codes, group_count, grouped, to_other_groups
from .neighbours import canonical_order
from .samples import Samples
from .search import ALL_WELLS_UP_TO

_REFITTED = 250_000  # samples times folds, beyond which groups share folds
_FEWEST_SHARED = 10
_HALF_WITHIN = 0.4  # of the side of a square pattern, from a well
_CLUSTERED = 1.8  # the map's median distance from a well, over a well's from the next
_PROBES = 500


def _check(samples: Samples, count: int) -> None:
    if len(samples) < 2:
        raise InputError(
            f"Cross-validation needs at least 2 wells with a value of {samples.field}, and there is "
            f"{len(samples)}. Add wells, or check the layer's filter and selection."
        )
    if count == 1 or count < 0:
        raise InputError(f"FOLDS is {count}. Give 2 or more, or 0 to leave out one well at a time.")


@dataclass(frozen=True, eq=False)
class Folds:
    """`units` numbers each sample's well, line or block from 0, and whole units are dealt into `count` folds."""

    samples: Samples
    units: Ints
    noun: str
    count: int
    seed: int = 0

    @classmethod
    def of(cls, samples: Samples, job: Job, count: int = 0, seed: int = 0, block: float | None = None) -> Folds:
        """A `count` of 0 leaves out one unit at a time. A `block` is a square's side, and 0 has it chosen."""
        _check(samples, count)
        samples = grouped(samples, job)
        units, noun = group_codes(samples), samples.groups.noun if samples.groups else "well"
        if block is not None:
            samples.require_flat(True, "a split into blocks", "Leave BLOCK_SIZE unset")
            side = block or _block_size(_places(samples))
            units, noun = _blocks(_places(samples), side), "block"
            job.info(f"The blocks are squares with a side of {number(side)}.")
            if not units.any():
                raise InputError(f"One block of {number(side)} holds all the wells. Lower BLOCK_SIZE, or unset it.")
        elif not units.any():
            units, noun = np.arange(len(samples)), "sample"
        total = int(units.max()) + 1
        if count > total:
            job.info(f"FOLDS is {count:,}, but there are only {counted(total, noun)}, so one is left out at a time.")
        if not count and len(samples) > max(total, ALL_WELLS_UP_TO):  # no closed form: each fold is a new fit
            count = max(_REFITTED // len(samples), _FEWEST_SHARED)
        return cls(samples, units, noun, min(count or total, total), seed)

    @property
    def unit_count(self) -> int:
        return int(self.units.max()) + 1

    @cached_property
    def parts(self) -> list[Ints]:
        """The samples of each fold: a random split of the units, which does not depend on row order."""
        order = canonical_order(self.samples.coords)
        ranks, dealt = pd.factorize(self.units[order])[0], np.empty(self.unit_count, dtype=np.int64)
        dealt[np.random.default_rng(self.seed).permutation(len(dealt))] = np.arange(len(dealt)) % self.count
        folds = dealt[ranks]
        return np.split(order[np.argsort(folds, kind="stable")], np.cumsum(np.bincount(folds))[:-1])

    @property
    def scheme(self) -> str:
        samples, units, said = self.samples, counted(self.unit_count, self.noun), ""
        if samples.groups and group_count(samples) < len(samples):
            said = f"There are {census(samples)}, told apart by {samples.groups.basis}. "
        whole = " whole" if self.unit_count < len(samples) else ""
        if self.count == self.unit_count:
            said += f"Each of the {units} was left out{whole} in turn, and estimated from the others."
        else:
            said += f"The {units} were split at random (SEED {self.seed}) into {self.count:,} folds, each estimated "
            said += "from the rest."
        return said + " So the scores hold only along it, not away from it." * (self.noun == "sample")

    def advise(self, job: Job) -> None:
        """Say if the wells are so clustered that a left-out one is an easier target than most of the map."""
        samples = self.samples
        if samples.globe or self.noun != "well" or self.unit_count < 20:
            return
        places = _places(samples)[np.unique(self.units, return_index=True)[1]]
        near = float(np.median(cKDTree(places, balanced_tree=False).query(places[_probes(places)], 2)[0][:, 1]))
        if (far := _HALF_WITHIN * well_spacing(places)) > _CLUSTERED * near:
            job.info(
                f"The wells are clustered: half are within {number(near, 2)} of another, but half of the area is over "
                f"{number(far, 2)} from any. So these scores flatter the map. Set BLOCK_SIZE to 0 to leave out blocks."
            )


def _probes(places: Floats) -> Ints:
    return np.arange(0, len(places), 1 + len(places) // (4 * _PROBES))


def _places(samples: Samples) -> Floats:
    """Where each sample counts as being. A block holds a well whole, but cuts a line."""
    if samples.groups is None or (samples.map_dim == 2 and samples.groups.noun != "well"):
        return samples.plan
    return pd.DataFrame(samples.plan).groupby(group_codes(samples)).transform("mean").to_numpy()


def _blocks(places: Floats, side: float) -> Ints:
    """The squares are shifted to where the fewest are occupied, so that they cut few clusters in two."""

    def numbered(steps: Floats, shift: tuple[float, ...]) -> Ints:
        return pd.factorize(np.floor(steps + shift) @ [1, 1j])[0]

    steps = (places - places.min(axis=0)) / side + 1e-9
    some = steps[_probes(steps)]
    return numbered(steps, min(product((0, 1 / 3, 2 / 3), repeat=2), key=lambda shift: numbered(some, shift).max()))


def _block_size(places: Floats) -> float:
    """The least side that puts a left-out sample as far from the rest as the map's cells are from the samples."""
    spacing = well_spacing(places) or 1.0
    for side in spacing * 1.25 ** np.arange(-3, 10):
        side = float(f"{side:.2g}")
        gaps = to_other_groups(places, _blocks(places, side), _probes(places))
        if np.median(gaps) >= _HALF_WITHIN * spacing or side > np.ptp(places, axis=0).max() / 3:
            break
    return side
