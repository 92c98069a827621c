import numpy as np
import pytest
from shapely.geometry import box

from krigwell.core.interpolation.kriging import Kriging, krige_polygons
from krigwell.core.interpolation.validation import cross_validate
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model
from support.kriging import CASES, assert_agrees, notched, reference_drift, reference_targets, reference_wells


def method_of(name):
    case = {key: None if value != value else value for key, value in CASES.loc[name].items()}
    sector, size = case["sector"], case["block"]
    return Kriging(
        parse_model(case["model"]),
        Search(int(case["nearest"]), int(case["least"]), case["radius"], max_per_sector=sector and int(sector)),
        block=size and (size, size, size / 10)[: case["dim"]],
        discretization=int(case["points"]),
        mean=case["mean"],
        trend=int(case["trend"]),
        drift=reference_drift if case["drift"] else None,
    )


@pytest.mark.parametrize("name", CASES.index[~CASES["left_out"] & ~CASES["notched"]])
def test_estimate_and_error(name, job):
    dim, cutoff = int(CASES.at[name, "dim"]), CASES.at[name, "cutoff"]
    wells = reference_wells(dim)
    surface = method_of(name).fit(wells if np.isnan(cutoff) else wells.with_values(1.0 * (wells.values <= cutoff)), job)
    prediction = surface.predict(reference_targets(dim), error=True)
    assert_agrees(name, prediction.estimate, prediction.error)
    alone = [surface.predict(target[None], error=True) for target in reference_targets(dim)]
    assert_agrees(name, np.array([p.estimate[0] for p in alone]), np.array([p.error[0] for p in alone]))
    plain = surface.predict(reference_targets(dim))
    assert plain.error is None
    np.testing.assert_allclose(plain.estimate, prediction.estimate, rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize("name", CASES.index[CASES["left_out"]])
def test_leave_one_out(name, job):
    validation = cross_validate(method_of(name), reference_wells(CASES.loc[name, "dim"]), job)
    assert_agrees(name, validation.estimate[:10], validation.error[:10])


def test_a_square_polygon_is_a_block(job):
    name = "spherical block=500 points=64"
    squares = [box(x - 250, y - 250, x + 250, y + 250) for x, y in reference_targets()]
    prediction = krige_polygons(method_of(name), reference_wells(), squares, job)
    assert_agrees(name, prediction.estimate, prediction.error)


@pytest.mark.parametrize("name", CASES.index[CASES["notched"]])
def test_a_polygon_with_a_notch(name, job):
    prediction = krige_polygons(method_of(name), reference_wells(), list(map(notched, reference_targets())), job)
    assert_agrees(name, prediction.estimate, prediction.error)
