"""Kriging across faults, against the textbook's equations with the same covariance."""

from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LineString, box

from krigwell.core.execution import Job
from krigwell.core.interpolation.idw import InverseDistance
from krigwell.core.interpolation.kriging import Kriging, krige_polygons
from krigwell.core.interpolation.nearest import NearestNeighbour
from krigwell.core.spatial.faults.joining import join
from krigwell.core.spatial.faults.network import Network
from krigwell.core.spatial.faults.throws import Throws
from krigwell.core.spatial.faults.trace import Given, Trace
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.fitting.likelihood import Likelihood
from krigwell.core.variography.text import parse_model
from krigwell.core.variography.throws import ThrowEstimate

TRACES = [
    Trace.of("main", np.array([[100.0, 400.0], [500.0, 520.0], [900.0, 450.0]])),
    Trace.of("branch", np.array([[500.0, 520.0], [600.0, 950.0]]), half=10.0),
    Trace.of("given", np.array([[200.0, 100.0], [700.0, 250.0]]), throw=8.0, given=Given.LARGEST),
]
FAULTS = Throws(Network(join(TRACES, box(0, 0, 1000, 1000), Job())))
MODELS = ["nugget(0.5) + spherical(sill=40, range=300)", "power(slope=0.01, exponent=1.4)"]
TARGETS = np.random.default_rng(1).uniform(0, 1000, (300, 2))


def wells(count):
    rng = np.random.default_rng(0)
    coords = rng.uniform(0, 1000, (count, 2))
    steps = 10 * rng.normal(size=FAULTS.count) @ FAULTS.modes_at(coords) + FAULTS.known_at(coords)
    return Samples(coords, np.sin(coords[:, 0] / 150) * 5 + steps, faults=FAULTS)


def covariance(model, a, b):
    return model.throw * FAULTS.modes_at(a).T @ FAULTS.modes_at(b) - model.gamma_between(a, b)


def textbook(model, samples, points):
    """Ordinary kriging of the mean over points."""
    coords, count = samples.coords, len(samples)
    matrix = np.block([[covariance(model, coords, coords), np.ones((count, 1))], [np.ones(count), 0]])
    side = np.append(covariance(model, coords, points).mean(axis=1), 1)
    weights = np.linalg.solve(matrix, side)
    estimate = weights[:-1] @ (samples.values - FAULTS.known_at(coords)) + FAULTS.known_at(points).mean()
    return estimate, np.sqrt(covariance(model, points, points).mean() - weights @ side)


@pytest.mark.parametrize("text", MODELS)
@pytest.mark.parametrize("most", [None, 12])
def test_estimates_and_errors(text, most):
    model, samples = replace(parse_model(text), throw=100.0), wells(160)
    surface = Kriging(model, Search(most)).fit(samples, Job())
    found, left_out = surface.predict(TARGETS, error=True), surface.leave_one_out(Job())
    assert surface.predict(TARGETS).estimate == pytest.approx(found.estimate, abs=1e-4)
    assert surface.predict(samples.coords).estimate == pytest.approx(samples.values, abs=1e-4)
    for index in range(5):
        for point, result, first in ((TARGETS[index], found, 0), (samples.coords[index], left_out, 1)):
            near = np.argsort(np.linalg.norm(samples.coords - point, axis=1))[first:][:most]
            expected = textbook(model, samples.take(near), point[None])
            assert (result.estimate[index], result.error[index]) == pytest.approx(expected, abs=1e-4)


def test_the_mean_of_a_block_and_of_a_polygon_across_a_fault():
    model, samples = replace(parse_model(MODELS[1]), throw=100.0), wells(40)
    for count, tolerance in ((4, 0.01), (30, 0.05)):
        points = [300, 470] + 60 * ((np.indices((count, count)).reshape(2, -1).T + 0.5) / count - 0.5)
        if count == 4:
            found = Kriging(model, block=(60.0, 60.0)).fit(samples, Job()).predict(np.array([[300.0, 470.0]]), True)
        else:
            found = krige_polygons(Kriging(model), samples, [box(270, 440, 330, 500)], Job())
        assert (found.estimate[0], found.error[0]) == pytest.approx(textbook(model, samples, points), abs=tolerance)


def test_the_throws_are_the_steps_of_the_map():
    model, samples = replace(parse_model(MODELS[0]), throw=100.0), wells(80)
    table, lines = ThrowEstimate.of(samples, model).table()
    sharp, surface = (table["fault"] != "branch").to_numpy(), Kriging(model).fit(samples, Job())
    turn = np.radians(table["azimuth"].to_numpy())
    middles, toward = lines.mean(axis=1), 1e-3 * np.column_stack([np.sin(turn), np.cos(turn)])
    steps = surface.predict(middles + toward).estimate - surface.predict(middles - toward).estimate
    sharp = sharp & (np.linalg.norm(middles - [500, 520], axis=1) > 15)
    assert steps[sharp] == pytest.approx(table["throw"][sharp].to_numpy(), abs=0.01)
    assert set(table["error"][table["source"] == "given"]) == {0} and table["error"].max() > 1


def test_the_likelihood_is_that_of_the_contrasts():
    samples, deviances = replace(wells(30), faults=FAULTS.without_given()), []
    contrasts = np.column_stack([-np.ones(29), np.eye(29)])
    for text in MODELS:
        model = replace(parse_model(text), throw=50.0)
        matrix, z = (
            contrasts @ covariance(model, samples.coords, samples.coords) @ contrasts.T,
            contrasts @ samples.values,
        )
        deviances.append(Likelihood(samples).evaluate(model).scale / (z @ np.linalg.solve(matrix, z) / 29))
    assert deviances == pytest.approx([1, 1])


@pytest.mark.parametrize("most", [None, 1, 5])
def test_barriers_hide_wells(most):
    samples, lines = wells(60), FAULTS.network.lines
    surface = (NearestNeighbour() if most == 1 else InverseDistance(search=Search(most))).fit(samples, Job())
    found, left_out = surface.predict(TARGETS).estimate, surface.leave_one_out(Job()).estimate
    for index in range(12):
        for point, result, first in ((TARGETS[index], found, 0), (samples.coords[index], left_out, 1)):
            gaps = np.linalg.norm(samples.coords - point, axis=1)
            seen = [n for n in gaps.argsort()[first:] if not lines.intersects(LineString([point, samples.coords[n]]))]
            assert result[index] == pytest.approx(
                np.average(samples.values[seen[:most]], weights=gaps[seen[:most]] ** -2)
            )
