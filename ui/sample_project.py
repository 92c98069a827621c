"""The sample fields, each as a new project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from ..core.palette import INK, MUTED
from .resources import ROOT
from .styles import rasters, vectors
from .styles.lines import plain_lines

_FIELD, _HORST = ROOT / "samples" / "anticline", ROOT / "samples" / "horst"


def load_sample_project(iface: Any) -> None:
    if not iface.newProject(True):  # the user kept the open project
        return
    picks = QgsVectorLayer(str(ROOT / "samples" / "fractures" / "picks.geojson"), "Fracture picks")
    outline, leases, zones, wells = (
        QgsVectorLayer(str(_FIELD / f"{file}.geojson"), name)
        for file, name in (
            ("outline", "Field outline"),
            ("leases", "Leases"),
            ("wells", "Wells, both zones"),
            ("wells_upper", "Wells, upper zone"),
        )
    )
    seismic = QgsRasterLayer(str(_FIELD / "seismic_top.asc"), "Seismic top")
    rasters.colour(seismic, "depth")
    vectors.outlines(outline, INK, 0.6)
    vectors.outlines(leases, MUTED, 0.3, "name")
    for layer in (zones, wells, picks):
        vectors.dots(layer)
    _show(iface, [wells, zones, picks, outline, leases, seismic], [zones, picks, seismic], outline)


def load_faulted_sample(iface: Any) -> None:
    if not iface.newProject(True):
        return
    names = ("Wells", "Faults", "Compartments")
    wells, faults, blocks = (QgsVectorLayer(str(_HORST / f"{name.lower()}.geojson"), name) for name in names)
    vectors.dots(wells)
    plain_lines(faults, INK, 0.8)
    vectors.outlines(blocks, MUTED, 0.3)
    _show(iface, [wells, faults, blocks], [], blocks)


def _show(iface: Any, layers: list[Any], hidden: list[Any], outline: Any) -> None:
    """The first of the layers is the wells."""
    project, wells = QgsProject.instance(), layers[0]
    project.setCrs(wells.crs())
    for layer in layers:
        node = project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(layer not in hidden)
        node.setExpanded(False)
    iface.layerTreeCanvasBridge().setCanvasLayers()  # now, or it would zoom later
    iface.setActiveLayer(wells)
    iface.mapCanvas().setExtent(outline.extent().buffered(0.05 * outline.extent().width()))
    iface.mapCanvas().refresh()
    project.setDirty(False)
