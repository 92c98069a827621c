"""Wells for the methods without a variogram, and slow textbook versions of them to compare with."""

from pathlib import Path

import numpy as np
import pandas as pd
from shapely.geometry import Polygon, box

from krigwell.core.execution import Job
from krigwell.core.spatial.samples import Samples

REFERENCE = Path(__file__).parents[1] / "reference" / "interpolation"
UTM_ORIGIN = np.array([500_000.0, 5_000_000.0])


def reference(name):
    return pd.read_csv(REFERENCE / f"{name}.csv")


def estimates(method, samples, targets):
    return method.fit(samples, Job()).predict(np.asarray(targets, dtype=float)).estimate


def refitted(method, samples):
    """Leave-one-out by fitting to the other wells, one well at a time."""
    rows = np.arange(len(samples))
    return np.array([estimates(method, samples.take(rows != row), samples.coords[[row]])[0] for row in rows])


def lattice(cols, rows, step=100.0, turn=0.0):
    x, y = np.indices((cols, rows)).reshape(2, -1) * step
    return np.column_stack([x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn)])


def noisy(coords, seed=0):
    return Samples(coords, np.random.default_rng(seed).normal(size=len(coords)))


def _radius(ascending, count):
    for index in range(count, len(ascending)):
        if 1 - (ascending[index - 1] / ascending[index]) ** 2 >= 1e-5:
            return ascending[index]
    return 1.1**0.5 * ascending[-1]


def textbook_shepard(samples, target, fit_count=13, weight_count=19, degree=2, radius=None):
    """Renka's method for well-conditioned wells."""
    total = np.zeros(2)
    nearest = np.argsort(np.linalg.norm(samples.coords - target, axis=1))[:150]
    for place, value in zip(samples.coords[nearest], samples.values[nearest]):
        apart = np.linalg.norm(samples.coords - place, axis=1)
        near = np.argsort(apart)[1:]
        rq, rw = (_radius(apart[near], count) for count in (fit_count, weight_count))
        rw, distance = radius or rw, np.linalg.norm(target - place)
        if distance >= rw:
            continue
        near = near[apart[near] < rq]
        x, y = (np.vstack([samples.coords[near], target]) - place).T / rq
        terms = np.column_stack([x, y, x * x, x * y, y * y])[:, : (0, 2, 5)[degree]]
        scale = (rq - apart[near]) / (rq * apart[near])
        if degree:
            rises = (samples.values[near] - value) * scale
            value += terms[-1] @ np.linalg.lstsq(terms[:-1] * scale[:, None], rises, rcond=None)[0]
        total += np.array([value, 1]) * ((rw - distance) / (rw * distance)) ** 2
    return total[0] / total[1] if total[1] else np.nan


def _cell(place, others, within):
    """The part of a polygon that is nearer to `place` than to any of `others`."""
    for other in others:
        middle, back = (place + other) / 2, 1e6 * (place - other) / np.linalg.norm(place - other)
        side = np.array([-back[1], back[0]])
        if within.area:
            within = within.intersection(
                Polygon([middle + side, middle - side, middle - side + back, middle + side + back])
            )
    return within


def sibson_by_areas(coords, target):
    """The share of the target's Voronoi cell that it takes from each well, from shapely's polygons."""
    coords = coords - target
    new = _cell(np.zeros(2), coords, box(-1e5, -1e5, 1e5, 1e5))
    return np.array([_cell(place, np.delete(coords, row, 0), new).area for row, place in enumerate(coords)]) / new.area
