"""From a table of wells to the zones of a reservoir."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..volumetrics.fluids import Fluids
from ..volumetrics.saturation.text import format_function, parse_function
from ..volumetrics.zones import LABELS, Property, WellZone
from ..wording import counted, listed
from . import zone_table
from .fractions import as_fractions
from .labels import class_labels, labels
from .leases import not_total
from .number_columns import read_numbers
from .tables import PointTable
from .wells import Wells

FRACTION_PARAMETERS = {"porosity": "POROSITY", "saturation": "SATURATION", "net_to_gross": "NTG"}


@dataclass(frozen=True)
class ReservoirOptions:
    """Which fields describe the reservoir, and the constants that stand in for those that are absent."""

    top_field: str
    base_field: str | None = None
    thickness_field: str | None = None
    porosity_field: str | None = None
    saturation_field: str | None = None
    net_to_gross_field: str | None = None
    zone_field: str | None = None
    porosity: float | None = None
    saturation: float | None = None
    net_to_gross: float | None = None
    is_water_saturation: bool = True
    zone_table: tuple[str, ...] = ()  # the fields of zonewells, if it wrote the table

    def __post_init__(self) -> None:
        if bool(self.base_field) == bool(self.thickness_field):
            raise InputError(
                "The zone needs a base or a thickness. Set one of BASE_FIELD and THICKNESS_FIELD, and not both."
            )

    @property
    def fields(self) -> list[str]:
        """The table's columns that are read."""
        chosen = (getattr(self, item.name) for item in fields(self) if item.name.endswith("_field"))
        return list(dict.fromkeys(filter(None, [*chosen, *self.zone_table])))


@dataclass(frozen=True, eq=False)
class ContactTable:
    """A row per zone. A contact that is absent or blank is the run's own."""

    table: PointTable
    zone_field: str
    owc_field: str | None = None
    goc_field: str | None = None
    fwl_field: str | None = None
    sw_height_field: str | None = None


def constant_fraction(value: float, parameter: str, job: Job) -> float:
    """A constant from 0 to 1, which may be given in percent."""
    if not (0 <= value <= 1 or 1.5 <= value <= 100):
        raise InputError(f"{parameter} is {value:g}. Give a fraction from 0 to 1, or a percentage.")
    if value > 1:
        job.info(f"{parameter} is {value:g}, so it is read as percent.")
    return value / 100 if value > 1 else value


def fraction_ends(ends: Sequence[float], parameter: str, job: Job) -> tuple[float, float]:
    """The ends of a range as fractions. They are both in percent, or neither is."""
    low, high = (constant_fraction(end, f"An end of {parameter}", job.quiet()) for end in ends)
    if 0 < min(ends) < 1 < max(ends):
        raise InputError(f"{parameter} mixes a fraction and a percentage. Give both ends as fractions from 0 to 1.")
    return (ends[0] / 100, ends[1] / 100) if max(ends) > 1 else (low, high)


def stand_in(name: str, constant: float | None, has_source: bool, source: str, job: Job) -> float | None:
    """The constant to use for a fraction, or None if its field or raster, the parameter `source`, is given."""
    parameter = FRACTION_PARAMETERS[name]
    source = f"{parameter}_{source}"
    if has_source:
        if constant is not None:
            job.warn(f"{source} is set, so the constant {parameter} is not used.")
        return None
    if constant is not None:
        return constant_fraction(constant, parameter, job)
    if name != "net_to_gross":
        raise InputError(f"The volume needs a {name}. Set {source}, or the constant {parameter}.")
    job.info("No net-to-gross is given, so it is 1.")
    return 1.0


def left_to_height(is_given: bool, is_water_saturation: bool, job: Job) -> float:
    """The constant saturation of a zone whose water is all taken out by height."""
    if is_given:
        job.warn("SW_HEIGHT gives the saturation, so no other saturation is used.")
    return 0.0 if is_water_saturation else 1.0


def log_reading(fluids: Fluids, is_water_saturation: bool, crs_unit: str, job: Job) -> None:
    saturation = f"The saturation is that of {'water' if is_water_saturation else 'hydrocarbons'}."
    if function := fluids.sw_height:
        level = "the water contact, since FWL is not set" if fluids.fwl is None else f"FWL ({fluids.fwl:g})"
        saturation = (
            f"The water saturation is {format_function(function)}, of the height in {function.unit or fluids.unit} "
            f"above {level}."
        )
    job.info(f"Tops and contacts are {fluids.direction}s in {fluids.unit}. {saturation}")
    if crs_unit == "ft" and fluids.unit == "m":
        job.warn("The CRS is in feet, but tops and thicknesses are read as metres. If they are feet, set DEPTH_UNIT.")
    fluids.warn_of_odd_factors(job)


def read_zones(
    wells: Wells, options: ReservoirOptions, fluids: Fluids, job: Job, contacts: ContactTable | None = None
) -> list[WellZone]:
    """The zones in their names' natural order, or that of zonewells. Without a zone field, one with no name."""
    fluids = zone_table.in_own_unit(wells, fluids, job) if options.zone_table else fluids
    log_reading(fluids, options.is_water_saturation, wells.frame.unit, job)
    other, thickness_name = options.base_field or options.thickness_field or "", options.thickness_field or "thickness"
    apart = zone_table.picks_apart(wells, fluids.is_elevation, job) if options.zone_table else {}
    interval = Interval(options.top_field, other, bool(options.base_field), fluids.is_elevation)
    top, thickness, base = (
        (item.values[: len(wells)] for item in apart.values()) if apart else read_interval(wells, interval, job)
    )
    columns = {"top": (options.top_field, top), "thickness": (thickness_name, thickness)}
    constants: dict[str, float] = {}
    for name in FRACTION_PARAMETERS:
        field = getattr(options, f"{name}_field")
        if name == "saturation" and fluids.sw_height:
            is_given = options.saturation is not None or bool(field and not options.zone_table)
            constants[name] = left_to_height(is_given, options.is_water_saturation, job)
        elif (constant := stand_in(name, getattr(options, name), bool(field), "FIELD", job)) is None:
            columns[name] = field, wells.numbers(field, job)
        else:
            constants[name] = constant
    for name in columns.keys() & FRACTION_PARAMETERS.keys():
        columns[name] = columns[name][0], as_fractions(columns[name][1], wells.names, columns[name][0], job)

    of_row = (
        class_labels(wells.column(options.zone_field), job)
        if options.zone_field
        else np.full(len(wells), "", dtype=object)
    )
    names = _zone_names(of_row, wells, options.zone_field, bool(apart), job) if options.zone_field else [""]
    own_fluids = _fluids_by_zone(contacts, names, fluids, job) if contacts else {}
    zones = []
    for name in names:
        rows, about = of_row == name, job.about(f"Zone {name}" if name else "")
        members, zone_fluids = wells.take(rows), own_fluids.get(name, fluids)
        is_logged = bool(apart) and options.saturation_field == "sw"
        properties: dict[str, Property] = {}
        for key in LABELS:
            if key in constants:
                properties[key] = constants[key]
            elif key == "saturation" and is_logged and zone_table.is_all_water(members, about):
                properties[key] = 1.0
            elif np.isfinite(values := columns[key][1][rows]).any():
                places, values = apart[key].among(rows) if key in apart else (members, values)
                properties[key] = places.samples(columns[key][0], about, values)
            else:
                where = f" of zone '{name}'" if name else ""
                raise InputError(
                    f"No well{where} has a usable {LABELS[key]}. Fill in '{columns[key][0]}', or leave the zone out."
                )
        zone_fluids.check_against(top[rows], about)
        places, values = apart["base"].among(rows) if apart else (members, base[rows])
        has_bases = len(names) > 1 and np.isfinite(values).any()
        bases = places.samples(options.top_field, job.quiet(), values) if has_bases else None  # with the top's errors
        depths = zone_table.averaged_to(members, about) if is_logged and "saturation" not in constants else None
        zone = WellZone(not_total(name, "zone", job), properties, zone_fluids, options.is_water_saturation)
        zones.append(replace(zone, bases=bases, averaged_to=depths))
    return zones


@dataclass(frozen=True)
class Interval:
    """The fields that bound a zone: its top, and its base or else its thickness."""

    top: str
    other: str
    is_base: bool
    is_elevation: bool


def read_interval(wells: Wells, fields: Interval, job: Job) -> Floats:
    """The (3, wells) top, thickness and base. All are NaN where the base is above the top."""
    top, other = wells.numbers(fields.top, job), wells.numbers(fields.other, job)
    thickness = (top - other if fields.is_elevation else other - top) if fields.is_base else other
    inverted = thickness < 0
    if inverted.sum() > (thickness > 0).sum():
        raise InputError(
            f"The base is above the top in {inverted.sum():,} of {counted(len(wells), 'well')}, "
            f"read as {'elevation' if fields.is_elevation else 'depth'}s. "
            + (
                "Check DEPTH_DIRECTION, and that TOP_FIELD and BASE_FIELD are not swapped."
                if fields.is_base
                else "Give thicknesses as positive numbers."
            )
        )
    if inverted.any():
        second = "base" if fields.is_base else "thickness"
        named = listed(
            f"{wells.names[row]} (top {top[row]:g}, {second} {other[row]:g})" for row in np.flatnonzero(inverted)
        )
        job.warn(f"The base is above the top at {named}. Top and thickness count as missing there.")
    base = other if fields.is_base else top - thickness if fields.is_elevation else top + thickness
    return np.where(inverted, np.nan, [top, thickness, base])


def _zone_names(of_row: Floats, wells: Wells, field: str, is_in_order: bool, job: Job) -> list[str]:
    def natural(name: str) -> list[tuple[int, str]]:
        return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d{1,15})", name)]

    names = sorted(set(of_row) - {""}, key=lambda name: (natural(name), name))
    names = [name for name in dict.fromkeys(of_row) if name] if is_in_order else names
    if not names:
        raise InputError(f"No well has a zone in '{field}'. Choose another ZONE_FIELD, or leave it unset.")
    limits.require_within(len(names), limits.MAX_ZONES, "zones", f"Check that '{field}' names zones, and not wells.")
    if (unnamed := of_row == "").any():
        job.warn(
            f"Skipped {counted(int(unnamed.sum()), 'row')} with no zone in '{field}': {listed(wells.names[unnamed])}."
        )
    if len({name.casefold() for name in names}) < len(names):
        job.warn(f"Some zones in '{field}' differ only in letter case, and are summed as separate zones. Check them.")
    job.info(f"The zones, in the order of their bands, are {listed(names, 30)}.")
    return names


def _fluids_by_zone(contacts: ContactTable, zones: list[str], fluids: Fluids, job: Job) -> dict[str, Fluids]:
    if zones == [""]:
        raise InputError(
            "CONTACTS gives contacts by zone, but ZONE_FIELD is not set. Set it, or give OWC and GOC directly."
        )
    columns = contacts.table.columns
    names = labels(columns[contacts.zone_field])
    levels = {
        contact: read_numbers(columns[field], names, job.about("CONTACTS"))
        for contact, field in (("owc", contacts.owc_field), ("goc", contacts.goc_field), ("fwl", contacts.fwl_field))
        if field
    }
    functions = labels(columns[contacts.sw_height_field]) if contacts.sw_height_field else [""] * len(names)
    known = {zone.casefold(): zone for zone in zones}
    found: dict[str, Fluids] = {}
    for row, name in enumerate(names):
        zone = name if name in zones else known.get(name.casefold())
        if zone is None:
            job.warn(f"CONTACTS has a row for '{name}', which is no zone of the wells. It is not used.")
            continue
        if zone in found:
            raise InputError(f"CONTACTS has two rows for zone '{zone}'. Keep one.")
        given = {contact: float(values[row]) for contact, values in levels.items() if np.isfinite(values[row])}
        try:
            function = parse_function(functions[row]) if functions[row] else fluids.sw_height
            found[zone] = fluids.having({**given, "sw_height": function})
        except InputError as error:
            raise InputError(f"Zone {zone}: {error}") from error
        shown = [f"{key.upper()} {at:g}" for key, at in given.items()]
        shown += [f"SW_HEIGHT {format_function(function)}"] if function and functions[row] else []
        job.info(f"Zone {zone}: CONTACTS gives {listed(shown) or 'nothing'}.")
    if absent := [zone for zone in zones if zone not in found]:
        job.warn(f"CONTACTS has no row for {listed(absent)}, so OWC and GOC apply there.")
    return found
