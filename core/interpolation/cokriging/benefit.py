"""How much the secondary helps: cokriging against kriging, on wells that are left out in turn.

A left-out well that keeps its own secondary stands for a place where that is known, such as any cell of a raster.
Between the samples of a secondary it is not known, so there the secondary at the well must be left out too.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ...blas import one_blas_thread
from ...errors import InputError, ModelError
from ...execution import Job
from ...spatial.groups import group_codes, group_count, group_rows, grouped, standard_error, to_other_groups
from ...spatial.neighbours import canonical_order
from ...spatial.samples import Samples
from ...spatial.search import Search
from ...variography.coregionalization import Coregionalization
from ...variography.fitting.rough import rough_model
from ...variography.model import Model
from ...wording import counted, number
from ..kriging import Kriging
from ..kriging.options import KrigingOptions
from ..model_check import some_to_try
from .secondary import Closest, Secondary
from .surface import Cokriging, CokrigingSurface

_FEWEST = 5  # wells
_BESIDE = 800  # samples of the secondary
_SAME_WELL = 0.05  # of the usual distance between wells
_LEAST_GAIN = 0.02  # of the RMSE
_CLEAR = 1.0  # standard errors of a gain


@dataclass(frozen=True, eq=False)
class Gain:
    """The misses of the same samples with a secondary and without, and the well or line of each."""

    misses: Floats
    plain: Floats
    codes: Ints

    @classmethod
    def of(cls, misses: Floats, plain: Floats, wells: Samples) -> Gain | None:
        known = np.isfinite(misses + plain)
        return cls(misses[known], plain[known], group_codes(wells)[known]) if known.sum() >= _FEWEST else None

    @property
    def rmse(self) -> tuple[float, float]:
        return math.sqrt(np.mean(self.misses**2)), math.sqrt(np.mean(self.plain**2))

    @property
    def units(self) -> int:
        return len(np.unique(self.codes))

    @property
    def share(self) -> float:
        """How much lower the RMSE is."""
        return 1 - self.rmse[0] / self.rmse[1] if self.plain.any() else 0.0

    def is_clear(self, fitted: int = 0) -> bool:
        """Whether it is beyond chance, and beyond what so many slopes would gain that were `fitted` to these wells."""
        gains = self.plain**2 - self.misses**2 * (1 + 2 * fitted / self.units)
        return self.share > _LEAST_GAIN and gains.mean() > _CLEAR * standard_error(gains, self.codes)

    def __str__(self) -> str:
        change = f"{abs(100 * self.share):.0f} % {'lower' if self.share >= 0 else 'higher'}"
        return f"{number(self.rmse[0], 3)} with it and {number(self.rmse[1], 3)} without, so {change}"


@dataclass(frozen=True)
class Benefit:
    """The gain where the secondary is `known`, and `between` its samples. None is a case that does not arise."""

    known: Gain | None
    between: Gain | None


def measure_benefit(primary: Samples, secondary: Secondary, model: Coregionalization, job: Job) -> Benefit | None:
    """None if there are too few wells. Of many, only some are tried."""
    if (tried := _tried(primary, quiet := job.quiet())) is None:
        return None
    others = secondary.samples.take(canonical_order(secondary.samples.coords))
    closest = Closest(others.coords, KrigingOptions(model.secondary).stretch(others.dim))
    others = others.take(closest.to(tried.coords, _BESIDE))
    groups, beside = group_rows(tried), _beside(tried, others)
    with one_blas_thread():
        # Plain kriging gets the primary's part of the model or a quick one of its own, whichever does better.
        rivals = (_misses(Kriging(own), tried, quiet) for own in (model.primary, _quick_model(tried)))
        plain = min(rivals, key=lambda misses: np.nan_to_num(np.mean(misses**2), nan=np.inf))
        surface = CokrigingSurface(Cokriging(model, Secondary(others), Search(0)), tried, quiet)

        def gain(also: list[Ints] | None) -> Gain | None:
            found = surface.krige_groups_left_out(groups, quiet, also)
            return None if found is None else Gain.of(found.estimate - tried.values, plain, tried)

        shared = sum(map(bool, map(len, beside))) if tried.dim == 3 else len(secondary.shared_with(tried)[0])
        is_shared = secondary.raster is not None or shared >= _FEWEST
        benefit = Benefit(gain(None) if is_shared else None, None if secondary.raster else gain(beside))
    return benefit if benefit.known or benefit.between else None


def _beside(wells: Samples, others: Samples) -> list[Ints]:
    """For each well or line, the samples of the secondary that are as good as in it."""
    codes = group_codes(wells)
    reach = _SAME_WELL * np.median(to_other_groups(wells.coords, codes, np.arange(len(wells))))
    gaps, nearest = cKDTree(wells.coords).query(others.coords)
    owner = np.where(gaps <= reach, codes[nearest], -1)
    return [np.flatnonzero(owner == code) for code in range(codes.max() + 1)]


def drift_gain(samples: Samples, drift: Callable[[Floats], Floats], job: Job) -> Gain | None:
    """The gain from an external drift, whose slope is fitted anew without each well. None if it cannot be told."""
    if (tried := _tried(samples, quiet := job.quiet())) is None:
        return None
    with one_blas_thread():
        misses = _misses(Kriging(_quick_model(tried, drift(tried.coords)[:, None]), drift=drift), tried, quiet)
        return Gain.of(misses, _misses(Kriging(_quick_model(tried)), tried, quiet), tried)


def _tried(samples: Samples, job: Job) -> Samples | None:
    tried = some_to_try(grouped(samples.take(canonical_order(samples.coords)), job))
    return tried if group_count(tried) >= _FEWEST and np.ptp(tried.values) else None


def _quick_model(wells: Samples, drift: Floats | None = None) -> Model:
    return rough_model(replace(wells, errors=None), drift)


def _misses(kriging: Kriging, wells: Samples, job: Job) -> Floats:
    with suppress(InputError, ModelError):
        if left_out := kriging.fit(wells, job).leave_groups_out(group_rows(wells), job):
            return left_out.estimate - wells.values
    return np.full(len(wells), np.nan)


def report_benefit(primary: Samples, secondary: Secondary, model: Coregionalization, is_fitted: bool, job: Job) -> None:
    """Log how much the secondary helps, and warn if it does not."""
    name, primary = secondary.samples.field, grouped(primary, job.quiet())
    benefit = measure_benefit(primary, secondary, model, job)
    if benefit is None:
        job.warn(f"There are too few wells, or too few that differ, to test by cross-validation whether {name} helps.")
        return
    cases = {f"between the samples of {name}": benefit.between, f"where {name} is known": benefit.known}
    gains = {where: gain for where, gain in cases.items() if gain}
    helped = [where for where, gain in gains.items() if gain.is_clear(is_fitted)]
    first, noun = next(iter(gains.values())), primary.groups.noun if primary.groups else "well"
    figures = f"With {counted(first.units, noun)} left out in turn, the RMSE of {primary.field} is"
    figures += (
        f" {first}" if secondary.raster else ": " + "; ".join(f"{where}, {gain}" for where, gain in gains.items())
    )
    figures += f". The model's correlation is {model.correlation:.2f}."
    if len(helped) == len(gains):
        job.info(f"The secondary, {name}, helps. {figures}")
    elif helped:
        job.warn(f"The secondary, {name}, clearly helps only {helped[0]}. {figures}")
    else:
        chance = " beyond what chance would give" * any(gain.share > _LEAST_GAIN for gain in gains.values())
        job.warn(f"The secondary, {name}, does not help{chance}. {figures} Kriging without it may do as well.")
