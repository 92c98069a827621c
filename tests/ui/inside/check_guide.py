"""From raw files to a range and a printed map, and back after reopening. KRIGWELL_SHOTS names a folder for pictures."""

import os
import shutil
from pathlib import Path

import pytest
from qgis.core import QgsLayoutExporter, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

from support.desktop import click, layer_named, menu_action, settle, wait_until, windows
from support.guide import draw_line, export_pdf, fill, idle, open_panel, print_layout
from support.qgis_tools import points, run, table
from support.ready_models import RAW, RAW_TRUTH

SHOTS = os.environ.get("KRIGWELL_SHOTS")


def shoot(widget, name):
    if SHOTS:
        settle()
        wait_until(lambda: not iface.mapCanvas().isDrawing())
        widget.grab().save(f"{SHOTS}/{name}.png")


def page_of(layout):
    return QgsLayoutExporter(layout).renderPageToImage(0, dpi=40)


def test_from_raw_files_to_a_range_and_a_pdf_that_the_project_keeps(tmp_path):
    project, folder, settings = QgsProject.instance(), tmp_path / "field", RAW_TRUTH["settings"]
    project.clear()
    folder.mkdir()
    paths, logs, zones = (folder / f"{name}.gpkg" for name in ("paths", "logs", "zones"))
    run("wellpaths", INPUT=RAW / "surveys.csv", HEADS=RAW / "heads.csv", CRS="EPSG:32631", NORTH=1, OUTPUT=paths)
    run("importlas", INPUT=RAW / "logs", PATHS=paths, OUTPUT=logs)
    cutoffs = {name: value for name, value in settings.items() if name not in ("BO", "CRS")}
    run("zonewells", INPUT=RAW / "picks.csv", PATHS=paths, LOGS=logs, **cutoffs, OUTPUT=zones)
    outline = project.addMapLayer(QgsVectorLayer(shutil.copy(RAW / "outline.geojson", folder), "Outline"))
    wells = project.addMapLayer(QgsVectorLayer(str(zones), "Zones at wells"))
    project.write(str(folder / "field.qgz"))

    panel = open_panel()
    fill(panel, INPUT=wells, BOUNDARY=outline, CELL_SIZE=100, OWC=settings["OWC"], BO="1,3")
    assert "not a number" in idle(panel).pages.notes[3].text() and not panel.pages.tabIcon(3).isNull()
    click(panel.live)
    fill(panel, BO=settings["BO"], OWC_RANGE=(2085, 2095), REALIZATIONS=20)
    for _ in range(4):
        click(panel.next)
    click(panel.results.run)
    figures = idle(panel).results.last["figures"]
    shoot(iface.mainWindow(), "results")
    truth = sum(zone["oil_sm3"] for zone in RAW_TRUTH["zones"].values())
    assert figures["OIL_SM3"] == pytest.approx(truth, rel=0.1) and figures["OIL_P90"] < truth < figures["OIL_P10"]
    assert "P90 and P10 are rough" in panel.pages.notes[4].text()

    settle()
    order = [layer.name() for layer in project.layerTreeRoot().layerOrder()]
    assert order.index("Zones at wells") < order.index("Fluids, run 1") < order.index("Outline")

    click(panel.results.section)
    box = outline.extent()
    iface.mapCanvas().setExtent(box.buffered(200))
    view = draw_line((box.xMinimum(), box.center().y()), (box.xMaximum(), box.center().y()))
    shoot(view, "section")
    assert view.picture.pixmap().width() > 1000, view.status.text()
    view.close()
    designer = print_layout(panel)
    shoot(designer.window(), "designer")
    designer.close()
    page = page_of(export_pdf(Path(SHOTS or folder) / "map.pdf"))
    assert (Path(SHOTS or folder) / "map.pdf").read_bytes().startswith(b"%PDF")

    def contents():
        layers = project.mapLayers().values()
        assert all(layer.isValid() and layer.providerType() != "memory" for layer in layers)
        return {layer.id(): (layer.name(), getattr(layer, "featureCount", int)()) for layer in layers}

    before = contents(), panel.pages.state(), panel.results.text.text()
    assert project.write() and "Report of the range" in before[2]
    project.clear()
    assert "INPUT" not in panel.pages.state() and not panel.results.last and not project.isDirty()
    panel.close()
    moved = folder.rename(tmp_path / "moved")
    iface.addProject(str(moved / "field.qgz"))
    assert windows("VolumePanel") == [panel] and not panel.is_busy and panel.results.print_map.isEnabled()
    assert (contents(), panel.pages.state(), panel.results.text.text()) == before
    assert table(layer_named("Range of volumes"))["oil_p50"].iloc[-1] == figures["OIL_P50"]
    assert page_of(*project.layoutManager().printLayouts()) == page
    shoot(iface.mainWindow(), "reopened")


def test_the_preview_follows_the_steps_and_the_copy_gives_the_same_volume(wells, tmp_path):
    panel = open_panel()
    panel.results.folder.setFilePath(str(tmp_path))
    panel.results.with_range.setChecked(False)
    models = {f"MODEL_{name}": "spherical(sill=900, range=4000)" for name in ("TOP", "THICKNESS")}
    fill(panel, INPUT=wells, BOUNDARY=layer_named("Field outline"), CELL_SIZE=200, **models)
    assert panel.pages.values()["BASE_FIELD"] == "base"
    fill(panel, POROSITY_FIELD="", SATURATION_FIELD="", NTG_FIELD="", POROSITY=0.2, SATURATION=0.3)
    assert "Bo is not set" in idle(panel).pages.notes[3].text() and "Preview of the top" in panel.preview.text.text()
    shoot(panel, "incomplete")
    fill(panel, BO=9, OWC=1580)
    assert "usually 1.0 to 2" in idle(panel).pages.notes[3].text()
    panel.copy.menu().actions()[0].trigger()
    exec(QApplication.clipboard().text(), script := {})
    assert f"<b>{script['hip']['OIL_SM3'] / 1e6:.3g}</b> million" in panel.preview.text.text()
    panel.copy.menu().actions()[1].trigger()
    assert "qgis_process run krigwell:hip -- " in (text := QApplication.clipboard().text()) and " BO=9.0 " in text
    QgsProject.instance().removeMapLayer(layer_named("Field outline"))
    assert "BOUNDARY" not in panel.pages.state()
    panel.close()


def test_sliders_step_through_realizations_and_levels(tmp_path):
    samples = points([[0, 0], [90, 0], [0, 90], [90, 90]], z=[0.0, 10, 20, 30], value=[1.0, 2, 4, 3])
    given = {"Z_FIELD": "z", "Z_STEP": 10, "CELL_SIZE": 30, "MODEL": "spherical(sill=1, range=90)", "REALIZATIONS": 2}
    cube = run("gaussiansimulation", INPUT=samples, FIELD="value", **given, OUTPUT=tmp_path / "cube.tif")["OUTPUT"]
    layer = iface.addRasterLayer(cube, "Cube")
    menu_action("Step through").trigger()
    (dock,) = windows("BandSlider")
    ranges = set()
    for which, level in ((0, 1), (1, 2)):
        dock.sliders[0].setValue(which)
        dock.sliders[1].setValue(level)
        assert layer.renderer().usesBands() == [1 + 3 * which + level]
        ranges.add((layer.renderer().classificationMin(), layer.renderer().classificationMax()))
    assert len(ranges) == 1 and dock.labels[1].text() == "elevation 5 m (3 of 3)"
    shoot(iface.mainWindow(), "sliders")
    dock.close()
