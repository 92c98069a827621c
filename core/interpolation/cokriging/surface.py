"""Ordinary cokriging: the primary's weights sum to 1, and the secondary's to 0.

With a raster, the samples of the secondary are its values at the wells, and each target adds the value y at its own
place. That is one more row in the system. If Z and Y are cokriged without it, with errors of covariance S:

    estimate = Z* + gain·(y − Y*),    variance = S_zz − gain·S_zy,    gain = S_zy / S_yy
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ... import limits
from ...arrays import Floats, Ints
from ...execution import Job
from ...spatial.compact import compact_groups
from ...spatial.neighbours import canonical_order
from ...spatial.samples import Samples
from ...spatial.search import Search
from ...variography.coregionalization import Coregionalization
from ..interface import Prediction, Surface
from ..kriging.anamorphosis import Anamorphosis
from ..kriging.blended import BlendedSystems
from ..kriging.cells import Cells
from ..kriging.covariance import Covariance, Support
from ..kriging.equations import NUGGETS, SHORT_TREND, Kriged
from ..kriging.global_system import Data, GlobalSystem
from ..kriging.local import LocalSystems
from ..kriging.options import KrigingOptions
from ..kriging.transformed import TransformedSurface
from .covariance import MIXES, PRIMARY, SECONDARY, SUM, JointCovariance, of_kind
from .neighbourhoods import JointNeighbours, JointPatches
from .secondary import Secondary

NO_RASTER = "At {count} locations SECONDARY_GRID has no value, so the estimates there rest on the wells alone."
_KNOWN = 1e-10  # of the sill: with so small an error, the secondary at a target says nothing new
_GROUP = 2048  # samples that one task leaves out


@dataclass(frozen=True)
class Cokriging:
    """An interpolator of the primary. With a `transform`, the model is of its transformed values."""

    model: Coregionalization
    secondary: Secondary
    search: Search = Search()  # noqa: RUF009
    transform: Callable[[Samples], Anamorphosis] | None = None

    def fit(self, samples: Samples, job: Job) -> Surface:
        if self.transform is None:
            return CokrigingSurface(self, samples, job)
        anamorphosis = self.transform(samples)
        return TransformedSurface(CokrigingSurface(self, anamorphosis.samples, job), anamorphosis)


def check_size(search: Search, *counts: int) -> None:
    """Refuse one system of both variables that is too large. It needs no model, so it can come before a fit."""
    if search.max_neighbors == 0 and search.radius is None and not search.max_per_sector:
        remedy = "Set MAX_NEIGHBORS to 32, or leave it unset."
        limits.require_within(sum(counts), limits.MAX_ALL_WELLS, "samples of both variables in one system", remedy)


class CokrigingSurface(Surface):
    """`data` has the primary's samples and then the secondary's, about their `levels` and in the primary's unit."""

    tile = 128

    def __init__(self, method: Cokriging, samples: Samples, job: Job) -> None:
        search, both = method.search, (samples, method.secondary.samples)
        self.method, self.samples = method, samples
        self._orders = [canonical_order(own.coords) for own in both]  # so that not even rounding depends on row order
        first, second = (own.take(order) for own, order in zip(both, self._orders))
        job.check()
        self.joint = joint = JointCovariance(method.model, np.vstack([first.coords, second.coords]))
        self.covariance: Covariance = joint
        self.support = Support(joint)
        self.levels = float(np.median(first.values)), float(np.median(second.values))
        self.points = np.vstack([of_kind(first.coords, PRIMARY), of_kind(second.coords, SECONDARY)])
        job.check()
        self.data = data = Data(
            joint,
            joint.place(self.points),
            np.append(first.values - self.levels[0], self.rescaled(second.values)),
            MIXES[self.points[:, -1].astype(np.intp)].T.copy(),
            np.append(first.noise / joint.scale, np.zeros(len(second))),
        )
        self._deviation = float(first.values.std())
        job.check()
        options = KrigingOptions(method.model.primary, search)
        self.system: GlobalSystem | BlendedSystems | LocalSystems
        if all(search.uses_all(len(own)) for own in both):
            self.system, is_stable = data.stable_system(job.check)
            if not is_stable:
                self.data = data._replace(noise=data.noise + NUGGETS[0])
                job.warn(
                    "The cokriging system is ill-conditioned: the model is too smooth, or ties the two variables too "
                    "closely. It was stabilised with a nugget of 1e-06 of each sill. Add your own to MODEL."
                )
        elif search.is_unset:
            job.info(
                f"The {len(self.points):,} samples are cokriged in overlapping patches, which are blended so that they "
                "leave no seams. Set MAX_NEIGHBORS to use only so many of the nearest of each variable."
            )
            patches = JointPatches(first.coords, second.coords, options.stretch(samples.dim), job.check)
            self.system = BlendedSystems(data, patches, self._deviation)
        else:
            metric = options.metric(max(both, key=len))
            self.system = LocalSystems(data, JointNeighbours(first.coords, second.coords, search, metric))

    def rescaled(self, values: Floats) -> Floats:
        """Values of the secondary, as `data` has them."""
        return (values - self.levels[1]) * self.joint.factor

    def raster_at(self, points: Floats) -> Floats:
        """The rescaled secondary, with NaN where no raster gives it."""
        raster = self.method.secondary.raster
        return self.rescaled(raster.at(points)) if raster else np.full(len(points), np.nan)

    def krige(self, targets: Floats, error: bool = False) -> Kriged:
        if not len(targets):
            return Kriged.empty(0, error)
        if self.method.secondary.raster is None:
            return self._in_data_units(self._krige(targets, PRIMARY, error))
        return self._in_data_units(self.collocated(targets, self.raster_at(targets))[0])

    def collocated(self, targets: Floats, values: Floats) -> tuple[Kriged, Floats]:
        """The estimates with these rescaled values of the secondary at the targets, and their gains."""
        own, other, summed = (self._krige(targets, kind, True) for kind in (PRIMARY, SECONDARY, SUM))
        moments = np.array([[found.variance, found.lagrange] for found in (own, other, summed)])
        first, second, cross = moments[0], moments[1], (moments[2] - moments[0] - moments[1]) / 2
        is_new = np.isfinite(values) & (second[0] > _KNOWN)
        gain = np.divide(cross[0], second[0], out=np.zeros(len(targets)), where=is_new)
        own.estimate += gain * np.where(is_new, values - other.estimate, 0.0)
        # The Lagrange term is that of Z − gain·Y. It is exact where Z follows all of Y's structures alike.
        own.variance, own.lagrange = first - 2 * gain * cross + gain**2 * second
        own.note(NO_RASTER, np.count_nonzero(np.isnan(values) & np.isfinite(own.estimate)))
        return own, gain

    def _krige(self, targets: Floats, kind: int, error: bool) -> Kriged:
        terms = np.repeat(MIXES[kind][:, None], len(targets), axis=1)
        points, support = of_kind(targets, kind), Support(self.joint)
        support.variance = float(self.joint.sills[:, kind, kind].sum())
        if isinstance(self.system, GlobalSystem):
            return Cells(self.system, support, self._deviation).krige(points, terms, error)
        return self.system.krige(points, terms, support, error)

    def _in_data_units(self, result: Kriged) -> Kriged:
        result.notes.pop(SHORT_TREND, None)  # with no secondary in reach, it is plain kriging
        result.estimate += self.levels[0]
        if result.variance is not None and result.lagrange is not None:
            result.variance[result.variance < 1e-14] = 0.0
            result.variance *= self.joint.scale
            result.lagrange *= self.joint.scale
        return result

    def krige_left_out(self, job: Job) -> Kriged:
        """Each sample of the primary from the others, and from all of the secondary."""
        count = len(self.samples)
        result = Kriged.empty(len(self.points), error=True)
        if isinstance(self.system, GlobalSystem):
            if count > self.method.search.min_neighbors:
                result = self.system.leave_one_out(job.check)
        else:
            groups = compact_groups(self.points[:count, :-1], _GROUP)
            for group, part in zip(groups, job.map(_leave_out, (self.system, self.points), groups)):
                result.put(group, part)
        return self._at_samples(result)

    def krige_groups_left_out(
        self, groups: Sequence[Ints], job: Job, beside: Sequence[Ints] | None = None
    ) -> Kriged | None:
        """Each group of the primary from the rest. The secondary's samples that are `beside` it go with it."""
        count = len(self.samples)
        if (
            not isinstance(self.system, GlobalSystem)
            or count - max(map(len, groups)) < self.method.search.min_neighbors
        ):
            return None
        first, second = map(np.argsort, self._orders)
        rows = [np.sort(first[group]) for group in groups]
        if beside is not None:
            rows = [np.append(own, count + np.sort(second[other])) for own, other in zip(rows, beside)]
        return self._at_samples(self.system.leave_groups_out(rows, job.check))

    def _at_samples(self, found: Kriged) -> Kriged:
        """The primary's part of results that are in the order of `data`."""
        rows = np.argsort(self._orders[0])
        variance, lagrange = (None if part is None else part[rows] for part in (found.variance, found.lagrange))
        return self._in_data_units(Kriged(found.estimate[rows], variance, lagrange, found.notes))

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        return _prediction(self.krige(targets, error), error)

    def leave_one_out(self, job: Job) -> Prediction:
        return _prediction(self.krige_left_out(job))

    def leave_groups_out(self, groups: Sequence[Ints], job: Job) -> Prediction | None:
        kriged = self.krige_groups_left_out(groups, job)
        return None if kriged is None else _prediction(kriged)


def _leave_out(shared: tuple[BlendedSystems | LocalSystems, Floats], group: Ints) -> Kriged:
    system, points = shared
    return system.krige(points[group], system.data.terms[:, group], system.data.covariance.point, True, group)


def _prediction(result: Kriged, error: bool = True) -> Prediction:
    errors = np.sqrt(result.variance) if error and result.variance is not None else None
    return Prediction(result.estimate, errors, result.notes)
