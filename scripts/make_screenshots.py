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
    (toolbox := window.findChild(QDockWidget, "ProcessingToolbox")).show()
    window.resizeDocks([window.findChild(QDockWidget, "Layers"), toolbox], [330, 340], Qt.Orientation.Horizontal)
    desktop.settle()
    return window


def open_provider(window: Any) -> None:
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtWidgets import QDockWidget

    tree = window.findChild(QDockWidget, "ProcessingToolbox").algorithmTree
    (provider,) = tree.model().match(tree.model().index(0, 0), Qt.ItemDataRole.DisplayRole, "Krigwell")
    tree.expandRecursively(provider)
    desktop.settle()
    tree.scrollTo(provider, tree.ScrollHint.PositionAtTop)


def show_only(*starts: str) -> None:
    from qgis.core import QgsProject

    for node in QgsProject.instance().layerTreeRoot().findLayers():
        is_shown = node.name().startswith(starts)
        node.setItemVisibilityChecked(is_shown)
        node.setExpanded(is_shown)


def tutorial() -> None:
    import qgis.utils
    from qgis.PyQt.QtWidgets import QPushButton

    window = arrange()
    desktop.menu_action("Load the sample").trigger()
    wells, outline = desktop.layer_named("Wells, upper"), desktop.layer_named("Field outline")
    dialog = desktop.tool_dialog("ordinarykriging", INPUT=wells, FIELD="top", BOUNDARY=outline)
    dialog.resize(900, 680)
    shoot(dialog, "kriging-dialog")
    desktop.press_run(dialog)
    open_provider(window)
    shoot(window, "structure-map")

    dialog.setParameters({"FIELD": "sw"})
    dialog.showParameters()
    desktop.settle()
    desktop.click(dialog.findChild(QPushButton, "edit MODEL"))
    desktop.click(desktop.idle_editor().numbers.trace)
    shoot(editor := desktop.idle_editor(), "editor")
    editor.close()
    dialog.close()

    show_only("Wells, upper", "Leases")
    fields = {"TOP": "top", "BASE": "base", "POROSITY": "porosity", "SATURATION": "sw", "NTG": "ntg"}
    given = {f"{name}_FIELD": field for name, field in fields.items()} | {"INPUT": wells, "BOUNDARY": outline}
    given |= {"LEASES": desktop.layer_named("Leases"), "GOC": 1525, "OWC": 1580, "BO": 1.25, "BG": 0.006}
    dialog = desktop.tool_dialog("hip", **given)
    print({key: value for key, value in desktop.press_run(dialog).items() if key.endswith("SM3")})
    dialog.close()
    qgis.utils.plugins["processing"].resultsDock.hide()
    open_provider(window)
    shoot(window, "volumes")


if __name__ == "__main__":
    (ROOT / "docs" / "images").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        done = desktop.run_in_desktop(Path(folder), "make_screenshots", "tutorial()", [ROOT / "scripts"], 120)
    print(done.stdout)
    sys.exit(done.returncode)
