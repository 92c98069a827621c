"""The report of oil and gas in place, and the parts that the report of its uncertainty shares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ..execution import Job
from ..spatial.trend import residuals
from ..variography.fitting.survey import survey
from ..variography.lags import Lags
from ..variography.text import format_model
from ..volumetrics.in_place import Overview
from ..volumetrics.parcels import Field
from ..volumetrics.table import LABELS as ROW_LABELS
from ..volumetrics.table import TOTAL
from ..volumetrics.zones import LABELS, Zone
from ..wording import number
from .figures import new_figure
from .html import Report
from .structure import contact_figure, scale_of, section_figure, zone_maps
from .variogram_plots import draw_variogram

MOST_ZONES_DRAWN = 12

_HEADINGS = {
    "area_m2": ("Area", "m²"),
    "grv_m3": ("Gross rock", "m³"),
    "net_m3": ("Net rock", "m³"),
    "pore_m3": ("Pores", "m³"),
    "hcpv_m3": ("Hydrocarbon pores", "m³"),
    "oil_sm3": ("Oil", "Sm³"),
    "oil_stb": ("Oil", "STB"),
    "gas_sm3": ("Gas", "Sm³"),
    "gas_scf": ("Gas", "scf"),
}
_EXTRA_HEADINGS = {
    "free_gas_sm3": ("Free gas", "Sm³"),
    "solution_gas_sm3": ("Solution gas", "Sm³"),
    **{f"recoverable_{name}": (f"Recoverable {name[:3]}", _HEADINGS[name][1]) for name in list(_HEADINGS)[-4:]},
}


def amount(value: float, unit: str) -> str:
    """
    >>> amount(5411319, "Sm³")
    '5.411 million Sm³'
    """
    divisor, scaled_unit = scale_of(value, unit)
    return f"{number(value / divisor)} {scaled_unit}"


def volume_report(
    table: pd.DataFrame, views: Sequence[Overview], field: Field, parameters: Mapping[str, Any], job: Job
) -> str:
    report, total = Report("Oil and gas in place", job), table.iloc[-1]
    shown = [name for name in ("oil_sm3", "oil_stb", "gas_sm3", "gas_scf") if total[name] > 0]
    cards = {
        f"{_HEADINGS[name][0]} in place{'' if name.endswith('sm3') else ', in field units'}": name for name in shown
    }
    cards["Gross rock above the water contact"] = "grv_m3"
    report.headline({label: amount(total[name], _HEADINGS[name][1]) for label, name in cards.items()})
    report.heading("Volumes")
    report.text("Rock volumes count the rock above the water contact. The area is all that the row stands for.")
    for headings in (_HEADINGS, _EXTRA_HEADINGS):
        add_table(report, table, {name: label for name, label in headings.items() if name in table})
    add_zone_facts(report, table, views)
    add_structure(report, views)
    drawn = drawn_zones(report, views)
    for view, step in zip(drawn, job.split(*[1] * len(drawn))):
        report.heading(f"Zone {view.zone.name}" if view.zone.name else "Maps")
        report.figures(zone_maps(view, field))
        add_variograms(report, view.zone, job)
        step.progress(1.0)
    add_inputs(report, parameters)
    return report.render()


def add_table(report: Report, table: pd.DataFrame, headings: Mapping[str, tuple[str, str]]) -> None:
    """These columns of a volume table, by their label and unit, in round units. Columns of zeros are left out."""
    shown = {name.capitalize(): table[name] for name in ROW_LABELS if name in table and table[name].nunique() > 1}
    labels = len(shown)
    for name, (label, unit) in headings.items():
        alike = [other for other in headings if headings[other][1] == unit and ("gas" in other) == ("gas" in name)]
        if table[name].any():
            divisor, scaled_unit = scale_of(table[alike].to_numpy().max(), unit)
            shown[f"{label} ({scaled_unit})"] = table[name] / divisor
    if len(shown) > labels:
        is_total = list(shown.values())[labels - 1].eq(TOTAL) if labels else [True]
        report.table(pd.DataFrame(shown), strong=np.flatnonzero(is_total).tolist(), decimals=3)


def add_zone_facts(report: Report, table: pd.DataFrame, views: Sequence[Overview]) -> None:
    rows = []
    for name, view in (part for whole in views for part in whole.by_compartment()):
        zone, fluids = view.zone, view.zone.fluids
        own = table[table.lease.eq(TOTAL) & table.zone.eq(zone.name or TOTAL)]
        if (own := own[own.compartment.eq(name)] if name else own).empty:
            continue
        sums = own.iloc[0]
        rows.append(
            {
                "Zone": zone.name or None,
                "Compartment": name or None,
                "Wells": len(zone.wells.coords) if zone.wells and not name else None,
                f"Crest ({fluids.unit})": view.rock.top[view.crest()] if view.rock.is_known.any() else None,
                f"GOC ({fluids.unit})": _as_given(fluids.goc),
                f"Water contact ({fluids.unit})": _as_given(fluids.owc),
                f"Free-water level ({fluids.unit})": _as_given(fluids.fwl),
                "Net-to-gross": sums.net_m3 / sums.grv_m3 if sums.grv_m3 else None,
                "Porosity": sums.pore_m3 / sums.net_m3 if sums.net_m3 else None,
                "Water saturation": 1 - sums.hcpv_m3 / sums.pore_m3 if sums.pore_m3 else None,
                "Bo": None if fluids.is_gas else _as_given(fluids.bo),
                "Bg": _as_given(fluids.bg),
            }
        )
    report.text("The averages are of the rock above the water contact, weighted by volume.")
    report.table(pd.DataFrame(rows).dropna(axis=1, how="all"))


def _as_given(value: float | None) -> str | None:
    return None if value is None else f"{value:.10g}"


def drawn_zones(report: Report, views: Sequence[Overview]) -> list[Overview]:
    if len(views) > MOST_ZONES_DRAWN:
        report.text(f"Maps are shown for the first {MOST_ZONES_DRAWN} zones. The rasters hold them all.")
    return [view for view in views[:MOST_ZONES_DRAWN] if view.rock.is_known.any()]


def add_structure(report: Report, views: Sequence[Overview]) -> None:
    if known := [view for view in views if view.rock.is_known.any()]:
        report.heading("Structure and contacts")
        report.figure(section_figure(known), "Cross-sections through the crest. The vertical scale is exaggerated.")
        parts = ((f"{view.zone.name} {name}".strip(), part) for view in known for name, part in view.by_compartment())
        if drawn := dict(islice(parts, MOST_ZONES_DRAWN)):
            caption = "The volume in place against the water contact. A dot marks the contact that was given."
            report.figure(contact_figure(drawn), caption)


def add_variograms(report: Report, zone: Zone, job: Job) -> None:
    wells = zone.wells
    varied = {name: item for name, item in wells.sampled.items() if np.ptp(item.values) > 0} if wells else {}
    if wells is None or not varied:
        return
    across = 3 if len(varied) in (3, 5) else 2
    down = -(-len(varied) // across)
    figure = new_figure(9.4, 2.7 * down)
    for position, (name, samples) in enumerate(varied.items(), 1):
        rest = samples.with_values(residuals(samples.values, wells.drift_terms(name, samples.coords)))
        axes = figure.add_subplot(down, across, position)
        draw_variogram(axes, survey(rest, Lags(), zone.models[name], job.quiet()), zone.models[name])
        axes.set_title(LABELS[name].capitalize() + (", less its drift" if wells.drift_of(name) else ""), fontsize=10)
    report.heading("Variograms", 3)
    report.figure(figure, "Each property's experimental variogram with its pair counts, and the model that was used.")
    report.facts({LABELS[name].capitalize(): format_model(zone.models[name]) for name in varied})


def add_inputs(report: Report, parameters: Mapping[str, Any]) -> None:
    if parameters:
        report.heading("Inputs")
        report.facts(parameters)
