"""OUTPUT_CONTOURS, against surfaces whose contours are known."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

import krigwell
from krigwell.core.io import contours
from support.qgis_tools import TEMPORARY, points, run, table, write_map
from support.reservoirs import anticline

X, Y = np.meshgrid(np.arange(-495, 500, 10.0), np.arange(495, -500, -10.0))
ROCK = {"CONSTANT_THICKNESS": 10, "POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2}


def cone(tmp_path, **more):
    top = write_map(tmp_path / "cone.tif", 1500 + np.hypot(X, Y) / 5, 499_500, 5_000_500, 10)
    return run("hipfromgrids", TOP=top, **ROCK, OUTPUT_CONTOURS=tmp_path / "lines.gpkg", **more)


@pytest.mark.parametrize("most_cells", [10_000, 2_000])
def test_a_cone_has_circles_also_when_its_map_is_thinned_and_not_kept(tmp_path, monkeypatch, most_cells):
    monkeypatch.setattr(contours, "_MOST_CELLS", most_cells)
    results = cone(tmp_path, CONTOUR_INTERVAL=25)
    lines = table(results["OUTPUT_CONTOURS"])
    assert sorted(set(lines.level)) == [1525, 1550, 1575, 1600, 1625] and set(lines.level[lines.major == 1]) == {1600}
    for line in lines.itertuples():
        radii = [np.hypot(vertex.x() - 5e5, vertex.y() - 5e6) for vertex in line.geometry.vertices()]
        assert radii == pytest.approx([5 * (line.level - 1500)] * len(radii), abs=1.5)
    assert lines.geometry[0].length() == pytest.approx(2 * np.pi * 125, rel=0.02)
    files = {path.name for path in tmp_path.iterdir()} - {"cone.tif.aux.xml"}  # QGIS's own, on closing any raster
    assert "OUTPUT_TOP" not in results and files == {"cone.tif", "lines.gpkg"}


def test_the_interval_suits_a_porosity_and_python_gives_the_lines_on_request():
    wells = {"input": anticline()["INPUT"].with_name("wells_upper.geojson"), "field": "porosity", "cell_size": 100}
    assert "OUTPUT_CONTOURS" not in krigwell.idw(**wells)
    assert 8 <= krigwell.idw(**wells, output_contours=True)["OUTPUT_CONTOURS"].level.nunique() <= 25
    assert 0.22 in set(krigwell.idw(**wells, contour_interval=0.02)["OUTPUT_CONTOURS"].level)


def test_each_zone_has_its_own():
    models = {f"MODEL_{name}": "linear(1)" for name in ("TOP", "THICKNESS", "POROSITY", "SATURATION", "NTG")}
    lines = table(
        run("hip", **anticline(CELL_SIZE=200), **models, SITING=1, OUTPUT_CONTOURS=TEMPORARY)["OUTPUT_CONTOURS"]
    )
    crests = lines.groupby("zone")["level"].min()
    assert crests["Upper"] < crests["Lower"]


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp"])
def test_a_flat_map_has_none(tmp_path, suffix):
    wells = points([(5e5, 5e6), (5.01e5, 5e6), (5e5, 5.001e6)], v=[7.0] * 3)
    results = run(
        "idw", INPUT=wells, FIELD="v", CELL_SIZE=100, OUTPUT=TEMPORARY, OUTPUT_CONTOURS=tmp_path / f"a{suffix}"
    )
    assert "no contours" in results.log and not len(table(results["OUTPUT_CONTOURS"]))
    flat = krigwell.Raster(np.full((3, 3), 1500.0), (0, 10, 0, 30, 0, -10), "EPSG:32631")
    assert krigwell.hipfromgrids(flat, **ROCK, output_contours=tmp_path / f"b{suffix}")["OUTPUT_CONTOURS"]


def test_an_interval_that_does_not_suit_is_explained(tmp_path):
    assert "Use a smaller CONTOUR_INTERVAL" in cone(tmp_path, CONTOUR_INTERVAL=1000).log
    for interval, cause in ((0, "above 0"), (1e-3, "Use a larger CONTOUR_INTERVAL")):
        with pytest.raises(QgsProcessingException, match=cause):
            cone(tmp_path, CONTOUR_INTERVAL=interval)
