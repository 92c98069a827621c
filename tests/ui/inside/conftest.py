import sys

import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QApplication, QDialog
from qgis.utils import iface

from support import desktop


@pytest.fixture(autouse=True)
def sample_project(monkeypatch):
    """Each check starts on the sample project, and fails on any error that QGIS would show as a stack trace."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, traceback: errors.append(error))
    iface.mainWindow().setGeometry(0, 0, 1400, 860)
    QgsProject.instance().setDirty(False)
    desktop.menu_action("Load the sample").trigger()
    desktop.settle()
    yield
    for window in QApplication.topLevelWidgets():
        if isinstance(window, QDialog) and window.isVisible():
            window.close()
    desktop.settle()
    QgsProject.instance().clear()
    if errors:
        raise errors[0]


@pytest.fixture
def wells():
    return desktop.layer_named("Wells, upper")
