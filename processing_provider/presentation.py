"""Where Processing shows a parameter otherwise than it is declared."""

from __future__ import annotations

from dataclasses import replace

from ..core.tools.base import Parameter, Tool

# What a plain dialog folds under Advanced besides, where it would be too long. Other front ends have the room.
_SELDOM_OF_VOLUMES = ("SATURATION_KIND", "LEASE_FIELD", "COMPARTMENT_FIELD", "CLOSURES")
_SELDOM_OF_WELLS = (*_SELDOM_OF_VOLUMES, "VALUE_FROM_Z", "POROSITY", "SATURATION", "NTG", "CELL_SIZE")
_SECONDARY = ("SECONDARY", "SECONDARY_FIELD", "SECONDARY_GRID")
_SELDOM = {
    "hip": _SELDOM_OF_WELLS,
    "hipuncertainty": (*_SELDOM_OF_WELLS, "GOC_RANGE", "BG_RANGE", "REALIZATIONS"),
    "hipfromgrids": (*_SELDOM_OF_VOLUMES, "WELLS"),
    "gaussiansimulation": _SECONDARY,
    "pointkriging": _SECONDARY,
}


def as_shown(tool: Tool, item: Parameter) -> Parameter:
    if item.name == "OUTPUT_HTML":  # the Results Viewer lists a report by this label
        return replace(item, label=f"{tool.title}: {item.label.lower()}")
    return replace(item, advanced=True) if item.name in _SELDOM.get(tool.id, ()) else item
