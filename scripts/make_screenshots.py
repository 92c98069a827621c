"""Follow the tutorial in the real QGIS window, and write its pictures to docs/images/."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))

from support import desktop  # noqa: E402


def shoot(widget: Any, name: str) -> None:
    from qgis.PyQt.QtTest import QTest
    from qgis.utils import iface

    QTest.qWait(600)
    desktop.wait_until(lambda: not iface.mapCanvas().isDrawing())
    path = ROOT / "docs" / "images" / f"{name}.png"
    widget.grab().save(str(path))


def arrange() -> Any:
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtWidgets import QDockWidget
    from qgis.utils import iface

    window = iface.mainWindow()
    window.setGeometry(0, 0, 1400, 820)
    window.findChild(QDockWidget, "Browser").hide()
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [250], Qt.Orientation.Horizontal)
    desktop.settle()
    return window


def tutorial() -> None:
    from qgis.core import QgsLayoutExporter, QgsProject
    from qgis.PyQt.QtWidgets import QPushButton
    from qgis.utils import iface

    from support import guide

    window = arrange()
    desktop.menu_action("Load the faulted sample").trigger()
    wells, faults, blocks = map(desktop.layer_named, ("Wells", "Faults", "Compartments"))
    QgsProject.instance().write(str(Path.cwd() / "Horst.qgz"))
    panel = guide.open_panel()
    guide.fill(panel, INPUT=wells, FAULTS=faults, COMPARTMENTS=blocks, BG=0.005)
    panel.pages.setCurrentIndex(3)
    shoot(guide.idle(panel), "panel")

    desktop.click(panel.next)
    desktop.click(panel.results.run)
    print(guide.idle(panel).results.last)
    iface.mapCanvas().zoomToFeatureExtent(blocks.extent())
    iface.messageBar().clearWidgets()
    shoot(window, "volumes")

    desktop.click(panel.results.section)
    shoot((view := guide.draw_line((465_650, 6_478_300), (470_350, 6_477_700))).picture, "section")
    view.close()
    guide.print_layout(panel).close()
    page = QgsLayoutExporter(guide.export_pdf(Path.cwd() / "map.pdf")).renderPageToImage(0, dpi=110)
    page.save(str(ROOT / "docs" / "images" / "layout.png"))

    dialog = desktop.tool_dialog("ordinarykriging", INPUT=wells, FIELD="porosity", BOUNDARY=blocks)
    desktop.click(dialog.findChild(QPushButton, "edit MODEL"))
    buttons = desktop.idle_editor().findChildren(QPushButton)
    desktop.click(next(button for button in buttons if button.text() == "Fit to the points"))
    shoot(desktop.idle_editor(), "editor")


if __name__ == "__main__":
    (ROOT / "docs" / "images").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        done = desktop.run_in_desktop(Path(folder), "make_screenshots", "tutorial()", [ROOT / "scripts"], 900)
    print(done.stdout)
    sys.exit(done.returncode)
