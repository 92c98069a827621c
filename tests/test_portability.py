"""A static guard for Qt 6, Python 3.9, and the rules of plugins.qgis.org. QGIS 4 itself is not run."""

import ast
import configparser
import enum
import re
from pathlib import Path

import pytest
from qgis import core, gui
from qgis.PyQt import QtCore, QtGui, QtWidgets

ROOT = Path(__file__).resolve().parent.parent
SHIPPED = [
    *ROOT.glob("*.py"),
    *(path for name in ("core", "processing_provider", "ui") for path in (ROOT / name).rglob("*.py")),
]
CLASSES = {
    name: kind
    for module in (QtCore, QtGui, QtWidgets, core, gui)
    for name, kind in vars(module).items()
    if isinstance(kind, type)
}
BANNED_MODULES = {"PyQt5", "PyQt6", "PySide2", "PySide6", "sip", "pickle", "marshal", "shelve", "random", "subprocess"}
BANNED_MODULES |= {"multiprocessing", "resources_rc"}
GONE_IN_QT6 = {"exec_", "QRegExp", "QDesktopWidget", "setMargin", "toTime_t", "pyplot"}


def is_enum_member(value):
    return isinstance(value, enum.Enum) or type(type(value)).__name__ == "enumtype"


def faults(source, may_differ=False):
    for node in ast.walk(ast.parse(source, feature_version=(3, 9))):
        names = [alias.name for alias in node.names] if isinstance(node, (ast.Import, ast.ImportFrom)) else []
        modules = [node.module or ""] * (not node.level) if isinstance(node, ast.ImportFrom) else names
        yield from (name for name in modules if name.split(".")[0] in BANNED_MODULES)
        yield from {part for name in names for part in name.split(".")} & GONE_IN_QT6
        if isinstance(node, ast.Assert):
            yield "assert"
        elif isinstance(node, ast.ExceptHandler) and isinstance(node.body[0], (ast.Pass, ast.Continue)):
            yield "try/except/pass"
        elif isinstance(node, ast.Name) and node.id in ("eval", "exec"):
            yield node.id
        elif isinstance(node, ast.keyword) and node.arg in ("shell", "allow_pickle"):
            yield node.arg
        elif isinstance(node, ast.Attribute):
            owner = getattr(node.value, "id", None) or getattr(node.value, "attr", None)
            if node.attr in GONE_IN_QT6 or (owner == "QVariant" and not may_differ):
                yield node.attr
            elif owner in CLASSES and is_enum_member(getattr(CLASSES[owner], node.attr, None)):
                yield f"unscoped {owner}.{node.attr}"


def test_shipped_code_keeps_the_rules():
    found = {str(path): list(faults(path.read_text(encoding="utf-8"), path.name == "compat.py")) for path in SHIPPED}
    assert found.pop(str(ROOT / "core/standalone/rasters.py")) == ["pyplot"]  # for a script's plot(), on its own thread
    assert len(SHIPPED) > 100 and {name: items for name, items in found.items() if items} == {}


@pytest.mark.parametrize(
    "source",
    [
        "Qt.AlignLeft",
        "QtCore.Qt.red",
        "QFrame.NoFrame",
        "QgsWkbTypes.Point",
        "box.exec_()",
        "QVariant.Double",
        "assert a",
        "eval(a)",
        "from PyQt5 import QtCore",
        "import pickle",
        "import random",
        "run(a, shell=True)",
        "import matplotlib.pyplot",
        "try:\n a\nexcept E:\n pass",
    ],
)
def test_the_guard_sees_each_fault(source):
    assert list(faults(source))


def test_metadata_and_resources():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    listed = {ROOT / name for name in re.findall(r"<file>(.*)</file>", (ROOT / "resources.qrc").read_text())}
    assert listed == set((ROOT / "ui" / "icons").iterdir()) and ROOT / general["icon"] in listed
