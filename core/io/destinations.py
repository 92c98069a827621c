"""Where each output goes, settled before the work: a file, or a layer of a GeoPackage."""

from __future__ import annotations

import itertools
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import OutputError
from ..execution import Job
from ..wording import listed
from . import containers
from .sources import Source, family, is_same, protect_files, protect_table, spelling, split_layer

_OF_SEVERAL_LAYERS = (".gpkg", ".sqlite", ".db", ".xlsx", ".ods", ".gml", ".kml", ".nc")


@dataclass(frozen=True)
class Destination:
    """`description` marks a GeoPackage's layer as this output of this tool, so that the next run may replace it."""

    path: Path
    layer: str | None = None
    description: str = ""
    is_named: bool = False  # whether the user chose the layer
    replaces_layer: bool = False
    replaces_file: bool = False

    @classmethod
    def parse(cls, given: str | Path, description: str) -> Destination:
        file, layer = split_layer(str(given))
        if layer and Path(file).suffix.lower() != ".gpkg":
            raise OutputError(f"Only a GeoPackage takes a layer name, and {file} is none. Name it .gpkg.")
        if set(layer or "") & set('/\\:*?"<>|'):
            raise OutputError(f"The layer name '{layer}' has a sign that a file's name may not have. Leave that out.")
        return cls(Path(file), layer or None, description, bool(layer))

    def opened_as(self, path: Path) -> str:
        """The name by which QGIS and GDAL open this output, once it is in the file `path`."""
        tables = containers.tables(path) if self.layer else {}
        if not self.layer or not (self.is_named or sum(bool(table.kind) for table in tables.values()) > 1):
            return str(path)
        table = tables[self.layer.lower()]
        return f"GPKG:{path}:{table.name}" if table.is_raster else f"{path}|layername={table.name}"


def settle(
    name: str, wanted: Destination, others: Sequence[Destination], sources: Sequence[Source], job: Job
) -> Destination:
    """Check that an output harms nothing that is read, nor another output or layer, and choose its layer."""
    path = Path(os.path.realpath(wanted.path))
    if path.exists() and not path.is_file():
        raise OSError("it is a folder or a device, not a file")
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError("it is read-only")
    is_package = wanted.path.suffix.lower() == ".gpkg"
    tables = containers.tables(path) if is_package else {}
    sharing = [other for other in others if is_same(other.path, path)]
    taken = {(other.layer or "").lower() for other in sharing}
    if sharing and (not is_package or (wanted.layer and wanted.layer.lower() in taken)):
        raise OutputError(f"Two outputs are both named {path}. Give each a file or a layer of its own.")
    if "gpkg_contents" in tables:
        # SQLite finds a file's journal by its name, so a second name for an open file would corrupt it.
        protect_files([source for source in sources if _is_alias(source.path, path)], name, [path])
        containers.require_unlocked(path)
        return _choose_layer(name, wanted, tables, taken, sources, job)
    protect_files(sources, name, family(path))
    layers = []
    if path.suffix.lower() in _OF_SEVERAL_LAYERS and path.exists():
        layers = containers.own_tables(path) or containers.layers_of(path)
    if len(layers) > 1:
        raise OutputError(
            f"{name} would overwrite {path} with all that it holds: {listed(layers)}. "
            f"Give {name} a file of its own, or a .gpkg, which keeps its other layers."
        )
    _require_closed(path)
    if is_package:
        wanted = _choose_layer(name, wanted, {}, taken, sources, job)
    return wanted


def _is_alias(first: Path, second: Path) -> bool:
    return is_same(first, second) and spelling(first) != spelling(second)


def _require_closed(path: Path) -> None:
    """Windows cannot rename a file that is open, even to its own name. Elsewhere this does nothing."""
    for file in filter(Path.is_file, family(path)):
        try:
            os.replace(file, file)
        except PermissionError as error:
            raise OutputError(
                f"{file} is open in QGIS or another program, or is protected, so it cannot be replaced. "
                "Remove its layer from the project or close it, or give the output another name."
            ) from error


def _choose_layer(
    name: str,
    wanted: Destination,
    tables: dict[str, containers.Table],
    taken: set[str],
    sources: Sequence[Source],
    job: Job,
) -> Destination:
    """The named layer, or else the file's stem, numbered if need be to spare what is the user's."""
    path, stem = wanted.path, wanted.path.stem
    layers = [key for key, table in tables.items() if table.kind and key != "layer_styles"]
    # Without GDAL's bindings no layer can be removed, but a closed file that holds nothing else can.
    is_open = os.path.exists(f"{os.path.realpath(path)}-wal")
    is_lone = containers.own_tables(path) == [(wanted.layer or stem).lower()] and not taken and not is_open
    can_replace = is_lone or bool(containers.osgeo())

    def is_spare(layer: str) -> bool:
        if (table := tables.get(key := layer.lower())) is None or key in taken:
            return key not in taken
        is_earlier_result = table.description.lower() == wanted.description.lower() or layers == [key] == [stem.lower()]
        return can_replace and is_earlier_result and not any(source.reads_table(path, layer) for source in sources)

    numbered = (f"{stem}_{number}" for number in itertools.count(2))
    layer = wanted.layer or next(filter(is_spare, itertools.chain([stem], numbered)))
    protect_table(sources, name, path, layer)
    if replaces := layer.lower() in tables:
        if not can_replace or not tables[layer.lower()].kind:
            remedy = "" if can_replace else ", or install GDAL's Python package"
            raise OutputError(f"{name} cannot replace the table '{layer}' of {path}. Name another layer{remedy}.")
        job.info(f"{name} replaces the layer '{layer}' of {path}, and keeps any others.")
    elif tables or taken:
        job.info(f"{name} is added to {path} as the layer '{layer}', beside those that it holds.")
    return replace(wanted, layer=layer, replaces_layer=replaces, replaces_file=replaces and not containers.osgeo())
