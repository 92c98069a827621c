"""Figures of a reservoir: its maps, its sections through the crest, and its volume against the contact."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..arrays import Floats
from ..palette import FLUIDS, GAS, INK, MUTED, OIL, WATER
from ..volumetrics.columns import FLUID_CLASSES
from ..volumetrics.in_place import Overview
from ..volumetrics.parcels import Field
from ..volumetrics.plausibility import contact_curve
from .figures import new_figure, plain
from .maps import class_map_figure, draw_outline, map_figure

_MOST_NAMED = 20


def scale_of(largest: float, unit: str) -> tuple[float, str]:
    """The divisor and the unit that make a volume easy to read.

    >>> scale_of(5.4e6, "Sm³")
    (1000000.0, 'million Sm³')
    """
    for divisor, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"), (1e3, "thousand")):
        if largest >= divisor:
            return divisor, f"{word} {unit}"
    return 1.0, unit


def with_leases(figure: Figure, field: Field) -> Figure:
    return _with_outlines(figure, [(lease.name, lease.shape) for lease in field.leases])


def with_compartments(figure: Figure, view: Overview) -> Figure:
    return _with_outlines(figure, [(item.name, item.shape) for item in view.compartments[:-1]])


def _with_outlines(figure: Figure, shapes: Sequence[tuple[str, Any]]) -> Figure:
    """Outline and name polygons on a map."""
    axes = figure.axes[0]
    for name, shape in (item for item in shapes if not item[1].is_empty):
        draw_outline(axes, shape, linewidth=0.6)
        if len(shapes) <= _MOST_NAMED:
            backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
            x, y = shape.representative_point().coords[0][:2]
            axes.text(x, y, plain(name, 18), fontsize=8, ha="center", va="center", bbox=backing, clip_on=True)
    return figure


def well_positions(view: Overview) -> Floats | None:
    return view.zone.wells.coords if view.zone.wells else None


def top_map(view: Overview) -> tuple[Figure, str]:
    fluids = view.zone.fluids
    title = f"Top {fluids.direction} ({fluids.unit})"
    colours = "viridis" if fluids.is_elevation else "viridis_r"
    throws = view.zone.wells.sampled["top"].faults if view.zone.wells else None
    faults = throws.network if throws else None
    figure = map_figure(view.rock.top, view.domain, title, well_positions(view), True, faults, cmap=colours)
    if not fluids.is_elevation:
        figure.axes[1].invert_yaxis()
    return figure, "The top of the zone. Light is high." + " Dots are wells." * bool(view.zone.wells)


def zone_maps(view: Overview, field: Field) -> list[tuple[Figure, str]]:
    columns, domain, wells = view.columns, view.domain, well_positions(view)
    classes = {code: (name, colour) for (code, name), colour in zip(FLUID_CLASSES.items(), FLUIDS)}
    filled = class_map_figure(columns.classes(), domain, "Fluids", classes, wells)
    maps = [
        top_map(view),
        (with_compartments(filled, view), "What fills the zone."),
    ]
    for title, values, colours, caption in (
        (f"Net pay ({view.zone.fluids.unit})", columns.net_pay, "Purples", "Net thickness above the water contact."),
        ("Oil in place (Sm³/m²)", columns.oil, "Greens", "Oil per area."),
        ("Gas in place (Sm³/m²)", columns.gas, "Reds", "Free and solution gas per area."),
    ):
        if (values > 0).any():
            maps.append((with_leases(map_figure(values, domain, title, wells, cmap=colours, vmin=0), field), caption))
    return maps


def section_figure(views: Sequence[Overview]) -> Figure:
    """Every zone on the west–east and the south–north line through the highest crest."""
    fluids = views[0].zone.fluids
    highest = min(views, key=lambda view: fluids.down * view.rock.top[view.crest()])
    row, col = highest.crest()
    rows, cols = (np.arange(count) * highest.step for count in highest.areas.shape)
    eastings = highest.grid.centres(np.full(len(cols), rows[row]), cols)
    northings = highest.grid.centres(rows, np.full(len(rows), cols[col]))
    figure = new_figure(9.4, 3.4)
    panels = figure.subplots(1, 2, sharey=True)
    lines = (
        (np.s_[row, :], eastings[:, 0], f"West to east, at y = {eastings[0, 1]:.10g}"),
        (np.s_[:, col], northings[:, 1], f"South to north, at x = {northings[0, 0]:.10g}"),
    )
    for axes, (cells, along, title) in zip(panels, lines):
        for view in views:
            _draw_zone(axes, view, cells, along, is_named=axes is panels[0])
        axes.set_title(title, fontsize=10)
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.locator_params(axis="x", nbins=4)
        axes.tick_params(labelsize=8)
    panels[0].set_ylabel(f"{fluids.direction.capitalize()} ({fluids.unit})")
    if not fluids.is_elevation:
        panels[0].invert_yaxis()
    keys = [Patch(color=colour) for colour in (GAS, OIL, WATER)]
    panels[1].legend(keys, ["Gas", "Oil", "Water"], loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    return figure


def _draw_zone(axes: Any, view: Overview, cells: Any, along: Floats, is_named: bool) -> None:
    columns, down = view.columns, view.zone.fluids.down
    top = view.rock.top[cells]
    if not np.isfinite(top).any():
        return
    gas, oil, thickness = columns.gas_leg[cells], columns.oil_leg[cells], view.rock.thickness[cells]
    faces = [top + down * height for height in (0.0, gas, gas + oil, thickness)]
    for upper, lower, colour in zip(faces, faces[1:], (GAS, OIL, WATER)):
        axes.fill_between(along, upper, lower, color=colour, linewidth=0)
    axes.plot(along, faces[0], along, faces[-1], color=INK, linewidth=0.7)
    if view.zone.name and is_named:
        first = np.flatnonzero(np.isfinite(top))[0]
        middle = (faces[0][first] + faces[-1][first]) / 2
        axes.text(along[first], middle, " " + plain(view.zone.name, 16), fontsize=8, va="center", clip_on=True)


def contact_figure(named: Mapping[str, Overview]) -> Figure:
    """The volume of each zone or compartment as the water contact moves, with a dot at the contact that was used."""
    views = list(named.values())
    fluids = views[0].zone.fluids
    curves = [contact_curve(view) for view in views]
    divisor, unit = scale_of(max(volumes.max() for _, volumes in curves), "Sm³")
    figure = new_figure(6.4, 3.6)
    axes = figure.add_subplot()
    lines = []
    for view, (levels, volumes) in zip(views, curves):
        lines += axes.plot(volumes / divisor, levels)
        if (contact := view.zone.fluids.owc) is not None:
            at_contact = np.interp(fluids.down * contact, fluids.down * levels, volumes)
            axes.plot(at_contact / divisor, contact, "o", color=lines[-1].get_color())
    if len(views) > 1:
        axes.legend(lines, [plain(name, 30) for name in named], fontsize=8, frameon=False)
    axes.set_xlabel(f"{fluids.main.capitalize()} in place ({unit})")
    axes.set_ylabel(f"Water contact {fluids.direction} ({fluids.unit})")
    axes.grid(color=MUTED, alpha=0.25)
    if not fluids.is_elevation:
        axes.invert_yaxis()
    return figure
