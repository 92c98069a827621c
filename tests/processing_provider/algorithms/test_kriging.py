"""The kriging tools in QGIS. Rasters are single precision, so they agree with gstat to 1e-6, and tables to 1e-8."""

import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer
from qgis.core import QgsProcessingException
from shapely.geometry import box

from krigwell.core.variography.text import parse_model
from support.kriging import (
    CASES,
    assert_agrees,
    gstat_result,
    notched,
    reference_drift,
    reference_targets,
    reference_wells,
)
from support.qgis_tools import TEMPORARY, UTM, Feedback, points, polygons, read_map, run, table, write_map

ORIGIN = np.array([500_000.0, 5_000_000.0])
WELLS = reference_wells(3)
MODEL = CASES.loc["spherical", "model"]
MAPS = ["ordinarykriging", "blockkriging", "simplekriging", "universalkriging"]


def wells(values=WELLS.values, coords=WELLS.coords):
    return points(coords[:, :2] + ORIGIN, v=values, depth=-coords[:, 2], name=[f"W{n}" for n in range(len(coords))])


def krige(algorithm="ordinarykriging", **given):
    settings = {"FIELD": "v", "MODEL": MODEL, "CELL_SIZE": 100, "OUTPUT": TEMPORARY, **given}
    return run(algorithm, **({"INPUT": wells()} | settings))


def extent(x_min, y_min, x_max, y_max):
    return f"{x_min + ORIGIN[0]},{x_max + ORIGIN[0]},{y_min + ORIGIN[1]},{y_max + ORIGIN[1]} [{UTM}]"


def one_cell(algorithm, case, **given):
    """The estimate and error of a 200 m cell, 20 m thick in 3D, around the third of the reference targets."""
    x, y, z = reference_targets(3)[2]
    given |= {"MODEL": CASES.loc[case, "model"], "CELL_SIZE": 200, "EXTENT": extent(x - 100, y - 100, x + 100, y + 100)}
    if CASES.loc[case, "dim"] == 3:
        given |= {"Z_FIELD": "depth", "Z_DIRECTION": 1, "Z_MIN": -z - 10, "Z_MAX": -z + 10, "Z_STEP": 20}
    result = krige(algorithm, OUTPUT_ERROR=TEMPORARY, **given)
    return [read_map(result[name]).values.ravel() for name in ("OUTPUT", "OUTPUT_ERROR")]


def expected(case):
    estimate, variance = gstat_result(case)
    return np.array([estimate, np.sqrt(np.maximum(variance, 0))])


@pytest.mark.parametrize(
    ("algorithm", "case", "given"),
    [
        ("ordinarykriging", "nested", {}),
        ("ordinarykriging", "linear nearest=12", {"MAX_NEIGHBORS": 12}),
        ("ordinarykriging", "spherical radius=900 sector=2", {"RADIUS": 900, "MAX_PER_SECTOR": 2}),
        ("ordinarykriging", "dipping dim=3", {}),
        ("blockkriging", "nested block=200", {}),
        ("blockkriging", "dipping dim=3 nearest=14 block=200", {"MAX_NEIGHBORS": 14}),
        ("simplekriging", "spherical mean=21", {"MEAN": 21}),
        ("universalkriging", "spherical trend=1", {}),
        ("universalkriging", "spherical trend=2", {"TREND": 1}),
        ("universalkriging", "spherical", {"TREND": 2}),
    ],
)
def test_maps_agree_with_gstat(algorithm, case, given):
    np.testing.assert_allclose(np.ravel(one_cell(algorithm, case, **given)), expected(case)[:, 2], rtol=1e-6)


def drift_raster(folder, cols=1100):
    """The reference drift, on cells so fine that reading between them changes it by a millionth."""
    x, y = np.meshgrid(np.arange(cols) * 2.0 - 49, 1549 - np.arange(800) * 2.0)
    values = reference_drift(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    return write_map(folder / "drift.tif", values, ORIGIN[0] - 50, ORIGIN[1] + 1550, 2.0)


def test_external_drift_agrees_with_gstat(tmp_path):
    case = "spherical drift=TRUE"
    result = one_cell("universalkriging", case, TREND=2, DRIFT=drift_raster(tmp_path))
    np.testing.assert_allclose(np.ravel(result), expected(case)[:, 2], rtol=1e-6)


def test_a_drift_that_misses_wells_names_them(tmp_path):
    with pytest.raises(QgsProcessingException, match=r"DRIFT raster has no value at \d+ of 130 wells: W0, "):
        krige("universalkriging", MODEL="", DRIFT=drift_raster(tmp_path, cols=500))


def test_indicators_agree_with_gstat():
    cases = ["indicator cutoff=22", "indicator cutoff=24"]
    chances, errors = one_cell("indicatorkriging", cases[0], CUTOFFS="24, 22")
    raw = np.array([expected(case)[:, 2] for case in cases])
    np.testing.assert_allclose([chances, errors], [np.clip(raw[:, 0], 0, 1), raw[:, 1]], rtol=1e-6)


def test_points_agree_with_gstat_from_another_crs():
    degrees = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform(*(reference_targets() + ORIGIN).T)
    targets = points(np.transpose(degrees), "EPSG:4326", label=list("abcdefghij"))
    output = krige("pointkriging", TARGETS=targets, MODEL=CASES.loc["nested", "model"])["OUTPUT"]
    result = table(output)
    assert output.crs().authid() == "EPSG:4326"
    assert result["label"].tolist() == list("abcdefghij")
    assert_agrees("nested", result["estimate"], result["error"])


@pytest.mark.parametrize("field", ["depth", "planned", None])
def test_points_in_3d_take_their_z_from_a_field_or_their_geometry(field):
    xyz = reference_targets(3) * [1, 1, -1] + [*ORIGIN, 0]
    targets = points(xyz[:, :2], **{field: xyz[:, 2]}) if field else points(xyz)
    given = {"Z_FIELD": "depth", "Z_DIRECTION": 1, "TARGET_Z_FIELD": field if field == "planned" else None}
    result = table(krige("pointkriging", TARGETS=targets, MODEL=CASES.loc["dipping dim=3", "model"], **given)["OUTPUT"])
    assert_agrees("dipping dim=3", result["estimate"], result["error"])


def test_polygons_agree_with_gstat_and_an_empty_one_is_null():
    shapes = polygons([*map(notched, reference_targets() + ORIGIN), None], lease=list("abcdefghijk"))
    result = table(krige("polygonkriging", POLYGONS=shapes, MODEL=CASES.loc["nested", "model"])["OUTPUT"])
    np.testing.assert_allclose(result[["estimate", "error"]][:10].T, expected("nested notched=TRUE"), rtol=1e-8)
    assert result["estimate"].isna().tolist() == [False] * 10 + [True]


def test_a_polygon_in_3d_is_the_mean_of_its_blocks():
    given = {"Z_FIELD": "depth", "Z_DIRECTION": 1, "Z_MIN": 40, "Z_MAX": 120}
    mean = table(krige("polygonkriging", POLYGONS=polygons([box(*ORIGIN, *ORIGIN + 400)]), **given)["OUTPUT"])
    blocks = read_map(krige("blockkriging", EXTENT=extent(0, 0, 400, 400), Z_STEP=20, **given)["OUTPUT"])
    assert blocks.bands == [f"v, depth {depth} m" for depth in (50, 70, 90, 110)]
    assert mean["estimate"][0] == pytest.approx(blocks.values.mean(), rel=1e-4)


@pytest.mark.parametrize("algorithm", [*MAPS, "indicatorkriging", "pointkriging", "polygonkriging"])
def test_a_layer_and_a_field_are_enough_and_the_model_repeats_the_run(algorithm):
    coords, values = WELLS.coords[:30], WELLS.values[:30]
    given = {
        "INPUT": wells(1 * (values > 23) if algorithm == "indicatorkriging" else values, coords),
        "CELL_SIZE": None,
    }
    given |= {"TARGETS": points([ORIGIN + 700]), "POLYGONS": polygons([box(*ORIGIN, *ORIGIN + 700)])}
    first = krige(algorithm, MODEL=None, **given)
    second = krige(algorithm, MODEL=first["MODEL"], **given)
    is_map = isinstance(first["OUTPUT"], str)
    made = [read_map(r["OUTPUT"]).values if is_map else table(r["OUTPUT"])["estimate"] for r in (first, second)]
    assert np.isfinite(made[0]).all()
    np.testing.assert_array_equal(*made)
    assert first["MODEL"].split(";")[0] in first.log
    assert "OUTPUT_ERROR" not in first


@pytest.mark.parametrize("algorithm", MAPS)
@pytest.mark.parametrize("transform", [0, 1, 2])
def test_a_constant_field_gives_a_constant_map(algorithm, transform):
    layer = wells([5.0] * 8 + [None], WELLS.coords[:9])
    result = krige(algorithm, INPUT=layer, MODEL="", TRANSFORM=transform, OUTPUT_ERROR=TEMPORARY)
    assert (read_map(result["OUTPUT"]).values == 5).all()
    assert (read_map(result["OUTPUT_ERROR"]).values == 0).all()


@pytest.mark.parametrize("nearest", [0, 12])
def test_a_skipped_error_is_not_computed(nearest, monkeypatch):
    both = krige(MAX_NEIGHBORS=nearest, OUTPUT_ERROR=TEMPORARY)
    for module in ("global_system", "local"):
        monkeypatch.delattr(f"krigwell.core.interpolation.kriging.{module}.uncertainty")
    alone = krige(MAX_NEIGHBORS=nearest)
    np.testing.assert_array_equal(read_map(alone["OUTPUT"]).values, read_map(both["OUTPUT"]).values)


def test_a_constant_field_overrules_a_mean():
    result = krige("simplekriging", INPUT=wells([5.0] * 9, WELLS.coords[:9]), MODEL="", MEAN=0)
    assert (read_map(result["OUTPUT"]).values == 5).all()
    assert "MEAN is ignored" in result.warnings


@pytest.mark.parametrize("algorithm", MAPS[:3])
def test_one_well_and_wells_on_a_line(algorithm):
    one = krige(algorithm, INPUT=wells([7.0], WELLS.coords[:1]), MODEL="", EXTENT=extent(0, 0, 2000, 1500))
    assert (read_map(one["OUTPUT"]).values == 7).all()
    line = wells(np.sin(np.arange(12.0)), np.arange(12.0)[:, None] * [100, 0, 0])
    assert np.abs(read_map(krige(algorithm, INPUT=line, MODEL="")["OUTPUT"]).values).max() < 1.5


@pytest.mark.parametrize("transform", [1, 2])
def test_a_transform_keeps_a_skewed_field_positive(transform):
    values = np.exp(WELLS.values / 2 - 10)
    result = krige(INPUT=wells(values), MODEL="", TRANSFORM=transform)
    estimate = read_map(result["OUTPUT"]).values
    assert estimate.min() > 0
    x, y = (axis.ravel() - start for axis, start in zip(read_map(result["OUTPUT"]).centres(), ORIGIN))
    # The wells were drawn as 20 + 4·drift + x/500 + z/100 + N(0, 1), with z uniform from -300 to 0.
    truth = np.exp(2 * reference_drift(np.column_stack([x, y])) + x / 1000 + 1 / 8) * (1 - np.exp(-1.5)) / 1.5
    assert estimate.mean() == pytest.approx(truth.mean(), rel=0.15)
    assert parse_model(result["MODEL"]).is_bounded


@pytest.mark.parametrize("given", [{}, {"MAX_NEIGHBORS": 10}, {"MODEL": "", "TRANSFORM": 1}])
def test_a_small_extent_is_a_part_of_the_full_map(given):
    full, part = (
        read_map(krige(EXTENT=extent(*bounds), CELL_SIZE=10, **given)["OUTPUT"]).values[0]
        for bounds in ((0, 0, 2000, 1500), (530, 400, 900, 710))
    )
    np.testing.assert_array_equal(part, full[79:110, 53:90])


def test_a_search_ellipse_points_along_its_azimuth():
    given = {"RADIUS": 800, "RADIUS_MINOR": 100, "SEARCH_AZIMUTH": 45, "EXTENT": extent(-950, -950, 950, 950)}
    result = krige(INPUT=wells([1.0], np.zeros((1, 3))), **given)
    made = read_map(result["OUTPUT"])
    assert [np.isfinite(made.at(*ORIGIN + lag)[0]) for lag in ([500, 500], [500, -500], [700, 700])] == [1, 0, 0]
    assert "for lack of wells within the search" in result.warnings


def test_bounds_hold_the_map_and_are_logged():
    free, held = krige(), krige(MINIMUM=20, MAXIMUM=25)
    np.testing.assert_array_equal(read_map(held["OUTPUT"]).values, read_map(free["OUTPUT"]).values.clip(20, 25))
    assert "Estimates raised to MINIMUM (20)" in held.warnings


@pytest.mark.parametrize(("suffix", "driver"), [("tif", "GTiff"), ("asc", "AAIGrid"), ("gpkg", "GPKG")])
def test_the_format_follows_the_name(suffix, driver, tmp_path):
    boundary = polygons([box(*ORIGIN, *ORIGIN + 1000).difference(box(*ORIGIN + 300, *ORIGIN + 600))])
    paths = {"OUTPUT": tmp_path / f"carte é.{suffix}", "OUTPUT_ERROR": tmp_path / f"error.{suffix}"}
    krige(BOUNDARY=boundary, **paths)
    for name, usual in krige(BOUNDARY=boundary, OUTPUT_ERROR=TEMPORARY).items():
        if name in paths:
            made = read_map(paths[name])
            assert (made.driver, np.isnan(made.values).sum()) == (driver, 9)
            np.testing.assert_allclose(made.values, read_map(usual).values, rtol=1e-6)


def test_categories_add_up_to_one_in_the_order_of_their_names():
    facies = np.array(["shale", "sand", "lime"])[np.digitize(WELLS.values, [21, 24])]
    made = read_map(krige("indicatorkriging", INPUT=wells(facies), MODEL="")["OUTPUT"])
    assert made.bands == ["P(v = lime)", "P(v = sand)", "P(v = shale)"]
    np.testing.assert_allclose(made.values.sum(axis=0), 1, rtol=1e-6)
    assert made.at(*WELLS.coords[WELLS.values.argmin(), :2] + ORIGIN).argmax() == 2


def test_cutoffs_keep_their_order_whatever_their_models():
    models = "; ".join(f"spherical(sill=0.2, range={length})" for length in (300, 2000, 200, 500))
    result = krige("indicatorkriging", CUTOFFS="22, 22.1, 22.2, 99", MODEL=models)
    chances = read_map(result["OUTPUT"]).values
    assert (np.diff(chances, axis=0, prepend=0) >= 0).all()
    assert (chances[-1] == 1).all()
    assert "one side of the cutoff 99" in result.warnings


@pytest.mark.parametrize(
    ("algorithm", "given", "message"),
    [
        ("ordinarykriging", {"MODEL": "sperical(sill=1, range=5)"}, "spherical"),
        ("ordinarykriging", {"MODEL": "cyclic(sill=1, period=300)"}, "indefinite.*Shorten the decay"),
        ("ordinarykriging", {"MINIMUM": 5, "MAXIMUM": 4}, "MINIMUM .5. is above MAXIMUM"),
        ("ordinarykriging", {"RADIUS": 0.001}, "Widen RADIUS"),
        ("ordinarykriging", {"MIN_NEIGHBORS": 200}, "only 130 wells"),
        ("ordinarykriging", {"TRANSFORM": 1, "MODEL": "nugget(1e4)"}, "transformed"),
        ("blockkriging", {"DISCRETIZATION": 100}, "Lower DISCRETIZATION"),
        ("simplekriging", {"MODEL": "linear(slope=1)"}, "needs a model with a sill"),
        ("indicatorkriging", {}, "continuous, not categories. Give CUTOFFS"),
        ("indicatorkriging", {"CUTOFFS": "20, 22, 24", "MODEL": "nugget(1); nugget(2)"}, "2 models for 3 cutoffs"),
        ("indicatorkriging", {"CUTOFFS": "20", "MINIMUM": 15}, "bound probabilities"),
    ],
)
def test_what_cannot_work_says_why_and_writes_nothing(algorithm, given, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        krige(algorithm, OUTPUT=tmp_path / "map.tif", **given)
    assert not list(tmp_path.iterdir())


def test_wells_that_cannot_serve():
    with pytest.raises(QgsProcessingException, match=r"above 0.*1 well: W1 \(0\)"):
        krige(INPUT=wells([1.0, 0.0, 2.0], WELLS.coords[:3]), MODEL="", TRANSFORM=1)
    with pytest.raises(QgsProcessingException, match="quadratic trend needs at least 7 wells"):
        krige("universalkriging", INPUT=wells(WELLS.values[:5], WELLS.coords[:5]), MODEL="", TREND=1)
    with pytest.raises(QgsProcessingException, match="targets have no Z"):
        krige("pointkriging", Z_FIELD="depth", TARGETS=points([ORIGIN]))
    many = np.random.default_rng(0).uniform(0, 5000, (8001, 3))
    with pytest.raises(QgsProcessingException, match=r"8,001 wells.*MAX_NEIGHBORS"):
        krige(INPUT=wells(many[:, 2], many), MODEL="", MAX_NEIGHBORS=0)


def test_a_cancel_leaves_the_earlier_map(tmp_path):
    path, feedback = tmp_path / "map.tif", Feedback()
    path.write_text("earlier")
    feedback.progressChanged.connect(feedback.cancel)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        krige(feedback=feedback, CELL_SIZE=5, OUTPUT=path)
    assert path.read_text() == "earlier"


def test_zone_a_runs_to_a_map(field_data):
    data = np.loadtxt(field_data / "classic" / "ZoneA.dat", skiprows=10)
    layer = points(data[:, :2], None, porosity=data[:, 3], permeability=data[:, 4])
    for column, field, transform in ((3, "porosity", 0), (4, "permeability", 1)):
        made = read_map(
            run("ordinarykriging", INPUT=layer, FIELD=field, TRANSFORM=transform, OUTPUT=TEMPORARY)["OUTPUT"]
        )
        known = data[data[:, column] > 0]
        mapped = [made.at(x - 1e-6, y + 1e-6)[0] for x, y in known[:, :2]]
        assert np.corrcoef(mapped, known[:, column])[0, 1] > 0.9
        assert made.values.min() > 0


def test_logs_run_to_a_band_per_level(field_data):
    logs = pd.read_csv(field_data / "classic" / "res21_wells.csv").dropna(subset=["Porosity, fraction"])
    depth, porosity = logs["Depth, m"], logs["Porosity, fraction"]
    layer = points(logs[["X, m", "Y, m"]], None, depth=depth, porosity=porosity)
    given = {"Z_FIELD": "depth", "Z_DIRECTION": 1, "CELL_SIZE": 500, "OUTPUT": TEMPORARY}
    model = "nugget(0.0002) + spherical(sill=0.001, range=1500, vertical=3)"
    result = run("ordinarykriging", INPUT=layer, FIELD="porosity", MODEL=model, **given)
    made = read_map(result["OUTPUT"])
    assert "overlapping patches" in result.log
    assert 10 <= len(made.bands) <= 40
    assert made.values.mean() == pytest.approx(porosity.mean(), rel=0.1)
    assert porosity.min() - 0.02 < made.values.min() < made.values.max() < porosity.max() + 0.02
