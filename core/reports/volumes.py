"""The report of oil and gas in place, and the parts that the report of its uncertainty shares."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..execution import Job
from ..spatial.trend import residuals
from ..variography.fitting.survey import survey
from ..variography.lags import Lags
from ..variography.text import format_model
from ..volumetrics.in_place import Overview
from ..volumetrics.parcels import Field
from ..volumetrics.siting.site import ALLOWS_FOR
from ..volumetrics.spills import find_spills
from ..volumetrics.totals import Volumes
from ..volumetrics.zones import LABELS, Zone
from .figures import new_figure
from .html import Numeral, Report
from .margins import arrange_plots
from .structure import area_figure, contact_figure, highest_crest, section_figure
from .structure_map import structure_map, zone_maps
from .units import FIELD_KEY, Units
from .variogram_plots import draw_variogram
from .volume_tables import (
    add_misties,
    add_spills,
    add_support,
    add_table,
    add_zone_facts,
    extrapolated_shares,
    folded,
    name_empty_leases,
)

MOST_ZONES_DRAWN = 12

_ROCK = {
    "area_m2": ("Area", "area"),
    "productive_m2": ("Productive area", "area"),
    "grv_m3": ("Gross rock", "rock"),
    "net_m3": ("Net rock", "rock"),
    "pore_m3": ("Pores", "rock"),
    "hcpv_m3": ("Hydrocarbon pores", "rock"),
}
_FLUIDS = {"oil_sm3": ("Oil", "oil"), "oil_stb": ("Oil", "stb"), "gas_sm3": ("Gas", "gas"), "gas_scf": ("Gas", "scf")}
_PARTS = {
    "free_gas_sm3": ("Free gas", "gas"),
    "solution_gas_sm3": ("Solution gas", "gas"),
    **{f"recoverable_{name}": (f"Recoverable {name[:3]}", kind) for name, (_, kind) in _FLUIDS.items()},
}


@dataclass(frozen=True, eq=False)
class Record:
    """What a report says of its run. `labels` has every input of the tool, and `settings` those that have a value."""

    tool: str
    title: str
    labels: Mapping[str, str]
    settings: Mapping[str, Any]
    units: Units

    def start(self, job: Job) -> Report:
        made = f"Made by {self.tool} on {datetime.now().astimezone():%Y-%m-%d at %H:%M (UTC%z)}."
        return Report(self.title, job, made + f" {FIELD_KEY}" * self.units.is_field)

    def finish(self, report: Report, field: Field) -> str:
        grid, frame = field.domain.grid, field.domain.frame
        report.heading("Inputs")
        rows = [(label, name, str(self.settings[name])) for name, label in self.labels.items() if name in self.settings]
        report.table(pd.DataFrame(rows, columns=["Input", "Parameter", "Value"]))
        report.note(f"Not set: {', '.join(name for name in self.labels if name not in self.settings)}.")
        report.facts(
            {
                "Working CRS": frame.name,
                "Grid": f"{grid.cols:,} × {grid.rows:,} cells of {grid.dx:.6g} × {grid.dy:.6g} {frame.unit}",
                "Extent": "x {0:.10g} to {2:.10g}, y {1:.10g} to {3:.10g}".format(*grid.bounds),
            }
        )
        return report.render()


def volume_report(volumes: Volumes, views: Sequence[Overview], field: Field, record: Record, job: Job) -> str:
    report, units = record.start(job), record.units
    table, total = folded(volumes.table), volumes.table.iloc[-1]
    cards = {}
    for fluid in (fluid for fluid in ("oil", "gas") if total[f"{fluid}_sm3"] > 0):
        other = Units(not units.is_field).amount(total[f"{fluid}_sm3"], fluid)
        cards[f"{fluid.capitalize()} in place, or {other}"] = units.amount(total[f"{fluid}_sm3"], fluid)
    cards["Gross rock above the water contact"] = units.amount(total.grv_m3, "rock")
    report.headline(cards | extent_cards(table, units))
    report.heading("Volumes")
    report.text(f"Rock volumes count the rock above the water contact. {about_areas(table)}")
    for headings in (_ROCK | _FLUIDS, _PARTS):
        add_table(report, table, headings, units)
    name_empty_leases(report, volumes.table)
    add_zone_facts(report, table, views)
    add_expected(report, volumes, units)
    add_support(report, table, views, units)
    add_zones(report, volumes, views, field, units, lambda view: zone_maps(view, field, units), job)
    return record.finish(report, field)


def about_areas(table: pd.DataFrame) -> str:
    stacked = " A total over zones has the areas of the largest." * (table.zone.nunique() > 2)
    return "The productive area has hydrocarbons under it." + stacked


def extent_cards(table: pd.DataFrame, units: Units, gloss: str = "") -> dict[str, str]:
    largest = ", in the largest zone" * (table.zone.nunique() > 2)
    cards = {f"Productive area{gloss}{largest}": units.amount(table.productive_m2.iloc[-1], "area")}
    if "hcpv_extrapolated_m3" in table and table.hcpv_m3.iloc[-1] > 0:
        cards["Of the hydrocarbons are extrapolated"] = f"{extrapolated_shares(table).iloc[-1]} %"
    return cards


def add_expected(report: Report, volumes: Volumes, units: Units) -> None:
    """What the siting did to the top, and the volumes to expect under its error."""
    report.quote("Where the wells were drilled", ALLOWS_FOR)
    rows = []
    for name, expected in volumes.expected.items():
        column = name.lower().replace("_expected", "")
        label, kind = (_ROCK | _FLUIDS)[column]
        if largest := max(expected, mapped := volumes.table[column].iloc[-1]):
            divisor, unit = units.scale(largest, kind)
            change = Numeral(f"{round(100 * (expected / mapped - 1), 1) + 0.0:+,.1f} %") if mapped else None
            rows.append((f"{label} ({unit})", mapped / divisor, expected / divisor, change))
    if rows:
        report.heading("Expected under the top's error", 3)
        report.text(
            "The true top is rougher than its map, and a contact cuts the two differently. The expected volume is the "
            "mean over the top's own error, with everything else as mapped."
        )
        report.table(pd.DataFrame(rows, columns=["Whole field", "On the map", "Expected", "Difference"]), decimals=3)


def add_zones(
    report: Report,
    volumes: Volumes,
    views: Sequence[Overview],
    field: Field,
    units: Units,
    maps: Callable[[Overview], list[tuple[Figure, str]]],
    job: Job,
) -> None:
    """The structure of all zones together, and then each one's maps, wells and models."""
    if not (known := [view for view in views if view.rock.is_known.any()]):
        return
    report.heading("Structure and contacts")
    report.figure(*section_figure(known, field))
    parts = ((f"{view.zone.name} {name}".strip(), part) for view in known for name, part in view.by_compartment())
    if drawn := dict(islice(parts, MOST_ZONES_DRAWN)):
        by_area = "Area against depth, for the top and the base. The shading is the gross rock above the water contact."
        by_contact = "The volume in place against the water contact. A dot marks the contact that was given."
        report.figures([(area_figure(drawn, units), by_area), (contact_figure(drawn, units), by_contact)])
    if len(known) > MOST_ZONES_DRAWN:
        report.text(f"Maps are shown for the first {MOST_ZONES_DRAWN} zones. The rasters hold them all.")
    crossing, shown = highest_crest(known)[1], known[:MOST_ZONES_DRAWN]
    for view, step in zip(shown, job.split(*[1] * len(shown))):
        report.heading(f"Zone {view.zone.name}" if view.zone.name else "Maps")
        spills = find_spills(view, volumes.terrains[views.index(view)], job)
        report.figure(*structure_map(view, field, spills, crossing, units))
        add_spills(report, spills, view.zone)
        report.figures(maps(view))
        add_misties(report, view.zone)
        add_variograms(report, view.zone, job)
        step.progress(1.0)


def add_variograms(report: Report, zone: Zone, job: Job) -> None:
    wells = zone.wells
    varied = {name: item for name, item in wells.sampled.items() if np.ptp(item.values) > 0} if wells else {}
    if wells is None or not varied:
        return
    across = 3 if len(varied) in (3, 5) else 2
    down = -(-len(varied) // across)
    figure = new_figure(9.4, 2.7 * down, lays_itself_out=False)
    for position, (name, samples) in enumerate(varied.items(), 1):
        rest = samples.with_values(residuals(samples.values, wells.drift_terms(name, samples.coords)))
        axes = figure.add_subplot(down, across, position)
        draw_variogram(axes, survey(rest, Lags(), zone.models[name], job.quiet()), zone.models[name])
        axes.set_title(LABELS[name].capitalize() + (", less its drift" if wells.drift_of(name) else ""), fontsize=10)
    report.heading("Variograms", 3)
    caption = "Each property's experimental variogram with its pair counts, and the model that was used."
    report.figure(arrange_plots(figure), caption)
    report.facts({LABELS[name].capitalize(): format_model(zone.models[name]) for name in varied})


def add_inputs(report: Report, parameters: Mapping[str, Any]) -> None:
    if parameters:
        report.heading("Inputs")
        report.facts(parameters)
