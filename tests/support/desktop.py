"""The real QGIS window under Xvfb: starting it on a script, and driving it from that script."""

import os
import subprocess
import sys
import time
from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QTextEdit

ROOT = Path(__file__).resolve().parents[2]
_SCRIPT = """
import os, sys, traceback
from qgis.PyQt.QtCore import QTimer

def main():
    status = 1
    try:
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        sys.path += {paths!r}
        import qgis.utils
        assert qgis.utils.loadPlugin("krigwell") and qgis.utils.startPlugin("krigwell")
        import {module}
        status = int({module}.{call} or 0)
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(status)  # QGIS would ask whether to save the project

QTimer.singleShot(0, main)
"""


def run_in_desktop(folder, module, call, paths=(), timeout=400):
    """Start QGIS with an empty profile and the plugin, and evaluate `module.call`, which gives the exit status."""
    (folder / "plugins").mkdir()
    (folder / "plugins" / "krigwell").symlink_to(ROOT)
    own = [str(ROOT / "tests"), *map(str, paths), *(path for path in sys.path if path.endswith("-packages"))]
    (folder / "script.py").write_text(_SCRIPT.format(paths=own, module=module, call=call))
    (folder / "settings.ini").write_text(
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
    )
    settings = {"QT_QPA_PLATFORM": "xcb", "QGIS_PLUGINPATH": folder / "plugins", "XDG_RUNTIME_DIR": folder}
    environment = {key: value for key, value in os.environ.items() if key != "QGIS_CUSTOM_CONFIG_PATH"}
    environment["PATH"] = f"{sys.base_prefix}/bin:{environment['PATH']}"  # QGIS embeds the first Python on it
    command = ["xvfb-run", "-a", "-s", "-screen 0 1440x900x24", "timeout", str(timeout), "qgis", "--nologo"]
    command += [
        "--noversioncheck",
        "--profiles-path",
        folder,
        "-g",
        folder / "settings.ini",
        "--code",
        folder / "script.py",
    ]
    options = {"cwd": folder, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.run(command, env=environment | {key: str(value) for key, value in settings.items()}, **options)


def settle():
    QTest.qWait(20)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        settle()
    return found


def windows(class_name):
    found = (widget for widget in QApplication.allWidgets() if type(widget).__name__ == class_name)
    return [widget for widget in found if widget.isVisible()]


def shown(window):
    window.show()
    assert QTest.qWaitForWindowExposed(window.window())
    settle()
    return window


def _through_the_window(widget, point):
    """Events for the native window, which Qt then routes as it does the system's."""
    return widget.window().windowHandle(), widget.mapTo(widget.window(), point)


def click(widget):
    window, point = _through_the_window(widget, widget.rect().center())
    QTest.mouseClick(window, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, point)
    settle()


def drag(widget, start, end, steps=4):
    (window, first), (_, last) = (_through_the_window(widget, point.toPoint()) for point in (start, end))
    QTest.mousePress(window, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, first)
    for step in range(1, steps + 1):
        QTest.mouseMove(window, first + QPoint((last - first) * (step / steps)))
        settle()
    QTest.mouseRelease(window, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, last)


def type_in(field, text):
    field.selectAll()
    QTest.keyClick(field, Qt.Key.Key_Delete)
    QTest.keyClicks(field, text)


def menu_action(label):
    """An entry of Plugins → Krigwell, or of its submenu."""
    from qgis.PyQt.QtWidgets import QAction
    from qgis.utils import iface

    (menu,) = (action.menu() for action in iface.pluginMenu().actions() if action.text() == "Krigwell")
    return next(action for action in menu.findChildren(QAction) if action.text().startswith(label))


def layer_named(start):
    from qgis.core import QgsProject

    return next(layer for layer in QgsProject.instance().mapLayers().values() if layer.name().startswith(start))


def tool_dialog(name, **parameters):
    import processing

    given = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
    return shown(processing.createAlgorithmDialog(f"krigwell:{name}", given))


def press_run(dialog):
    """Run a tool from its dialog, which starts a background task, and return its results."""
    click(dialog.runButton())
    wait_until(lambda: not dialog.cancelButton().isEnabled())
    assert dialog.wasExecuted() and dialog.results(), dialog.findChild(QTextEdit, "txtLog").toPlainText()
    return dialog.results()


def idle_editor():
    """The one open editor, once it has done all that it was asked."""
    (editor,) = wait_until(lambda: windows("VariogramEditor"))
    wait_until(lambda: not editor.is_busy)
    return shown(editor)
