"""A layer whose file a run has replaced still holds the old one open, and must read it again."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from qgis.core import QgsDataProvider, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot


def _place(source: str) -> tuple[str, str]:
    """The file, and the layer in it if the source names one."""
    named = re.fullmatch(r"GPKG:(.*):([^:]*)", source) or re.match(r"([^|]*).*\|layername=([^|]*)", source)
    path, table = named.groups() if named else (source.partition("|")[0], "")
    return os.path.normcase(os.path.realpath(path)), table.lower()


class _Reloader(QObject):
    wanted = pyqtSignal(list)

    @pyqtSlot(list)
    def reload(self, sources: list[str]) -> None:
        replaced = set(map(_place, sources))
        for layer in QgsProject.instance().mapLayers().values():
            if layer.providerType() not in ("gdal", "ogr") or (
                isinstance(layer, QgsVectorLayer) and layer.isEditable()
            ):
                continue
            file, table = _place(layer.source())
            if any(file == other and (table == own or not (table and own)) for other, own in replaced):
                layer.reload()
                options = QgsDataProvider.ProviderOptions()  # anew, since its extent, bands and fields may be others
                layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
                layer.triggerRepaint()


_reloader = _Reloader()  # made as the plugin loads, so it lives on the GUI's thread
_reloader.wanted.connect(_reloader.reload)


def reload_layers(sources: Iterable[str]) -> None:
    """From any thread. The GUI's gets to it before it hears that the run has ended."""
    _reloader.wanted.emit(list(sources))
