"""A run on files and Python objects."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..execution import Job
from ..inputs.tables import PointTable
from ..io import gis_files, layer_files, raster_writing
from ..io.features import Features
from ..io.grids.reading import GridFileOptions, needs_import, read_grid
from ..io.outputs import Outputs
from ..io.raster_reading import RasterFile, raster_info
from ..io.sources import Source, split_layer
from ..spatial.crs import parse_crs
from ..tools import Tool, tool
from ..tools.base import Call, Parameter
from .options import check_bounds, is_given, main_input, options_of, plain
from .rasters import Raster


class FileCall(Call):
    """`given` is keyed by parameter. An output that is True is kept for the caller, with `folder` as its scratch room.

    After the run, `layers` has the layers that the tool made.
    """

    def __init__(self, asked: Tool, given: Mapping[str, Any], job: Job, folder: Path) -> None:
        options, values = options_of(asked), {}
        for name, item in options.items():
            values[name] = plain(item, given[name]) if is_given(given.get(name)) else item.default
            if values[name] is not None:
                check_bounds(item, values[name])
                values[name] = parse_crs(values[name]) if item.kind == "crs" else values[name]
        if asked.id == "krige":
            asked = tool("ordinarykriging" if values["DISCRETIZATION"] is None else "blockkriging")
        super().__init__(asked, values, job)
        self.layers: dict[str, Features] = {}
        self._folder, self._kept = folder, {name for name, item in options.items() if values[name] is True}
        paths = {name: path for name, item in options.items() if item.is_output and (path := self._destination(item))}
        inputs = [item for item in options.values() if item.kind in ("layer", "raster", "rasters", "file")]
        for item in inputs:  # the layer that is read must be the one that is kept from harm
            if item.kind == "layer" and isinstance(values[item.name], str):
                values[item.name] = gis_files.with_layer(values[item.name], item.geometry, job)
        read = [
            Source(item.name, value, item.kind == "layer")
            for item in inputs
            for value in (self[item.name] or [] if item.kind == "rasters" else [self[item.name]])
            if isinstance(value, str)
        ]
        values.update({item.name: self._opened(item) for item in inputs if self[item.name] is not None})
        for name in (item.name for item in inputs[1:] if item.kind == "layer" and values[item.name]):
            values[name] = _in_degrees_too(values[name], values[inputs[0].name], job)
        self.outputs = Outputs(paths, f"krigwell:{asked.id}", self.settings(), read, job)

    def _destination(self, item: Parameter) -> str | None:
        name, value = item.name, self[item.name]
        if not item.optional and item.kind != "layer_output" and not value:
            raise InputError(f"{name} is required. Give it a path.")
        if item.parent and self[item.parent] is None:
            self._kept.discard(name)
            if value and value is not True:
                raise InputError(f"{name} needs {item.parent}. Give them, or leave it out.")
        if value is True and item.kind != "layer_output":
            extension = re.findall(r"\*(\.\w+)", item.file_filter + "*.tif")[0]
            return str(self._folder / f"{name.lower()}{extension}")
        if value is None or isinstance(value, bool):
            return None
        path = Path(split_layer(_path(name, value))[0])
        if item.kind == "layer_output":
            layer_files.check_format(name, path)
        elif item.kind == "raster_output":
            raster_writing.driver_for(path)
        return str(value)

    def _opened(self, item: Parameter) -> Any:
        name, value = item.name, self[item.name]
        if item.kind == "file":
            return Path(_path(name, value))
        if item.kind == "layer":
            name_field = self["LEASE_FIELD"] if name == "LEASES" else None
            how = layer_files.Reading(self["CRS"], self["X_FIELD"], self["Y_FIELD"], self["ENCODING"], name_field)
            return layer_files.open_layer(value, name, item.geometry, how, self.job)
        if item.kind == "rasters":
            return [self._raster(name, each, f"{name.lower()} {place}") for place, each in enumerate(value, 1)]
        return self._raster(name, value, name.lower())

    def _raster(self, name: str, value: Any, stem: str) -> RasterFile:
        path, is_file = str(self._folder / f"{stem}.tif"), isinstance(value, str)
        if not is_file:
            Raster.of(value, name).save(path)
        elif needs_import(value):
            nodes, crs = read_grid(value, GridFileOptions(nodata=self["NODATA"]), self.job)
            placement, values = nodes.as_raster(crs)
            Raster(values, placement.transform, crs, nodes.names).save(path)
        else:
            path = value
        # Another file without a CRS is in the working CRS, as it is in QGIS.
        fallback = self["CRS"] if not is_file or name == main_input(self.tool).name else None
        return RasterFile(path, Path(value).name if is_file else "array", raster_info(path).placement.crs or fallback)

    def points(self, name: str, *args: Any, **options: Any) -> PointTable:
        """A table holds no CRS, and taking feet or degrees for metres would give a wrong volume."""
        table = super().points(name, *args, **options)
        area = next((self[key] for key in ("BOUNDARY", "LEASES", "POLYGONS") if self[key] and self[key].crs), None)
        if table.crs or name != "INPUT" or area is None:
            return table
        if area.crs.is_geographic and (np.abs(table.xyz[:, :2]) > [360, 90]).any():
            raise InputError(f"{area.name} is in degrees, and {table.source} is not. Give the wells' CRS with --crs.")
        self.job.warn(f"--crs is not given, so {table.source} is taken to be in {area.crs.name}, as {area.name} is.")
        self._values[name] = replace(self[name], crs=area.crs)
        return replace(table, crs=area.crs)

    def wants(self, *names: str) -> bool:
        return bool(self._kept.intersection(names)) or self.outputs.wants(*names)

    def extend(self, name: str, source: str, columns: pd.DataFrame) -> None:
        if source == "LEASES":  # each has the name that it has in the table of volumes
            names = pd.Series(self[source].polygons(self["LEASE_FIELD"], self.job, "").names, name="name")
            if "name" not in self[source].fields or self[source].table["name"].tolist() != names.tolist():
                columns = names.to_frame().join(columns)
        super().extend(name, source, columns)

    def store(self, name: str, layer: Features) -> None:
        self.layers[name] = layer
        if self.outputs.wants(name):
            with self.outputs.file(name) as path:
                layer_files.save_layer(path, layer, self.job)


def _in_degrees_too(layer: Features, main: Any, job: Job) -> Features:
    """A layer without a CRS, beside an input in degrees, is seldom in the working CRS, which is yet to be chosen."""
    crs = getattr(main, "crs", None)
    if layer.crs or not (crs and crs.is_geographic):
        return layer
    try:
        found = layer.points([], job.quiet(), "")
    except InputError:  # a table without positions
        return layer
    corners = np.reshape([shape.bounds for shape in found.shapes.values()], (-1, 2))
    if (np.abs(np.vstack([found.xyz[:, :2], corners])) > [360, 90]).any():
        return layer
    job.warn(f"No CRS is set for {layer.name}. Its coordinates are taken to be in {crs.name}, as {main.name}'s are.")
    return replace(layer, crs=crs)


def _path(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} is a {type(value).__name__}. Give the path of a file.")
    return value
