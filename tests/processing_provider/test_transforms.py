"""The advice on a transform, and the automatic one."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from krigwell.core.tools import IDS, tool
from support.qgis_tools import TEMPORARY, points, read_map, run, table

AUTOMATIC = 3


def gaussian(xy, seed=7):
    covariance = 0.9 * np.exp(-3 * cdist(xy, xy) / 500) + 0.1 * np.eye(len(xy))
    return np.linalg.cholesky(covariance) @ np.random.default_rng(seed).normal(size=len(xy))


XY = np.random.default_rng(0).uniform(0, 1000, (700, 2))
LOGNORMAL = np.exp(gaussian(XY))


def wells(values, count=120):
    return {"INPUT": points(XY[:count], v=values[:count]), "FIELD": "v"}


def taken(found):
    return re.search(r"TRANSFORM is automatic, and takes ([a-z ]+)\.", found.log)[1]


def test_automatic_ends_every_list_of_transforms():
    lists = [item.words for name in IDS if (item := tool(name).parameters.get("TRANSFORM"))]
    assert len(lists) > 10
    assert {(len(words), words[-1]) for words in lists} == {(4, "automatic")}


def test_a_transform_is_advised_and_evens_out_the_intervals_at_new_points():
    held = []
    for transform in (0, AUTOMATIC):
        found = run("pointkriging", **wells(LOGNORMAL), TARGETS=points(XY[120:]), TRANSFORM=transform, OUTPUT=TEMPORARY)
        assert ("Set TRANSFORM to" in found.warnings) == (transform == 0)
        rows = table(found["OUTPUT"]).assign(truth=LOGNORMAL[120:]).sort_values("estimate")
        is_held = ((rows.estimate - rows.truth).abs() <= 1.2816 * rows.error).to_numpy()
        held.append([part.mean() for part in np.array_split(is_held, 3)[::2]])
    assert held[0][0] - held[0][1] > 0.2
    # A symmetric interval on a skewed distribution holds up to about 90 %, so 80 % is only the floor.
    assert held[0][1] < 0.75 < min(held[1]) <= max(held[1]) < held[0][0]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (gaussian(XY[:120]) + 10, "none"),
        (1500 + np.hypot(*(XY[:120] - 500).T) ** 3 / 1e6 + gaussian(XY[:120]), "none"),  # skewed by its shape alone
        (np.maximum(gaussian(XY[:120]), 0) ** 2, "normal score"),
        (np.full(120, 3.0), "none"),
    ],
)
def test_the_choice_suits_the_field(values, expected):
    assert taken(run("variogram", **wells(values), TRANSFORM=AUTOMATIC, OUTPUT=TEMPORARY)) == expected


def test_a_model_fitted_with_automatic_serves_kriging_with_it(tmp_path):
    fit = run("fitvariogram", **wells(LOGNORMAL), TRANSFORM=AUTOMATIC, STRUCTURE=2, OUTPUT=TEMPORARY)
    given, same = (
        {**wells(LOGNORMAL), "MODEL": fit["MODEL"], "CELL_SIZE": 100},
        ["none", "log", "normal score"].index(taken(fit)),
    )
    chosen = run("ordinarykriging", **given, TRANSFORM=AUTOMATIC, OUTPUT=tmp_path / "a.tif")
    typed = run("ordinarykriging", **given, TRANSFORM=same, OUTPUT=tmp_path / "b.tif")
    assert same
    np.testing.assert_array_equal(read_map(chosen["OUTPUT"]).values, read_map(typed["OUTPUT"]).values)


def test_a_simulation_of_a_skewed_field_stays_positive(tmp_path):
    given = {"CELL_SIZE": 100, "REALIZATIONS": 5, "SEED": 1, "OUTPUT": tmp_path / "a.tif"}
    found = run("gaussiansimulation", **wells(LOGNORMAL), TRANSFORM=AUTOMATIC, **given)
    assert taken(found) != "none"
    assert read_map(found["OUTPUT"]).values.min() > 0
