"""`zonewells` against planes, logs worked by hand, and public wells; and `hip` on what it writes."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import box

from support.qgis_tools import TEMPORARY, UTM, layer, polygons, read_map, run, table, write_map

EAST, NORTH, SLOPE, THICKNESS = 500_000.0, 5_000_000.0, np.array([0.06, -0.03]), 30.0
CORNERS = [(0, 0), (1000, 0), (0, 1000), (1000, 1000)]
COLUMNS = ["well", "horizon", "md", "x", "y", "z", "qlf"]
OUTLINE = box(EAST, NORTH, EAST + 1000, NORTH + 1000)
FLUIDS = {"POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2, "CELL_SIZE": 50}


def plane(x, y):
    return 2000 + SLOPE[0] * x + SLOPE[1] * y


def pick(well, horizon, md, x, y, below=0.0, qualifier=""):
    return well, horizon, float(md), EAST + x, NORTH + y, plane(x, y) + below, qualifier


def vertical(places=CORNERS):
    sides = (("Top Sand", 0), ("Base Sand", THICKNESS))
    return [pick(f"V{n}", side, plane(*xy) + gap, *xy, gap) for n, xy in enumerate(places) for side, gap in sides]


def steep(azimuth=90.0):
    """A straight hole at 80°, from the top to the base."""
    way = np.sin(np.radians(80)) * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    length = THICKNESS / (np.cos(np.radians(80)) - way @ SLOPE)
    end = np.array([400, 500]) + length * way
    return [pick("S", "Top Sand", 3000, 400, 500), pick("S", "Base Sand", 3000 + length, *end, THICKNESS)]


def as_layer(rows, columns=COLUMNS):
    rows = pd.DataFrame(rows, columns=columns)
    return layer("None", [None] * len(rows), **{name: rows[name].replace({np.nan: None}).tolist() for name in rows})


def zoned(picks, **more):
    source = (
        picks if not isinstance(picks, (list, pd.DataFrame)) else as_layer(picks, getattr(picks, "columns", COLUMNS))
    )
    results = run("zonewells", **{"INPUT": source, "CRS": UTM, "OUTPUT": TEMPORARY, **more})
    return table(results["OUTPUT"]).set_index("well"), results


def hip(wells, **more):
    return run("hip", INPUT=wells, **{"BOUNDARY": polygons([OUTLINE]), **FLUIDS, "OUTPUT_TOP": TEMPORARY, **more})


@pytest.mark.parametrize("azimuth", [90, 200, 300])
@pytest.mark.parametrize("others", [2, 4])
def test_thickness_is_vertical_in_a_steep_well_through_a_dipping_layer(azimuth, others):
    rows, _ = zoned(vertical(CORNERS[:others]) + steep(azimuth))
    top, base = steep(azimuth)
    assert rows["thickness"].to_numpy() == pytest.approx(THICKNESS, abs=1e-4) and (rows["zone"] == "Sand").all()
    assert rows.loc["S", ["top_x", "top_y", "top", "base_x", "base_y", "base"]].tolist() == pytest.approx(
        [*top[3:6], *base[3:6]]
    )


def test_a_lone_steep_well_needs_its_dip_from_elsewhere(tmp_path):
    rows, results = zoned(steep())
    assert rows["thickness"].isna().all() and "too little of the dip" in results.warnings
    dip, azimuth = np.degrees([np.arctan(np.hypot(*SLOPE)), np.arctan2(*SLOPE)])
    y, x = (np.indices((20, 20))[:, ::-1] + 0.5) * 50
    seismic = write_map(tmp_path / "seismic.tif", -plane(x, y) - 12, EAST, NORTH + 1000, 50)
    measured = pd.DataFrame(steep(), columns=COLUMNS).assign(dip=[dip, np.nan], azi=[azimuth, np.nan])
    for picks, more in (
        (steep(), {"DIP": dip, "DIP_AZIMUTH": azimuth}),
        (steep(), {"SURFACE": seismic}),
        (measured, {}),
    ):
        assert zoned(picks, **more)[0].loc["S", "thickness"] == pytest.approx(THICKNESS, abs=1e-3)


@pytest.mark.parametrize("with_md", [True, False])
@pytest.mark.parametrize("shift", [0, -2500])
@pytest.mark.parametrize("sign", [1, -1])
def test_z_may_point_either_way_and_lie_above_the_sea(sign, shift, with_md):
    picks = pd.DataFrame(vertical(), columns=COLUMNS)
    rows, _ = zoned(picks.assign(z=sign * (picks["z"] + shift)).drop(columns=[] if with_md else "md")[::-1])
    assert rows.loc["V0", ["top", "thickness"]].tolist() == pytest.approx([2000 + shift, THICKNESS])


def test_picks_by_measured_depth_are_placed_on_their_paths_and_the_rest_are_named():
    heads = as_layer([("A-1", EAST, NORTH, 25.0), ("A-9", EAST, NORTH, 25.0)], ["well", "x", "y", "kb"])
    survey = as_layer(
        [(well, md, md * 0.06, 90.0) for well in ("A-1", "A-9") for md in (0.0, 1000.0)], ["well", "md", "inc", "azi"]
    )
    paths = run("wellpaths", INPUT=survey, HEADS=heads, CRS=UTM, OUTPUT=TEMPORARY)["OUTPUT"]
    picks = [("a 01", 500.0, "Sand"), ("a 01", 750.0, "Shale"), ("A-2", 500.0, "Sand")]
    rows, results = zoned(pd.DataFrame(picks, columns=["Well", "Top", "Formation"]), PATHS=paths, DIP=0)
    radius = 3000 / np.pi
    expected = [radius / 2 - 25, EAST + radius * (1 - 0.75**0.5), radius * (0.5**0.5 - 0.5)]
    assert rows.loc["a 01", ["top", "top_x", "thickness"]].tolist() == pytest.approx(expected, abs=0.002)
    assert "no path for 1 well: A-2" in results.warnings and "PATHS have no picks: A-9" in results.log


def awkward():
    return [
        *vertical(),
        *(pick("H", "Top Sand", 3000 + x, x, 300) for x in (200, 400, 700)),
        pick("H", "Base Sand", 3800, 800, 300, 5, "NR"),
        pick("F", "Top Sand", 2000, 500, 800, 22, "FO"),
        pick("F", "Base Sand", 2008, 500, 800, THICKNESS),
        *(pick("E", side, 2000, 900, 600, 0, flag) for side, flag in (("TOP_SAND", "eroded"), ("Base Sand", ""))),
        pick("I", "Top Sand", 2000, 100, 900),
        pick("I", "Base Sand", 1990, 100, 900, -10),
    ]


def test_picks_that_are_off_their_horizons_give_no_top_and_no_thickness():
    rows, results = zoned(awkward(), OUTPUT_PICKS=TEMPORARY)
    assert rows.index.is_unique and rows.loc[["H", "F", "I"], "thickness"].isna().all()
    assert np.isnan(rows.loc["F", "top"]) and rows.loc["E", "thickness"] == 0
    assert rows.loc[["H", "F", "I"], "note"].tolist() == [
        "top crossed 3 times; base not reached",
        "top faulted out",
        "base above top",
    ]
    assert table(results["OUTPUT_PICKS"])["well"].value_counts()[["H", "F"]].tolist() == [3, 1]
    assert "'TOP_SAND' as 'Top Sand'" in results.warnings


def logs_of(well, start, rows):
    """Samples of 1 m, as (count, porosity, sw, vsh)."""
    samples = np.repeat(np.array(rows)[:, 1:], [row[0] for row in rows], axis=0)
    md = start + 0.5 + np.arange(len(samples))
    return as_layer([(well, *row) for row in np.column_stack([md, samples])], ["well", "md", "PHIE", "SW", "VSH"])


BEDS = [
    (5, 0.3, 0.9, 0),
    (10, 0.3, 0.2, 0.1),
    (5, 0.05, 1, 0.1),
    (5, 0.2, 1, 0.8),
    (10, 0.15, 0.5, 0.2),
    (5, 0.3, 0.9, 0),
]


@pytest.mark.parametrize(
    ("more", "ntg", "porosity", "sw"),
    [
        ({}, 2 / 3, 0.225, 0.3),
        ({"OWC": 2025}, 2 / 3, 0.225, (3 * 0.2 + 0.75 * 0.5) / 3.75),
        ({"SW_CUTOFF": 40}, 1 / 3, 0.3, 0.2),
        ({"SW_CUTOFF": 40, "OWC": 2020}, 2 / 3, 0.225, 0.2),
    ],
)
def test_logs_are_weighted_by_net_rock_and_by_pores(more, ntg, porosity, sw):
    rows, results = zoned(vertical(), LOGS=logs_of("v_00", 1995, BEDS), POROSITY_CUTOFF=0.1, VSH_CUTOFF=0.5, **more)
    assert rows.loc["V0", ["ntg", "porosity", "sw", "coverage"]].tolist() == pytest.approx([ntg, porosity, sw, 1])
    assert "nothing for 3 wells of the picks: V1, V2, V3" in results.warnings


def test_a_horizontal_well_is_averaged_only_while_it_is_in_the_zone():
    logs = logs_of("H", 3200, [(200, 20, 30, 0), (300, 2, 100, 0), (100, 29, 30, 0), (50, 2, 100, 0)])
    assert zoned(awkward(), LOGS=logs)[0].loc["H", "porosity"] == pytest.approx(0.23)


def test_hip_reads_the_table_as_it_is_and_uses_every_top():
    bump = [pick("H", "Top Sand", 3000 + x, x, 275, below) for x, below in ((225, 0), (475, -9), (725, 0))]
    wells = zoned(vertical() + steep() + bump)[1]["OUTPUT"]
    degrees = run("native:reprojectlayer", INPUT=wells, TARGET_CRS="EPSG:4326", OUTPUT=TEMPORARY)["OUTPUT"]
    for source, more in ((wells, {}), (degrees, {"TOP_FIELD": "top", "BASE_FIELD": "base"})):
        results = hip(source, MODEL_TOP="power(slope=0.01, exponent=1.8)", **more)
        assert results["GRV_M3"] == pytest.approx(THICKNESS * 1e6, rel=0.005)
        assert read_map(results["OUTPUT_TOP"]).values.squeeze()[14, 9] == pytest.approx(plane(475, 275) - 9, abs=0.3)
    upward = hip(wells, DEPTH_DIRECTION=1, OWC=-2030)["GRV_M3"]
    assert upward == pytest.approx(hip(wells, OWC=2030)["GRV_M3"], rel=1e-3)


def test_hip_takes_the_tables_unit_and_warns_of_a_water_leg():
    wells = zoned(vertical(), DEPTH_UNIT=1, LOGS=logs_of("V0", 1995, BEDS))[1]["OUTPUT"]
    assert hip(wells)["GRV_M3"] == pytest.approx(0.3048 * THICKNESS * 1e6)
    assert "saturation of V0 is averaged over rock below" in hip(wells, SATURATION=None, OWC=2020).warnings


@pytest.mark.parametrize(("own", "rest", "is_wet"), [(2020, None, True), (2020, 2500, True), (2500, 2020, False)])
def test_a_water_leg_goes_by_the_contact_of_the_wells_compartment(own, rest, is_wet):
    wells = zoned(vertical(), LOGS=logs_of("V0", 1995, BEDS))[1]["OUTPUT"]
    around = run("native:buffer", INPUT=wells, DISTANCE=50, DISSOLVE=True, OUTPUT=TEMPORARY)["OUTPUT"]
    shape = next(around.getFeatures()).geometry().asWkt()
    compartments = layer("MultiPolygon", [shape], around.crs().authid(), owc=[float(own)])
    warnings = hip(wells, SATURATION=None, OWC=rest, COMPARTMENTS=compartments).warnings
    assert ("saturation of V0 is averaged over rock below" in warnings) == is_wet


def test_nornes_averages(field_data):
    logs = run("importlas", INPUT=field_data / "las" / "norne_B-4AH_trimmed.las", OUTPUT=TEMPORARY)["OUTPUT"]
    picks = [pick("6608/10-B-4 AH", side, md, 0, 0, md) for side, md in (("Top", 0), ("Base", 9000))]
    row = zoned(picks, LOGS=logs)[0].iloc[0]
    assert row[["porosity", "sw"]].tolist() == pytest.approx([0.2187, 0.3585], abs=5e-5)


def test_volves_picks_become_a_map_of_the_hugin_and_a_volume(field_data):
    path = field_data / "vendor" / "Well_picks_Volve_v1.dat"
    rows, results = zoned(path, HORIZONS="Hugin", CRS="EPSG:23031")
    assert rows.index.is_unique and rows["top"].count() == 17 and "NO 15/9-F-1 C" not in rows.index
    # 7.5° towards 054, as the file has it: the base is 65.2 m deeper, and 186.2 m down the dip.
    assert rows.loc["NO 15/9-F-14", "thickness"] == pytest.approx(65.23 - 186.2 * np.tan(np.radians(7.5)), abs=0.1)
    found = hip(results["OUTPUT"], BOUNDARY=None, OWC=3120, CELL_SIZE=100)
    assert "top is known at 19 picks" in found.log and found["OIL_SM3"] > 0
    assert 2650 < np.nanmin(read_map(found["OUTPUT_TOP"]).values) < 2830


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"HORIZONS": "Top Chalk; Base Sand"}, "'Top Chalk', which fits no horizon.*Top Sand; Base Sand"),
        ({"DIP": 5}, "both DIP and DIP_AZIMUTH"),
        ({"LOGS": "other"}, r"No well of LOGS \(other\) has picks"),
        ({"LOGS": "V0", "PERMEABILITY_CUTOFF": 1}, "Set PERMEABILITY_CURVE"),
        ({"Z_FIELD": "qlf"}, "No pick has a place"),
    ],
)
def test_refusals(more, message):
    with pytest.raises(QgsProcessingException, match=message):
        zoned(vertical(), **{key: logs_of(value, 0, BEDS) if key == "LOGS" else value for key, value in more.items()})
