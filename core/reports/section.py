"""The figure of a section."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import special

from ..arrays import Floats
from ..execution import Job
from ..palette import CLASSES, FACIES, FLUIDS, GAS, HIGHLIGHT, INK, MUTED, OIL, WATER
from ..spatial.cover import parts_of
from ..volumetrics.contacts import GAS_LINE, WATER_LINE
from ..volumetrics.section import Section, Slice
from ..wording import number
from .figures import new_figure, plain

_P10 = float(special.ndtri(0.9))
_MOST_NAMED = 40
_PLAN_SIDE = 160
_BACKING = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def section_figure(section: Section, title: str, job: Job) -> Figure:
    figure, keys = new_figure(11.0, 5.4), dict[str, Any]()
    places = figure.add_gridspec(2, 2, width_ratios=(4.6, 1), height_ratios=(2, 3))
    axes, plan, legend = (figure.add_subplot(place) for place in (places[:, 0], places[0, 1], places[1, 1]))
    colours = _draw_slice(axes, section, section.cut, keys) if section.cut else {}
    _draw_surfaces(axes, section, keys)
    _draw_fluids(axes, section, keys)
    _frame(axes, section)
    _draw_faults(axes, section, keys)
    _draw_wells(axes, section, colours, keys, job)
    _draw_plan(plan, section)
    legend.set_axis_off()
    legend.legend(list(keys.values()), [plain(name, 28) for name in keys], loc="upper left", fontsize=8, frameon=False)
    figure.suptitle(plain(title, 90), fontsize=13)
    axes.set_xlabel(label := f"Distance ({section.frame.unit})")
    job.check()
    figure.canvas.draw()  # which lays it out
    job.check()
    box, (low, high) = axes.get_window_extent(), axes.get_ylim()
    stretch = (box.height / abs((high - low) * section.vertical.scale)) / (box.width / section.line.length)
    axes.set_xlabel(f"{label}. The vertical is exaggerated about {number(float(f'{stretch:.2g}'))} times.")
    return figure


def _frame(axes: Any, section: Section) -> None:
    """Limits that hold the surfaces, their errors and nearby picks, but not whole well paths."""
    z = [
        section.heights,
        *(item.z + side * _P10 * item.error for item in section.profiles if item.error is not None for side in (-1, 1)),
    ]
    low, high = np.nanmin(np.concatenate(z)), np.nanmax(np.concatenate(z))
    span = (high - low) or max(abs(high) / 50, 1.0)
    picks = np.concatenate([[low, high], *(well.z for well in section.wells if not well.is_path)])
    picks = picks[np.abs(picks - (low + high) / 2) < 1.5 * span]
    letters = max((min(len(well.name), 16) + 8 for well in section.wells if well.name), default=0)
    below, above = 0.1, max(0.1, 0.026 * letters)  # room for the wells' names
    low_margin, high_margin = (below, above)[:: -int(section.down)]
    ends = (picks.min() - low_margin * span, picks.max() + high_margin * span)
    axes.set(xlim=(0, section.line.length), ylim=ends[:: -int(section.down)])
    axes.set_ylabel(f"{'Depth' if section.vertical.is_depth else 'Elevation'} ({section.vertical.unit})")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.tick_params(labelsize=9)
    east, north = section.line.vertices[-1] - section.line.vertices[0]
    way = round(np.degrees(np.arctan2(east, north)) / 45)
    axes.set_title(f"A ({_COMPASS[(way + 4) % 8]})", loc="left", fontsize=10, fontweight="bold")
    axes.set_title(f"A′ ({_COMPASS[way % 8]})", loc="right", fontsize=10, fontweight="bold")
    if len(section.line.bends) <= 12:
        for bend in section.line.bends[1:-1]:
            axes.axvline(bend, color=MUTED, linewidth=0.6, linestyle=":")


def _edges(middles: Floats) -> Floats:
    steps = np.diff(middles) if len(middles) > 1 else np.ones(1)
    return np.r_[middles[0] - steps[0] / 2, (middles[1:] + middles[:-1]) / 2, middles[-1] + steps[-1] / 2]


def _draw_slice(axes: Any, section: Section, cut: Slice, keys: dict[str, Any]) -> dict[str, Any]:
    """Returns the colours that samples at wells share with it."""
    values, codes = cut.values, sorted(cut.classes)
    colours: dict[str, Any] = {"cmap": "viridis", "norm": Normalize(np.nanmin(values), np.nanmax(values))}
    if codes:
        named = [colour for _, colour in zip(codes, cycle(FACIES + CLASSES))]
        values = np.where(np.isnan(values), np.nan, np.searchsorted(codes, values))
        colours = {"cmap": ListedColormap(named), "norm": Normalize(-0.5, len(codes) - 0.5)}
        keys.update({cut.classes[code]: Patch(color=colour) for code, colour in zip(codes, named)})
    drawn = axes.pcolormesh(
        _edges(section.along), _edges(cut.z), np.ma.masked_invalid(values), rasterized=True, **colours
    )
    if not codes:
        axes.figure.colorbar(drawn, ax=axes, pad=0.01, aspect=30).set_label(plain(cut.name))
    return {} if codes else colours


def _draw_surfaces(axes: Any, section: Section, keys: dict[str, Any]) -> None:
    colours = cycle([INK, "#8c5a3c", "#7b55c7", "#c2357f", "#14a3ad", "#b8a400", HIGHLIGHT, MUTED])
    for item in section.profiles:
        if item.is_realization:
            keys["Realizations"] = axes.plot(section.along, item.z, color=MUTED, linewidth=0.5, alpha=0.6)[0]
            continue
        name, colour = item.name + " " * (item.name in keys) * len(keys), next(colours)
        keys[name] = axes.plot(section.along, item.z, color=colour, linewidth=1.3, zorder=3)[0]
        if item.error is not None:
            reach = _P10 * item.error
            axes.fill_between(section.along, item.z - reach, item.z + reach, color=colour, alpha=0.2, lw=0, zorder=2)
    if any(item.error is not None for item in section.profiles):
        keys["Error, P90 to P10"] = Patch(color=INK, alpha=0.2, linewidth=0)


def _draw_fluids(axes: Any, section: Section, keys: dict[str, Any]) -> None:
    """A contact is drawn wherever a top is above it, and fluids between a top and its base."""
    down, along, pairs = section.down, section.along, section.reservoirs()
    spans = [(top.zone, down * top.z, np.maximum(down * base.z, down * top.z)) for top, base in pairs]
    spans = spans or [(item.zone, down * item.z, np.full(len(along), np.inf)) for item in section.profiles]
    labelled = set()
    for zone, top, base in spans or [("", np.full(len(along), -np.inf), np.full(len(along), np.inf))]:
        gas, water = (down * level for level in section.levels(zone))
        if pairs and not section.cut:
            faces = [top, np.clip(np.minimum(gas, water), top, base), np.clip(water, top, base), base]
            fills = [*zip(("Gas", "Oil", "Water"), (GAS, OIL, WATER), faces, faces[1:])]
            for name, colour, upper, lower in [
                *fills,
                ("Reservoir", FLUIDS[-1], np.where(np.isnan(water), top, np.nan), base),
            ]:
                if (lower > upper).any():
                    keys[name] = axes.fill_between(along, down * upper, down * lower, color=colour, linewidth=0)
        lines = ("Gas–oil contact", GAS_LINE, np.where(gas < water, gas, np.nan)), ("Water contact", WATER_LINE, water)
        for name, colour, level in lines:
            shown = np.where(np.isfinite(level) & (level >= top), level, np.nan)
            for value in np.unique(shown[np.isfinite(shown)]):
                own = np.where(shown == value, down * value, np.nan)
                keys[name] = axes.plot(along, own, color=colour, linewidth=1.0, linestyle="--", zorder=2.5)[0]
                if value in labelled:
                    continue
                labelled.add(value)
                middle = np.flatnonzero(shown == value)
                place = along[middle[len(middle) // 4]], down * value
                style = {"fontsize": 8, "color": colour, "ha": "center", "va": "top", "bbox": _BACKING, "zorder": 6}
                axes.annotate(f"{down * value:.6g}", place, (0, -3), textcoords="offset points", **style)


def _draw_faults(axes: Any, section: Section, keys: dict[str, Any]) -> None:
    for start, end, name in section.crossings:
        if start == end:
            keys["Fault"] = axes.axvline(start, color=INK, linewidth=1.6, zorder=4)
        else:
            keys["Fault gap"] = axes.axvspan(start, end, color=INK, alpha=0.25, linewidth=0, zorder=4)
        if name and len(section.crossings) <= _MOST_NAMED:
            _upright(axes, plain(name, 24), end, 0.01, va="bottom", fontstyle="italic")


def _upright(axes: Any, text: str, along: float, height: float, **style: Any) -> None:
    place = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points", "rotation": 90, "ha": "left"}
    label = axes.annotate(text, (along, height), (3, 0), fontsize=8, bbox=_BACKING, zorder=6, **place, **style)
    label.set_in_layout(False)


def _draw_wells(axes: Any, section: Section, colours: dict[str, Any], keys: dict[str, Any], job: Job) -> None:
    """The nearest wells are named first, and no name covers another."""
    named, (bottom, top) = list[float](), axes.get_ylim()
    look = {"color": INK, "linewidth": 0.7, "zorder": 4}
    dot = {"marker": "o", "markersize": 4, "color": "white", "markeredgecolor": INK, "linestyle": "", "zorder": 5}
    lines, coloured, picks = [], [], []  # each is drawn in one call, since a call takes a millisecond
    for well in job.checked(sorted(section.wells, key=lambda well: well.offset)):
        known = np.flatnonzero(np.isfinite(well.z))
        known = known[np.argsort(section.down * well.z[known])]
        head = well.along[known[np.abs(well.z[known] - top).argmin()] if len(known) else 0]
        if well.is_path:
            lines.append([well.along, well.z])
        elif len(known):
            lines.append([np.r_[well.along[known[0]], well.along[known]], np.r_[top, well.z[known]]])
            if well.values is not None and colours:
                coloured.append([well.along, well.z, well.values])
            else:
                picks.append([well.along, well.z])
        else:
            lines.append([np.array([head, head]), np.array([top, bottom])])
        if well.name and len(named) < _MOST_NAMED and all(abs(head - at) > section.line.length / 55 for at in named):
            _upright(axes, f"{plain(well.name, 16)} ({well.offset:,.0f} {section.frame.unit})", head, 0.99, va="top")
            named.append(head)
    if coloured:
        along, z, values = np.hstack(coloured)
        axes.scatter(along, z, 16, values, edgecolors=INK, linewidths=0.4, zorder=5, **colours)
    if picks:
        keys["Pick"] = axes.plot(*np.hstack(picks), **dot)[0]
    if lines:
        axes.add_collection(LineCollection(list(map(np.column_stack, lines)), **look), autolim=False)
        keys["Well (offset)"] = Line2D([], [], **look)


def _draw_plan(axes: Any, section: Section) -> None:
    line, frame, place = section.line, section.frame, section.plan.placement
    corners = np.vstack([frame.project(place.outline(), place.crs, section.plan.name), line.vertices])
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    x, y = np.meshgrid(np.linspace(west, east, _PLAN_SIDE), np.linspace(north, south, _PLAN_SIDE))
    values = section.plan.sample(np.column_stack([x.ravel(), y.ravel()]), frame).reshape(x.shape)
    colours = "viridis_r" if section.profiles and section.vertical.is_depth else "viridis"
    axes.imshow(values, extent=(west, east, south, north), cmap=colours, alpha=0.7, interpolation="nearest")
    for part in (part for _, shape in section.faults for part in parts_of(shape)):
        axes.plot(*np.asarray(getattr(part, "exterior", part).coords).T[:2], color=INK, linewidth=0.7)
    paths = [well.places for well in section.wells if well.is_path]
    axes.add_collection(LineCollection(paths, color=INK, linewidth=0.5, zorder=2), autolim=False)
    if points := [well.places for well in section.wells if not well.is_path]:
        axes.plot(*np.vstack(points).T, "o", color=INK, markersize=1.5)
    axes.plot(*line.vertices.T, color=GAS, linewidth=1.4)
    for name, end in zip(("A", "A′"), line.vertices[[0, -1]]):
        axes.annotate(name, end, (0, 4), textcoords="offset points", ha="center", fontsize=8, fontweight="bold")
    margin = 0.08 * max(east - west, north - south)
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin), xticks=[], yticks=[])
