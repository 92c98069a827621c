"""Cokriging in every tool that has it: against gstat, against known fields, and with what it must refuse."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from krigwell.core.variography.coregionalization import parse_coregionalization
from support.qgis_tools import TEMPORARY, QgsProcessingException, layer, points, read_map, run, table, write_map

REFERENCE = Path(__file__).parents[2] / "reference" / "cokriging"
WELLS, OTHERS, TARGETS, EXPECTED, VARIOGRAMS = (
    pd.read_csv(REFERENCE / f"{name}.csv") for name in ("wells", "secondary", "targets", "expected", "variograms")
)
CASES = dict(list(EXPECTED.groupby("case")))
NESTED, ORIGIN = CASES["nested"]["model"].iloc[0], np.array([500_000.0, 5_000_000.0])
SIDE, CELL = 24, 50.0


def as_layer(rows):
    return points(rows[["x", "y"]].to_numpy() + ORIGIN, **{name: rows[name] for name in rows})


def both(**more):
    given = {"INPUT": as_layer(WELLS), "FIELD": "value", "SECONDARY": as_layer(OTHERS), "SECONDARY_FIELD": "other"}
    return given | {"OUTPUT": TEMPORARY} | more


def bilinear(folder):
    y, x = (np.indices((15, 19))[:, ::-1] - 0.5) * 128
    values = 30 + x / 64 + y / 128 - x * y / 65536
    return write_map(folder / "bilinear.tif", values, ORIGIN[0] - 128, ORIGIN[1] + 14 * 128, 128)


@pytest.mark.parametrize("name", CASES)
def test_a_given_model_equals_gstat(name, tmp_path):
    case, first = CASES[name], CASES[name].iloc[0]
    search = {"MAX_NEIGHBORS": first["nearest"], "RADIUS": first["radius"]}
    given = both(MODEL=first["model"], **{key: int(value) for key, value in search.items() if value > 0})
    given |= {"Z_FIELD": "z"} if first["dim"] == 3 else {}
    if name == "raster":
        given |= {"SECONDARY": None, "SECONDARY_FIELD": None, "SECONDARY_GRID": bilinear(tmp_path)}
    if name.startswith("left out"):
        found = table(run("crossvalidate", **given)["OUTPUT"])
    else:
        found = table(run("pointkriging", TARGETS=as_layer(TARGETS), **given)["OUTPUT"])
    np.testing.assert_allclose(found["estimate"], case["estimate"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(found["error"] ** 2, case["variance"], rtol=0, atol=1e-8)


def test_the_cross_variogram_equals_gstat_and_its_model_feeds_the_map():
    lags = {"LAG": 200, "LAG_COUNT": 6, "AZIMUTHS": "0, 90", "ANGLE_TOLERANCE": 45}
    results = run("crossvariogram", OUTPUT_HTML=TEMPORARY, **both(**lags))
    found = table(results["OUTPUT"])
    for name, column in (("a.b", "gamma"), ("a", "gamma_primary"), ("b", "gamma_secondary")):
        np.testing.assert_allclose(found[column], VARIOGRAMS["gamma"][VARIOGRAMS["id"] == name], rtol=1e-9)
    assert found["pairs"].tolist() == VARIOGRAMS["np"][VARIOGRAMS["id"] == "a"].tolist()
    assert parse_coregionalization(results["MODEL"]).correlation < -0.7
    fitted, typed = (run("cokriging", CELL_SIZE=100, **both(MODEL=text)) for text in ("", results["MODEL"]))
    assert fitted["MODEL"] == typed["MODEL"] == results["MODEL"]
    np.testing.assert_array_equal(read_map(fitted["OUTPUT"]).values, read_map(typed["OUTPUT"]).values)


@pytest.fixture(scope="module")
def field():
    """On a grid: an attribute, a porosity that falls with it, and a field that has nothing to do with either."""
    rng = np.random.default_rng(5)
    xy = np.column_stack([axis.ravel() for axis in (np.indices((SIDE, SIDE))[::-1, ::-1] + 0.5) * CELL])
    attribute, rest, idle = (np.linalg.cholesky(np.exp(-cdist(xy, xy) / 120)) @ rng.normal(size=(len(xy), 3))).T
    columns = {"attribute": 6000 + 500 * attribute, "idle": idle, "phi": 0.2 - 0.03 * attribute + 0.01 * rest}
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], **columns}).sample(frac=1, random_state=1)


def raster(field, name, folder):
    values = field[name].sort_index().to_numpy().reshape(SIDE, SIDE)
    return write_map(folder / f"{name}.tif", values, ORIGIN[0], ORIGIN[1] + SIDE * CELL, CELL)


def on_grid(field, folder, wells=25):
    template = raster(field, "phi", folder)
    return {"INPUT": as_layer(field[:wells]), "FIELD": "phi", "TEMPLATE": template, "OUTPUT": TEMPORARY}


def misses(results, field):
    return read_map(results["OUTPUT"]).values.ravel() - field["phi"].sort_index().to_numpy()


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(("kind", "most"), [("raster", 0.5), ("elsewhere", 0.75)])
def test_a_good_secondary_makes_a_truer_map_with_honest_errors(field, tmp_path, kind, most):
    given = on_grid(field, tmp_path)
    secondary = {"SECONDARY": as_layer(field[25:325]), "SECONDARY_FIELD": "attribute"}
    secondary = {"SECONDARY_GRID": raster(field, "attribute", tmp_path)} if kind == "raster" else secondary
    results = run("cokriging", OUTPUT_ERROR=TEMPORARY, **given, **secondary)
    found = misses(results, field)
    assert rms(found) < most * rms(misses(run("ordinarykriging", **given), field))
    assert np.abs(found[field.index[:25]]).max() < 1e-7
    assert 0.7 < rms(found) / rms(read_map(results["OUTPUT_ERROR"]).values) < 1.4
    assert ", helps. With 25 wells left out in turn" in results.log and "help" not in results.warnings


def test_the_log_says_when_the_secondary_does_not_help(field, tmp_path):
    given = on_grid(field, tmp_path, 40)
    results = run("cokriging", SECONDARY_GRID=raster(field, "idle", tmp_path), **given)
    assert "does not help" in results.warnings
    assert rms(misses(results, field)) < 1.1 * rms(misses(run("ordinarykriging", **given), field))
    # Known at the wells alone, even a good one does nothing for the map.
    assert "helps only where attribute is known" in run("cokriging", SECONDARY_FIELD="attribute", **given).warnings


def test_a_secondary_in_another_crs_still_shares_the_wells_places():
    from pyproj import Transformer

    degrees = Transformer.from_crs(32633, 4326, always_xy=True).transform(*(OTHERS[["x", "y"]].to_numpy() + ORIGIN).T)
    given = both(SECONDARY=points(np.column_stack(degrees), "EPSG:4326", other=OTHERS["other"]), MODEL=NESTED)
    found = table(run("pointkriging", TARGETS=as_layer(TARGETS[3:]), **given)["OUTPUT"])
    np.testing.assert_allclose(found["estimate"], CASES["nested"]["estimate"][3:], atol=1e-6)


def test_blanks_in_the_raster_fall_back_on_the_wells(field, tmp_path):
    holed = field.assign(attribute=field["attribute"].where(field["x"] > 200))
    results = run("cokriging", SECONDARY_GRID=raster(holed, "attribute", tmp_path), **on_grid(field, tmp_path))
    assert np.isfinite(misses(results, field)).all()
    assert f"At {4 * SIDE} locations SECONDARY_GRID has no value" in results.warnings


def test_permeability_from_porosity_comes_back_in_its_own_unit(field, tmp_path):
    rock = field.assign(phi=np.exp(25 * field["phi"]))
    given = on_grid(rock, tmp_path) | {"TRANSFORM": 1}
    found = misses(run("cokriging", SECONDARY_GRID=raster(rock, "attribute", tmp_path), **given), rock)
    assert abs(found.mean()) < 0.15 * rock["phi"].mean()
    assert rms(found) < 0.6 * rms(misses(run("ordinarykriging", **given), rock))


@pytest.mark.parametrize("kind", ["points", "raster"])
def test_realizations_have_cokrigings_mean_and_error(kind, tmp_path):
    given = both(MODEL=NESTED, CELL_SIZE=125)
    if kind == "raster":
        given |= {"SECONDARY": None, "SECONDARY_FIELD": None, "SECONDARY_GRID": bilinear(tmp_path)}
    kriged = run("cokriging", OUTPUT_ERROR=TEMPORARY, **given)
    estimate, error = (read_map(kriged[name]).values[0] for name in ("OUTPUT", "OUTPUT_ERROR"))
    results = run("gaussiansimulation", TRANSFORM=1, REALIZATIONS=600, SEED=3, **given)
    drawn = read_map(results["OUTPUT"]).values
    is_free = drawn.std(axis=0, dtype=float) > 1e-6
    assert 25 <= (~is_free).sum() <= 30 and results["MODEL"] == kriged["MODEL"]
    assert rms(((drawn.mean(axis=0) - estimate) / error)[is_free]) < 1.3 / 600**0.5
    assert np.abs((drawn.std(axis=0) / error)[is_free] - 1).max() < 0.13


def test_realizations_follow_the_attribute_with_every_default(field, tmp_path):
    given = on_grid(field, tmp_path) | {"SECONDARY_GRID": raster(field, "attribute", tmp_path)}
    drawn = read_map(run("gaussiansimulation", REALIZATIONS=5, SEED=1, **given)["OUTPUT"]).values.reshape(5, -1)
    assert np.corrcoef(drawn, field["attribute"].sort_index())[-1, :-1].max() < -0.8
    np.testing.assert_allclose(drawn[:, field.index[:25]], np.tile(field["phi"][:25], (5, 1)), rtol=1e-6)


@pytest.mark.parametrize(
    ("tool", "changes", "message"),
    [
        ("cokriging", {"MODEL": "spherical(4, 900); spherical(9, 900); spherical(-7, 900)"}, r"at most √\(4 × 9\) = 6"),
        (
            "cokriging",
            {"MODEL": "spherical(4, 900); spherical(9, 500); spherical(1, 900)"},
            "secondary variogram has no",
        ),
        ("cokriging", {"MODEL": "spherical(4, 900)"}, "primary; secondary; cross"),
        ("cokriging", {"MODEL": "spherical(-4, 900); nugget(1); nugget(0)"}, "primary variogram .* must be 0 or more"),
        ("cokriging", {"MODEL": "linear(1); linear(1); linear(0.5)"}, "structures with one sill"),
        ("cokriging", {"SECONDARY_FIELD": None}, "Choose a SECONDARY_FIELD"),
        ("cokriging", {"SECONDARY": None, "SECONDARY_FIELD": "value"}, "the field itself"),
        ("cokriging", {"SECONDARY": OTHERS.assign(other=1.0)}, "the same everywhere"),
        ("cokriging", {"SECONDARY": OTHERS.assign(x=OTHERS["x"] + 9e4)}, "nowhere near"),
        ("cokriging", {"INPUT": WELLS[:5]}, "at least 6 values"),
        ("cokriging", {"SECONDARY_GRID": True}, "only one secondary"),
        ("cokriging", {"SECONDARY_GRID": True, "SECONDARY": None, "SECONDARY_FIELD": None, "Z_FIELD": "z"}, "is a map"),
        ("crossvalidate", {"FAULTS": True}, "cannot step across FAULTS"),
        ("gaussiansimulation", {"Z_FIELD": "z"}, "2D only"),
        ("gaussiansimulation", {"MEAN": 20}, "Leave MEAN unset"),
    ],
)
def test_what_cannot_be_done_is_refused(tool, changes, message, tmp_path):
    made = {"SECONDARY_GRID": bilinear(tmp_path), "FAULTS": layer("LineString", ["LineString (5e5 5e6, 502e3 5001e3)"])}
    given = {
        key: as_layer(value) if isinstance(value, pd.DataFrame) else made[key] if value is True else value
        for key, value in changes.items()
    }
    with pytest.raises(QgsProcessingException, match=message):
        run(tool, **both(**given))
