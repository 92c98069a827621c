"""Checking kriging's options against the samples, and fitting them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...errors import InputError, ModelError
from ...execution import Job
from ...spatial.samples import Samples
from ...spatial.search import Search
from ...variography.throws import with_throws
from ...wording import counted, number
from ..steps import warn_of_steps
from .equations import NUGGETS, indefinite
from .local import LocalSystems
from .options import KrigingOptions
from .surface import KrigingSurface
from .terms import Terms

_PROBES = 256


@dataclass(frozen=True)
class Kriging(KrigingOptions):
    """The options as an interpolator.

    >>> from krigwell.core.variography.text import parse_model
    >>> wells = Samples(np.array([[0.0, 0.0], [100.0, 0.0]]), np.array([10.0, 20.0]))
    >>> surface = Kriging(parse_model("linear(slope=1)")).fit(wells, Job())
    >>> surface.predict(np.array([[25.0, 0.0]])).estimate.round(9).tolist()
    [12.5]
    """

    def fit(self, samples: Samples, job: Job) -> KrigingSurface:
        self._check(samples)
        for doubt in self.model.doubts(samples.dim):
            job.warn(doubt)
        if self.model.sill == 0 and np.ptp(samples.values) > 0 and not (self.trend or self.drift):
            job.warn(f"MODEL has no variance, but {samples.field} varies. The map is a plain mean, and its error 0.")
        if self.search.is_unset and not self.search.uses_all(len(samples)):
            job.info(
                f"The {len(samples):,} samples are kriged in overlapping patches, which are blended so that they leave "
                "no seams. Set MAX_NEIGHBORS to use only so many of the nearest."
            )
        elif self.search.max_neighbors is None and self.search.count(len(samples)) < len(samples):
            how = "" if self.metric(samples) is None else ", measured by the model's anisotropy"
            job.info(f"Each estimate uses up to {self.search.count(len(samples)):,} of the nearest samples{how}.")
        terms = Terms(samples, self.mean is None, self.trend, self.drift)
        self._check_trend(len(terms.at_samples), len(samples), job)
        model = with_throws(self.model, samples, terms.at_samples[1:].T)
        if model.throw and samples.faults:
            job.info(f"The throws in {samples.field} are estimated, and of the order of {number(model.throw**0.5, 2)}.")
        surface = KrigingSurface(replace(self, model=model), samples, terms, job.check)
        surface = surface if surface.is_stable() else self._stabilised(surface, job)
        if isinstance(surface.system, LocalSystems) and not samples.faults:
            remedy = "Leave MAX_NEIGHBORS and the rest of the search unset to have none."
            warn_of_steps(surface, samples, job, remedy, max(16, 6144 // max(32, surface.system.width)))
        return surface

    def _check(self, samples: Samples) -> None:
        check_wells(self.search, samples)
        samples.require_flat(self.block, "block kriging", "Use ordinary kriging of points")
        is_anisotropic = any(structure.stretch(3) is not None for structure in self.model.structures)
        samples.require_flat(is_anisotropic, "anisotropy", "Give a model without minor and vertical")
        if self.block is not None:
            if self.discretization < 1:
                raise InputError(f"DISCRETIZATION is {self.discretization}. Give 1 or more.")
            limits.require_within(
                self.discretization ** len(self.block),
                limits.MAX_BLOCK_POINTS,
                "points in each block",
                "Lower DISCRETIZATION: 4 is enough for most maps.",
            )
        if self.mean is not None:
            if not math.isfinite(self.mean):
                raise InputError(f"MEAN is {self.mean}. Give a finite number, or leave it unset.")
            if self.trend or self.drift:
                raise InputError("Simple kriging has a known mean, so it takes no trend or drift.")
            if not self.model.is_bounded:
                raise ModelError(
                    "Simple kriging needs a model with a sill, and linear and power have none. "
                    "Choose another structure, or use ordinary kriging."
                )

    def _check_trend(self, terms: int, wells: int, job: Job) -> None:
        """Each neighbourhood fits the trend anew, so it needs several wells for each of its terms."""
        most = self.search.count(wells)
        if terms < 2 or self.search.is_unset or most >= min(3 * terms, wells):
            return
        shortage = f"The trend has {terms} terms, and MAX_NEIGHBORS is {most}"
        remedy = f"Raise it to {3 * terms} or more, or choose a simpler TREND."
        if most < terms:
            raise InputError(f"{shortage}, too few to fix them. {remedy}")
        job.warn(f"{shortage}, so the map may swing far beyond the data. {remedy}")

    def _stabilised(self, unstable: KrigingSurface, job: Job) -> KrigingSurface:
        """Refit with the least nugget that keeps estimates among the wells near the range of the data."""
        samples, scale = unstable.samples, unstable.covariance.scale
        low, high = samples.values.min(), samples.values.max()
        if self.mean is not None:
            low, high = min(low, self.mean), max(high, self.mean)
        probes = np.random.default_rng(0).uniform(samples.coords.min(0), samples.coords.max(0), (_PROBES, samples.dim))
        is_doubtful = bool(self.model.doubts(samples.dim))
        for share in NUGGETS:
            job.check()
            model = replace(unstable.method.model, nugget=self.model.nugget + share * scale)
            surface = KrigingSurface(replace(self, model=model), samples, unstable.terms, job.check)
            if not surface.is_stable():
                if is_doubtful or share == NUGGETS[-1]:
                    raise indefinite(self.model, samples.dim)
                continue
            overshoots = (np.abs(surface.krige(probes).estimate - (low + high) / 2) > 0.75 * (high - low)).any()
            if not (overshoots and surface.is_too_smooth(job)):  # a trend in smooth data may rightly go further
                break
        job.warn(
            "The kriging system is ill-conditioned: the model is too smooth for wells so close together. It was "
            f"stabilised with a nugget of {number(share * scale)} ({share:g} of the sill). "
            "Add a nugget to MODEL to choose it yourself."
        )
        return surface


def check_wells(search: Search, samples: Samples) -> None:
    """Refuse too few wells, or too many, for a search."""
    search.check(samples)
    count = len(samples)
    if not count:
        raise InputError(f"No well has a value of {samples.field}. Kriging needs at least one.")
    if search.min_neighbors > count:
        raise InputError(
            f"MIN_NEIGHBORS is {search.min_neighbors}, but the layer gives only {counted(count, 'well')}. Lower it."
        )
    check_system_size(search, count)


def check_system_size(search: Search, count: int) -> None:
    """Refuse a system of all wells that is too large. It needs no model, so it can come before a fit."""
    if search.uses_all(count):
        limits.require_within(
            count, limits.MAX_ALL_WELLS, "wells in one kriging system", "Set MAX_NEIGHBORS to 32, or leave it unset."
        )
