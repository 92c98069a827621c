"""The reservoir group, and with it everything that describes a field by its wells."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ... import limits
from ...errors import InputError
from ..base import Call, Form
from . import compartments, constants, faults, fluids, grid, model, search, siting, stacking, wells

if TYPE_CHECKING:
    from ...execution import Job
    from ...inputs.compartments import Rows
    from ...inputs.reservoir import ContactTable, ReservoirOptions
    from ...spatial.domain import Domain
    from ...variography.model import Model
    from ...volumetrics.parcels import Field
    from ...volumetrics.zones import WellZone, Zone

_MODELS = {
    "top": "MODEL_TOP",
    "thickness": "MODEL_THICKNESS",
    "porosity": "MODEL_POROSITY",
    "saturation": "MODEL_SATURATION",
    "net_to_gross": "MODEL_NTG",
}
_ATTRIBUTES = {"porosity": "POROSITY_DRIFT", "net_to_gross": "NTG_DRIFT"}
_BY_HEIGHT = (("FWL", "FWL"), ("SW_HEIGHT", "saturation by height"))
FRACTION = "As a fraction or in percent."


def declare(form: Form) -> None:
    form = form.under("Reservoir")
    wells.declare_layer(form)
    tip = "The depth or elevation of the top, from one datum. Choose it, or use Z. A table of zonewells needs none."
    form.field("TOP_FIELD", "Top", tip, optional=True)
    wells.declare_z_value(form, "top")
    form.field("BASE_FIELD", "Base", "Measured as the top is. Give this or the thickness.", optional=True)
    form.field(
        "THICKNESS_FIELD", "Thickness", "The zone's gross vertical thickness. Give this or the base.", optional=True
    )
    form.field("POROSITY_FIELD", "Porosity", f"{FRACTION} Give this or a constant.", optional=True)
    form.field("SATURATION_FIELD", "Saturation", f"{FRACTION} Give this or a constant.", optional=True)
    form.field("NTG_FIELD", "Net-to-gross", f"{FRACTION} Without this or a constant, it is 1.", optional=True)
    declare_constants(form)
    form.field(
        "ZONE_FIELD", "Zone", "With a row per well and zone, each zone gets its own volumes and band.", optional=True
    )
    fluids.declare(form)
    compartments.declare(form, zones=True)
    grid.declare(form, levels=False)
    grid.declare_blank(
        form, " It goes by each zone's tops, and changes the maps alone: volumes still count such cells."
    )
    siting.declare(form)
    stacking.declare(form)
    form.raster(
        "DRIFT",
        "Seismic top",
        "A depth or time map whose shape the top follows between the wells. It is scaled and tied to them.",
        optional=True,
        advanced=True,
    )
    for name, parameter in _ATTRIBUTES.items():
        label = name.replace("_", "-")
        tip = f"A map, such as a seismic attribute, that {label} follows between the wells. It is scaled to them."
        form.raster(parameter, f"Attribute for {label}", tip, optional=True, advanced=True)
    form.layer(
        "CONTACTS",
        "Contacts by zone",
        "A table with a row per zone, or per zone and compartment. A blank falls back on OWC or GOC.",
        "table",
        True,
        True,
    )
    for name, label in (("ZONE", "zone"), ("OWC", "OWC"), ("GOC", "GOC"), ("COMPARTMENT", "compartment"), *_BY_HEIGHT):
        tip = f"Unset, it is the field named '{name.lower()}'."
        form.field(f"CONTACTS_{name}_FIELD", f"Contacts: {label} field", tip, "CONTACTS", True, True)
    for name, parameter in _MODELS.items():
        model.declare_text(form, parameter, f"Variogram model of {name.replace('_', '-')}", advanced=True)
    search.declare(form)
    wells.declare_group(form)
    wells.declare_reading(form)


def declare_constants(form: Form) -> None:
    form = form.under("Reservoir")
    form.choice(
        "SATURATION_KIND", "The saturation is of", "Water (Sw), or oil and gas (1 − Sw).", ["Water", "Hydrocarbon"]
    )
    for name, label in (("POROSITY", "porosity"), ("SATURATION", "saturation"), ("NTG", "net-to-gross")):
        form.number(name, f"Constant {label}", f"One {label} for the whole field. {FRACTION}")


def is_water_saturation(call: Call) -> bool:
    return call.choice("SATURATION_KIND", [True, False])


def _contacts(call: Call) -> tuple[ContactTable | None, Rows | None]:
    """The rows of CONTACTS for whole zones, and those for compartments."""
    from ...inputs.compartments import split_contacts
    from ...inputs.reservoir import ContactTable

    if call["CONTACTS"] is None:
        return None, None
    zone, owc, goc, compartment = (
        compartments.chosen_or_named(call, f"CONTACTS_{name.upper()}_FIELD", name)
        for name in ("zone", "owc", "goc", "compartment")
    )
    fwl, function = (compartments.chosen_or_named(call, f"CONTACTS_{key}_FIELD", key.lower()) for key, _ in _BY_HEIGHT)
    if (fwl or function) and not call["SW_HEIGHT"]:
        call.job.warn(
            f"SW_HEIGHT is not set, so '{function or fwl}' of CONTACTS is not used. Give it any zone's function."
        )
        fwl = function = None
    if not zone or not (owc or goc or fwl or function):
        raise InputError(
            "CONTACTS needs a field 'zone', and 'owc' or 'goc'. Rename its fields, or choose them as "
            "CONTACTS_ZONE_FIELD, CONTACTS_OWC_FIELD and CONTACTS_GOC_FIELD."
        )
    rows = call.rows("CONTACTS", [zone, owc, goc, compartment, fwl, function], "the contacts")
    contacts = ContactTable(rows, zone, owc, goc, fwl, function)
    return split_contacts(contacts, compartment) if compartment and call["COMPARTMENTS"] else (contacts, None)


def _options(call: Call) -> ReservoirOptions:
    """The chosen fields. In a table of zonewells, its own stand in for those that have no constant either."""
    from ...inputs.reservoir import ReservoirOptions
    from ...inputs.zone_table import own_fields

    chosen = {name: call.field(f"{name.upper()}_FIELD") for name in ("top", "base", "thickness")}
    is_usual = all(field in (None, name) for name, field in chosen.items()) and not call["VALUE_FROM_Z"]
    own = own_fields(call["INPUT"].fields) if is_usual else []

    def field(name: str, column: str) -> str | None:
        is_free = column in own and constants.read(call, name) is None
        return call.field(f"{name}_FIELD") or (column if is_free else None)

    saturation = field("SATURATION", "sw")
    return ReservoirOptions(
        top_field="top" if own else wells.field(call, "TOP_FIELD"),
        base_field=None if own else chosen["base"],  # its base is beside its top, not under it
        thickness_field=field("THICKNESS", "thickness"),
        porosity_field=field("POROSITY", "porosity"),
        saturation_field=saturation,
        net_to_gross_field=field("NTG", "ntg"),
        zone_field=field("ZONE", "zone"),
        porosity=constants.read(call, "POROSITY"),
        saturation=constants.read(call, "SATURATION"),
        net_to_gross=constants.read(call, "NTG"),
        is_water_saturation=is_water_saturation(call) or (bool(own) and saturation == "sw"),
        zone_table=tuple(own),
    )


def read(call: Call, limit: int = limits.MAX_CELLS, on_globe: bool = False) -> tuple[list[WellZone], Field]:
    """The checked zones, and the field."""
    from ...inputs.grid_options import build_domain
    from ...inputs.reservoir import read_zones
    from ...volumetrics.zones import following

    options = _options(call)
    job, contents, located = call.job, fluids.read(call), wells.read(call, options.fields, on_globe)
    if contents.recovery_factor is None:
        contents = replace(contents, recovery_factor=constants.read(call, "RECOVERY_FACTOR"))
    by_zone, by_compartment = _contacts(call)
    layout, seismic = compartments.Layout(call, by_compartment), call.raster("DRIFT", zero="fill")
    zones = read_zones(located, options, contents, job, by_zone)
    domain = build_domain(layout.grid_options(), located, job, limit=limit)
    domain = grid.blanked(call, domain, *(getattr(zone.properties["top"], "coords", None) for zone in zones))
    if domain.support:
        job.warn("The volumes still count the cells that BLANK_DISTANCE blanks. To leave ground out, give a BOUNDARY.")
    zones = stacking.read(call, zones, domain.frame, bool(call["MODEL_TOP"]))
    if seismic:
        zones = following(zones, partial(seismic.sample, frame=domain.frame), job)
    zones = [_faulted(call, zone, domain) for zone in _guided(call, zones, domain)]
    area = layout.field(domain, {zone.name: zone.fluids for zone in zones})
    _check_water_legs(zones, area, job)
    return zones, area


def _check_water_legs(zones: list[WellZone], area: Field, job: Job) -> None:
    from ...inputs.zone_table import warn_of_water_legs
    from ...volumetrics.compartments import Compartment
    from ...volumetrics.totals import about

    for zone in zones:
        if zone.averaged_to is not None:
            own = area.compartments.get(zone.name) or [Compartment("", None, zone.fluids)]
            warn_of_water_legs(zone.averaged_to, own, about(zone, job))


def _guided(call: Call, zones: list[WellZone], domain: Domain) -> list[WellZone]:
    from ...volumetrics.attributes import guided
    from ...volumetrics.totals import about

    for name, parameter in _ATTRIBUTES.items():
        if raster := call.raster(parameter):
            attribute = partial(raster.sample, frame=domain.frame)
            zones = [guided(zone, name, attribute, parameter, about(zone, call.job)) for zone in zones]
    return zones


def _faulted(call: Call, zone: WellZone, domain: Domain) -> WellZone:
    """Only the top steps at faults. The thickness and the rock's properties were laid down before they moved."""
    from ...volumetrics.totals import about

    job = call.job.quiet() if zone.follows_stack("top") else about(zone, call.job)
    top = faults.read(call, zone.sampled["top"], domain.frame, domain, zone.drift, job)
    return replace(zone, properties={**zone.properties, "top": top})


def write_throws(call: Call, zones: list[Zone], area: Field) -> None:
    faults.write_throws(call, area.domain.frame, lambda: {zone.name: zone.throws() for zone in zones})


def read_models(call: Call) -> dict[str, Model]:
    """Those that were typed, by property. The others are fitted."""
    return {name: given for name, parameter in _MODELS.items() if (given := model.read(call, parameter))}


def krige(call: Call, zones: list[WellZone], area: Field, job: Job) -> list[Zone]:
    from ...volumetrics.stacking.surfaces import hung
    from ...volumetrics.totals import about
    from ...volumetrics.zones import krige_zone

    models, around, steps = read_models(call), search.read(call), job.split(*[1] * len(zones), 0.2)
    mapped = []
    for zone, step in zip(zones, map(about, zones, steps)):
        kriged = krige_zone(zone, area.domain.grid, models, around, step)
        site = None if zone.follows_stack("top") else siting.read(call).site(kriged, area, models, step)
        mapped.append(site.mapped(kriged, step) if site else kriged)
    return hung(mapped, area.domain.grid, around, steps[-1])
