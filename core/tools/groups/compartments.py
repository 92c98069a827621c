"""The compartments group, and with it the field that volumes are summed over."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ..base import Call, Form
from . import fluids, grid

if TYPE_CHECKING:
    from ...inputs.compartments import CompartmentTable, Rows
    from ...inputs.grid_options import GridOptions
    from ...inputs.tables import PolygonTable
    from ...spatial.domain import Domain
    from ...volumetrics.fluids import Fluids
    from ...volumetrics.parcels import Field

_OWN = {"owc": "water contact", "goc": "gas–oil contact", "bo": "Bo", "bg": "Bg", "rs": "Rs", "fwl": "free-water level"}


def declare(form: Form, zones: bool) -> None:
    form = form.under("Compartments")
    tip = "Fault blocks that are sealed from each other. Each gets its own volumes, and may have its own fluids."
    form.layer("COMPARTMENTS", "Compartments", tip, "polygon", optional=True)
    tip = "Polygons of one name are one compartment."
    form.field("COMPARTMENT_FIELD", "Compartment name", tip, "COMPARTMENTS", optional=True)
    declare_fields(form, _OWN)
    if zones:
        tip = "A polygon with a zone applies to that zone alone. Unset, it is the field named 'zone'."
        form.field("COMPARTMENT_ZONE_FIELD", "Compartments: zone field", tip, "COMPARTMENTS", True, True)
    tip = "The rock above the contact may be several separate closures. One that no well has tested is only a prospect."
    options = ["All", "Those with a well in hydrocarbons"]
    form.choice("CLOSURES", "Closures that count", tip, options, words=["all", "tested"])


def declare_fields(form: Form, names: Iterable[str]) -> None:
    for name in names:
        tip = f"Unset, it is the field named '{name}'. A blank falls back on {name.upper()}."
        label = f"Compartments: {_OWN[name]} field"
        form.field(f"COMPARTMENT_{name.upper()}_FIELD", label, tip, "COMPARTMENTS", True, True)


def chosen_or_named(call: Call, parameter: str, usual: str) -> str | None:
    """The field that a parameter chooses, or else the one of its layer that has the usual name."""
    layer = call[call.tool.parameters[parameter].parent]
    return call.field(parameter) or {name.lower(): name for name in layer.fields}.get(usual)


class Layout:
    """The polygons that bound and divide a field, as they arrive."""

    def __init__(self, call: Call, contacts: Rows | None = None) -> None:
        self._call, self._job, self._options = call, call.job, grid.options(call)
        self._leases: PolygonTable | None = fluids.read_leases(call)
        self._compartments = _read(call, contacts) if call["COMPARTMENTS"] else None

    def grid_options(self) -> GridOptions:
        from ...inputs.leases import bounded_by

        compartments = self._compartments.polygons if self._compartments else None
        return bounded_by(self._options, {"leases": self._leases, "compartments": compartments}, self._job)

    def field(self, domain: Domain, zones: Mapping[str, Fluids]) -> Field:
        from ...inputs.compartments import read_compartments
        from ...inputs.leases import read_field
        from ...inputs.surfaces import wells_on

        call, job = self._call, self._job
        return replace(
            read_field(domain, self._leases, job),
            compartments=read_compartments(self._compartments, domain, zones, job) if self._compartments else {},
            only_tested=call.choice("CLOSURES", [False, True]),
            wells=wells_on(domain, call.points("WELLS", []), job) if call["WELLS"] else None,
        )


def _read(call: Call, contacts: Rows | None) -> CompartmentTable | None:
    from ...inputs.compartments import CompartmentTable, Rows

    keys = [key for key in _OWN if key != "fwl" or call["SW_HEIGHT"]] + ["zone"] * bool(call["ZONE_FIELD"])
    what = "the compartments"
    if (
        polygons := call.polygons("COMPARTMENTS", what, chosen_or_named(call, "COMPARTMENT_FIELD", "compartment"))
    ) is None:
        return None
    if call["COMPARTMENT_ZONE_FIELD"] and not call["ZONE_FIELD"]:
        call.job.warn("ZONE_FIELD is not set, so COMPARTMENT_ZONE_FIELD is not used.")
    fields = {key: name for key in keys if (name := chosen_or_named(call, f"COMPARTMENT_{key.upper()}_FIELD", key))}
    columns = call.rows("COMPARTMENTS", list(fields.values()), what).columns
    rows = Rows(polygons.names, columns[~columns.index.duplicated()], fields, "COMPARTMENTS")
    ranged = {item.name: item.base for item in fluids.read_ranges(call) if item.likeliest is None}
    return CompartmentTable(polygons, rows, contacts, ranged, call["NODATA"])
