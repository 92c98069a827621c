"""The files and layers that a run reads, which none of its outputs may replace."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import OutputError
from . import containers

_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx")
_SIBLINGS = {
    ".shp": _SHAPEFILE,
    ".dbf": (".cpg",),
    ".asc": (".prj",),
    ".csv": (".csvt",),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
_ENDINGS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
_ARCHIVE = re.compile(r"(?:/vsi(?:zip|gzip|tar|7z|rar)/\{?|(?:zip|tar|gzip|vrt)://)+", re.IGNORECASE)
_SUBDATASET = re.compile(r'\w{3,}:(?!//)"?(?P<file>.+?)"?:(?P<layer>[^:\\]+)')


def family(path: Path) -> list[Path]:
    """A file and its sidecars, which are read with it and replaced with it, whether or not they exist."""
    siblings = _SIBLINGS.get(path.suffix.lower(), ())
    return [
        path,
        *(path.with_suffix(suffix) for ending in siblings for suffix in (ending, ending.upper())),
        *(path.parent / (path.name + ending) for ending in _ENDINGS),
    ]


def split_layer(text: str) -> tuple[str, str | None]:
    """The file and the layer in QGIS's and GDAL's names for a layer.

    >>> split_layer("a.gpkg|layername=wells|subset=x > 1"), split_layer("GPKG:C:/a.gpkg:top"), split_layer("C:/a.tif")
    (('a.gpkg', 'wells'), ('C:/a.gpkg', 'top'), ('C:/a.tif', None))
    """
    file, *options = re.split(r"\|(?=\w+[=:])", text)
    if match := _SUBDATASET.fullmatch(file):
        return match["file"], match["layer"]
    return file, next((item.split("=", 1)[1] for item in options if item.lower().startswith("layername=")), None)


def spelling(path: Path) -> str:
    """What is equal for two paths that name one file on a disk that ignores letter case."""
    return os.path.realpath(path).casefold()


def is_same(first: Path, second: Path) -> bool:
    with suppress(OSError):
        if first.samefile(second):
            return True
    return spelling(first) == spelling(second)


@dataclass(frozen=True)
class Source:
    """What the parameter `name` reads: a path, or QGIS's or GDAL's name for a layer."""

    name: str
    text: str
    is_vector: bool = False  # whether OGR reads it

    @property
    def path(self) -> Path:
        """The file on disk, which is the archive for a layer inside one."""
        file = split_layer(self.text)[0]
        if not (archive := _ARCHIVE.match(file)):
            return Path(file)
        inner = Path(re.split(r"[}!?]", file[archive.end() :])[0])
        return next((path for path in (inner, *inner.parents) if os.path.isfile(path)), inner)

    def files(self, near: list[Path], depth: int = 0) -> Iterator[Path]:
        """The files that are read. Opening a data set may be slow, so GDAL is asked only if it may add to `near`."""
        path = self.path
        own = family(path)
        if self.is_vector and path.suffix.lower() in (".csv", ".tsv", ".psv"):
            own += [path.with_suffix(".prj"), path.with_suffix(".csvt")]
        yield from filter(os.path.isfile, own)
        start = spelling(path.parent / path.stem)
        is_near = any(spelling(file).startswith(start) for file in near)
        if depth < 4 and os.path.exists(path) and (is_near or path.suffix.lower() == ".vrt"):
            for text in containers.files_of(split_layer(self.text)[0], self.is_vector):
                if (part := Source(self.name, text, self.is_vector)).path.suffix.lower() == ".vrt":
                    yield from part.files(near, depth + 1) if part.path != path else ()
                else:
                    yield from part.files([], depth + 1)

    def reads_table(self, path: Path, table: str) -> bool:
        """Whether this table of an SQLite file may be read. A query, a view or a VRT may read any."""
        if not is_same(self.path, path):
            return any(is_same(file, path) for file in self.files([path]))
        layer, tables = split_layer(self.text)[1], containers.tables(path)
        if layer is None and not self.is_vector:
            return tables.get(table.lower(), containers.Table()).is_raster
        number = re.search(r"\|layerid=(\d+)", self.text)
        layer = layer or next(iter(containers.layers_of(path)[int(number[1]) if number else 0 :]), table)
        is_query = re.search(r"\|subset=.*\bselect\b", self.text, re.IGNORECASE | re.DOTALL)
        return bool(is_query) or layer.lower() == table.lower() or tables.get(layer.lower(), containers.Table()).is_view


def protect_files(sources: Iterable[Source], name: str, files: list[Path]) -> None:
    """Refuse the output `name` if one of the files that it replaces is read."""
    for source in sources:
        for read in source.files([file for file in files if os.path.exists(file)]):
            if any(is_same(read, file) for file in files):
                raise OutputError(
                    f"{name} would overwrite {read}, which the run reads as {source.name}. Give {name} another name."
                )


def protect_table(sources: Iterable[Source], name: str, path: Path, table: str) -> None:
    """Refuse the output `name` if the table of an SQLite file that it replaces is read."""
    for source in sources:
        if table.lower() in containers.tables(path) and source.reads_table(path, table):
            raise OutputError(
                f"{name} would overwrite the layer '{table}' of {path}, which the run reads as {source.name}. "
                f"Give {name} another layer name."
            )
