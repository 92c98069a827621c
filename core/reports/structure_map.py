"""The maps of a zone, and its structure map with the contacts, the spill points and the wells' names."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import ndimage

from ..arrays import Floats
from ..palette import FLUIDS, GAS, HIGHLIGHT, INK
from ..spatial.crs import METRES_PER_FOOT
from ..volumetrics.columns import FLUID_CLASSES
from ..volumetrics.in_place import Overview
from ..volumetrics.parcels import Field
from ..volumetrics.spills import Spill
from .figures import plain
from .maps import class_map_figure, draw_outline, map_figure
from .margins import arrange_map
from .units import Units

_MOST_NAMED, _MOST_WELLS_NAMED = 20, 150
_BACKING = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
_CONTACT = "#0b3fd1"
_LINES: dict[str, dict[str, Any]] = {
    "Water contact at the top": {"color": _CONTACT, "linewidth": 2.0, "linestyle": "-"},
    "Water contact at the base": {"color": _CONTACT, "linewidth": 1.1, "linestyle": "--"},
    "Gas–oil contact at the top": {"color": GAS, "linewidth": 2.0, "linestyle": "-"},
    "Closing contour": {"color": HIGHLIGHT, "linewidth": 1.6, "linestyle": "-"},
}


def well_positions(view: Overview, field: Field) -> Floats | None:
    return view.zone.wells.coords if view.zone.wells else field.wells[0] if field.wells else None


def lease_map(values: Floats, view: Overview, field: Field, units: Units, title: str, **image: Any) -> Figure:
    """A map of a quantity, with the wells and the leases."""
    figure = map_figure(values, view.domain, title, well_positions(view, field), **image)
    _draw_outlines(figure.axes[0], [(lease.name, lease.shape) for lease in field.leases])
    _draw_scale_bar(figure.axes[0], view, units)
    return figure


def zone_maps(view: Overview, field: Field, units: Units) -> list[tuple[Figure, str]]:
    columns = view.columns
    classes = {code: (name, colour) for (code, name), colour in zip(FLUID_CLASSES.items(), FLUIDS)}
    filled = class_map_figure(columns.classes(), view.domain, "Fluids", classes, well_positions(view, field))
    _draw_outlines(filled.axes[0], [(item.name, item.shape) for item in view.compartments[:-1]])
    _draw_scale_bar(filled.axes[0], view, units)
    maps = [(filled, "What fills the zone." + draw_well_limit(filled, view, INK))]
    for title, values, (divisor, unit), colours, caption in (
        ("Net pay", columns.net_pay, (1.0, view.zone.fluids.unit), "Purples", "Net thickness above the water contact."),
        ("Oil in place", columns.oil, units.per_area("oil"), "Greens", "Oil per area."),
        ("Gas in place", columns.gas, units.per_area("gas"), "Reds", "Free and solution gas per area."),
    ):
        if (values > 0).any():
            figure = lease_map(values / divisor, view, field, units, f"{title} ({unit})", cmap=colours, vmin=0)
            maps.append((figure, caption))
    return maps


def structure_map(
    view: Overview, field: Field, spills: Sequence[Spill], crossing: Floats, units: Units
) -> tuple[Figure, str]:
    """`crossing` is where the two sections meet."""
    fluids, rock, wells, grid = view.zone.fluids, view.rock, view.zone.wells, view.grid
    throws = wells.sampled["top"].faults if wells else None
    title, colours = f"Top {fluids.direction} ({fluids.unit})", "viridis" + "_r" * (not fluids.is_elevation)
    places = well_positions(view, field)
    faults = throws.network if throws else None
    figure = map_figure(rock.top, view.domain, title, places, True, faults, cmap=colours, alpha=0.6)
    figure.set_size_inches(9.0, float(np.clip(1.4 + 7.2 * grid.rows * grid.dy / (grid.cols * grid.dx), 3.6, 8.6)))
    axes = figure.axes[0]
    if not fluids.is_elevation:
        figure.axes[1].invert_yaxis()
    goc = view.own_fluids.get("goc", np.nan if fluids.goc is None else fluids.goc)
    is_whole = ndimage.minimum_filter(view.regions, 2) == ndimage.maximum_filter(view.regions, 2)
    heights = (
        rock.top - view.water_contact,
        rock.top + fluids.down * rock.thickness - view.water_contact,
        rock.top - goc,
    )
    lines = [(name, np.where(is_whole & ~view.on_faults, height, np.nan)) for name, height in zip(_LINES, heights)]
    lines += [("Closing contour", _closing(view, spill)) for spill in spills if spill.cells is not None]
    keys = {
        name: Line2D([], [], **_LINES[name]) for name, values in lines if _draw_line(axes, view, values, _LINES[name])
    }
    for item in view.compartments[:-1]:
        draw_outline(axes, item.shape, linewidth=0.6)
    across = {"color": INK, "linewidth": 0.6, "linestyle": "-."}
    axes.axvline(crossing[0], **across)
    keys["Sections"] = axes.axhline(crossing[1], **across)
    for rank, spill in enumerate(spills, 1):
        if spill.place is not None:
            style = {"color": HIGHLIGHT, "markeredgecolor": INK, "markersize": 8, "clip_on": False, "zorder": 5}
            keys["Spill point"] = axes.plot(*spill.place, "D", **style)[0]
            if len(spills) > 1:
                axes.annotate(str(rank), spill.place, (7, 5), textcoords="offset points", bbox=_BACKING)
    if faults:
        keys["Fault"] = Line2D([], [], color=INK, linewidth=1.2)
    if places is not None:
        keys["Well"] = Line2D([], [], marker="o", color="white", markeredgecolor=INK, linestyle="", markersize=4)
    is_named = places is not None and len(places) <= _MOST_WELLS_NAMED
    if places is not None and is_named:
        names = (
            wells.sampled["top"].names_of(np.arange(len(places))) if wells else field.wells[1] if field.wells else []
        )
        _name_wells(axes, view, places, list(names))
    _draw_scale_bar(axes, view, units)
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.0), "borderaxespad": 2.2, "ncol": 4}
    axes.legend(list(keys.values()), list(keys), fontsize=8, frameon=False, **below)
    arrange_map(figure, below=6 + 13 * -(-len(keys) // below["ncol"]))
    unnamed = " There are too many wells to name." * (places is not None and not is_named)
    return figure, f"The top of the zone, in {view.domain.frame.name}. Grid north is up, and light is high.{unnamed}"


def draw_well_limit(figure: Figure, view: Overview, colour: str) -> str:
    """Outline the ground that is near wells, and give the words for the caption."""
    values, known = np.full(view.areas.shape, np.nan), view.rock.is_known
    if view.control:
        values[known] = view.control.is_far(view.centres(known)) - 0.5
    is_drawn = _draw_line(figure.axes[0], view, values, {"color": colour, "linewidth": 1.2, "linestyle": ":"})
    return " The dotted line parts the ground near wells from what is extrapolated." * is_drawn


def _closing(view: Overview, spill: Spill) -> Floats:
    beside = ndimage.binary_dilation(spill.cells, np.ones((3, 3)))
    below = view.zone.fluids.down * view.rock.top - spill.level
    return np.where(beside & (view.regions == view.regions[spill.cells].min()), below, np.nan)


def _draw_line(axes: Any, view: Overview, values: Floats, style: dict[str, Any]) -> bool:
    """Draw where values on the overview's cells are zero, and say whether they are anywhere."""
    known = values[np.isfinite(values)]
    if min(values.shape) < 2 or not known.min(initial=0) < 0 < known.max(initial=0):
        return False
    x, y = view.axes
    axes.contour(x, y, values, [0], colors=style["color"], linewidths=style["linewidth"], linestyles=style["linestyle"])
    return True


def _draw_outlines(axes: Any, shapes: Sequence[tuple[str, Any]]) -> None:
    for name, shape in (item for item in shapes if not item[1].is_empty):
        draw_outline(axes, shape, linewidth=0.6)
        if len(shapes) <= _MOST_NAMED:
            x, y = shape.representative_point().coords[0][:2]
            axes.text(x, y, plain(name, 18), fontsize=8, ha="center", va="center", bbox=_BACKING, clip_on=True)


def _name_wells(axes: Any, view: Overview, places: Floats, names: Sequence[str]) -> None:
    """Each name goes at the corner of its well where it covers the fewest wells and other names."""
    west, south, east, north = view.grid.bounds
    width, height = axes.figure.get_size_inches()
    point = max((east - west) / (0.8 * width), (north - south) / (height - 1.3)) / 72  # about, on the map
    taken = [np.concatenate([place - 3 * point, place + 3 * point]) for place in places]
    for place, name in zip(places, names):
        if view.grid.locate(place[None])[0] < 0:
            continue
        text = plain(name, 16)
        size = point * np.array([4.4 * len(text), 8.0])
        lows = place + np.array([[3 * point if side else -3 * point - size[axis] for axis, side in enumerate(sides)]
                                 for sides in ((1, 1), (1, 0), (0, 1), (0, 0))])  # fmt: skip
        boxes = np.array(taken)
        overlaps = np.minimum(lows[:, None] + size, boxes[:, 2:]) - np.maximum(lows[:, None], boxes[:, :2])
        is_off = ((lows < [west, south]) | (lows + size > [east, north])).any(axis=1)
        low = lows[(np.maximum(overlaps, 0).prod(axis=2).sum(axis=1) + is_off * size.prod()).argmin()]
        taken.append(np.concatenate([low, low + size]))
        axes.text(*(low + size / 2), text, fontsize=7, ha="center", va="center", clip_on=True).set_in_layout(False)


def _draw_scale_bar(axes: Any, view: Overview, units: Units) -> None:
    """A round length of up to a quarter of the map's width. A map of the world has no one scale."""
    frame, (west, _, east, _) = view.domain.frame, view.grid.bounds
    if frame.is_global:
        return
    width = (east - west) * frame.metres_per_unit
    small, large = ((METRES_PER_FOOT, "ft"), (1609.344, "mi")) if units.is_field else ((1.0, "m"), (1000.0, "km"))
    size, unit = large if width / 4 >= large[0] else small
    power = 10 ** math.floor(math.log10(width / 4 / size))
    length = power * max(step for step in (1, 2, 5) if step == 1 or step * power * size <= width / 4)
    place = {"transform": axes.transAxes, "zorder": 6}
    ends = [0.03, 0.03 + length * size / width]
    for colour, thickness in (("white", 5), (INK, 3)):
        axes.plot(ends, [0.03] * 2, color=colour, linewidth=thickness, solid_capstyle="butt", **place)
    label = {"textcoords": "offset points", "ha": "center", "fontsize": 8, "bbox": _BACKING, "zorder": 6}
    axes.annotate(f"{length:,g} {unit}", (np.mean(ends), 0.03), (0, 6), "axes fraction", **label)
