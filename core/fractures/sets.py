"""Finding fracture sets, and describing them. Sets are numbered from 1, and 0 is the scatter."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from .. import limits
from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..wording import counted
from .density import Density
from .kent import Kent, fit_kent
from .orientations import Planes, fisher_kappa
from .scatter import Mixture
from .spectral import dense_bins, partitions

LEAST_PER_SET = 5  # a Kent distribution has five parameters
_TRIAL_POLES = 4_000
_STEPS = 15


@dataclass(frozen=True, eq=False)
class Sets:
    """The set of each plane, and the name of each set but the scatter, in rising order of number.

    `weights` are those of the planes, if they have any.
    """

    codes: Ints
    names: Mapping[int, str]
    weights: Floats | None = None

    def take(self, which: Bools | Ints) -> Sets:
        return Sets(self.codes[which], self.names, None if self.weights is None else self.weights[which])

    @property
    def counts(self) -> Ints:
        return np.array([int((self.codes == code).sum()) for code in self.names])

    @property
    def proportions(self) -> Floats:
        """Each set's share of the planes that are in sets, by weight."""
        if self.weights is None:
            return self.counts / max(int(self.counts.sum()), 1)
        totals = np.array([self.weights[self.codes == code].sum() for code in self.names])
        return totals / (totals.sum() or 1.0)

    def label(self, code: int) -> str:
        name = self.names.get(code)
        return "Scatter" if name is None else f"Set {code}" if name == str(code) else f"Set {code}, {name}"


def find_sets(planes: Planes, count: int, rng: np.random.Generator, job: Job, assign_all: bool = False) -> Sets:
    """Cluster planes into `count` sets, or with 0, as many as they show. Set 1 is the largest."""
    limits.require_within(count, limits.MAX_FRACTURE_SETS, "sets", "Lower SETS, or use 0 to have it chosen.")
    poles = planes.poles
    density = Density.of(poles)
    peaks, clear = density.peaks()
    if len(density.counts) < count:
        raise InputError(
            f"SETS is {count}, but the picks have only {counted(len(density.counts), 'distinct orientation')}. "
            "Lower SETS."
        )
    if not clear:
        job.warn("No concentration of poles stands out from chance, so the sets may mean little. See the stereonet.")
    trial = poles if len(poles) <= _TRIAL_POLES else poles[rng.choice(len(poles), _TRIAL_POLES, replace=False)]
    clustering, choosing, settling = job.split(1, 1, 1)

    def clustered(sets: int, step: Job) -> Mixture:
        bins = dense_bins(density, 5 * sets)
        starts = [
            Mixture.of(bins.centres, (labels == np.arange(sets)[:, None]) * bins.counts)
            for labels in partitions(bins, sets, peaks, rng)
        ]
        return max(step.map(_settle, trial, starts), key=lambda found: found[0])[1]

    most = min(len(density.counts), limits.MAX_FRACTURE_SETS)
    mixture = clustered(count or int(np.clip(clear, 1, most)), clustering)
    if clear and not count:
        for sets, step in zip(range(clear + 1, most + 1), choosing.split(*[1] * most)):
            richer = clustered(sets, step)
            if not richer.improves_on(mixture, trial):
                break
            mixture = richer
        hidden = len(mixture.axes) - clear
        job.info(
            f"Chose {counted(len(mixture.axes), 'set')}: the density of the poles has {counted(clear, 'clear peak')}"
            + (f", and {hidden} more made the fit clearly better." if hidden > 0 else ".")
        )
    mixture = next(settling.map(_settle, poles, [mixture]))[1]
    return replace(_assigned(mixture.log_densities(poles), assign_all or not clear, job), weights=planes.weights)


def _assigned(fits: Floats, assign_all: bool, job: Job) -> Sets:
    """Each pole goes to the row that fits it best. Row 0 is the scatter."""
    fits[0] -= np.inf if assign_all else 0.0
    sizes = np.bincount(fits.argmax(axis=0), minlength=len(fits))[1:]
    if not sizes.any():
        return _assigned(fits, True, job)
    kept = [index + 1 for index in np.argsort(-sizes, kind="stable") if sizes[index] >= min(LEAST_PER_SET, sizes.max())]
    if len(kept) < len(sizes):
        job.warn(f"Dropped {counted(len(sizes) - len(kept), 'set')} of fewer than {LEAST_PER_SET} picks.")
    codes = fits[[0, *kept]].argmax(axis=0)
    if scattered := int((codes == 0).sum()):
        job.info(f"Left {counted(scattered, 'scattered pick')} ({100 * scattered / len(codes):.1f} %) out, as set 0.")
    return Sets(codes, {code: str(code) for code in range(1, len(kept) + 1)})


def _settle(poles: Floats, mixture: Mixture) -> tuple[float, Mixture]:
    return mixture.settled(poles, _STEPS)


def _fit(shared: tuple[Planes, Ints], code: int) -> Kent:
    own = shared[0].take(shared[1] == code)
    return fit_kent(own.poles, own.weights)


def fit_sets(planes: Planes, sets: Sets, job: Job) -> dict[int, Kent]:
    fitted = dict(zip(sets.names, job.map(_fit, (planes, sets.codes), list(sets.names))))
    for code, kent in fitted.items():
        if kent.beta >= kent.kappa / 2:
            job.info(f"{sets.label(code)} is so drawn out that β is at its limit of κ/2. It may be two sets, or a fan.")
    return fitted


def set_table(planes: Planes, sets: Sets, kents: Mapping[int, Kent]) -> pd.DataFrame:
    """A row for each set."""
    members = [planes.take(sets.codes == code) for code in sets.names]
    table = pd.DataFrame([asdict(kents[code]) for code in sets.names])
    table.insert(2, "fisher_kappa", [fisher_kappa(own.poles, own.weights) for own in members])
    return pd.concat(
        [pd.DataFrame({"set": list(sets.names), "count": sets.counts, "proportion": sets.proportions}), table], axis=1
    )
