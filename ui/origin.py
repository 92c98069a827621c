"""What a map was made from and with, found in the project by the map's own tags."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer

from ..core.errors import InputError
from ..core.tools import IDS, tool
from .styles.rasters import tags_of


def require_raster(layer: Any) -> Any:
    if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal" or not layer.isValid():
        raise InputError("Select a map in the Layers panel first: a raster that is a file.")
    return layer


def shown_band(layer: Any) -> int:
    return int(next(iter(layer.renderer().usesBands() if layer.renderer() else ()), 1))


def band_name(layer: Any, band: int) -> str:
    """Without QGIS's "Band 1: "."""
    return str(layer.bandName(band).partition(": ")[2])


class Origin:
    """A raster from elsewhere has no `tags`, and so no `settings`."""

    def __init__(self, layer: Any) -> None:
        self.layer, self.tags = layer, tags_of(layer)
        self.settings: dict[str, str] = json.loads(self.tags.get("PARAMETERS", "{}"))

    @property
    def method(self) -> str:
        name = self.tags.get("ALGORITHM", "").removeprefix("krigwell:")
        return tool(name).title if name in IDS else ""

    def input(self, name: str) -> Any:
        """The vector layer that was this parameter, or None. A layer that was given as a path goes by its stem."""
        wanted, layers = self.settings.get(name), QgsProject.instance().mapLayers().values()
        layers = [layer for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isValid()]
        named = [layer for layer in layers if layer.name() == wanted]
        return next(iter(named or [item for item in layers if Path(item.source().split("|")[0]).stem == wanted]), None)

    def sibling(self, kinds: tuple[str, ...], word: str = "") -> Any:
        """A raster of the same run and one of these kinds, with this word in its first band's name, or None."""
        found = []
        for layer in [self.layer, *QgsProject.instance().mapLayers().values()] if self.tags else ():
            tags = tags_of(layer) if isinstance(layer, QgsRasterLayer) else {}
            is_alike = all(tags.get(key) == self.tags.get(key) for key in ("ALGORITHM", "PARAMETERS", "MODEL"))
            if is_alike and tags.get("KIND") in kinds and word in tags["BAND"].rpartition(": ")[2]:
                found.append(layer)
        made = Path(self.layer.source()).stat().st_mtime if found else 0  # an earlier run may have had other data
        return min(found, key=lambda layer: abs(Path(layer.source()).stat().st_mtime - made), default=None)

    def horizon(self, word: str) -> Any:
        """The Top or the Base of a volume tool."""
        return self.sibling(("depth", "elevation"), f"{word} ")

    def well_field(self, parameter: str, usual: str) -> str | None:
        """A table of zonewells needs none chosen."""
        wells = self.input("INPUT")
        names = [] if wells is None else wells.fields().names()
        name = self.settings.get(parameter) or (usual if "more_tops" in names else None)
        return name if name in names else None
