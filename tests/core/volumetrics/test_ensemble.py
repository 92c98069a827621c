"""Realizations on a grid, against the same fields at points."""

import numpy as np
import pytest

from krigwell.core.spatial.grid import Grid, Window
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.trend import Trend
from krigwell.core.variography.fitting.posterior import Plausible
from krigwell.core.variography.text import parse_model
from krigwell.core.volumetrics.ensemble import Ensemble, Plan
from krigwell.core.volumetrics.fluids import Fluids
from krigwell.core.volumetrics.property_models import Belief
from krigwell.core.volumetrics.zones import WellZone

GRID, WINDOW = Grid(500_000, 6_002_000, 10, 10, 200, 200), Window(64, 128, 64, 64)
RAGGED = np.hypot(*np.indices((64, 64)) - 20) < 45


def ensemble(wells, texts, realizations, job):
    coords = np.random.default_rng(0).uniform(GRID.bounds[:2], GRID.bounds[2:], (wells, 2))
    top = Samples(coords, 1000 + np.sin(coords[:, 0] / 150) + coords[:, 1] % 2000 / 500)
    rock = {"top": top, "thickness": 10.0, "porosity": 0.2, "saturation": 0.3, "net_to_gross": 1.0}
    models = [Plausible(parse_model(text), at % 2) for at, text in enumerate(texts)]
    belief = Belief(top, [Trend.of(coords, 0), Trend.of(coords, 1)], np.zeros((wells, 0)), models)
    zone = WellZone("", rock, Fluids(1010, None, bo=1.2))
    return Ensemble.of(Plan.of(GRID, coords, realizations, 1, {}), zone, 0, {"top": belief}, job)


def tops(rocks):
    return np.vstack([rock.top for _, rock in rocks])


@pytest.mark.parametrize("realizations", [3, 70, 530])
def test_cells_differ_from_their_centres_by_the_nugget(realizations, job):
    """Batches have models and trends of their own, or share them, and the last is short."""
    texts = [f"nugget(0.01) + gaussian(sill=1, range={length})" for length in (300, 500, 300)]
    found, (rows, cols) = ensemble(40, texts, realizations, job), np.nonzero(RAGGED)
    centres = tops(found.rocks_at(GRID.centres(rows + WINDOW.row, cols + WINDOW.col)))
    noise = tops(found.rocks(WINDOW, RAGGED)) - centres
    assert len(noise) == realizations
    np.testing.assert_allclose(noise.std(axis=1), 0.1, rtol=0.06)


def test_with_many_wells_a_square_has_the_same_values_in_any_window(job):
    found = ensemble(1100, ["nugget(0.1) + exponential(sill=1, range=600)"], 40, job)
    whole = np.zeros((40, 64, 64))
    whole[:, RAGGED] = tops(found.rocks(WINDOW, RAGGED))
    for square, own in zip(WINDOW.split(32), Window(0, 0, 64, 64).split(32)):
        mask = RAGGED[own.slices]
        part = whole[:, own.slices[0], own.slices[1]][:, mask]
        np.testing.assert_allclose(tops(found.rocks(square, mask)), part, rtol=0, atol=1e-5)
