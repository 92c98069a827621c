"""Checking the throws that the user gives against the samples, which may also say which side of a fault is down."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..blas import one_blas_thread
from ..execution import Job
from ..spatial.faults.throws import Throws
from ..spatial.samples import Samples
from ..wording import listed, number
from .model import Model
from .structures import Power
from .throws import telling, whitened

_TO_TURN, _CLEAR = 1.0, 4.0  # in deviance
_WRONG = (4.0, 0.4)  # standard errors, and a share of the throw
_ACROSS = 0.015  # of the network's diagonal: how far from a fault a drift is read
_HELD = 0.2  # of the throws


def settled(samples: Samples, faults: Throws, job: Job) -> Throws:
    """The faults, with each throw of unknown side turned the way that suits the samples."""
    traces, some = faults.given_traces, samples.take(telling(samples, faults))
    is_open = np.array([not trace.is_signed for trace in traces])
    signs, leads = faults.signs.copy(), np.zeros(len(traces))
    if len(some) > 2 and np.ptp(some.values):
        with one_blas_thread():
            steps, values, freedom = _whitened(some, faults)
            signs, leads = _signs(steps, values, freedom, is_open)
            _warn_of_wrong([trace.name for trace in traces], steps * signs, values, freedom, job)
    if turned := [trace.name for trace, sign in zip(traces, signs) if sign < 0]:
        job.info(f"By the wells, {samples.field} is larger on the right of these faults: {_named(turned)}.")
    if unsure := [trace.name for trace, doubt in zip(traces, is_open & (leads < _CLEAR)) if doubt]:
        job.warn(
            f"The wells hardly tell which side of these faults is down: {_named(unsure)}. Check OUTPUT_THROWS or the "
            "map. To fix the sides, give lines whose throws have signs, some negative: positive is larger on the left."
        )
    return faults.changed(signs=signs)


def beside_drift(samples: Samples, faults: Throws, drift: Callable[[Floats], Floats], job: Job) -> Throws:
    """A seismic map that already steps at the faults would count the given throws twice."""
    network, at_wells = faults.network, drift(samples.coords)
    if not faults.given_traces or not (np.isfinite(at_wells).all() and np.ptp(at_wells)):
        return faults
    middles, span = (network.first + network.last) / 2, (network.last - network.first)[:, :2]
    reach = span[:, ::-1] * [-1, 1] * ((middles[:, 2] + _ACROSS * network.size) / np.hypot(*span.T))[:, None]
    near, far = (drift(middles[:, :2] + k * reach) - drift(middles[:, :2] - k * reach) for k in (1, 2))
    steps, throws = (2 * near - far) * np.polyfit(at_wells, samples.values, 1)[0], faults.along_faults(faults.known)
    is_read = np.isfinite(steps)
    held = np.abs(np.bincount(network.owner[is_read], (steps * throws)[is_read])).sum()
    if held <= _HELD * np.square(throws[is_read]).sum():
        return faults
    job.info("DRIFT already steps at the faults, so their given throws are not added. What it lacks is estimated.")
    return faults.all_estimated()


def _named(names: list[str]) -> str:
    return listed(dict.fromkeys(names))


def _whitened(samples: Samples, faults: Throws) -> tuple[Floats, Floats, int]:
    """The given throws' surfaces and the values, by the likeliest of a few plain models. No fit has been made yet."""
    columns = np.column_stack([faults.surfaces(faults.given, samples.coords).T, samples.values])
    extent, variance, trials = float(np.ptp(samples.coords, axis=0).max()), float(samples.values.var()), []
    for exponent, nugget in ((1.0, 1e-2), (1.4, 1e-4), (1.8, 1e-6)):
        model = Model(nugget * variance, (Power(variance / extent**exponent, exponent),))
        whitener = whitened(samples, model, np.eye(len(samples)))
        white, ridge = whitener @ columns, 1e-3 * np.eye(columns.shape[1] - 1)
        steps, values = white[:, :-1], white[:, -1]
        left = values - steps @ np.linalg.solve(steps.T @ steps + ridge, steps.T @ values)
        deviance = len(left) * np.log(left @ left + 1e-300) - 2 * np.log(whitener[:, 1:].diagonal()).sum()
        trials.append((deviance, steps, values))
    _, steps, values = min(trials, key=lambda trial: trial[0])
    return steps, values, len(values)


def _signs(steps: Floats, values: Floats, freedom: int, is_open: Floats) -> tuple[Floats, Floats]:
    """The best signs, by turning one at a time, and how much deviance each would lose by another turn."""
    gram, pulls, signs = steps.T @ steps, steps.T @ values, np.ones(steps.shape[1])
    sizes = np.linalg.solve(gram + np.eye(len(gram)), pulls)
    signs[is_open & (sizes < 0)] = -1
    while True:
        left = np.square(values - steps @ signs).sum() + 1e-12
        rise = 4 * (signs * (pulls - gram @ signs) + gram.diagonal())
        leads = freedom * np.log(np.maximum(1 + rise / left, 1e-300))
        gains = np.where(is_open, -leads - _TO_TURN * signs, 0.0)  # a near tie goes to the side as drawn
        if gains.max() <= 1e-9:
            return signs, leads
        signs[gains.argmax()] *= -1


def _warn_of_wrong(names: list[str], steps: Floats, values: Floats, freedom: int, job: Job) -> None:
    if freedom < len(names) + 5:
        return
    inverse = np.linalg.inv(steps.T @ steps + 1e-6 * np.eye(len(names)))
    excess = inverse @ steps.T @ (values - steps.sum(axis=1))
    errors = np.sqrt(inverse.diagonal() * np.square(values - steps @ (1 + excess)).sum() / (freedom - len(names)))
    if len(wrong := np.flatnonzero(np.abs(excess) > np.maximum(_WRONG[0] * errors, _WRONG[1]))):
        job.warn(
            "The wells contradict some given throws, which are used all the same. They suggest about "
            f"{listed(f'{number(1 + excess[n], 2)} times that of {names[n]}' for n in wrong)}. Check the throws' unit "
            "and sign, or give none to have them estimated."
        )
