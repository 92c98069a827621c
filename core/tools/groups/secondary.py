"""The secondary group: the second variable of cokriging."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from ... import limits
from ...errors import InputError
from ..base import Call, Form
from . import kriging, model, search, wells

if TYPE_CHECKING:
    from ...inputs.wells import Wells
    from ...interpolation.cokriging.secondary import Secondary
    from ...interpolation.cokriging.settings import CokrigingSettings
    from ...spatial.samples import Samples
    from ...variography.coregionalization import Coregionalization


def declare(form: Form) -> None:
    form = form.under("Secondary")
    tip = (
        "Samples of a variable that the field is correlated with, at the wells or anywhere else. It may be the wells' "
        "own layer, and unset it is."
    )
    form.layer("SECONDARY", "Secondary samples", tip, "point line", optional=True)
    tip = "Give this or a raster. With a secondary, a typed model is three variograms: primary; secondary; cross."
    form.field("SECONDARY_FIELD", "Secondary field", tip, "SECONDARY", optional=True)
    tip = "A map that the field is correlated with, such as a seismic attribute. Give this or a secondary field."
    form.raster("SECONDARY_GRID", "Secondary raster", tip, optional=True)
    form.band("SECONDARY_BAND", "Band of the secondary raster", "Unset, it is the first.", "SECONDARY_GRID")
    tip = "For a skewed secondary. The model is then that of its transformed values."
    form.choice("SECONDARY_TRANSFORM", "Transform of the secondary", tip, model.TRANSFORMS[:3], advanced=True)


def is_set(call: Call) -> bool:
    return any(call[name] is not None for name in ("SECONDARY", "SECONDARY_FIELD", "SECONDARY_GRID"))


def limit_rows(call: Call) -> None:
    call.limit_rows("INPUT", limits.MAX_COKRIGED, "rows", "Thin them, or work on one area at a time.")
    call.limit_rows(
        "SECONDARY", limits.MAX_COKRIGED, "rows", "Thin them, or grid them and give that as SECONDARY_GRID."
    )


def read(call: Call, located: Wells, primary: Samples) -> Secondary:
    from ...inputs.secondary import from_points, from_raster
    from ...variography.transforms import Transform

    transform, has_points = call.choice("SECONDARY_TRANSFORM", list(Transform)), bool(call["SECONDARY_FIELD"])
    if call["FAULTS"] is not None:
        raise InputError(
            "Cokriging cannot step across FAULTS. Leave them unset, or use universalkriging with the secondary as a "
            "drift raster."
        )
    primary.require_flat(True, "cokriging", "Set TARGET_CRS to a projection")
    if call["SECONDARY_GRID"] is not None and (has_points or call["SECONDARY"] is not None):
        raise InputError("There can be only one secondary. Unset SECONDARY_GRID, or SECONDARY and SECONDARY_FIELD.")
    if raster := call.raster("SECONDARY_GRID", max(call["SECONDARY_BAND"] or 1, 1)):
        return from_raster(raster, f"'{call['SECONDARY_GRID'].name}'", primary, transform, located.frame, call.job)
    if not has_points:
        raise InputError("Cokriging needs a second variable. Choose a SECONDARY_FIELD, or a SECONDARY_GRID.")
    return from_points(_samples(call, located, primary), primary, transform, located.frame, call.job)


def _samples(call: Call, located: Wells, primary: Samples) -> Samples:
    """SECONDARY_FIELD in the wells' frame. In 3D, z is the field named as the wells' is, else the geometry's."""
    from ...inputs.wells import Wells

    name = "INPUT" if call["SECONDARY"] is None else "SECONDARY"
    source, options = call[name], wells.options(call)
    field, job = source.find(call["SECONDARY_FIELD"], "SECONDARY_FIELD"), call.job.about(name * (name != "INPUT"))
    if name == "INPUT" and field == primary.field:
        raise InputError(f"SECONDARY_FIELD is '{field}', the field itself. Choose another, or a layer in SECONDARY.")
    z_field = options.z_field if options.z_field in source.fields else None
    table = call.points(name, [field, z_field], "the wells" if name == "INPUT" else "the secondary")
    from_geometry = located.vertical is not None and not z_field
    if from_geometry and options.z_field and len(table.xyz) and all(map(math.isnan, table.xyz[:, 2])):
        raise InputError(f"The analysis is 3D, but SECONDARY has no Z. Give it a field '{options.z_field}'.")
    if table.crs is None and located.frame.crs is not None and name != "INPUT":
        job.warn(f"No CRS is set. The coordinates are taken to be in {located.frame.name}.")
    options = replace(options, z_field=z_field, z_from_geometry=from_geometry, group_field=None, error_field=None)
    return Wells.locate(table, replace(options, along_lines=True), job, located.frame).samples(field, job)


def read_model(call: Call) -> Coregionalization | None:
    """The model that was typed, or None if one is to be fitted."""
    from ...variography.coregionalization import parse_coregionalization

    return parse_coregionalization(call["MODEL"]) if call["MODEL"] else None


def settings(call: Call, located: Wells, primary: Samples) -> CokrigingSettings:
    from ...interpolation.cokriging.settings import CokrigingSettings

    return CokrigingSettings(
        search=search.read(call),
        clamp=kriging.read_clamp(call),
        transform=model.read_transform(call),
        joint=read_model(call),
        secondary=read(call, located, primary),
    )
