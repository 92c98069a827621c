"""Driving the guided panel, the section's map tool and the layout in the real QGIS window."""

from qgis.core import QgsLayoutExporter, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit
from qgis.utils import iface

from .desktop import click, menu_action, settle, type_in, wait_until, windows


def open_panel():
    menu_action("From wells to a volume").trigger()
    (panel,) = wait_until(lambda: windows("VolumePanel"))
    return panel


def idle(panel):
    wait_until(lambda: not panel.is_busy, 300)
    settle()
    return panel


def fill(panel, **values):
    """Choose layers and fields, and type numbers and pairs of them."""
    for name, value in values.items():
        editor = panel.pages.editors[name]
        if editor.item.kind == "layer":
            editor.widget.setLayer(value)
        elif editor.item.kind == "field":
            editor.widget.setField(value)
        elif editor.item.kind == "range":
            for end, number in zip(editor.widget.findChildren(QLineEdit), value):
                type_in(end, str(number))
        else:
            type_in(editor.widget, str(value))


def draw_line(*places):
    """Click on the map, and give the section's window once it is drawn."""
    canvas = iface.mapCanvas()
    for place in (*places, None):
        if place:
            pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*place))
        button = Qt.MouseButton.LeftButton if place else Qt.MouseButton.RightButton
        QTest.mouseClick(canvas.viewport(), button, pos=QPoint(round(pixel.x()), round(pixel.y())))
    (view,) = wait_until(lambda: windows("SectionView"))
    wait_until(lambda: not view.runner.is_busy)
    return view


def print_layout(panel):
    """Press the button, and give the layout's designer."""
    click(panel.results.print_map)
    return wait_until(iface.openLayoutDesigners)[-1]


def export_pdf(path):
    (layout,) = QgsProject.instance().layoutManager().printLayouts()
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi = 150
    assert QgsLayoutExporter(layout).exportToPdf(str(path), settings) == 0
    return layout
