import threading
from itertools import combinations

import numpy as np
import pytest
from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QPushButton, QToolButton
from qgis.utils import iface

from krigwell.core.variography.editing import NUGGET
from krigwell.core.variography.text import parse_model
from support.desktop import click, drag, idle_editor, menu_action, tool_dialog, type_in, wait_until, windows
from support.qgis_tools import TEMPORARY, points, run, table, write_map

MODEL = "nugget(100) + spherical(sill=900, range=2000)"


@pytest.fixture
def editor():
    action = menu_action("Variogram editor")
    click(next(item for item in iface.mainWindow().findChildren(QToolButton) if item.defaultAction() is action))
    return idle_editor()


@pytest.fixture
def typed(editor):
    type_in(editor.text, MODEL)
    return idle_editor()


def test_it_opens_on_the_active_layer_with_the_automatic_fit(editor, wells):
    assert (editor.data.layer.currentLayer(), editor.data.field.currentField()) == (wells, "top")
    assert editor.text.text() == run("fitvariogram", INPUT=wells, FIELD="top", OUTPUT=TEMPORARY)["MODEL"]
    azimuths = [plot.curve.direction.azimuth for plot in editor.plots]
    assert azimuths[0] is None and (np.diff(azimuths[1:]) % 180 == 45).all()
    assert not editor.checks.preview.pixmap().isNull()


def test_a_click_on_a_prediction_selects_its_well_and_no_counts_overprint(typed, wells):
    rows = table(run("crossvalidate", INPUT=wells, FIELD="top", MODEL=MODEL, OUTPUT=TEMPORARY)["OUTPUT"])
    worst, plot = rows.loc[rows["residual"].abs().idxmax()], typed.checks.crossplot
    drag(plot, *[plot.place(worst["top"], worst["estimate"])] * 2, steps=1)
    assert [feature["well"] for feature in wells.selectedFeatures()] == [worst["well"]]
    assert f"{worst['well']}: measured" in typed.status.text()
    for plot in typed.plots:
        boxes = [box for box, _ in plot.counts(plot.fontMetrics())]
        assert len(boxes) > 3 and not any(one.intersects(other) for one, other in combinations(boxes, 2))


def test_a_nugget_that_only_steadies_the_equations_is_kept_but_not_shown(editor):
    type_in(editor.text, "nugget(0.0009) + gaussian(sill=900, range=2000)")
    type_in(editor.numbers.boxes[0].edits["range"], "1500")
    assert editor.model.nugget == 0.0009 and not editor.numbers.nugget.text()


def test_lags_change_live_and_match_the_tool(typed, wells):
    type_in(typed.data.lag, "400")
    type_in(typed.data.tolerance, "150")
    typed.data.count.setValue(8)
    typed.data.min_pairs.setValue(70)
    curve = idle_editor().plots[0].curve
    settings = {"LAG": 400, "LAG_TOLERANCE": 150, "LAG_COUNT": 8, "MIN_PAIRS": 70}
    expected = table(run("variogram", INPUT=wells, FIELD="top", OUTPUT=TEMPORARY, **settings)["OUTPUT"])
    assert 0 < len(expected) < 8 and curve.pairs.tolist() == expected["pairs"].tolist()
    assert curve.gamma == pytest.approx(expected["gamma"]) and typed.text.text() == MODEL


def test_dragging_moves_sill_range_and_nugget_and_the_checks_follow(typed, wells):
    plot = typed.plots[0]
    drag(plot, plot.grips()[0], plot.place(2600, 1300))
    assert (typed.model.sill, typed.model.structures[0].range) == pytest.approx((1300, 2600), rel=0.02)
    drag(plot, plot.grips()[NUGGET], plot.place(0, 400))
    assert (typed.model.nugget, typed.model.sill) == pytest.approx((400, 1300), abs=20)
    assert parse_model(typed.text.text()) == typed.model and typed.numbers.nugget.value() == typed.model.nugget
    expected = run("crossvalidate", INPUT=wells, FIELD="top", MODEL=typed.text.text(), OUTPUT=TEMPORARY)
    scores = idle_editor().checks.appraisal.scores
    assert [scores.rmse, scores.rvar, scores.msdr] == pytest.approx([expected[key] for key in ("RMSE", "RVAR", "MSDR")])


def test_anisotropy_is_typed_and_then_dragged_across(typed):
    typed.data.azimuth.setValue(30)
    type_in(typed.numbers.boxes[0].edits["minor"], "1200.5")
    type_in(typed.numbers.boxes[0].edits["azimuth"], "30")
    assert typed.text.text() == "nugget(100) + spherical(sill=900, range=2000, minor=1200.5, azimuth=30)"
    across = idle_editor().plots[3]
    drag(across, across.grips()[0], across.place(700, 1000))
    (part,) = typed.model.structures
    assert part.range == 2000 and part.anisotropy.minor == pytest.approx(700, abs=25)


def test_structures_are_added_swapped_removed_and_fitted_again(typed):
    click(typed.numbers.add)
    typed.numbers.boxes[1].kind.activated.emit(4)
    assert [part.name for part in idle_editor().model.structures] == ["spherical", "linear"]
    click(typed.numbers.boxes[0].remove)
    assert [part.name for part in typed.model.structures] == ["linear"]
    click(typed.numbers.fit)
    assert "Chose" in idle_editor().status.text() and typed.model.is_bounded
    automatic = typed.checks.appraisal.goodness
    click(typed.numbers.trace)
    assert "least squares" in idle_editor().status.text() and typed.checks.appraisal.goodness < automatic


@pytest.mark.parametrize(
    ("where", "text", "cause"), [("text", "sphercal(1, 2)", "spherical"), ("range", "-5", "range")]
)
def test_a_wrong_model_is_explained_and_cannot_be_sent(typed, where, text, cause):
    type_in(typed.text if where == "text" else typed.numbers.boxes[0].edits[where], text)
    assert cause in idle_editor().status.text() and not typed.send.isEnabled()
    type_in(typed.text, MODEL)
    assert typed.send.isEnabled()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([None] * 3, "No well has"),
        ([1.0, None, None], "well"),
        ([5.0] * 3, "at least 5 wells"),
        (["<b>a</b>"] * 3, "<b>a</b>"),
    ],
)
def test_bad_wells_are_explained(editor, values, cause):
    layer = QgsProject.instance().addMapLayer(points([(5e5, 5e6), (5.01e5, 5e6), (5e5, 5.001e6)], v=values))
    editor.data.layer.setLayer(layer)
    editor.data.field.setField("v")
    assert cause in idle_editor().status.text()


def test_the_layer_may_go_while_it_is_open(editor):
    editor.data.field.setField("sw")
    QgsProject.instance().removeAllMapLayers()
    assert "Add a layer" in idle_editor().status.text() and editor.model is None


def test_checks_run_off_the_gui_thread_and_end_with_the_window(typed, monkeypatch):
    from krigwell.ui.editor import dialog

    seen, appraise = [], dialog.appraise
    monkeypatch.setattr(dialog, "appraise", lambda *args: seen.append(threading.current_thread()) or appraise(*args))
    type_in(typed.numbers.nugget, "50")
    idle_editor().close()
    assert seen and not any(thread.is_alive() for thread in seen)


@pytest.mark.parametrize(("name", "start"), [("plot.png", b"\x89PNG"), ("plot.svg", b"<?xml"), ("plot.pdf", b"%PDF")])
def test_the_plot_is_saved_and_the_text_copied(typed, tmp_path, monkeypatch, name, start):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *args: (str(tmp_path / name), ""))
    click(typed.save)
    click(typed.copy)
    assert (tmp_path / name).read_bytes().startswith(start) and QApplication.clipboard().text() == MODEL


def test_the_model_is_sent_to_the_kriging_that_suits_it(editor, wells):
    editor.data.transform.setCurrentIndex(1)
    editor.data.trend.setCurrentIndex(2)
    click(idle_editor().send)
    (dialog,) = wait_until(lambda: windows("AlgorithmDialog"))
    given = dialog.createProcessingParameters()
    assert dialog.algorithm().id() == "krigwell:universalkriging" and editor.model.sill < 1
    assert [given[key] for key in ("FIELD", "MODEL", "TRANSFORM", "TREND")] == ["top", editor.text.text(), 1, 1]


@pytest.mark.parametrize(
    ("tool", "name", "given", "subject"),
    [
        ("blockkriging", "MODEL", {"FIELD": "sw", "TRANSFORM": 1}, "ln(sw)"),
        ("gaussiansimulation", "MODEL", {"FIELD": "sw"}, "normal score of sw"),
        ("indicatorkriging", "MODEL", {"FIELD": "sw", "CUTOFFS": "0.3,0.35"}, "sw ≤ 0.3"),
        ("hip", "MODEL_THICKNESS", {"TOP_FIELD": "top", "BASE_FIELD": "base"}, "thickness"),
    ],
)
def test_the_button_beside_a_model_edits_what_that_model_is_of(wells, tool, name, given, subject):
    dialog = tool_dialog(tool, INPUT=wells, **given)
    dialog.findChild(QPushButton, f"edit {name}").click()
    editor = idle_editor()
    text = editor.text.text()
    assert editor.variograms.overall.field == subject and parse_model(text)
    assert not any(widget.isEnabled() for widget in (editor.data.field, editor.data.transform, editor.data.trend))
    click(editor.send)
    assert dialog.mainWidget().wrappers[name].parameterValue() == text and not windows("VariogramEditor")


def test_the_editor_works_in_the_crs_that_a_template_gives_the_tool(tmp_path):
    template = QgsRasterLayer(write_map(tmp_path / "feet.tif", np.ones((2, 2)), 0, 0, 100, "EPSG:2263"))
    metric = points([(3e5, 5e4), (3.01e5, 5e4), (3e5, 5.1e4)], "EPSG:32118", v=[1, 2, 4])
    QgsProject.instance().addMapLayers([template, metric])
    dialog = tool_dialog("ordinarykriging", INPUT=metric, FIELD="v", TEMPLATE=template)
    dialog.findChild(QPushButton, "edit MODEL").click()
    assert idle_editor().variograms.unit == "ft"


@pytest.mark.parametrize("name", ["MODEL_TOP", "MODEL_THICKNESS"])
def test_a_well_that_hip_leaves_out_is_left_out_of_its_models(wells, name):
    rows = table(wells)
    rows.loc[3, "top"] = 9902
    xy = [tuple(shape.asPoint()) for shape in rows.geometry]
    layer = QgsProject.instance().addMapLayer(points(xy, "EPSG:32631", top=rows["top"], base=rows["base"]))
    given = {"INPUT": layer, "TOP_FIELD": "top", "BASE_FIELD": "base"}
    tool_dialog("hip", **given).findChild(QPushButton, f"edit {name}").click()
    editor = idle_editor()
    assert "count as missing" in editor.status.text()
    assert editor.text.text() in run("hip", **given, POROSITY=0.2, SATURATION=0.3, BO=1.2, CELL_SIZE=200).log


def test_the_editor_follows_a_tool_that_takes_z_and_chooses_its_transform():
    xy = np.random.default_rng(0).uniform(0, 1000, (80, 2))
    z = np.exp(2 * np.sin(xy[:, 0] / 150) * np.cos(xy[:, 1] / 200) + np.random.default_rng(1).normal(0, 0.4, 80))
    given = {"INPUT": QgsProject.instance().addMapLayer(points(np.column_stack([xy, z]))), "VALUE_FROM_Z": True}
    tool_dialog("ordinarykriging", **given, TRANSFORM=3).findChild(QPushButton, "edit MODEL").click()
    field = idle_editor().variograms.overall.field
    assert field != "Z"
    assert f"model of {field}:" in run("fitvariogram", **given, TRANSFORM=3, OUTPUT="memory:").log


def test_the_checks_leave_out_the_groups_that_the_tool_names():
    xy = np.random.default_rng(0).uniform(0, 1000, (36, 2))
    wells = QgsProject.instance().addMapLayer(points(xy, value=np.sin(xy[:, 0] / 200), batch=xy[:, 1] // 250))
    given = {"INPUT": wells, "FIELD": "value", "GROUP_FIELD": "batch", "MODEL": "spherical(sill=0.5, range=600)"}
    tool_dialog("ordinarykriging", **given).findChild(QPushButton, "edit MODEL").click()
    scores = idle_editor().checks.appraisal.scores
    assert scores.independent == 4
    assert scores.rmse == pytest.approx(run("crossvalidate", **given, OUTPUT=TEMPORARY)["RMSE"])
