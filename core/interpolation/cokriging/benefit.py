"""How much the secondary helps: cokriging against kriging, on wells that are left out in turn.

A left-out well that keeps its own secondary stands for a place where that is known, such as any cell of a raster.
Between the samples of a secondary it is not known, so there the secondary at the well must be left out too.
"""

from __future__ import annotations

import math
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

    @property
    def rmse(self) -> tuple[float, float]:
        return math.sqrt(np.mean(self.misses**2)), math.sqrt(np.mean(self.plain**2))

    @property
    def share(self) -> float:
        """How much lower the RMSE is."""
        return 1 - self.rmse[0] / self.rmse[1] if self.plain.any() else 0.0

    def is_clear(self, fitted: int = 0) -> bool:
        """Whether it is beyond chance, and beyond what so many slopes would gain that were `fitted` to these wells."""
        gains = self.plain**2 - self.misses**2 * (1 + 2 * fitted / len(np.unique(self.codes)))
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
    quiet = job.quiet()
    tried = some_to_try(grouped(primary.take(canonical_order(primary.coords)), quiet))
    if group_count(tried) < _FEWEST or not np.ptp(tried.values):
        return None
    others = secondary.samples.take(canonical_order(secondary.samples.coords))
    closest = Closest(others.coords, KrigingOptions(model.secondary).stretch(others.dim))
    others = others.take(closest.to(tried.coords, _BESIDE))
    groups, codes, beside = group_rows(tried), group_codes(tried), _beside(tried, others)
    with one_blas_thread():
        plain = _plain_misses(tried, model, quiet)
        surface = CokrigingSurface(Cokriging(model, Secondary(others), Search(0)), tried, quiet)

        def gain(also: list[Ints] | None) -> Gain | None:
            found = surface.krige_groups_left_out(groups, quiet, also)
            misses = (found.estimate if found else np.nan) - tried.values
            known = np.isfinite(misses + plain)
            return Gain(misses[known], plain[known], codes[known]) if known.sum() >= _FEWEST else None

        is_shared = secondary.raster is not None or sum(map(bool, map(len, beside))) >= _FEWEST
        benefit = Benefit(gain(None) if is_shared else None, None if secondary.raster else gain(beside))
    return benefit if benefit.known or benefit.between else None


def _beside(wells: Samples, others: Samples) -> list[Ints]:
    """For each well or line, the samples of the secondary that are as good as in it."""
    codes = group_codes(wells)
    reach = _SAME_WELL * np.median(to_other_groups(wells.coords, codes, np.arange(len(wells))))
    gaps, nearest = cKDTree(wells.coords).query(others.coords)
    owner = np.where(gaps <= reach, codes[nearest], -1)
    return [np.flatnonzero(owner == code) for code in range(codes.max() + 1)]


def _plain_misses(wells: Samples, model: Coregionalization, job: Job) -> Floats:
    """By ordinary kriging, with the primary's part of the model or a quick one of its own, whichever does better."""
    found = [np.full(len(wells), np.nan)]
    for own in (model.primary, rough_model(replace(wells, errors=None))):
        with suppress(InputError, ModelError):
            if left_out := Kriging(own, Search(0)).fit(wells, job).leave_groups_out(group_rows(wells), job):
                found.append(left_out.estimate - wells.values)
    return min(found, key=lambda misses: np.nan_to_num(np.mean(misses**2), nan=np.inf))


def report_benefit(primary: Samples, secondary: Secondary, model: Coregionalization, is_fitted: bool, job: Job) -> None:
    """Log how much the secondary helps, and warn if it does not."""
    name, benefit = secondary.samples.field, measure_benefit(primary, secondary, model, job)
    if benefit is None:
        job.warn(f"There are too few wells, or too few that differ, to test by cross-validation whether {name} helps.")
        return
    cases = {"": benefit.known} if secondary.raster else {}
    cases = cases or {f" between the samples of {name}": benefit.between, f" where {name} is known": benefit.known}
    gains = {where: gain for where, gain in cases.items() if gain}
    helped = [where for where, gain in gains.items() if gain.is_clear(is_fitted)]
    first = next(iter(gains.values()))
    noun = grouped(primary, job.quiet()).groups
    figures = (
        f"With {counted(len(np.unique(first.codes)), noun.noun if noun else 'well')} left out in turn, the RMSE of "
        f"{primary.field} is{';'.join(f'{where and where + chr(44)} {gain}' for where, gain in gains.items())}. "
        f"The model's correlation is {model.correlation:.2f}."
    )
    if len(helped) == len(gains):
        job.info(f"The secondary, {name}, helps. {figures}")
    elif helped:
        job.warn(f"The secondary, {name}, helps only{helped[0]}. {figures}")
    else:
        verdict = "does not help" if first.share <= _LEAST_GAIN else "does not help beyond what chance would give"
        job.warn(f"The secondary, {name}, {verdict}. {figures} Kriging without it will do as well.")
