"""Fitted and kriged with every default, lines and contours give the surface that they were read from."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.interpolate import Rbf

from krigwell.core.interpolation.kriging_settings import KrigingSettings
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.fitting.near_origin import with_nugget_of_close_samples
from krigwell.core.variography.text import parse_model
from support.kriging import folded, on_lines

AXIS = np.arange(400.0, 3600, 50)
CELLS = np.stack(np.meshgrid(AXIS, AXIS), axis=-1).reshape(-1, 2)


def mapped(samples, targets, job, trend=0):
    return KrigingSettings(trend=trend).method(samples, job)[0].fit(samples, job).predict(targets).estimate


@pytest.mark.parametrize(("azimuth", "trend"), [(0, 1), (37, 0)])
def test_lines_are_mapped_no_worse_than_by_a_spline(job, azimuth, trend):
    points = on_lines(azimuth, step=30)
    samples = Samples(points, folded(points).round(2))
    spline = Rbf(*points.T / 4000, samples.values, function="thin_plate")(*CELLS.T / 4000)
    assert np.std(mapped(samples, CELLS, job, trend) - folded(CELLS)) < np.std(spline - folded(CELLS))


def test_contours_leave_no_terraces(job):
    """Terraces crowd a map's values near the levels. On an even slope, a fifth lie within a tenth of the interval."""
    axis, levels = np.arange(0.0, 4001, 40), np.arange(-200.0, 200, 20)
    truth = folded(np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)).reshape(len(axis), -1)
    lines = Figure().subplots().contour(axis, axis, truth, levels).allsegs
    picks = np.vstack([np.insert(line, 2, level, axis=1) for level, parts in zip(levels, lines) for line in parts])
    picks = picks[np.unique(picks[:, :2].round(), axis=0, return_index=True)[1]]
    found = mapped(Samples(picks[:, :2], picks[:, 2]), CELLS, job)
    near, really_near = (np.mean((values + 2) % 20 < 4) for values in (found, folded(CELLS)))
    assert near == pytest.approx(really_near, abs=0.02) and np.std(found - folded(CELLS)) < 1


@pytest.mark.parametrize(("noise", "of_gaps"), [(0.0, 9.0), (3.0, 0.1)])
def test_close_picks_tell_noise_from_detail(job, noise, of_gaps):
    points, model = on_lines(60, step=10), parse_model(f"nugget({of_gaps}) + matern(sill=900, range=3000, nu=1.5)")
    samples = Samples(points, folded(points) + np.random.default_rng(0).normal(0, noise, len(points)))
    found = with_nugget_of_close_samples(model, samples, job)
    assert found.nugget == pytest.approx(noise**2, rel=0.4, abs=0.01)
    assert found.sill == pytest.approx(900 + max(of_gaps, found.nugget))
