"""The warning of false steps, against the steps in a dense section."""

import numpy as np
import pytest

from krigwell.core.interpolation.idw import InverseDistance
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.interpolation.shepard import Shepard
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.variography.text import parse_model
from support.kriging import folded, on_lines

MODEL = parse_model("nugget(0.01) + matern(sill=900, range=3000, nu=1.5)")
SECTION = np.linspace([500, 300], [3300, 3600], 201)  # 22 m apart
METHODS = {
    "kriging": Kriging(MODEL, Search(32)),
    "kriging within a radius": Kriging(MODEL, Search(radius=500)),
    "idw": InverseDistance(),
    "shepard": Shepard(radius=205),
}


def step_and_warnings(method, points, job):
    found = method.fit(Samples(points, folded(points)), job).predict(SECTION).estimate
    step = np.nanmax(np.abs(np.diff(found - folded(SECTION))))
    return step, [text for text in job.warnings if "false steps" in text]


@pytest.mark.parametrize("azimuth", [90, 155])
@pytest.mark.parametrize("name", METHODS)
def test_a_search_among_lines_warns_of_its_steps(job, name, azimuth):
    step, warnings = step_and_warnings(METHODS[name], on_lines(azimuth, step=10), job)
    assert step > 4 and len(warnings) == 1


@pytest.mark.parametrize("method", [Kriging(MODEL), Kriging(MODEL, Search(120))])
def test_a_map_without_steps_has_no_warning(job, method):
    step, warnings = step_and_warnings(method, on_lines(155, step=35), job)
    assert step < 1 and not warnings


@pytest.mark.parametrize("name", METHODS)
def test_scatter_has_no_warning(job, name):
    step, warnings = step_and_warnings(METHODS[name], np.random.default_rng(0).uniform(0, 4000, (2000, 2)), job)
    assert step < 2 and not warnings
