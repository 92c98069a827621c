"""importlas in QGIS: on paths, and with more rows than a memory layer should hold."""

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsProcessingOutputLayerDefinition, QgsProject, QgsVectorLayer

from krigwell.core.io import bulk_points
from support.las_files import las_text
from support.qgis_tools import TEMPORARY, UTM, run, table

MD = np.array([100.0, 200.0, 300.0])


@pytest.fixture
def given(tmp_path):
    """A quarter circle of 400 m to the north, known by its UWI, and a well with no path."""
    (tmp_path / "survey.csv").write_text("well,md,inc,azi\n15-007-23748,0,0,0\n15-007-23748,400,90,0\n")
    (tmp_path / "heads.csv").write_text("well,x,y,kb\n15-007-23748,500000,6000000,25\n")
    paths = run("wellpaths", INPUT=tmp_path / "survey.csv", HEADS=tmp_path / "heads.csv", CRS=UTM, OUTPUT=TEMPORARY)
    text = las_text("Smith 1", MD, {"GR.API": [40, np.nan, 60]})
    (tmp_path / "a.las").write_text(text.replace("~Curve", "UWI. 15007237480000 : Id\n~Curve"))
    (tmp_path / "b.las").write_text(text.replace("Smith", "Jones"))
    return {"INPUT": tmp_path, "PATHS": paths["OUTPUT"]}


@pytest.mark.parametrize("many", [100, 2])
@pytest.mark.parametrize("name", [TEMPORARY, "logs.gpkg", "logs.geojson"])
def test_rows_lie_on_the_arc(given, tmp_path, monkeypatch, many, name):
    monkeypatch.setattr(bulk_points, "MANY", many)
    results = run("importlas", **given, OUTPUT=name if name == TEMPORARY else tmp_path / name)
    layer = results["OUTPUT"] if name == TEMPORARY else QgsVectorLayer(results["OUTPUT"])
    rows, radius = table(layer), 800 / np.pi
    assert layer.crs().authid() == UTM and layer.featureCount() == 6 and "Jones 1" in results.warnings
    assert (layer.providerType() == "memory") == (name == TEMPORARY and many == 100)
    np.testing.assert_array_equal(rows[["md", "GR"]][3:].astype(float).T, [MD, [40, np.nan, 60]])
    found = [(point.y() - 6e6, point.z() - 25) for shape in rows["geometry"][:3] for point in shape.vertices()]
    np.testing.assert_allclose(found, radius * np.c_[1 - np.cos(MD / radius), -np.sin(MD / radius)], atol=0.002)
    assert layer.extent().yMaximum() == pytest.approx(6e6 + found[-1][0])


def test_a_large_temporary_layer_is_still_loaded(given, monkeypatch):
    import processing

    monkeypatch.setattr(bulk_points, "MANY", 2)
    context, project = QgsProcessingContext(), QgsProject()
    output = QgsProcessingOutputLayerDefinition(TEMPORARY, project)
    parameters = {**given, "INPUT": str(given["INPUT"]), "OUTPUT": output}
    key = processing.run("krigwell:importlas", parameters, context=context, is_child_algorithm=True)["OUTPUT"]
    assert list(context.layersToLoadOnCompletion()) == [key] and context.getMapLayer(key).featureCount() == 6
