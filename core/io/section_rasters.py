"""Cutting rasters along a line, a band at a time, and reading what their tags say of faults and contacts."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from shapely import ops, wkt
from shapely.geometry import GeometryCollection

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.cover import parts_of
from ..spatial.crs import Frame, Vertical
from ..spatial.raster import Raster
from ..spatial.transect import Transect
from ..volumetrics import contacts
from ..volumetrics.section import Profile, Section, Slice
from ..wording import listed
from .raster_reading import RasterFile

_LEVEL = re.compile(r"(.*), (depth|elevation) (-?[\d.]+(?:e[-+]\d+)?) (\S.*)")  # as `Grid.band_names` has it
_MEASURE = re.compile(r" (depth|elevation) \((m|ft)\)$")  # as a volume tool's top has it
_MOST_NAMED, _MOST_REALIZATIONS = 20, 50


def vertical_of(files: Sequence[RasterFile], frame: Frame, is_depth: bool, unit: str, job: Job) -> Vertical:
    """As the rasters' own bands say, or else as the user does."""
    names = [file.info.band_names[0] for file in files]
    stated = {(found[2], found[4]) for name in names if (found := _LEVEL.fullmatch(name))}
    stated |= {(found[1], found[2]) for name in names if (found := _MEASURE.search(name))}
    if len(stated) > 1:
        kinds = listed(sorted(f"{direction}s in {own}" for direction, own in stated))
        raise InputError(f"SURFACES mixes {kinds}. Give rasters that are measured alike.")
    if stated:
        direction, unit = min(stated)
        is_depth = direction == "depth"
    said = ", as the bands say" * bool(stated)
    job.info(f"The surfaces are read as {'depths' if is_depth else 'elevations'} in {unit}{said}.")
    return Vertical.of(frame, is_depth, unit)


def plan_of(files: Sequence[RasterFile], nodata: float | None, job: Job) -> Raster:
    """The first surface, or the middle level of a 3D raster."""
    for file in files:
        if file.info.tags.get("KRIGWELL_KIND") == "error" and not _LEVEL.fullmatch(file.info.band_names[0]):
            raise InputError(f"{file.name} holds standard deviations. Give it as ERRORS, and its map as SURFACES.")
    file = min(files, key=is_3d)
    band = 1 + len(next(iter(_properties(file).values()))) // 2 if is_3d(file) else 1
    plan = file.read(band, file.name, job.quiet(), nodata, "data" if is_3d(file) else "fill")
    if np.isnan(plan.values).all():
        raise InputError(f"No cell of {file.name} has a value. Check the raster, and NODATA.")
    return plan


def line_through_crest(plan: Raster, frame: Frame, vertical: Vertical, is_surface: bool, job: Job) -> Transect:
    """Along the raster's row that has the highest point. In a 3D raster, along the middle one."""
    rows = np.flatnonzero(np.isfinite(plan.values).any(axis=1))
    row = np.nanargmax(plan.values * vertical.factor) // plan.placement.cols if is_surface else rows[len(rows) // 2]
    cols = np.flatnonzero(np.isfinite(plan.values[row]))
    ends = plan.placement.to_map(np.array([[cols[0] + 0.25, row + 0.5], [cols[-1] + 0.75, row + 0.5]]))
    job.info(f"LINE is not set, so the section runs west to east through the {'crest' if is_surface else 'middle'}.")
    return Transect(frame.project(ends, plan.placement.crs, plan.name))


def cell_size(file: RasterFile, frame: Frame) -> float:
    place = file.info.placement
    corners = place.to_map(np.array([[0, 0], [1, 0], [0, 1]]) + np.array([place.cols, place.rows]) // 2)
    corners = frame.project(corners, place.crs, file.name)
    return float(np.linalg.norm(corners[1:] - corners[0], axis=1).max())


def _moved(shape: Any, file: RasterFile, frame: Frame) -> Any:
    return ops.transform(lambda x, y: frame.project(np.column_stack([x, y]), file.crs, file.name).T, shape)


def own_faults(files: Sequence[RasterFile], frame: Frame, job: Job) -> list[tuple[str, Any]]:
    """Those that the first faulted raster was made with. They have no names."""
    for file in files:
        if text := file.info.tags.get("KRIGWELL_FAULTS"):
            job.info(f"The faults are those that {file.name} was made with.")
            return [("", _moved(part, file, frame)) for part in parts_of(wkt.loads(text))]
    return []


def own_contacts(files: Sequence[RasterFile], frame: Frame, job: Job) -> list[contacts.Contacts]:
    for file in files:
        if text := file.info.tags.get("KRIGWELL_CONTACTS"):
            job.info(f"The contacts are those that {file.name} was made with.")
            found = contacts.from_text(text)
            return [replace(item, shape=item.shape and _moved(item.shape, file, frame)) for item in found]
    return []


def cut(
    section: Section,
    files: Sequence[RasterFile],
    errors: Sequence[RasterFile],
    which: int,
    nodata: float | None,
    job: Job,
) -> None:
    """Give the section its profiles, and a slice of the property `which`, from 1, of any 3D raster."""
    cubes, surfaces = [file for file in files if is_3d(file)], [file for file in files if not is_3d(file)]
    if len(cubes) > 1:
        raise InputError(f"SURFACES has {len(cubes)} 3D rasters, and a section can show one. Choose one.")
    if len(errors) > len(surfaces):
        raise InputError("ERRORS has more rasters than there are surfaces. Give one for each, in their order.")
    for index, (file, step) in enumerate(zip([*surfaces, *cubes], job.split(*[1] * len(files)))):
        if file in cubes:
            section.cut = _slice(section, file, which, nodata, step)
        else:
            section.profiles += _profiles(section, file, errors[index] if index < len(errors) else None, nodata, step)
    missed = [item.name for item in section.profiles if np.isnan(item.z).all()]
    section.profiles = [item for item in section.profiles if item.name not in missed]
    if section.cut and np.isnan(section.cut.values).all():
        missed, section.cut = [*missed, section.cut.name], None
    if not section.profiles and not section.cut:
        raise InputError("The line meets no cell that has a value. Draw it over the map, and check each layer's CRS.")
    if missed:
        job.warn(f"The line meets no value of {listed(missed)}.")


def is_3d(file: RasterFile) -> bool:
    return all(_LEVEL.fullmatch(name) for name in file.info.band_names)


def _properties(file: RasterFile) -> dict[str, dict[int, float]]:
    """The level of each band, from 1, of each property of a 3D raster."""
    found: dict[str, dict[int, float]] = {}
    for band, match in enumerate(map(_LEVEL.fullmatch, file.info.band_names), 1):
        if match:
            found.setdefault(match[1], {})[band] = float(match[3])
    return found


def _slice(section: Section, file: RasterFile, which: int, nodata: float | None, job: Job) -> Slice:
    if which > len(properties := _properties(file)):
        raise InputError(
            f"PROPERTY is {which}, but {file.name} has {len(properties)}: {listed(properties)}. Choose one."
        )
    name, levels = list(properties.items())[which - 1]
    if len(properties) > 1:
        job.info(f"The slice is of '{name}'. PROPERTY chooses among the {len(properties):,} of {file.name}.")
    classes = {int(code): text for code, text in json.loads(file.info.tags.get("KRIGWELL_CLASSES", "{}")).items()}
    points, values = section.line.at(section.along), []
    for band in levels:
        level = file.read(band, file.name, job, nodata, "data")
        values.append(level.sample(points, section.frame, nearest=bool(classes)))
        job.progress(len(values) / len(levels))
    return Slice(name, np.array(list(levels.values())), np.array(values), classes)


def _profiles(
    section: Section, file: RasterFile, error: RasterFile | None, nodata: float | None, job: Job
) -> list[Profile]:
    names, points, cell = file.info.band_names, section.line.at(section.along), cell_size(file, section.frame)
    is_ensemble = len(names) > _MOST_NAMED or all(name.lower().startswith("realization") for name in names)
    if error and len(error.info.band_names) != len(names):
        raise InputError(f"{error.name} and {file.name} differ in their bands. Give ERRORS in the order of SURFACES.")
    if len(names) > _MOST_REALIZATIONS:
        job.info(f"The first {_MOST_REALIZATIONS} of the {len(names):,} bands of {file.name} are drawn.")
    cuts = [item.start for item in section.crossings if item.start == item.end]
    faults = GeometryCollection([shape for _, shape in section.faults])

    def along(source: RasterFile, band: int) -> Floats:
        raster = source.read(band, source.name, job, nodata, "fill" if source is file else "data")
        return section.line.sharpened(section.along, raster.sample(points, section.frame), faults, cuts, cell)

    found, stem = [], re.sub(r"\.(tiff?|asc|grd|img|nc|gpkg)$", "", Path(file.name).name)
    for band, name in enumerate(names[:_MOST_REALIZATIONS], 1):
        shown = _MEASURE.sub("", name) or (f"{stem}, band {band}" if len(names) > 1 else stem)
        spread = np.abs(along(error, band)) if error else None
        found.append(Profile(shown, along(file, band), name.rpartition(": ")[0], spread, is_ensemble))
        job.progress(band / len(names))
    return found
