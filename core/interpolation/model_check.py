"""Whether a model that the user gave suits the wells, by leaving each out. It only warns, and changes no number."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import chdtr, chdtrc, fdtrc

from ..arrays import Floats
from ..errors import InputError, ModelError
from ..execution import Job
from ..spatial.groups import group_count, group_rows, grouped, singly
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.model import Model
from ..variography.pairs import subset
from ..variography.structures import Linear
from ..wording import number
from .kriging import Kriging

_PATCHES, _PATCH = 40, 8  # of more wells than these hold, only so many patches of near ones are tried
_IN_GROUPS = 500  # the samples that are tried of logs or lines
_UNDERSTATED, _OVERSTATED, _OUTDONE = 2.0, 3.0, 1.5  # the ratios of errors that count as far
_CHANCE = 1e-3
_PLAIN = Model(0.0, (Linear(1.0),))
_LARGEST_INDICATOR_SILL = 2.0  # 0.25 in truth, but people standardize it to 1


def check_model(kriging: Kriging, samples: Samples, job: Job, parameter: str = "MODEL") -> None:
    """Warn if the real errors are far from those that the model states, or from those of a linear variogram.

    Far is also beyond chance. A mean square over n wells or lines is taken as χ² with n/2 degrees of freedom,
    since neighbours share their errors, and with fewer where the tails are long.
    """
    tried = some_to_try(grouped(samples, job))
    if len(tried) < 3 or not np.ptp(tried.values) or not kriging.model.sill:
        return
    misses, stated = _left_out(kriging, tried, job)
    plain = _left_out(replace(kriging, model=_PLAIN), tried, job)[0]
    known = (stated > 0) & np.isfinite(misses + plain)
    if known.sum() < 3 or _rms(misses[known]) <= 1e-9 * np.ptp(tried.values):
        return
    reduced = misses[known] / stated[known]
    real, claimed, rival = (_rms(errors[known]) for errors in (misses, stated, plain))
    kurtosis = max(3.0, _kurtosis(reduced), _kurtosis(samples.values - samples.values.mean()))
    freedom = max(1.0, (group_count(tried.take(known)) - 1) / (kurtosis - 1))
    # One close pair sways the first ratio, and one remote well the second, so both must be far.
    low, high = sorted((_rms(reduced), real / claimed))
    if (low > _UNDERSTATED and chdtrc(freedom, freedom * low**2) < _CHANCE) or (
        high < 1 / _OVERSTATED and chdtr(freedom, freedom * high**2) < _CHANCE
    ):
        finding = f"the model implies {number(claimed, 3)}, so it makes the uncertainty far too "
        finding += "small" if low > 1 else "large"
    elif real > _OUTDONE * rival > 0 and fdtrc(freedom, freedom, (real / rival) ** 2) < 10 * _CHANCE:
        finding = f"by only {number(rival, 3)} with a plain linear variogram, so its range or its nugget is far off"
    else:
        return
    noun = tried.groups.noun if tried.groups else "well"
    job.warn(
        f"{parameter} does not suit {samples.field}. In cross-validation a {noun} is missed by about "
        f"{number(real, 3)}, but {finding}. Check that it is a model of these values, in these units, or leave "
        f"{parameter} empty to have one fitted."
    )


def check_indicator_models(
    models: Sequence[Model], indicators: Sequence[Samples], job: Job, uses_sill: bool = False
) -> None:
    """`check_model` for a model of each indicator, or for one of all, which need only suit the most even one."""
    if len(models) == 1:
        indicators = [max(indicators, key=lambda samples: samples.values.var())]
    for model, samples in zip(models, indicators):
        if not uses_sill and model.is_bounded and model.sill:
            if model.sill > _LARGEST_INDICATOR_SILL:
                job.warn(
                    f"MODEL has a sill of {number(model.sill)}, and an indicator's variance is at most 0.25. Only its "
                    "shape is used, but check that it is not the model of another field."
                )
            model = model.scaled(float(samples.values.var()) / model.sill)
        check_model(Kriging(model), samples, job)


def some_to_try(samples: Samples) -> Samples:
    """Whole patches keep the wells' own spacing, at which the model is used. Logs and lines are only thinned."""
    if 3 <= group_count(samples) < len(samples):
        return subset(samples, _IN_GROUPS)
    samples = singly(samples)
    if len(samples) <= _PATCHES * _PATCH:
        return samples
    centres = samples.coords[np.random.default_rng(0).choice(len(samples), _PATCHES, replace=False)]
    tree = cKDTree(samples.coords, leafsize=256, balanced_tree=False, compact_nodes=False)
    return samples.take(np.unique(tree.query(centres, _PATCH)[1]))


def _left_out(kriging: Kriging, samples: Samples, job: Job) -> tuple[Floats, Floats]:
    """Each well's miss and stated error. They are NaN if it cannot be kriged, which is for the run itself to say."""
    quiet, unknown = job.quiet(), np.full(len(samples), np.nan)
    try:
        surface = replace(kriging, search=Search(0), block=None, mean=None).fit(samples, quiet)
        is_single = group_count(samples) == len(samples)
        found = surface.leave_one_out(quiet) if is_single else surface.leave_groups_out(group_rows(samples), quiet)
    except (InputError, ModelError):
        found = None
    if found is None:
        return unknown, unknown
    return found.estimate - samples.values, unknown if found.error is None else found.error


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _kurtosis(values: Floats) -> float:
    return _rms((values / _rms(values)) ** 2) ** 2
