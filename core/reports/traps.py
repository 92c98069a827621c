"""The report of traps."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..arrays import Floats, Texts
from ..execution import Job
from ..palette import CLASSES, HIGHLIGHT, INK, MUTED, WATER
from ..spatial.faults.network import Network
from ..volumetrics.traps.roof import Structure
from ..volumetrics.traps.survey import Traps
from ..wording import number
from .figures import new_figure
from .html import Report
from .maps import MOST_PIXELS, draw_map, draw_outline
from .units import Units, scale_of
from .volumes import add_inputs

_MOST_DRAWN, _MOST_NUMBERED, _MOST_CURVES, _MOST_ROWS = 200, 16, 8, 100


def trap_report(
    found: Traps,
    structure: Structure,
    faults: Network | None,
    wells: tuple[Floats, Texts] | None,
    parameters: Mapping[str, Any],
    job: Job,
) -> str:
    report, table, unit = Report("Traps and spill points", job), found.table, structure.fluids.unit
    cards = {"Closures, nested ones included": f"{len(table):,}"}
    if len(table):
        cards |= {
            "Gross rock of the largest": Units().amount(table.grv_m3[0], "rock"),
            "Its crest": f"{number(table.crest[0], 5)} {unit}",
            "Its spill level": f"{number(table.spill[0], 5)} {unit}",
        }
    report.headline(cards)
    report.figure(
        _map(found, structure, faults, wells),
        "The top, with the closing contours. The largest closures have their number at their crest. A closure that is "
        "over nine tenths of the one that it lies in is not drawn.",
    )
    if len(table):
        report.heading("Closures")
        report.text(
            "A closure counts the rock of those that lie in it, so only the bold rows add up."
            + f" These are the {_MOST_ROWS} largest." * (len(table) > _MOST_ROWS)
        )
        shown = table.head(_MOST_ROWS)
        report.table(_listing(shown, unit), strong=np.flatnonzero(shown.parent.isna()).tolist())
        report.heading("Area and volume by depth")
        report.figure(
            _curves(found, structure),
            "The area and the gross rock above each level, from the crest to the spill point. Above the level at "
            "which nested closures meet, a curve is their sum.",
        )
    add_inputs(report, parameters)
    return report.render()


def _distinct(table: pd.DataFrame) -> pd.DataFrame:
    """The outermost closures, and those that meet another of some size. The rest are nearly all of their parent."""
    of_parent = table.grv_m3.to_numpy()[table.parent.fillna(1).to_numpy(int) - 1]
    return table[table.parent.isna() | (table.grv_m3 < 0.9 * of_parent)]


def _listing(table: pd.DataFrame, unit: str) -> pd.DataFrame:
    divisor, volume = scale_of(table.grv_m3.max(), "m³")
    shown = {
        "Closure": table.closure,
        "Lies in": table.parent,
        f"Crest ({unit})": [number(value, 5) for value in table.crest],
        f"Spill ({unit})": [number(value, 5) for value in table.spill],
        f"Relief ({unit})": table.relief,
        "Area (km²)": table.area_m2 / 1e6,
        f"Gross rock ({volume})": table.grv_m3 / divisor,
        f"Above the contact ({volume})": table.filled_m3 / divisor if "filled_m3" in table else None,
        "Limit": table.limit,
        "Spills into": table.spills_into,
        "Wells": table.get("wells"),
    }
    return pd.DataFrame({name: column for name, column in shown.items() if column is not None})


def _map(found: Traps, structure: Structure, faults: Network | None, wells: tuple[Floats, Texts] | None) -> Figure:
    grid, fluids, roof = structure.domain.grid, structure.fluids, structure.roof
    step = math.ceil(max(grid.rows, grid.cols) / MOST_PIXELS)
    cells = np.s_[1:-1:step, 1:-1:step]
    top = np.where(np.isfinite(roof.depth[cells]) & ~roof.holes[cells], fluids.down * roof.depth[cells], np.nan)
    figure = new_figure(9.0, float(np.clip(1.0 + 7.2 * grid.rows * grid.dy / (grid.cols * grid.dx), 3.0, 8.5)))
    axes = figure.add_subplot()
    colours = "viridis" if fluids.is_elevation else "viridis_r"
    image = draw_map(axes, top, structure.domain, wells[0] if wells else None, cmap=colours, alpha=0.7)
    bar = figure.colorbar(image, ax=axes, shrink=0.7, label=f"Top {fluids.direction} ({fluids.unit})")
    if not fluids.is_elevation:
        bar.ax.invert_yaxis()
    table = _distinct(found.table).head(_MOST_DRAWN)
    for row, is_outermost in table.parent.isna().items():
        draw_outline(axes, found.outlines[row], linewidth=1.4 if is_outermost else 0.6)
    for trace in faults.traces if faults else ():
        axes.plot(*trace.xy.T, color="#a11d1d", linewidth=1.4)
    axes.plot(
        *found.spill_points[table.index[:_MOST_NUMBERED]].T, "D", color=HIGHLIGHT, markeredgecolor=INK, markersize=5
    )
    for (x, y), own in table.head(_MOST_NUMBERED).groupby(["crest_x", "crest_y"]).closure:
        text = ", ".join(map(str, own)) if len(own) < 4 else f"{own.iloc[0]} … {own.iloc[-1]}"
        backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        axes.plot(x, y, "^", color=INK, markersize=4)
        axes.annotate(text, (x, y), (4, 4), textcoords="offset points", fontsize=8, bbox=backing)
    keys = {
        "Closure": Line2D([], [], color=INK, linewidth=1.4),
        "Nested closure": Line2D([], [], color=INK, linewidth=0.6),
        "Crest": Line2D([], [], marker="^", color=INK, linestyle="", markersize=4),
        "Spill point": Line2D([], [], marker="D", color=HIGHLIGHT, markeredgecolor=INK, linestyle="", markersize=5),
    }
    if faults:
        keys["Sealing fault"] = Line2D([], [], color="#a11d1d", linewidth=1.4)
    if wells:
        keys["Well"] = Line2D([], [], marker="o", color="white", markeredgecolor=INK, linestyle="", markersize=4)
    place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1.0), "ncol": 3}
    axes.legend(list(keys.values()), list(keys), fontsize=8, frameon=False, **place)
    return figure


def _curves(found: Traps, structure: Structure) -> Figure:
    fluids, table = structure.fluids, found.table
    shown = _distinct(table).closure.head(_MOST_CURVES)
    divisor, unit = scale_of(table.grv_m3.max(), "m³")
    figure = new_figure(9.4, 4.0)
    by_area, by_volume = figure.subplots(1, 2, sharey=True)
    for closure, colour in zip(shown, CLASSES):
        own = found.curves[found.curves.closure == closure]
        style = {"color": colour, "marker": "D", "markersize": 4, "markevery": [len(own) - 1]}
        by_area.plot(own.area_m2.to_numpy() / 1e6, own.level.to_numpy(), **style)
        by_volume.plot(own.grv_m3.to_numpy() / divisor, own.level.to_numpy(), label=f"Closure {closure}", **style)
    for axes, label in ((by_area, "Area (km²)"), (by_volume, f"Gross rock ({unit})")):
        if fluids.owc is not None:
            axes.axhline(fluids.owc, color=WATER, linestyle="--", label="Contact")
        axes.set_xlabel(label)
        axes.grid(color=MUTED, alpha=0.25)
    by_area.set_ylabel(f"{fluids.direction.capitalize()} ({fluids.unit})")
    if not fluids.is_elevation:
        by_area.invert_yaxis()
    by_volume.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    return figure
