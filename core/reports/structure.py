"""Figures of a reservoir by depth: its sections through the crest, and its area and its volume above each level."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..arrays import Floats
from ..palette import CLASSES, GAS, INK, MUTED, OIL, WATER
from ..volumetrics.in_place import Overview
from ..volumetrics.misties import picks
from ..volumetrics.parcels import Field
from ..volumetrics.plausibility import contact_curve, depth_span
from ..wording import number
from .figures import new_figure, plain
from .margins import arrange_plots
from .units import Units

_MOST_PROJECTED = 12


def highest_crest(views: Sequence[Overview]) -> tuple[tuple[int, int], Floats]:
    """Its row and column, and its place."""
    highest = min(views, key=lambda view: view.zone.fluids.down * view.rock.top[view.crest()])
    (row, col), (x, y) = highest.crest(), highest.axes
    return (row, col), np.array([x[col], y[row]])


def section_figure(views: Sequence[Overview], field: Field) -> tuple[Figure, str]:
    """Every zone on the west–east and the south–north line through the highest crest."""
    fluids, ((row, col), crest) = views[0].zone.fluids, highest_crest(views)
    tables = [picks(view.zone.wells) for view in views if view.zone.wells]
    if not tables and field.wells:  # those of rasters have no picks
        places, names = field.wells
        tables = [pd.DataFrame({"well": names, "x": places[:, 0], "y": places[:, 1], "top": np.nan})]
    wells, unit = pd.concat(tables) if tables else None, views[0].domain.frame.unit
    reach = max((view.control.spacing / 2 for view in views if view.control), default=np.ptp(views[0].axes[0]) / 25)
    figure = new_figure(9.4, 6.0, lays_itself_out=False)
    panels = figure.subplots(2, 1, sharey=True)
    lines = (
        (np.s_[row, :], f"West to east, at y = {crest[1]:.10g}"),
        (np.s_[:, col], f"South to north, at x = {crest[0]:.10g}"),
    )
    for axis, (axes, (cells, title), along) in enumerate(zip(panels, lines, views[0].axes)):
        for view in views:
            _draw_zone(axes, view, cells, along)
        if wells is not None:
            here, aside = wells["xy"[axis]], (wells["yx"[axis]] - crest[1 - axis]).abs()
            beside = wells.assign(along=here, aside=aside)[(aside <= reach) & here.between(along.min(), along.max())]
            _draw_wells(axes, beside, fluids.down, unit)
        axes.set_xlabel(title, fontsize=10)
        axes.set_ylabel(f"{fluids.direction.capitalize()} ({fluids.unit})")
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.locator_params(axis="x", nbins=6)
        axes.tick_params(labelsize=8)
    if not fluids.is_elevation:
        panels[0].invert_yaxis()
    cuts = [view.columns for view in views]
    has_gas, has_oil = (any((getattr(cut, leg) > 0).any() for cut in cuts) for leg in ("gas_leg", "oil_leg"))
    fills = ("Gas", GAS, has_gas), ("Oil", OIL, has_oil), ("Water", WATER, True)
    keys: dict[str, Any] = {name: Patch(color=colour) for name, colour, is_there in fills if is_there}
    caption = "Cross-sections through the crest. The vertical scale is exaggerated."
    if wells is not None:
        if wells.top.notna().any():
            keys["Picks"] = Line2D([], [], color=INK, marker="_", markersize=7, linestyle="")
        caption += (
            f" The nearest wells within {number(reach, 3)} {unit} are projected onto each line, from the distance "
            "under their name, so they need not meet the zone as it is drawn."
        )
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    panels[0].legend(list(keys.values()), list(keys), fontsize=8, frameon=False, **place)
    return arrange_plots(figure, above=0 if wells is None else 14, right=62), caption


def _draw_zone(axes: Any, view: Overview, cells: Any, along: Floats) -> None:
    columns, down = view.columns, view.zone.fluids.down
    top = view.rock.top[cells]
    if not np.isfinite(top).any():
        return
    gas, oil, thickness = columns.gas_leg[cells], columns.oil_leg[cells], view.rock.thickness[cells]
    faces = [top + down * height for height in (0.0, gas, gas + oil, thickness)]
    for upper, lower, colour in zip(faces, faces[1:], (GAS, OIL, WATER)):
        axes.fill_between(along, upper, lower, color=colour, linewidth=0)
    axes.plot(along, faces[0], along, faces[-1], color=INK, linewidth=0.7)
    if view.zone.name:
        first = np.where(np.isfinite(top), along, np.inf).argmin()
        middle = (faces[0][first] + faces[-1][first]) / 2
        axes.text(along[first], middle, " " + plain(view.zone.name, 16), fontsize=8, va="center", clip_on=True)


def _draw_wells(axes: Any, wells: pd.DataFrame, down: float, unit: str) -> None:
    """From the nearest to the line, and none so close to another that their names would meet."""
    room, drawn = np.ptp(axes.get_xlim()) / (1.3 * _MOST_PROJECTED), list[float]()
    for name, own in wells.sort_values("aside", kind="stable").groupby("well", sort=False):
        here = own.along.iloc[0]
        if len(drawn) == _MOST_PROJECTED or any(abs(here - other) < room for other in drawn):
            continue
        drawn.append(here)
        own = own[(own.along - here).abs() < room]  # the picks of a seismic line share its name
        levels = np.concatenate([own.top, own.top + down * own.get("thickness", np.nan)])
        axes.axvline(here, color=INK, linewidth=0.5)
        axes.plot(np.tile(own.along, 2), levels, "_", color=INK, markersize=9, markeredgewidth=1.5)
        text = f"{plain(name, 10)}\n{own.aside.iloc[0]:,.0f} {unit}"
        axes.text(here, 1.01, text, transform=axes.get_xaxis_transform(), fontsize=7, ha="center", va="bottom")


def area_curves(view: Overview, steps: int = 120) -> tuple[Floats, Floats, Floats]:
    """Levels from the crest down, and the m² in which the top and the base are above each."""
    down, known = view.zone.fluids.down, view.rock.is_known & (view.rock.thickness > 0)
    top, areas = down * view.rock.top[known], (view.areas * view.counted)[known]
    depths = np.linspace(*depth_span(view), steps)
    above = (
        np.bincount(np.searchsorted(depths, face), areas, steps + 1).cumsum()[:steps]
        for face in (top, top + view.rock.thickness[known])
    )
    return down * depths, next(above), next(above)


def _by_depth(view: Overview, across: str, down: str) -> tuple[Figure, Any]:
    fluids, figure = view.zone.fluids, new_figure(5.0, 4.0, lays_itself_out=False)
    axes = figure.add_subplot()
    axes.set(xlabel=across, ylabel=f"{down} ({fluids.unit})".capitalize())
    axes.grid(color=MUTED, alpha=0.25)
    if not fluids.is_elevation:
        axes.invert_yaxis()
    return figure, axes


def area_figure(named: Mapping[str, Overview], units: Units) -> Figure:
    """The area–depth plot of each zone or compartment. What is shaded is its gross rock above the water contact."""
    views = list(named.values())
    curves = [area_curves(view) for view in views]
    divisor, unit = units.scale(max(top.max() for _, top, _ in curves), "area")
    figure, axes = _by_depth(views[0], f"Area ({unit})", views[0].zone.fluids.direction)
    keys = {}
    for name, view, (levels, top, base), colour in zip(named, views, curves, CLASSES):
        fluids = view.zone.fluids
        keys[plain(name, 30) or "Top"] = axes.plot(top / divisor, levels, color=colour)[0]
        axes.plot(base / divisor, levels, color=colour, linestyle="--", linewidth=1)
        filled = fluids.down * levels <= (np.inf if fluids.owc is None else fluids.down * fluids.owc)
        axes.fill_betweenx(levels, base / divisor, top / divisor, filled, color=colour, alpha=0.15, linewidth=0)
    keys["Base"] = Line2D([], [], color=INK if len(views) > 1 else CLASSES[0], linestyle="--", linewidth=1)
    for label, contact, colour in (("Gas–oil contact", "goc", GAS), ("Water contact", "owc", INK)):
        for level in {getattr(view.zone.fluids, contact) for view in views} - {None}:
            if min(axes.get_ylim()) <= level <= max(axes.get_ylim()):
                keys[label] = axes.axhline(level, color=colour, linestyle=":", linewidth=1.2)
    axes.legend(list(keys.values()), list(keys), fontsize=8, framealpha=1, edgecolor="none", loc="upper right")
    return arrange_plots(figure)


def contact_figure(named: Mapping[str, Overview], units: Units) -> Figure:
    """The volume of each zone or compartment as the water contact moves, with a dot at the contact that was used."""
    views = list(named.values())
    fluids = views[0].zone.fluids
    curves = [contact_curve(view) for view in views]
    divisor, unit = units.scale(max(volumes.max() for _, volumes in curves), fluids.main)
    figure, axes = _by_depth(
        views[0], f"{fluids.main.capitalize()} in place ({unit})", f"Water contact {fluids.direction}"
    )
    lines = []
    for view, (levels, volumes), colour in zip(views, curves, CLASSES):
        lines += axes.plot(volumes / divisor, levels, color=colour)
        if (contact := view.zone.fluids.owc) is not None:
            at_contact = np.interp(fluids.down * contact, fluids.down * levels, volumes)
            axes.plot(at_contact / divisor, contact, "o", color=colour)
    if len(views) > 1:
        axes.legend(lines, [plain(name, 30) for name in named], fontsize=8, frameon=False, loc="upper right")
    return arrange_plots(figure)
