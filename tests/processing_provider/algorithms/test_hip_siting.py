"""Wells that sought high ground, traps that close, and tops that pass through their picks."""

import numpy as np
import pytest
from scipy import stats

from support.qgis_tools import TEMPORARY, QgsProcessingException, points, polygons, read_map, run, table, write_map
from support.reservoirs import EAST, NORTH, square

SIDE, OWC = 4000, 2040
X, Y = np.meshgrid(np.arange(20, SIDE, 40.0), np.arange(SIDE - 20, 0, -40.0))
TWO_HILLS = 2090 - sum(
    height * np.exp(-((X - x) ** 2 + (Y - y) ** 2) / width**2)
    for height, x, y, width in ((95, 1300, 1400, 750), (85, 2750, 2600, 700))
)
TRUTH = np.clip(OWC - TWO_HILLS, 0, 30).sum() * 40**2


def drilled(seed, count=14, is_crestal=True):
    column = np.maximum(OWC + 5 - TWO_HILLS.ravel(), 0) if is_crestal else np.ones(X.size)
    return np.random.default_rng(seed).choice(X.size, count, False, column / column.sum())


def field(cells, top=TWO_HILLS, sign=1, **changes):
    """Oil in Sm³ is a quarter of the gross rock."""
    places = np.column_stack([EAST + X.ravel()[cells], NORTH + Y.ravel()[cells]])
    return {
        "INPUT": points(places, top=sign * top.ravel()[cells], h=[30.0] * len(cells)),
        **{"TOP_FIELD": "top", "THICKNESS_FIELD": "h", "POROSITY": 0.5, "SATURATION": 0.5, "BO": 1},
        **{"OWC": sign * OWC, "BOUNDARY": polygons([square(0, 0, SIDE, SIDE)]), "CELL_SIZE": 40},
        **changes,
    }


def top_of(given):
    found = run("hip", **given, OUTPUT_TOP=TEMPORARY)
    return read_map(found["OUTPUT_TOP"]).values[0], found


def test_crestal_wells_no_longer_fill_the_flanks():
    runs = [field(drilled(seed), REALIZATIONS=64, SEED=seed, CELL_SIZE=125) for seed in range(3)]
    sited = [run("hipuncertainty", **given) for given in runs]
    assert 0.7 < np.median([4 * found["OIL_P50"] for found in sited]) / TRUTH < 1.4
    assert all("may still be too high" in found.warnings for found in sited)
    plain = run("hip", **runs[0], SITING=1)
    assert plain["GRV_M3"] > 1.4 * TRUTH > 1.2 * TRUTH > run("hip", **runs[0])["GRV_M3"]


def test_a_map_that_fails_to_close_may_be_too_high():
    warnings = run("hip", **field(drilled(0), MODEL_TOP="spherical(sill=300, range=800)", CELL_SIZE=125)).warnings
    assert all(words in warnings for words in ("too high", "DRIFT", "CLOSED", "flank well"))


def test_wells_drilled_anywhere_are_seen_to_be():
    found = run("hip", **field(drilled(1, 40, is_crestal=False), CELL_SIZE=125))
    assert "a 0 % chance that the wells sought high ground" in found.log and "too high" not in found.warnings


def test_elevations_give_the_volume_of_depths():
    depths, heights = field(drilled(4), CELL_SIZE=125), field(drilled(4), sign=-1, CELL_SIZE=125, DEPTH_DIRECTION=1)
    assert run("hip", **heights)["GRV_M3"] == pytest.approx(run("hip", **depths)["GRV_M3"], rel=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_a_fitted_top_passes_through_picks_that_look_like_noise(seed):
    rough = TWO_HILLS + np.random.default_rng(seed).normal(0, 25, X.shape)
    cells = drilled(seed, 10, is_crestal=False)
    top, _ = top_of(field(cells, rough, SITING=seed))
    assert top.ravel()[cells] == pytest.approx(rough.ravel()[cells], abs=4)


def test_a_closed_trap_has_water_all_along_its_boundary():
    given = field(drilled(2, 8), SITING=1)
    rim = np.ones(X.shape, bool)
    rim[1:-1, 1:-1] = False
    assert (top_of(given)[0][rim] < OWC).any() and (top_of({**given, "CLOSED": True})[0][rim] > OWC).all()
    found = run("hipuncertainty", **given, CLOSED=True, REALIZATIONS=64, SEED=1, OUTPUT_PROBABILITY=TEMPORARY)
    assert read_map(found["OUTPUT_PROBABILITY"]).values[0][rim].mean() < 0.05
    with pytest.raises(QgsProcessingException, match="CLOSED cannot be used: there is no BOUNDARY"):
        run("hip", **{**given, "BOUNDARY": None}, CLOSED=True)


def test_a_boundary_through_the_oil_cannot_be_closed():
    lease = polygons([square(1000, 1100, 1700, 1800)])
    assert (
        "CLOSED is set, but"
        in run("hip", **field(drilled(2, 30), BOUNDARY=lease, MODEL_TOP="linear(slope=1)"), CLOSED=True).warnings
    )


def test_a_dry_well_without_a_top_is_below_the_contact():
    cells = drilled(2, 8)
    unaware = top_of(field(cells))[0].ravel()
    apart = np.hypot(X.reshape(-1, 1) - X.ravel()[cells], Y.reshape(-1, 1) - Y.ravel()[cells]).min(axis=1)
    dry = np.where(apart > 400, unaware, np.inf).argmin()
    places = np.column_stack([EAST + X.ravel()[[*cells, dry]], NORTH + Y.ravel()[[*cells, dry]]])
    wells = points(places, top=[*TWO_HILLS.ravel()[cells], None], h=[30.0] * 9, sw=[0.3] * 8 + [1.0])
    assert unaware[dry] < OWC
    assert top_of(field(cells, INPUT=wells, SATURATION=None, SATURATION_FIELD="sw"))[0].ravel()[dry] > OWC


def test_a_given_model_or_a_seismic_map_is_left_to_plain_kriging(tmp_path):
    seismic = write_map(tmp_path / "seismic.tif", TWO_HILLS + np.sin(X / 300), EAST, NORTH + SIDE, 40)
    for extra in ({"MODEL_TOP": "spherical(sill=300, range=1500)"}, {"DRIFT": seismic}):
        given = field(drilled(3), CELL_SIZE=125, **extra)
        assert run("hip", **given)["GRV_M3"] == run("hip", **given, SITING=1)["GRV_M3"]
    given = field(drilled(3), CELL_SIZE=125, MODEL_TOP="spherical(sill=900, range=1500)")
    assert run("hip", **given, SITING=2)["GRV_M3"] < 0.8 * run("hip", **given)["GRV_M3"]


def test_the_expected_volume_is_that_of_a_normal_error():
    """Far from nine wells that all have one top, the error's variance is the sill times 10/9."""
    cells = np.ravel_multi_index(np.meshgrid([20, 50, 80], [20, 50, 80]), X.shape).ravel()
    found = run("hip", **field(cells, 2045 + 1e-6 * X, MODEL_TOP="spherical(sill=81, range=30)", CELL_SIZE=1.0e2))
    deviation = 3.0  # of the mean alone: a block of 100 m averages out the rest, but for 1/16 of the sill
    deviation = (deviation**2 + 81 / 16) ** 0.5
    above = deviation * stats.norm.pdf(5 / deviation) - 5 * stats.norm.sf(5 / deviation)
    assert found["GRV_M3"] == 0 and found["GRV_EXPECTED_M3"] == pytest.approx(above * SIDE**2, rel=0.1)
    assert found["OIL_EXPECTED_SM3"] == pytest.approx(found["GRV_EXPECTED_M3"] / 4) and "expected" in found.warnings


def test_zones_on_one_structure_err_together():
    cells = drilled(5)
    places = np.tile(np.column_stack([EAST + X.ravel()[cells], NORTH + Y.ravel()[cells]]), (2, 1))
    tops = np.append(TWO_HILLS.ravel()[cells], TWO_HILLS.ravel()[cells] + 12)
    wells = points(places, top=tops, h=[5.0] * 28, zone=["A"] * 14 + ["B"] * 14)
    given = field(cells, INPUT=wells, ZONE_FIELD="zone", CELL_SIZE=200, REALIZATIONS=128, OUTPUT_TABLE=TEMPORARY)
    tables = [table(run("hipuncertainty", **given, SEED=seed)["OUTPUT_TABLE"]) for seed in range(1, 5)]
    widths = sum((rows["oil_p10"] - rows["oil_p90"]).to_numpy() for rows in tables)  # one run's vary by a tenth
    assert widths[2] > 0.85 * widths[:2].sum()  # apart, it would be 0.75
