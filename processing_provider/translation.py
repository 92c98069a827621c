"""Translating labels. It needs Qt alone, so the editor's widgets run without QGIS."""

from __future__ import annotations

from qgis.PyQt.QtCore import QCoreApplication


def tr(text: str) -> str:
    return str(QCoreApplication.translate("Krigwell", text)) if text.isascii() else text
