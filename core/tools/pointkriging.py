"""Estimates a field at chosen points, with the standard deviation of each estimate. The result is the target
layer with the fields "estimate" and "error" added. With a secondary it is cokriging.

Example: choose the wells, the field "top" and a layer of planned wells as the targets, to get the depth to expect
in each, and how far off it may be.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from ..errors import InputError
from .base import Call, Form, Results
from .groups import faults, kriging, secondary, wells

if TYPE_CHECKING:
    from ..inputs.wells import Wells

TITLE = "Kriging at points"
SECTION = "kriging"
KEYWORDS = "kriging, point, target, planned well, prognosis, predict, estimate, cokriging"


def declare(form: Form) -> None:
    wells.declare(form)
    form.layer("TARGETS", "Targets", "The points to estimate at, in any CRS.", "point")
    tip = "Measured as the wells' Z is. Unset, it is the field named as the wells' Z field, else the points' own Z."
    form.field("TARGET_Z_FIELD", "Z field of the targets (3D)", tip, "TARGETS", optional=True, advanced=True)
    secondary.declare(form)
    faults.declare(form)
    kriging.declare_model(form)
    kriging.declare_limits(form)
    form.layer_output("OUTPUT", "Estimates", "The targets, with their estimate and error.", "point")
    faults.declare_output(form)


def run(call: Call) -> Results:
    located, samples = wells.read_samples(call, on_globe=True)
    settings = secondary.settings(call, located, samples) if secondary.is_set(call) else kriging.read(call)
    targets = _targets(call, located)
    samples = faults.read(call, samples, located.frame, targets.points)
    table, model = settings.at_points(samples, targets.points, located.frame.metres_per_unit, call.job)
    call.extend("OUTPUT", "TARGETS", table.set_index(targets.columns.index))
    faults.write_throws(call, located.frame, lambda: {"": settings.throws(samples, model, call.job)})
    return {"MODEL": model}


def _targets(call: Call, located: Wells) -> Wells:
    """TARGETS in the wells' frame, with a z if the wells have one."""
    from ..inputs.wells import Wells

    options, z_field, source = wells.options(call), call.field("TARGET_Z_FIELD"), call["TARGETS"]
    if located.vertical is None and z_field:
        call.job.warn("TARGET_Z_FIELD is ignored, since the analysis is 2D. Set Z_FIELD to make it 3D.")
        z_field = None
    if not z_field and options.z_field and options.z_field in source.fields:
        z_field = options.z_field
    table = call.points("TARGETS", [z_field], "the targets")
    from_geometry = located.vertical is not None and not z_field
    if from_geometry and len(table.xyz) and all(map(math.isnan, table.xyz[:, 2])):
        raise InputError("The analysis is 3D, but the targets have no Z. Choose a TARGET_Z_FIELD.")
    if table.crs is None and located.frame.crs is not None:
        call.job.warn(f"No CRS is set for the targets. Their coordinates are taken to be in {located.frame.name}.")
    options = replace(options, z_field=z_field, z_from_geometry=from_geometry)
    return Wells.locate(table, options, call.job.about("TARGETS"), located.frame)
