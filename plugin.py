"""What QGIS loads and unloads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .processing_provider.desktop import Desktop
from .processing_provider.provider import Provider
from .ui.dialogs.tool_dialog import dialog_for
from .ui.menu import Menu
from .ui.resources import icon_path
from .ui.styles.arrival import dress


class KrigwellPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.menu: Menu | None = None

    def initProcessing(self) -> None:
        """Also called without a desktop, by qgis_process."""
        if self.provider is None:
            self.provider = Provider(Desktop(icon_path, dialog_for, dress))
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.menu = Menu(self.iface)

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("krigwell")
            self.provider = None
