"""What the kriging tools take besides their wells: the model, the search, the bounds, and targets that are no grid."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from ..form import Form
from . import model, search, wells

if TYPE_CHECKING:
    from ...core.inputs.polygons import Area
    from ...core.inputs.wells import Wells
    from ...core.interpolation.clamping import Clamp
    from ...core.workflows.kriging import KrigingSettings
    from ..call import Call


def declare_model(form: Form) -> None:
    model.declare(form)
    model.declare_transform(form)


def declare_limits(form: Form, what: str = "estimates") -> None:
    """The search, and the bounds on `what` the tool gives."""
    search.declare(form)
    declare_clamp(form, what)


def declare_clamp(form: Form, what: str = "estimates") -> None:
    form.number("MINIMUM", "Smallest allowed value", f"Lower {what} are raised to this.", advanced=True)
    form.number("MAXIMUM", "Largest allowed value", f"Higher {what} are lowered to this.", advanced=True)


def read_clamp(call: Call) -> Clamp:
    from ...core.interpolation.clamping import Clamp

    return Clamp(call.number("MINIMUM"), call.number("MAXIMUM"))


def read(call: Call) -> KrigingSettings:
    from ...core.workflows.kriging import KrigingSettings

    return KrigingSettings(model.read(call), search.read(call), read_clamp(call), model.read_transform(call))


def read_targets(call: Call, located: Wells) -> Wells:
    """TARGETS in the wells' frame, with a z if the wells have one."""
    from ...core.errors import InputError
    from ...core.inputs.wells import Wells

    options, z_field, source = wells.options(call), call.field("TARGET_Z_FIELD"), call.source("TARGETS")
    if located.vertical is None and z_field:
        call.job.warn("TARGET_Z_FIELD is ignored, since the analysis is 2D. Set Z_FIELD to make it 3D.")
        z_field = None
    if not z_field and options.z_field and source is not None and options.z_field in source.fields().names():
        z_field = options.z_field
    table = call.points("TARGETS", [z_field], "the targets")
    from_geometry = located.vertical is not None and not z_field
    if from_geometry and len(table.xyz) and all(map(math.isnan, table.xyz[:, 2])):
        raise InputError("The analysis is 3D, but the targets have no Z. Choose a TARGET_Z_FIELD.")
    if table.crs is None and located.frame.crs is not None:
        call.job.warn(f"No CRS is set for the targets. Their coordinates are taken to be in {located.frame.name}.")
    options = replace(options, z_field=z_field, z_from_geometry=from_geometry)
    return Wells.locate(table, options, call.job.about("TARGETS"), located.frame)


def read_polygons(call: Call, located: Wells) -> list[Area]:
    from ...core.errors import InputError
    from ...core.inputs.polygons import read_areas

    if (table := call.polygons("POLYGONS", "the polygons")) is None:
        raise InputError("POLYGONS is not set. Choose the layer of areas to average over.")
    return read_areas(table, located.frame, call.job)
