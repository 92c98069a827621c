"""ERROR_FIELD maps exact wells and noisy picks together."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis_tools import TEMPORARY, points, read_map, run, table
from support.reservoirs import EAST, NORTH, tank

ORIGIN = np.array([EAST, NORTH])


def test_a_noisy_pick_gets_the_weight_of_its_precision():
    """With a pure nugget of 9, the mean of an exact 0 and of a 34 ± 4 has the weights 1/9 and 1/25."""
    wells = points(ORIGIN + np.array([(0, 0), (100, 0)]), z=[0.0, 34.0], sd=[None, 4.0])
    given = {"INPUT": wells, "FIELD": "z", "ERROR_FIELD": "sd", "MODEL": "nugget(9)", "OUTPUT": TEMPORARY}
    found = run("pointkriging", **given, TARGETS=points(ORIGIN + np.array([(0, 0), (50, 50)])))
    assert table(found["OUTPUT"]).estimate.tolist() == pytest.approx([0, 9])
    assert "1 sample of 2" in found.log


@pytest.mark.parametrize("name", ["ordinarykriging", "universalkriging", "simplekriging"])
def test_the_map_ties_to_the_wells_and_filters_the_picks(name, tmp_path):
    rng = np.random.default_rng(0)
    xy = np.vstack([25 + 50 * rng.choice(20, (6, 2), replace=False), rng.uniform(0, 1000, (200, 2))])
    truth, errors = 20 * np.sin(xy[:, 0] / 300) * np.cos(xy[:, 1] / 250), np.repeat([0.0, 4.0], [6, 200])
    wells = points(ORIGIN + xy, z=(truth + rng.normal(0, errors)).tolist(), sd=errors.tolist())
    extent = f"{EAST},{EAST + 1000},{NORTH},{NORTH + 1000}"
    found = run(name, INPUT=wells, FIELD="z", ERROR_FIELD="sd", EXTENT=extent, CELL_SIZE=50, OUTPUT=tmp_path / "z.tif")
    shown = read_map(found["OUTPUT"])
    (x, y), (cols, rows) = shown.centres(), (xy[:6] // 50).astype(int).T
    misses = np.squeeze(shown.values) - 20 * np.sin((x - EAST) / 300) * np.cos((y - NORTH) / 250)
    assert np.abs(misses[19 - rows, cols]).max() < 1e-3 and misses.std() < 1.3


@pytest.mark.parametrize(("name", "result"), [("hip", "OIL_SM3"), ("hipuncertainty", "OIL_P50")])
def test_volumes_take_the_errors_for_the_top_alone(name, result):
    """A pick 10 m too high, of a huge error, adds no oil to a flat top 10 m over the contact."""
    columns = {"top": [1000.0] * 4 + [990.0] + [1000.0] * 4, "sd": [0.0] * 4 + [1e3] + [0.0] * 4}
    given = tank(columns, OWC=1010, MODEL_TOP="spherical(sill=0.01, range=600)")
    given |= {"REALIZATIONS": 40} if name == "hipuncertainty" else {}
    found = run(name, **given, ERROR_FIELD="sd")
    assert found[result] == pytest.approx(1e6, rel=0.005) and run(name, **given)[result] > 1.1e6
    assert found.log.count("By 'sd'") == 1


def test_a_negative_error_is_refused():
    wells = points(ORIGIN + np.array([(0, 0), (100, 0)]), z=[0.0, 34.0], sd=[-1.0, 4.0])
    with pytest.raises(QgsProcessingException, match="holds no standard error"):
        run("ordinarykriging", INPUT=wells, FIELD="z", ERROR_FIELD="sd", OUTPUT=TEMPORARY)


def test_a_simulation_fixes_the_cell_of_an_exact_sample_only(tmp_path):
    """Far from the other sample, a 0 ± 3 in a field of variance 16 leaves a deviation of 2.4."""
    wells = points(ORIGIN + np.array([(25, 25), (175, 25)]), z=[5.0, 0.0], sd=[0.0, 3.0])
    given = {"INPUT": wells, "FIELD": "z", "ERROR_FIELD": "sd", "MODEL": "spherical(sill=16, range=60)", "MEAN": 0}
    given |= {"EXTENT": f"{EAST},{EAST + 200},{NORTH},{NORTH + 50}", "CELL_SIZE": 50, "TRANSFORM": 1, "SEED": 1}
    cells = read_map(run("gaussiansimulation", **given, REALIZATIONS=300, OUTPUT=tmp_path / "z.tif")["OUTPUT"]).values
    assert (cells[:, 0, 0] == 5).all() and cells[:, 0, 3].std() == pytest.approx(2.4, rel=0.12)
