"""A map's cells are within 1e-6 of the field's standard deviation of the same places kriged as points."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special
from shapely.geometry import box

from krigwell.core.execution import Job
from krigwell.core.inputs.secondary import from_raster
from krigwell.core.interpolation.cokriging.secondary import Secondary
from krigwell.core.interpolation.cokriging.surface import Cokriging
from krigwell.core.interpolation.gridding import predict_window
from krigwell.core.interpolation.kriging import Kriging, far_field
from krigwell.core.interpolation.kriging.global_system import GlobalSystem
from krigwell.core.interpolation.kriging.tiles import Tile
from krigwell.core.simulation.spectral.fields import System, conditioned
from krigwell.core.simulation.spectral.residuals import residuals
from krigwell.core.simulation.spectral.waves import COUNT, Waves
from krigwell.core.spatial.crs import Frame
from krigwell.core.spatial.faults.joining import join
from krigwell.core.spatial.faults.network import Network
from krigwell.core.spatial.faults.throws import Throws
from krigwell.core.spatial.faults.trace import Trace
from krigwell.core.spatial.grid import Grid, Window
from krigwell.core.spatial.raster import Placement, Raster
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.bessel import tabulated
from krigwell.core.variography.coregionalization import parse_coregionalization
from krigwell.core.variography.text import parse_model
from krigwell.core.variography.transforms import Transform

SIDE = 80
GRID, WINDOW = Grid(500_000, 6_000_800, 5, 4, SIDE, SIDE), Window(0, 0, SIDE, SIDE)
ROWS, COLS = np.indices((SIDE, SIDE))
WHOLE, RAGGED = ROWS >= 0, (np.hypot(ROWS - 40, COLS - 30) < 45) & (ROWS != 7)
CORNER = np.array([499_500.0, 6_000_000.0])
MODELS = [
    "nugget(0.05) + exponential(sill=1, range=400)",
    "matern(sill=1, range=900, nu=1.2)",
    "matern(sill=500, range=9000, nu=2.5)",
    "matern(sill=1, range=700, nu=1.5, minor=200, azimuth=35) + spherical(sill=0.1, range=60)",
    "gaussian(sill=1, range=40)",
    "nugget(0.001) + gaussian(sill=1, range=600)",
    "power(slope=0.01, exponent=1.7)",
    "nugget(0.1) + hole(sill=1, range=25)",
]


def wells(seed, faults=None):
    """Scattered, with a tight cluster, and with some on the centres of cells."""
    rng = np.random.default_rng(seed)
    on_cells = GRID.centres(*rng.choice(SIDE, (2, 5), False))
    coords = np.vstack([CORNER + rng.uniform(0, 1400, (120, 2)), CORNER + rng.normal(700, 9, (10, 2)), on_cells])
    return Samples(coords, np.sin(coords[:, 0] / 150) + rng.normal(0, 0.1, len(coords)), faults=faults)


def check(samples, method, mask):
    surface = method.fit(samples, Job())
    block = predict_window(surface, GRID, WINDOW, mask, error=True)
    exact = surface.predict(GRID.centres(*np.nonzero(mask)), error=True)
    assert np.abs(block.estimate[0][mask] - exact.estimate).max() < 1e-6 * samples.values.std()
    assert np.abs(block.error[0][mask] - exact.error).max() < 1e-6 * samples.values.std()
    np.testing.assert_allclose(predict_window(surface, GRID, WINDOW, mask).estimate, block.estimate, 0, 1e-9)
    return np.mean(block.estimate[0][mask] != exact.estimate)


@pytest.mark.parametrize("text", MODELS)
@pytest.mark.parametrize(
    ("options", "mask"), [({}, WHOLE), ({"trend": 1, "block": (5, 4), "discretization": 2}, RAGGED)]
)
def test_hard_models(text, options, mask):
    check(wells(len(text)), Kriging(parse_model(text), **options), mask)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 99),
    count=st.sampled_from([12, 60, 600, 2500]),
    shape=st.sampled_from(["spherical({})", "exponential({})", "gaussian({})", "matern({}, nu=2.5)"]),
    cells=st.sampled_from([2, 15, 90, 700]),
    nugget=st.sampled_from([1e-5, 0.1]),
    squeeze=st.sampled_from([1, 0.15]),
    is_block=st.booleans(),
    mask=st.sampled_from(["whole", "round", "striped"]),
)
def test_any_model_on_a_whole_block(seed, count, shape, cells, nugget, squeeze, is_block, mask):
    """With so many cells tiles are split in turn, and with 2,500 wells patches are blended."""
    rng, side = np.random.default_rng(seed), 128
    coords = CORNER + rng.uniform(0, 1800, (count, 2))
    samples = Samples(coords, np.sin(coords[:, 0] / 150) + rng.normal(0, nugget**0.5, count))
    shape = shape.format(f"sill=1, range={5 * cells}, minor={5 * cells * squeeze}, azimuth={seed}")
    surface = Kriging(parse_model(f"nugget({nugget}) + {shape}"), block=(5, 4) if is_block else None).fit(
        samples, Job()
    )
    grid, (rows, cols) = Grid(500_000, 6_000_800, 5, 4, side, side), np.indices((side, side))
    mask = {"whole": rows >= 0, "round": np.hypot(rows - 60, cols - 50) < 70, "striped": rows // 5 % 3 > 0}[mask]
    block = predict_window(surface, grid, grid.window, mask, error=True)
    assert np.array_equal(np.isfinite(block.estimate[0]), mask)
    rows, cols = rng.choice(np.argwhere(mask), 1500).T
    exact = surface.predict(grid.centres(rows, cols), error=True)
    assert np.abs(block.estimate[0, rows, cols] - exact.estimate).max() < 1e-6 * samples.values.std()
    assert np.abs(block.error[0, rows, cols] - exact.error).max() < 1e-6 * samples.values.std()


@pytest.mark.parametrize("seed", [0, 3])
@pytest.mark.parametrize("text", ["power(slope=0.002, exponent=1.5)", "matern(sill=30, range=1500, nu=1.5)"])
def test_the_errors_of_blocks_under_a_sill_far_above_the_variance(text, seed):
    """Every cell is compared, since the misses are few, and lie inside the tiles."""
    coords, grid = np.random.default_rng(seed).uniform(0, 960, (70, 2)), Grid(0, 960, 10, 10, 96, 96)
    samples, mask = Samples(coords, np.sin(coords[:, 0] / 300)), np.ones((96, 96), bool)
    surface = Kriging(parse_model(text), block=(10, 10)).fit(samples, Job())
    errors = predict_window(surface, grid, grid.window, mask, error=True).error.ravel()
    exact = surface.predict(grid.centres(*np.nonzero(mask)), error=True).error
    assert np.abs(errors - exact).max() < 1e-6 * samples.values.std()


def test_points_off_a_lattice_are_no_tile():
    points = GRID.centres(*np.nonzero(RAGGED))
    tile = Tile.of(points)
    np.testing.assert_allclose(np.column_stack([tile.xs[tile.cols], tile.ys[tile.rows]]), points, 0, 1e-6)
    points[77, 0] += 0.3
    assert Tile.of(points) is None
    assert Tile.of(points[:20]) is None


def test_across_faults():
    trace = Trace.of("a", CORNER + np.array([[300.0, 500.0], [700.0, 640.0], [1100.0, 600.0]]))
    faults = Throws(Network(join([trace], box(*CORNER, *CORNER + 1400), Job())))
    assert check(wells(1, faults), Kriging(parse_model(MODELS[0])), WHOLE) > 0.5


@pytest.mark.parametrize("is_raster", [False, True])
@pytest.mark.parametrize("shape", ["exponential(sill={}, range=400)", "matern(sill={}, range=900, nu=1.5)"])
def test_cokriging(shape, is_raster, monkeypatch):
    exact, krige = [], GlobalSystem.krige
    monkeypatch.setattr(GlobalSystem, "krige", lambda *given: exact.append(given[1].shape[1]) or krige(*given))
    samples, model = wells(3), "nugget(0.01) + {0}; {0}; {1}".format(shape.format(1), shape.format(-0.9))
    secondary = Secondary(wells(4))
    if is_raster:
        values = np.tile(-np.sin((CORNER[0] + np.arange(5, 1400, 10)) / 150), (140, 1))
        raster = Raster(values, Placement((CORNER[0], 10, 0, CORNER[1] + 1400, 0, -10), 140, 140))
        secondary = from_raster(raster, "attribute", samples, Transform.NONE, Frame(None), Job())
    assert check(samples, Cokriging(parse_coregionalization(model), secondary), WHOLE) > 0.5
    assert exact.count(WHOLE.size) == 1 + 2 * is_raster  # the points, and no map


@pytest.mark.parametrize("tail", [far_field.TAIL, 1.0])  # which leaves it to the probes
@pytest.mark.parametrize("text", MODELS)
def test_realizations(text, tail, monkeypatch):
    is_default = tail == far_field.TAIL
    monkeypatch.setattr(far_field, "TAIL", tail)
    samples, rng = wells(5), np.random.default_rng(0)
    system = System(parse_model(text), samples.coords, np.zeros((len(samples), 0)))
    waves, normals = Waves.spanning(samples.coords, 5, rng), rng.normal(size=(3, 2 * COUNT))
    fields = conditioned(system, np.tile(samples.values, (3, 1)).T, waves, normals, np.ones(3), rng)
    rows, cols = np.nonzero(RAGGED[:32, :32])
    points = GRID.centres(rows, cols)
    tiled, exact = (
        residuals(fields.covariance, fields.wells, fields.weights, points, tile, 0.7)
        for tile in (Tile.of(points), None)
    )
    assert np.abs(tiled - exact).max() < 1e-6 * samples.values.std()
    assert text != MODELS[0] or not is_default or (tiled != exact).any()


def test_cells_are_kriged_again_where_the_probes_show_a_miss(monkeypatch):
    monkeypatch.setattr(far_field, "TAIL", 1.0)
    check(wells(2), Kriging(parse_model(MODELS[0])), WHOLE)


@settings(max_examples=10)
@given(st.floats(0.1, 10))
def test_the_table_of_any_matern(nu):
    x = np.exp(np.random.default_rng(0).uniform(-25, 6.5, 2000))
    expected = 2 ** (1 - nu) / special.gamma(nu) * x**nu * special.kv(nu, x)
    np.testing.assert_allclose(tabulated(np.append(x, 0) ** 2 / 4, 2.0, nu), np.append(expected, 1), 0, 2e-13)
