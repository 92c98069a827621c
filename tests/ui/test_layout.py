"""The print layout of a faulted dome, whose contact lines are known circles."""

import numpy as np
import pytest
from qgis.core import QgsLayoutExporter, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QPointF

from support.qgis_tools import layer, points, polygons, run, start_qgis, table, write_map
from support.reservoirs import EAST, NORTH, square

CENTRE = np.array([EAST + 500, NORTH + 500])


@pytest.fixture
def project():
    start_qgis()
    yield QgsProject.instance()
    QgsProject.instance().clear()


def printed(project, path):
    from krigwell.ui.printing.layout import make_layout
    from krigwell.ui.styles import rasters

    rasters.style(raster := project.addMapLayer(QgsRasterLayer(str(path), "Map")))
    layout, made = make_layout(raster)
    return layout, {item.name(): item for item in made.drawn}, made.notes


def added(project, name, made):
    made.setName(name)
    return project.addMapLayer(made)


def test_contacts_keep_to_their_compartments_and_the_edge_to_the_boundary(project, tmp_path):
    y, x = np.mgrid[987.5:0:-25, 12.5:1000:25]
    top = write_map(tmp_path / "dome.tif", 1000 + np.hypot(x - 500, y - 500) / 10, EAST, NORTH + 1000, 25)
    blocks = polygons([square(0, 0, 500, 1000), square(500, 0, 1000, 1000)], owc=[1020.0, 1030.0], goc=[None, 1010.0])
    circle = square().centroid.buffer(450, 32)
    given = {"CONSTANT_THICKNESS": 9, "POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2, "BG": 0.005}
    files = {"OUTPUT_TOP": tmp_path / "top.tif", "OUTPUT_OIL": tmp_path / "oil.tif"}
    run(
        "hipfromgrids",
        TOP=top,
        COMPARTMENTS=blocks,
        BOUNDARY=added(project, "Outline", polygons([circle])),
        **given,
        **files,
    )
    project.addMapLayer(QgsRasterLayer(str(files["OUTPUT_TOP"]), "Top"))
    project.setTitle("[% 6 * 7 %]")
    layout, drawn, notes = printed(project, files["OUTPUT_OIL"])
    lines = table(drawn["Contacts"])
    for level, radius, side in ((1020, 200, -1), (1030, 300, 1), (1010, 100, 1)):
        own = lines["geometry"][lines["level"] == level]
        xy = np.array([(v.x(), v.y()) for line in own for v in line.vertices()]) - CENTRE
        assert np.hypot(*xy.T) == pytest.approx(radius, abs=1.5) and (side * xy[:, 0] > -0.01).all()
        assert sum(line.length() for line in own) == pytest.approx(np.pi * radius, rel=0.01)
    assert not notes and "42" not in layout.itemById("Title").currentText() and "Top depth (m), every 2.5" in drawn

    for name in ("Contacts", "Top depth (m), every 2.5"):
        drawn[name].setLabelsEnabled(False)
    frame, page = layout.itemById("Map"), QgsLayoutExporter(layout).renderPageToImage(0, dpi=127)  # 5 to the mm
    to_page = frame.layoutToMapCoordsTransform().inverted()[0]
    for radius, is_blank in ((443, False), (456, True)):
        places = CENTRE + radius * np.array([(np.cos(turn), np.sin(turn)) for turn in np.arange(60)])
        colours = {page.pixelColor((5 * to_page.map(QPointF(*place))).toPoint()).name() for place in places}
        assert colours == {"#ffffff"} if is_blank else "#ffffff" not in colours
    assert frame.extent().contains(QgsPointXY(*CENTRE - 450)) and frame.scale() == pytest.approx(7500)


def test_a_kriged_map_posts_its_wells_and_draws_its_faults(project, tmp_path):
    places = np.add(CENTRE, [[-300, -200], [-250, 300], [200, 250], [300, -300], [100, 0]])
    wells = added(project, "Wells", points(places, well=list("ABCDE"), top=[1510.26, 1520, 1555.5, -999.25, 1540]))
    fault = layer("LineString", [f"LineString ({EAST + 500} {NORTH}, {EAST + 500} {NORTH + 1000})"])
    given = {
        "FIELD": "top",
        "MODEL": "spherical(sill=99, range=900)",
        "CELL_SIZE": 25,
        "BOUNDARY": polygons([square()]),
    }
    run("ordinarykriging", INPUT=wells, FAULTS=fault, **given, OUTPUT=tmp_path / "top.tif")
    _, drawn, notes = printed(project, tmp_path / "top.tif")
    posted = table(drawn["Well, with its top"])
    assert posted["text"].fillna("").tolist() == ["1510.3", "1520", "1555.5", "", "1540"]
    assert (drawn["Fault"].extent().center().x(), drawn["Fault"].extent().width()) == (EAST + 500, 0)
    assert notes == ["The layer 'layer' is not in the project, so the map lacks it."]
