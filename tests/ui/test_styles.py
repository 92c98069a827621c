"""Results as `runAndLoadResults` and the dialogs put them in a project."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsMapLayerLegendUtils,
    QgsProject,
    QgsRangeFieldFormatter,
    QgsRasterLayer,
    QgsRenderContext,
    QgsVectorLayer,
)

from krigwell.core import palette
from krigwell.ui.styles.arrival import undo_rgb
from krigwell.ui.styles.ramps import ramp
from krigwell.ui.styles.tables import show_volumes
from support.desktop import layer_named, settle
from support.every_tool import IDS, Inputs, algorithm, destinations
from support.qgis_tools import TEMPORARY, Feedback, points, polygons, run, table, write_map


@pytest.fixture
def load(tmp_path):
    def run_and_load(name, **changes):
        given = Inputs().parameters(name, tmp_path) | dict.fromkeys(destinations(name, "", False), TEMPORARY) | changes
        import processing

        given = {key: str(value) if isinstance(value, Path) else value for key, value in given.items()}
        processing.runAndLoadResults(f"krigwell:{name}", given, Feedback())
        settle()
        return QgsProject.instance().layerTreeRoot().findLayers()

    yield run_and_load
    QgsProject.instance().clear()


def drawn(layer):
    """The symbol of each feature, as the canvas would choose it."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.setExpressionContext(layer.createExpressionContext())
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        found.append(symbol and symbol.clone())
    renderer.stopRender(context)
    return found


def shader(layer):
    return layer.renderer().shader().rasterShaderFunction()


@pytest.mark.parametrize("name", [name for name in IDS if not name.startswith(("export", "stereo"))])
def test_every_result_is_named_and_drawn_and_one_map_shows(name, load):
    nodes = load(name)
    assert nodes and not any(node.name().upper().startswith("OUTPUT") for node in nodes)
    maps = [node for node in nodes if isinstance(node.layer(), QgsRasterLayer)]
    assert {node.layer().renderer().type() for node in maps} <= {"singlebandpseudocolor", "paletted"}
    assert sum(node.isVisible() for node in maps) == bool(maps)
    for layer in (node.layer() for node in nodes):
        if isinstance(layer, QgsVectorLayer) and layer.isSpatial():
            assert all(drawn(layer)), layer.name()


def test_a_structure_map_gets_labelled_contours_and_stays_under_the_wells(load, tmp_path):
    wells = QgsProject.instance().addMapLayer(Inputs().parameters("idw", tmp_path)["INPUT"])
    names = [node.name() for node in load("ordinarykriging", CELL_SIZE=5) if node.isVisible()]
    assert names == [wells.name(), "top: contours (Ordinary kriging)", "top: estimate (Ordinary kriging)"]
    lines, surface = layer_named("top: contours"), layer_named("top: estimate")
    assert lines.labelsEnabled() and set(table(lines)["level"] % 5) == {0}
    for row in table(lines).itertuples():
        middle = row.geometry.interpolate(row.geometry.length() / 2).asPoint()
        assert surface.dataProvider().sample(middle, 1)[0] == pytest.approx(row.level, abs=0.5)
    crest, flank = (shader(surface).colorRampItemList()[end].color for end in (0, -1))
    assert crest.lightness() > flank.lightness()


def test_a_new_map_shows_with_only_its_own_contours_and_hides_no_wells(load, tmp_path):
    project, inputs = QgsProject.instance(), Inputs()
    wells = project.addMapLayer(inputs.parameters("idw", tmp_path)["INPUT"], False)
    project.layerTreeRoot().addGroup("Data").addLayer(wells)
    filled = project.addMapLayer(polygons([inputs.outline], inputs.crs))
    wells.setName("Wells")
    load("idw", INPUT=wells, CELL_SIZE=20)
    names = [node.name().partition(" (")[0] for node in load("shepard", INPUT=wells) if node.isVisible()]
    assert names == ["Wells", "top: contours", "top: estimate", "top: estimate", filled.name()]


def test_a_legend_is_headed_by_its_band(load):
    nodes = {node.name(): node for node in load("hip")}
    assert QgsMapLayerLegendUtils.legendNodeUserLabel(nodes["Top"], 0) == "Top depth (m)"
    node = next(node for node in load("gaussiansimulation") if "summary" in node.name())
    node.layer().renderer().setBand(3)
    node.layer().triggerRepaint()
    assert QgsMapLayerLegendUtils.legendNodeUserLabel(node, 0) == "top P90"


def test_a_table_shows_large_volumes_in_millions_and_keeps_their_fields():
    layer = points([(0, 0), (1, 1)], oil_sm3=[13612345.678, 250000.0], gas_p90=[1234.5678, 0.0], rank=[1, 2])
    for _ in range(2):  # as after a second run into its file
        show_volumes(layer)
    shown, row = {}, next(layer.getFeatures())
    for column in (column for column in layer.attributeTableConfig().columns() if column.name and not column.hidden):
        index = layer.fields().indexOf(column.name)
        text = QgsRangeFieldFormatter().representValue(
            layer, index, layer.editorWidgetSetup(index).config(), None, row[index]
        )
        shown[layer.attributeDisplayName(index)] = text.replace(",", "")
    assert list(shown.items())[:2] == [("Oil (million Sm³)", "13.612"), ("Gas P90 (Sm³)", "1234.6")]
    assert row["oil_sm3"] == 13612345.678 and len(layer.fields()) == 4


def test_fluids_have_the_industrys_colours(load):
    load("hip", GOC=1005, BG=0.01)
    colours = {item.label: item.color.name() for item in layer_named("Fluids").renderer().classes()}
    assert [colours[name] for name in ("Gas", "Oil", "Water")] == [palette.GAS, palette.OIL, palette.WATER]


def test_probabilities_span_0_to_1_and_classes_have_their_names(load, tmp_path):
    inputs = Inputs()
    wells = inputs.parameters("idw", tmp_path)["INPUT"]
    words = run(
        "native:fieldcalculator",
        INPUT=wells,
        FIELD_NAME="rock",
        FIELD_TYPE=2,
        FIELD_LENGTH=20,
        FORMULA="if(facies, 'sand', 'shale')",
        OUTPUT=TEMPORARY,
    )
    load("indicatorsimulation", INPUT=words["OUTPUT"], FIELD="rock")
    items = shader(layer_named("rock: probab")).colorRampItemList()
    assert (items[0].value, items[-1].value) == (0, 1)
    assert [item.label for item in layer_named("rock: most likely").renderer().classes()] == ["sand", "shale"]


def test_residuals_diverge_from_zero(load):
    (node,) = load("crossvalidate")
    ranges = node.layer().renderer().ranges()
    assert ranges[0].lowerValue() == -ranges[-1].upperValue() and ranges[3].symbol().color().lightness() > 240


def test_wells_grow_with_their_value_whatever_its_field_is_called(load, tmp_path):
    inputs = Inputs()
    inputs.wells["a \"b' c"] = inputs.wells["top"]
    load("describe", INPUT=inputs.parameters("idw", tmp_path)["INPUT"], FIELD="a \"b' c")
    layer = next(item for item in QgsProject.instance().mapLayers().values() if item.isSpatial())
    context, sizes = layer.createExpressionContext(), []
    for feature, symbol in zip(layer.getFeatures(), drawn(layer)):
        context.setFeature(feature)
        sizes.append(symbol.dataDefinedSize().valueAsDouble(context)[0])
    assert (np.diff(np.array(sizes)[inputs.wells["top"].argsort()]) >= 0).all() and max(sizes) > 4 * min(sizes)
    assert sum(item.label()[:1].isdigit() for item in layer.renderer().legendSymbolItems()) > 2


def test_a_file_of_ours_never_opens_as_rgb_and_others_are_left_alone(tmp_path):
    given = Inputs().parameters("gaussiansimulation", tmp_path)
    ours = run("gaussiansimulation", **given, OUTPUT=tmp_path / "ours.tif")["OUTPUT"]
    layers = [QgsRasterLayer(path) for path in (ours, write_map(tmp_path / "photo.tif", np.ones((3, 4, 4)), 0, 0, 1))]
    for layer in layers:
        undo_rgb(layer)
    assert [layer.renderer().type() for layer in layers] == ["singlebandpseudocolor", "multibandcolor"]


@pytest.mark.parametrize("kind", ["value", "depth", "error", "oil", "gas"])
def test_lightness_changes_evenly_along_each_ramp(kind):
    rgb = np.array([ramp(kind).color(share).getRgbF()[:3] for share in np.linspace(0, 1, 5)])
    luminance = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92) @ [0.2126, 0.7152, 0.0722]
    steps = np.diff(116 * np.cbrt(luminance))  # of CIE L*
    assert steps == pytest.approx(np.full(4, steps.mean()), rel=0.25)


@pytest.mark.parametrize("name", IDS)
def test_the_toolbox_is_tidy(name):
    tool = algorithm(name)
    assert tool.svgIconPath().endswith(f"{tool.groupId()}.svg") and not tool.icon().pixmap(16).isNull()
    assert len(tool.tags()) >= 3 and tool.shortHelpString().splitlines()[-1].startswith("Example:")
    assert [item.name() for item in tool.parameterDefinitions() if len(item.help()) < 10] == []
    kinds = {"number" if name == "importgrid" else "distance"}  # a file's own unit is not known
    lengths = ("CELL_SIZE", "RADIUS", "RADIUS_MINOR", "LAG", "BANDWIDTH", "SPACING", "SETBACK", "DRAINAGE_RADIUS")
    assert {item.type() for item in tool.parameterDefinitions() if item.name() in lengths} <= kinds
