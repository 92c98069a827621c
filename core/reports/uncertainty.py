"""The report of P90, P50 and P10."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..arrays import Floats
from ..execution import Job
from ..palette import ACCENT, GAS, HIGHLIGHT, INK, MUTED, OIL
from ..simulation.summaries import LOW_MIDDLE_HIGH, STATISTICS
from ..volumetrics.in_place import Overview
from ..volumetrics.parcels import Field
from ..volumetrics.table import CASES
from ..volumetrics.totals import Volumes
from ..volumetrics.zones import LABELS
from ..wording import counted
from .figures import new_figure
from .margins import arrange_plots
from .structure_map import draw_well_limit, lease_map
from .units import Units
from .volume_tables import add_support, add_table, add_zone_facts, folded, name_empty_leases
from .volumes import Record, about_areas, add_expected, add_zones, extent_cards

_FACTORS = {**LABELS, "owc": "water contact", "goc": "gas–oil contact", "bo": "Bo", "bg": "Bg"}
_FIELD_UNITS = {"oil": "stb", "gas": "scf"}
_COLOURS = {"oil": (OIL, "Greens"), "gas": (GAS, "Reds")}


@dataclass(frozen=True, eq=False)
class Findings:
    """`maps` has each zone's probability and then its `STATISTICS`, on the cells of its overview in `views`."""

    table: pd.DataFrame
    realizations: pd.DataFrame
    kriged: Volumes
    swings: Mapping[str, Floats]
    views: Sequence[Overview]
    maps: Sequence[Floats]


def uncertainty_report(found: Findings, field: Field, record: Record, job: Job) -> str:
    report, units = record.start(job), record.units
    table, total, main = folded(found.table), found.table.iloc[-1], found.views[0].zone.fluids.main
    fluids = [fluid for fluid in _FIELD_UNITS if total[f"{fluid}_mean"] > 0] or [main]
    cases = dict(zip(CASES, (", the low case", "", ", the high case", "")))
    report.headline(
        {
            f"{fluid.capitalize()} {case}{gloss}": units.amount(total[f"{fluid}_{case.lower()}"], fluid)
            for fluid in fluids
            for case, gloss in cases.items()
        }
        | {"Gross rock P50": units.amount(total.grv_p50, "rock")}
        | extent_cards(table, units, ", mean")
    )
    report.heading("Volumes")
    report.text(
        f"These come from {counted(len(found.realizations), 'realization')}. Nine in ten exceed P90, and one in ten "
        "exceeds P10. Each row's percentiles are of its own totals, so only the means add up."
    )
    for kind in (*fluids, *(f"recoverable_{fluid}" for fluid in fluids if f"recoverable_{fluid}_p50" in total)):
        unit = _FIELD_UNITS[kind[-3:]]
        headings = {f"{kind}_{case.lower()}": (case[0].upper() + case[1:], kind[-3:]) for case in CASES}
        headings |= {f"{kind}_{case.lower()}_{unit}": (case, unit) for case in CASES[:3]}
        report.heading(kind.replace("_", " ").capitalize() + " in place" * (kind in fluids), 3)
        add_table(report, table, headings, units)
    report.heading("Gross rock and productive area", 3)
    report.text(f"The rock is that above the water contact. {about_areas(table)}")
    headings = {f"grv_{case.lower()}": (f"Rock {case}", "rock") for case in CASES[:3]} | {
        "grv_m3": ("Rock mean", "rock")
    }
    headings |= {f"productive_{case.lower()}": (f"Area {case}", "area") for case in CASES[:3]}
    add_table(report, table, headings | {"productive_m2": ("Area mean", "area")}, units)
    name_empty_leases(report, found.table)
    add_support(report, table, found.views, units, "These are means of the realizations. ")
    report.heading("What the range is made of")
    best = {fluid: float(found.kriged.table[f"{fluid}_sm3"].iloc[-1]) for fluid in _FIELD_UNITS}
    figures = [
        (
            _exceedance(found.realizations[f"{fluid}_sm3"].to_numpy(), best[fluid], fluid, units),
            f"The chance that the field holds at least a given volume of {fluid}.",
        )
        for fluid in fluids
    ]
    if found.swings:
        caption = f"The {main} when one factor alone goes from its P90 to its P10, and the rest stay as kriged."
        figures.insert(1, (_tornado(found.swings, best[main], main, units), caption))
    report.figures(figures)
    report.text(
        "The range carries what the wells leave open between them, and the ranges that were given. It does not carry "
        "faults that were not given, errors in the logs, or wells that were sited on the best rock."
    )
    report.heading("The kriged best estimate")
    amounts = " and ".join(f"{units.amount(best[fluid], fluid)} of {fluid}" for fluid in fluids)
    report.text(
        f"Kriging alone gives {amounts}. "
        "Its maps are smoother than the rock, so near a contact it can differ from the mean of the realizations."
    )
    add_zone_facts(report, found.kriged.table, found.views)
    add_expected(report, found.kriged, units)

    def maps(view: Overview) -> list[tuple[Figure, str]]:
        return _zone_maps(view, found.maps[found.views.index(view)], field, units)

    add_zones(report, found.kriged, found.views, field, units, maps, job)
    return record.finish(report, field)


def _exceedance(volumes: Floats, kriged: float, fluid: str, units: Units) -> Figure:
    divisor, unit = units.scale(volumes.max(), fluid)
    figure = new_figure(5.0, 3.6, lays_itself_out=False)
    axes = figure.add_subplot()
    axes.plot(np.sort(volumes) / divisor, np.linspace(100, 0, len(volumes)), color=_COLOURS[fluid][0], linewidth=2)
    for case, share in zip(CASES, LOW_MIDDLE_HIGH):
        point = np.quantile(volumes, share) / divisor, 100 * (1 - share)
        axes.plot(*point, "o", color=INK)
        is_at_edge = point[0] > (volumes.max() - 0.15 * np.ptp(volumes)) / divisor
        shift, side = ((-7, -10), "right") if is_at_edge else ((7, 3), "left")
        axes.annotate(f"{case} {point[0]:.4g}", point, shift, textcoords="offset points", ha=side, fontsize=9)
    axes.axvline(kriged / divisor, color=MUTED, linestyle="--", linewidth=1, label="Kriged")
    axes.set(xlabel=f"{fluid.capitalize()} in place ({unit})", ylabel="Chance of at least this (%)", ylim=(0, 100))
    axes.grid(alpha=0.25)
    axes.legend(fontsize=8, frameon=False)
    return arrange_plots(figure)


def _tornado(swings: Mapping[str, Floats], kriged: float, fluid: str, units: Units) -> Figure:
    ends = {name: kriged + np.quantile(moves, LOW_MIDDLE_HIGH[::2]) for name, moves in swings.items()}
    order = sorted(ends, key=lambda name: np.ptp(ends[name]))
    divisor, unit = units.scale(max(high for _, high in ends.values()), fluid)
    low, high = np.array([ends[name] for name in order]).T / divisor
    middle = np.clip(kriged / divisor, low, high)
    figure = new_figure(5.0, 3.6, lays_itself_out=False)
    axes = figure.add_subplot()
    axes.use_sticky_edges = False
    labels = [_FACTORS[name][0].upper() + _FACTORS[name][1:] for name in order]
    axes.barh(labels, middle - low, 0.6, low, color=HIGHLIGHT, label="Down to P90")
    axes.barh(labels, high - middle, 0.6, middle, color=ACCENT, label="Up to P10")
    axes.axvline(kriged / divisor, color=INK, linewidth=1)
    axes.set_xlabel(f"{fluid.capitalize()} in place ({unit})")
    axes.legend(fontsize=8, frameon=False, ncol=2, loc="lower center", bbox_to_anchor=(0.5, 1.0))
    return arrange_plots(figure, above=14)


def _zone_maps(view: Overview, maps: Floats, field: Field, units: Units) -> list[tuple[Figure, str]]:
    divisor, unit = units.per_area(fluid := view.zone.fluids.main)
    summary = dict(zip(STATISTICS, maps[1:] / divisor))
    chance = lease_map(maps[0], view, field, units, "Probability of hydrocarbons", cmap="magma", vmin=0, vmax=1)
    remark = draw_well_limit(chance, view, "#7fd6e8")
    figures = [(chance, "The share of realizations with oil or gas in each cell." + remark)]
    scale: dict[str, Any] = {"cmap": _COLOURS[fluid][1], "vmin": 0, "vmax": float(np.nanmax(summary["P10"])) or 1.0}
    for case, gloss in (("P90", "low"), ("P10", "high")):
        figure = lease_map(summary[case], view, field, units, f"{fluid.capitalize()}, {case} ({unit})", **scale)
        caption = (
            f"Each cell's own {gloss} case. They do not happen together, so they do not add up to the field's {case}."
        )
        figures.append((figure, caption))
    return figures
