"""The docks and the map tools. Each is made when it is first asked for, so that the plugin loads without scipy."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject

from ..processing_provider.translation import tr
from . import windows
from .guide.storage import read_state


class Workbench(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self.panel: Any = None
        self.slider: Any = None
        self._line_tool: Any = None
        iface.projectRead.connect(self._follow_project)
        QgsProject.instance().cleared.connect(self._follow_project)

    def entries(self) -> list[tuple[str, str, Callable[[], None]]]:
        """The icon, the label and the work of each entry of the menu."""
        return [
            ("volumes", tr("From wells to a volume…"), self.show_panel),
            ("section", tr("Section along a line"), lambda: self.draw_section(self._iface.activeLayer())),
            ("layout", tr("Print layout of the map"), lambda: self.print_map(self._iface.activeLayer())),
            ("simulation", tr("Step through levels and realizations"), self.show_slider),
        ]

    def remove(self) -> None:
        if self._line_tool is not None:
            self._line_tool.stop()
        if self.panel is not None:
            self.panel.stop()
        for dock in filter(None, (self.panel, self.slider)):
            self._iface.removeDockWidget(dock)
            sip.delete(dock)
        sip.delete(self)  # which ends its connections

    def _follow_project(self) -> None:
        if self.panel is not None:
            self.panel.restore()
        if read_state():
            self.show_panel()

    def _guarded(self, work: Callable[[], None]) -> None:
        windows.guarded(self._iface.mainWindow(), work)

    def show_panel(self) -> None:
        def show() -> None:
            from .guide.panel import VolumePanel

            if self.panel is None:
                self.panel = VolumePanel(self._iface)
                self.panel.printRequested.connect(self.print_map)
                self.panel.sectionRequested.connect(self.draw_section)
            self.panel.setUserVisible(True)

        self._guarded(show)

    def show_slider(self) -> None:
        def show() -> None:
            from .band_slider import BandSlider

            self.slider = self.slider or BandSlider(self._iface)
            self.slider.setUserVisible(True)

        self._guarded(show)

    def draw_section(self, raster: Any) -> None:
        def start() -> None:
            from .section_drawing import draw_section

            self._line_tool = draw_section(self._iface, raster)

        self._guarded(start)

    def print_map(self, raster: Any) -> None:
        def make() -> None:
            from .printing.layout import make_layout

            layout, made = make_layout(raster)
            bar = self._iface.openLayoutDesigner(layout).messageBar()
            if Path(raster.source()).is_relative_to(QgsProcessingUtils.tempFolder()):
                made.notes.append(tr("The map is a temporary file, so this layout will be empty once QGIS has closed."))
            if made.notes:
                bar.pushWarning("Krigwell", escape(" ".join(made.notes)))

        self._guarded(make)
