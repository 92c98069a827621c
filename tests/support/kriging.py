"""Wells for kriging tests, what gstat makes of them, and textbook kriging to compare with."""

from pathlib import Path

import numpy as np
import pandas as pd
from shapely.geometry import box

from krigwell.core.spatial.samples import Samples

REFERENCE = Path(__file__).parents[1] / "reference" / "kriging"
CASES = pd.read_csv(REFERENCE / "cases.csv").set_index("name")
_EXPECTED = pd.read_csv(REFERENCE / "expected.csv")


def reference_wells(dim=2):
    table = pd.read_csv(REFERENCE / "wells.csv").to_numpy()
    return Samples(table[:, :dim], table[:, 3])


def reference_targets(dim=2):
    return pd.read_csv(REFERENCE / "targets.csv").to_numpy()[:, :dim]


def reference_drift(points):
    return np.sin(points[:, 0] / 700) + np.cos(points[:, 1] / 400)


def notched(corner):
    """The polygon of the cases that are `notched`."""
    x, y = corner
    return box(x, y, x + 640, y + 512).difference(box(x, y, x + 256, y + 256))


def gstat_result(name):
    """The estimates and variances of a case."""
    rows = _EXPECTED[_EXPECTED["case"] == CASES.index.get_loc(name) + 1]
    return rows["estimate"].to_numpy(), rows["variance"].to_numpy()


def assert_agrees(name, estimate, error):
    expected, variance = gstat_result(name)
    np.testing.assert_allclose(estimate, expected, rtol=1e-8, atol=1e-13)  # an indicator may be 0
    at_a_well = variance < 1e-9
    np.testing.assert_allclose(error[~at_a_well], np.sqrt(variance[~at_a_well]), rtol=1e-8)
    assert (error[at_a_well] < 1e-6).all()


def random_wells(count, seed=0, dim=2):
    random = np.random.default_rng(seed)
    coords = random.uniform(0, 1000, (count, dim))
    return Samples(coords, np.sin(coords[:, 0] / 200) + np.cos(coords[:, 1] / 300) + random.normal(0, 0.2, count))


def folded(points):
    """A smooth structure of about 100 m of relief, over a square of 4 km."""
    x, y = points[:, 0], points[:, 1]
    return 30 * np.sin(x / 610 + y / 930) + 20 * np.cos(x / 470 - y / 520) + 0.005 * x


def on_lines(azimuth=0.0, gap=400.0, step=20.0):
    """Points on parallel lines across that square."""
    along, across = np.meshgrid(np.arange(-3000, 3000, step), np.arange(-3000, 3000, gap))
    turned = (across.ravel() + 1j * along.ravel()) * np.exp(-1j * np.radians(azimuth))
    points = np.column_stack([turned.real, turned.imag]) + 2000
    return points[(np.abs(points - 2000) <= 2000).all(axis=1)]


def gaussian_fields(model, points, count, seed=0):
    """(count, n) exact draws, of mean 0, from a bounded model."""
    factor = np.linalg.cholesky(model.sill * (1 + 1e-10 * np.eye(len(points))) - model.gamma_between(points, points))
    return np.random.default_rng(seed).normal(size=(count, len(points))) @ factor.T


def textbook(model, wells, target, linear_trend=False):
    """Kriging by the bordered system of γ: the estimate, its variance, and γ between the weighted wells."""
    terms = np.column_stack([np.ones(len(wells)), (wells.coords - target) / 100])[:, : None if linear_trend else 1]
    among, to_target = model.gamma_between(wells.coords, wells.coords), model.gamma(wells.coords - target)
    count = terms.shape[1]
    matrix = np.block([[among, terms], [terms.T, np.zeros((count, count))]])
    weights = np.linalg.solve(matrix, np.append(to_target, np.eye(count)[0]))[:-count]
    spread = weights @ among @ weights
    return weights @ wells.values, 2 * weights @ to_target - spread, spread
