"""Sections of planes and steps, whose profiles are known in closed form."""

import re

import numpy as np
import pytest
from pyproj import Transformer
from qgis.core import QgsProcessingException

import krigwell
from krigwell.core.cli import main
from support.qgis_tools import TEMPORARY, UTM, layer, points, polygons, run, table, write_map
from support.reservoirs import EAST, NORTH, square

Y, X = np.mgrid[990:0:-20, 10:1000:20]
ORIGIN = np.array([EAST, NORTH])


def line(*vertices, crs=UTM, **columns):
    moved = Transformer.from_crs(UTM, crs, always_xy=True).transform(*(np.array(vertices)[:, :2] + ORIGIN).T)
    rows = np.column_stack([*moved, np.array(vertices)[:, 2:]])
    kind = "LineStringZ" if rows.shape[1] == 3 else "LineString"
    return layer(kind, [f"{kind} ({', '.join(' '.join(map(repr, row)) for row in rows.tolist())})"], crs, **columns)


@pytest.fixture
def raster(tmp_path):
    return lambda name, values: str(write_map(tmp_path / f"{name}.tif", values, EAST, NORTH + 1000, 20))


@pytest.fixture
def section(tmp_path):
    """Gives the results, the table, and the texts of the figure."""

    def make(**given):
        found = run("section", **given, OUTPUT=tmp_path / "section.svg", OUTPUT_TABLE=TEMPORARY)
        texts = re.findall(r"<!-- (.*?) -->", (tmp_path / "section.svg").read_text(encoding="utf-8"))
        return found, table(found["OUTPUT_TABLE"]), texts

    return make


def test_a_bent_line_in_degrees_cuts_planes_and_projects_wells(raster, section):
    top = 1000 + 0.05 * X + 0.02 * Y
    wells = points(
        np.add(ORIGIN, [[300, 130], [680, 500], [300, 400], [60, 100]]),
        well=["$A$", "B", "Far", "Behind"],
        top=[-1017.0] * 4,
    )
    found, rows, texts = section(
        SURFACES=[raster("top", top), raster("base", top + 30)],
        ERRORS=[raster("error", X / 200)],
        LINE=line((100, 100), (700, 100), (700, 900), crs="EPSG:4326"),
        WELLS=wells,
        TOP_FIELD="top",
        OWC=1040,
        GOC=1015,
    )
    x, y = (rows[["x", "y"]].to_numpy() - ORIGIN).T
    assert rows["distance"].to_numpy() == pytest.approx(x + y - 200, abs=0.05) and rows["distance"].max() > 1399.9
    assert rows["z"].to_numpy() == pytest.approx(
        1000 + 0.05 * x + 0.02 * y + 30 * (rows["surface"] == "base"), abs=1e-3
    )
    is_top = rows["surface"] == "top"
    assert rows["error"][is_top].to_numpy() == pytest.approx(x[is_top] / 200, abs=1e-4)
    assert {"$A$ (30 m)", "B (20 m)", "Gas", "Oil", "Water", "1040", "1015", "Error, P90 to P10"} <= {
        text.replace("\\", "") for text in texts
    }
    assert "2 wells within 70 m" in found.log and "sign of the wells' picks is turned" in found.log


def test_a_step_is_sharp_at_its_fault_and_each_block_has_its_contact(raster, section):
    top = 1000 + 0.05 * X + 40 * (X > 433)
    blocks = polygons([square(0, 0, 433, 1000), square(433, 0, 1000, 1000)], owc=[1020.0, 1080.0], goc=[None, 1070.0])
    _, rows, texts = section(
        SURFACES=[raster("top", top)],
        LINE=line((100, 200), (900, 800)),
        FAULTS=line((433, -50), (433, 1050), name=["Main"]),
        COMPARTMENTS=blocks,
        WELLS=line((500, 500, 0), (500, 500, -900), (800, 725, -1100), well=["Slant"]),
    )
    x = rows["x"].to_numpy() - EAST
    assert rows["z"].to_numpy() == pytest.approx(1000 + 0.05 * x + 40 * (x > 433), abs=1e-2)
    assert np.sort(np.abs(x - 433))[1] < 0.01 and (rows["owc"] == np.where(x > 433, 1080, 1020)).all()
    assert (rows["goc"].isna() == (x < 433)).all() and {"Main", "Slant (0 m)"} <= set(texts) and "Oil" not in texts


def test_a_volume_tool_hands_on_its_base_its_contacts_and_their_direction(raster, section, tmp_path):
    files = {"OUTPUT_TOP": tmp_path / "a.tif", "OUTPUT_BASE": tmp_path / "b.tif"}
    given = {"CONSTANT_THICKNESS": 25, "POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2, "DEPTH_DIRECTION": 1}
    blocks = polygons([square(0, 0, 500, 1000), square(500, 0, 1000, 1000)], owc=[-1020.0, -1030.0])
    top = raster("top", -1000 - np.hypot(X - 490, Y - 310) / 10)
    run("hipfromgrids", TOP=top, COMPARTMENTS=blocks, **given, **files)
    _, rows, texts = section(SURFACES=list(map(str, files.values())))
    tops, bases = (rows[rows["surface"] == name] for name in ("Top", "Base"))
    assert (rows["y"] == NORTH + 310).all() and tops["z"].to_numpy() - bases["z"].to_numpy() == pytest.approx(25)
    assert set(tops["owc"][tops["x"] < EAST + 499]) == {-1020} and set(tops["owc"][tops["x"] > EAST + 501]) == {-1030}
    assert {"Elevation (m)", "Oil", "Water"} <= set(texts)


def test_a_3d_raster_is_sliced(section, tmp_path):
    x, y, z = np.random.default_rng(0).uniform([0, 0, 1000], [1000, 1000, 1050], (30, 3)).T
    wells = points(ORIGIN + np.column_stack([x, y]), depth=z, value=x / 100 + z / 10)
    given = {
        "Z_FIELD": "depth",
        "Z_DIRECTION": 1,
        "CELL_SIZE": 100,
        "Z_STEP": 10,
        "MODEL": "spherical(sill=1, range=300)",
    }
    cube = run("universalkriging", INPUT=wells, FIELD="value", **given, OUTPUT=tmp_path / "cube.tif")["OUTPUT"]
    given = {"SURFACES": [cube], "WELLS": wells, "TOP_FIELD": "depth", "VALUE_FIELD": "value"}
    _, rows, texts = section(**given, LINE=line((200, 200), (800, 700)))
    assert set(rows["z"]) == {1005, 1015, 1025, 1035, 1045} and "Depth (m)" in texts
    assert rows["value"].to_numpy() == pytest.approx(((rows["x"] - EAST) / 100 + rows["z"] / 10).to_numpy(), abs=1e-3)
    with pytest.raises(QgsProcessingException, match="PROPERTY is 2, but cube has 1"):
        section(**given, PROPERTY=2)


def test_what_cannot_be_drawn_is_refused(raster, section, tmp_path):
    top = raster("top", 1000 + X / 10)
    for given, said in (
        ({"LINE": line((5000, 0), (6000, 0))}, "meets no cell"),
        ({"ERRORS": [top, top]}, "more rasters than"),
        ({"OWC": -1050}, "signs differ"),
        ({"WELLS": line((0, 0), (9, 9))}, "have no Z"),
    ):
        with pytest.raises(QgsProcessingException, match=said):
            section(SURFACES=[top], **given)
    with pytest.raises(QgsProcessingException):
        run("section", SURFACES=[top], OUTPUT=top)


def test_the_command_and_python_take_several_surfaces(raster, tmp_path):
    top, base = raster("top", 1000 + X / 10), raster("base", 1020 + X / 10)
    assert main(["section", top, base, "--errors", base, "--output", str(tmp_path / "a.pdf"), "--quiet"]) == 0
    rows = krigwell.section([top, (1050 + X / 10, (EAST, 20, 0, NORTH + 1000, 0, -20))])["OUTPUT_TABLE"]
    assert rows.groupby("surface")["z"].min().to_dict() == {"top": 1001, "array": 1051}
