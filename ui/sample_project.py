"""The sample field, as a new project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from ..core.palette import INK, MUTED
from .resources import ROOT
from .styles import rasters, vectors

_FIELD = ROOT / "samples" / "anticline"


def load_sample_project(iface: Any) -> None:
    if not iface.newProject(True):  # the user kept the open project
        return
    project = QgsProject.instance()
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
    project.setCrs(wells.crs())
    root = project.layerTreeRoot()
    for layer in (wells, zones, picks, outline, leases, seismic):
        node = root.addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(layer in (wells, outline, leases))
        node.setExpanded(False)
    iface.layerTreeCanvasBridge().setCanvasLayers()  # now, or it would zoom later
    iface.setActiveLayer(wells)
    iface.mapCanvas().setExtent(outline.extent().buffered(0.05 * outline.extent().width()))
    iface.mapCanvas().refresh()
    project.setDirty(False)
