"""From polygons and their fields to the compartments of each zone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from shapely import ops
from shapely.geometry import MultiPolygon, box

from .. import limits
from ..errors import InputError
from ..execution import Job
from ..spatial.domain import Area, Domain
from ..volumetrics.compartments import OWN, Compartment
from ..volumetrics.fluids import Fluids
from ..volumetrics.table import OUTSIDE
from ..wording import listed
from .labels import labels
from .leases import not_total
from .number_columns import parse_numbers
from .polygons import clipped, overlaps, read_areas, union
from .reservoir import ContactTable
from .sentinels import find_sentinels
from .tables import PolygonTable

_NUMBERS = (*OWN, "fwl")


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's rows for compartments. `fields` names its columns for any of `OWN`, the FWL and the zone."""

    names: Sequence[str]
    columns: pd.DataFrame
    fields: Mapping[str, str]
    parameter: str


@dataclass(frozen=True, eq=False)
class CompartmentTable:
    """`rows` has a row for each of the `polygons`, and `contacts` has those rows of CONTACTS that name a compartment.

    `ranged` has the contacts that the run gives only as a range, with its middle.
    """

    polygons: PolygonTable
    rows: Rows
    contacts: Rows | None = None
    ranged: Mapping[str, float] = field(default_factory=dict)
    nodata: float | None = None


class _Row(NamedTuple):
    name: str
    zone: str  # empty for every zone
    values: dict[str, float]


def split_contacts(contacts: ContactTable, name_field: str) -> tuple[ContactTable | None, Rows | None]:
    """The rows that name no compartment, and those that do."""
    columns = contacts.table.columns
    is_named = (names := labels(columns[name_field])) != ""
    if contacts.sw_height_field and (labels(columns[contacts.sw_height_field])[is_named] != "").any():
        raise InputError("CONTACTS gives a compartment a saturation by height. Give it in a row for the whole zone.")
    fields = {"zone": contacts.zone_field, "owc": contacts.owc_field, "goc": contacts.goc_field}
    fields["fwl"] = contacts.fwl_field
    rows = Rows(list(names[is_named]), columns[is_named], {key: at for key, at in fields.items() if at}, "CONTACTS")
    by_zone = replace(contacts, table=replace(contacts.table, columns=columns[~is_named]))
    return None if is_named.all() else by_zone, rows


def read_compartments(
    table: CompartmentTable, domain: Domain, zones: Mapping[str, Fluids], job: Job
) -> dict[str, list[Compartment]]:
    """The compartments of each of `zones`, in the layer's order, and then the rest of the field."""
    areas = read_areas(table.polygons, domain.frame, job)
    names = list(dict.fromkeys(area.name for area in areas))
    remedy = "Choose a COMPARTMENT_FIELD that names the compartments, or dissolve the polygons."
    limits.require_within(len(names), limits.MAX_COMPARTMENTS, "compartments", remedy)
    read = {"name": table.polygons.name_field, **table.rows.fields}
    if shown := [f"'{source}' as {key.upper() if key in _NUMBERS else key}" for key, source in read.items() if source]:
        job.info(f"The fields of COMPARTMENTS that are read are {listed(shown)}.")
    of_feature = _read_rows(table.rows, list(zones), table.nodata, job)
    tables = [[of_feature[area.feature] for area in areas]]
    if table.contacts:
        tables.append(_named(_read_rows(table.contacts, list(zones), table.nodata, job), names, job))
    found = {}
    for zone, fluids in zones.items():
        about = job.about(f"Zone {zone}" if zone else "")
        own = {name: _own_values(name, zone, tables) for name in names}
        shapes = _shapes(areas, [row.zone for row in tables[0]], zone, about)
        inside = {name: clipped(shape, domain.boundary or box(*domain.grid.bounds)) for name, shape in shapes.items()}
        if all(shape.is_empty for shape in inside.values()) and shapes:
            raise InputError("No compartment lies in the field. Check that COMPARTMENTS has its true CRS.")
        if outside := [name for name, shape in inside.items() if shape.is_empty]:
            about.warn(f"These compartments lie outside the field, and get no volume: {listed(outside)}.")
        given = {key for values in own.values() for key in values}
        # A range alone says how uncertain the compartments' own contacts are. It gives no gas cap to the others.
        common = replace(fluids, goc=None) if "goc" in given and table.ranged.get("goc") == fluids.goc else fluids
        found[zone] = [
            Compartment(
                not_total(name, "compartment", job),
                shapes.get(name, MultiPolygon()),
                _fluids(name, own[name], common, given, about) if name in shapes and name not in outside else None,
            )
            for name in names
        ]
        is_dry = bool(given & {"owc", "fwl"}) and fluids.owc in (None, table.ranged.get("owc"))
        found[zone].append(Compartment(OUTSIDE, None, _rest(list(inside.values()), domain, common, is_dry, about)))
    return found


def _read_rows(rows: Rows, zones: list[str], nodata: float | None, job: Job) -> list[_Row]:
    names, values = np.array(rows.names, dtype=object), {}
    for key, source in rows.fields.items():
        if key in _NUMBERS:
            values[key], is_word = parse_numbers(rows.columns[source], names, job.quiet())
            if is_word.any():
                raise InputError(
                    f"Field '{source}' of {rows.parameter} is not a number for {listed(names[is_word])}. "
                    "Write a plain number, or leave it blank."
                )
            subject = f"Field '{source}' of {rows.parameter}"
            values[key][find_sentinels(values[key], subject, job, nodata, "row")] = np.nan
    of_row = list(labels(rows.columns[rows.fields["zone"]])) if "zone" in rows.fields else [""] * len(names)
    known = {zone.casefold(): zone for zone in zones}
    of_row = [zone if zone in zones else known.get(zone.casefold(), zone) for zone in of_row]
    if unknown := sorted(set(of_row) - {"", *zones}):
        if set(of_row) == set(unknown):
            raise InputError(
                f"Field '{rows.fields['zone']}' of {rows.parameter} has {listed(unknown)}, but the zones are "
                f"{listed(zones)}. Name the zones as the wells do, or rename the field if it holds something else."
            )
        job.warn(f"{rows.parameter} has rows for {listed(unknown)}, which is no zone of the wells. They are not used.")
    return [
        _Row(name, zone, {key: float(column[row]) for key, column in values.items() if np.isfinite(column[row])})
        for row, (name, zone) in enumerate(zip(names, of_row))
    ]


def _named(rows: list[_Row], names: list[str], job: Job) -> list[_Row]:
    known = {name.casefold(): name for name in names}
    rows = [row if row.name in names else row._replace(name=known.get(row.name.casefold(), row.name)) for row in rows]
    if unknown := sorted({row.name for row in rows} - set(names)):
        job.warn(f"CONTACTS has rows for {listed(unknown)}, which is none of the COMPARTMENTS. They are not used.")
    return rows


def _own_values(name: str, zone: str, tables: list[list[_Row]]) -> dict[str, float]:
    """A value for the zone overrules one for every zone, and of two such, that of CONTACTS does."""
    found: dict[str, float] = {}
    for scope in dict.fromkeys(["", zone]):
        for rows in tables:
            given: dict[str, float] = {}
            for key, value in (item for row in rows if row[:2] == (name, scope) for item in row.values.items()):
                if given.setdefault(key, value) != value:
                    raise InputError(
                        f"Compartment '{name}' has two values of {key.upper()}, {given[key]:g} and {value:g}. "
                        "Keep one for each zone, or give its polygons different names."
                    )
            found |= given
    return found


def _shapes(areas: list[Area], zones: list[str], zone: str, job: Job) -> dict[str, Any]:
    """Each compartment's polygons for a zone, or else those for every zone. Where two overlap, the smaller has it."""
    groups: dict[str, list[Area]] = {}
    for scope in dict.fromkeys([zone, ""]):
        taken = set(groups)
        for area in (area for area, own in zip(areas, zones) if own == scope and area.name not in taken):
            groups.setdefault(area.name, []).append(area)
    merged = sorted((Area(name, union(group), 0) for name, group in groups.items()), key=lambda area: area.shape.area)
    if pairs := overlaps(merged):
        job.warn(
            f"Compartments overlap: {listed(f'{a.name} and {b.name}' for a, b in pairs)}. The shared part counts "
            "once, for the smaller."
        )
    shapes = {}
    for index, area in enumerate(merged):
        job.check()
        met = [other.shape for other in merged[:index] if other.shape.intersects(area.shape)]
        shapes[area.name] = area.shape.difference(ops.unary_union(met)) if met else area.shape
    return shapes


def _fluids(name: str, own: Mapping[str, Any], common: Fluids, given: set[str], job: Job) -> Fluids:
    try:
        fluids = common.having({**own, "is_partial": False})
    except InputError as error:
        raise InputError(f"Compartment {name}: {error}") from error
    used = [f"{key.upper()} {value:.10g}" for key in _NUMBERS if (value := getattr(fluids, key)) is not None]
    job.info(f"Compartment {name} has {listed(used)}.")
    if fluids.owc is None and "owc" in given:
        job.warn(f"Compartment {name} has no water contact, so it counts as full. Fill in its field, or set OWC.")
    fluids.warn_of_odd_level(job.about(f"Compartment {name}"))
    if own.keys() & {"bo", "bg"}:
        fluids.warn_of_odd_factors(job.about(f"Compartment {name}"))
    return fluids


def _rest(shapes: list[Any], domain: Domain, fluids: Fluids, is_dry: bool, job: Job) -> Fluids | None:
    """The fluids of the part of the field that is in no compartment."""
    whole = box(*domain.grid.bounds)
    whole = whole if domain.boundary is None else whole.intersection(domain.boundary)
    share = 1 - sum(shape.intersection(whole).area for shape in shapes) / whole.area
    lacking = "OWC" if is_dry else fluids.lacking
    if share > 1e-5:
        said = f"{100 * share:.3g} % of the field is in no compartment"
        if lacking:
            job.warn(f"{said}, and counts as holding no hydrocarbons, because {lacking} is not set.")
        else:
            job.info(f"{said}. It has the run's own contacts and factors, and is listed as '{OUTSIDE}'.")
    return None if lacking else fluids
