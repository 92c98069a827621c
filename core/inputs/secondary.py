"""The secondary variable of cokriging, checked against the wells."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..interpolation.cokriging.secondary import Everywhere, Secondary, nearest_of
from ..spatial.crs import Frame
from ..spatial.raster import Raster
from ..spatial.samples import Samples
from ..variography.lags import Lags
from ..variography.transforms import NormalScore, Transform
from ..wording import counted, listed, number
from .merging import SAME_PLACE_M

_SURVEYED, _PAIRED, _TRIED = 190, 60, 20_000  # places of a raster: spread out, beside those, and looked at to find them
_MARGIN = 0.1  # of the wells' extent
_SKEWED = 1.5


def from_points(samples: Samples, primary: Samples, transform: Transform, frame: Frame, job: Job) -> Secondary:
    """Samples within 5 mm of a well are moved onto it, since the cross nugget holds only at one and the same place."""
    span = float(np.ptp(primary.coords, axis=0).max()) or np.inf
    gaps, nearest = nearest_of(samples.coords, primary.coords)
    wells = np.flatnonzero(gaps <= min(SAME_PLACE_M / frame.metres_per_unit, 1e-4 * span))
    coords = samples.coords.copy()
    coords[nearest[wells]] = primary.coords[wells]
    if gaps.min() > span:
        raise InputError(
            f"The samples of {samples.field} are nowhere near the wells: the nearest is {number(gaps.min())} from one. "
            "Check each layer's CRS."
        )
    _require_varied(samples, f"The secondary, {samples.field}, is the same everywhere")
    _advise(samples, transform, job)
    job.info(
        f"The secondary, {samples.field}, has {counted(len(samples), 'sample')}. {len(wells):,} of them share a place "
        f"with one of the {len(primary):,} of {primary.field}."
    )
    return Secondary(Lags(transform=transform).transformed(replace(samples, coords=coords)))


def from_raster(raster: Raster, name: str, primary: Samples, transform: Transform, frame: Frame, job: Job) -> Secondary:
    if primary.dim == 3:
        raise InputError(
            "SECONDARY_GRID is a map, and the analysis is 3D. Give the secondary as 3D points in SECONDARY, or use "
            "universalkriging with the map as its drift."
        )
    at: Callable[[Floats], Floats] = partial(raster.sample, frame=frame)
    values = at(primary.coords)
    known = np.isfinite(values)
    if not known.any():
        raise InputError("SECONDARY_GRID has no value at any well. Use a raster that covers them, or check its CRS.")
    if not known.all():
        job.warn(
            f"SECONDARY_GRID has no value at {counted(int((~known).sum()), 'well')}, which are used without it: "
            f"{listed(primary.names_of(~known))}."
        )
    samples = replace(primary, values=values, field=name, errors=None).take(known)
    survey = _survey(at, samples)
    _require_varied(survey, "SECONDARY_GRID has the same value all around the wells")
    _advise(survey, transform, job)
    if transform == Transform.LOG and (lowest := float(np.nanmin(raster.values))) <= 0:
        raise InputError(
            f"A log transform needs values above 0, and SECONDARY_GRID has {number(lowest)}. Set SECONDARY_TRANSFORM "
            "to normal score."
        )
    if transform != Transform.NONE:
        forward = np.log if transform == Transform.LOG else NormalScore.of(survey.values).forward
        at, survey = partial(_through, forward, at), Lags(transform=transform).transformed(survey)
        samples = replace(samples, values=forward(samples.values), field=survey.field)
    job.info(f"The secondary, {name}, is a raster. Each estimate uses it at the wells and at the estimate's own place.")
    return Secondary(samples, Everywhere(at, survey))


def _through(forward: Callable[[Floats], Floats], at: Callable[[Floats], Floats], points: Floats) -> Floats:
    return forward(at(points))


def _survey(at: Callable[[Floats], Floats], wells: Samples) -> Samples:
    """The raster around the wells: at random places, and at others close beside them, which show its noise."""
    rng, low, high = np.random.default_rng(0), wells.coords.min(axis=0), wells.coords.max(axis=0)
    side = float((high - low).max()) or 1.0
    spread = rng.uniform(low - _MARGIN * side, high + _MARGIN * side, (_TRIED, 2))
    spread = spread[np.isfinite(at(spread))][:_SURVEYED]
    steps = side * rng.uniform(0.005, 0.03, _PAIRED) * np.exp(2j * np.pi * rng.random(_PAIRED))
    points = np.vstack([spread, spread[:_PAIRED] + np.column_stack([steps.real, steps.imag])[: len(spread)]])
    values = at(points) if len(points) else np.zeros(0)
    survey = Samples(points, values, field=wells.field).take(np.isfinite(values))
    return survey if len(spread) == _SURVEYED else wells  # a raster with so many blanks is known best at the wells


def _require_varied(samples: Samples, problem: str) -> None:
    if np.ptp(samples.values) <= 1e-12 * np.abs(samples.values).max():
        raise InputError(f"{problem}, so it says nothing. Choose another secondary.")


def _advise(samples: Samples, transform: Transform, job: Job) -> None:
    centred = (samples.values - samples.values.mean()) / np.ptp(samples.values)
    skewness = float(np.mean(centred**3) / np.mean(centred**2) ** 1.5)
    if transform == Transform.NONE and abs(skewness) > _SKEWED:
        job.info(
            f"{samples.field} is skewed (skewness {skewness:.1f}), and cokriging relates the two by a straight line. "
            "If they do not plot as one, try SECONDARY_TRANSFORM."
        )
