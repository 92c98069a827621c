"""Stereonets and roses."""

from __future__ import annotations

import io
import warnings
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ..arrays import Ints
from ..fractures.density import Density
from ..fractures.orientations import Planes, from_net, principal_axes, to_net, wrapped
from ..fractures.sets import Sets
from ..palette import ACCENT, CLASSES, INK, MUTED
from ..wording import counted
from .figures import new_figure, plain

MOST_POLES_DRAWN = 5_000
ROSE_STEP = 10

_SHADES = LinearSegmentedColormap.from_list("density", ["#f4f1e6", "#d9d2b8", "#8f8a78"])
_CONTOURS = np.array([0.5, 1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256])


def set_colours(sets: Sets) -> dict[int, str]:
    """A colour for each set, then for the scatter if there is any."""
    colours = dict(zip(sets.names, CLASSES))
    return {**colours, 0: MUTED} if (sets.codes == 0).any() else colours


def thinned(count: int, most: int) -> Ints:
    """Rows to draw, in a fixed shuffled order, so that no set hides another."""
    return np.random.default_rng(0).permutation(count)[:most]


def plane_name(plane: Planes) -> str:
    """Dip direction and dip, as in a field book."""
    return f"{round(float(plane.azimuth[0])) % 360:03d}/{round(float(plane.dip[0])):02d}"


def _draw_frame(axes: Any) -> None:
    """The outer circle and an equatorial net of 10°."""
    along = np.radians(np.linspace(-90, 90, 61))
    for angle in np.radians(np.arange(-80, 81, 10)):
        for across, north in ((np.full(61, angle), along), (along, np.full(61, angle))):
            lines = np.column_stack([np.cos(north) * np.sin(across), np.sin(north), -np.cos(north) * np.cos(across)])
            axes.plot(*to_net(lines).T, color=INK, alpha=0.13, linewidth=0.4, zorder=2)
    axes.add_patch(Circle((0, 0), 1, fill=False, color=INK, linewidth=1.1, zorder=3))
    for name, x, y in (("N", 0, 1), ("E", 1, 0), ("S", 0, -1), ("W", -1, 0)):
        axes.plot([x, 1.025 * x], [y, 1.025 * y], color=INK, linewidth=1)
        axes.text(1.085 * x, 1.085 * y, name, ha="center", va="center", color=INK)
    axes.plot(0, 0, "+", color=INK, markersize=7, markeredgewidth=0.8)
    # The limits give way, not the box, or the layout would cut off the title and the legend.
    axes.update_datalim([(-1.14, -1.14), (1.14, 1.14)])
    axes.use_sticky_edges = False
    axes.margins(0)
    axes.autoscale()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def _draw_density(axes: Any, density: Density, peak: float | None) -> None:
    radius, turn = np.meshgrid(np.linspace(0, 1, 41), np.linspace(0, 2 * np.pi, 145))
    x, y = radius * np.sin(turn), radius * np.cos(turn)
    values = density.count_at(from_net(np.column_stack([x.ravel(), y.ravel()]))).reshape(x.shape) / density.even_count
    levels = _CONTOURS[: max(int(np.searchsorted(_CONTOURS, peak or values.max())) + 1, 3)]
    shades = _SHADES(np.linspace(0, 1, len(levels) - 1))
    filled = axes.contourf(x, y, np.minimum(values, levels[-1]), levels, colors=shades, zorder=1)
    if len(crossed := levels[(levels > values.min()) & (levels < values.max())]):
        axes.contour(x, y, values, crossed, colors=INK, linewidths=0.5, alpha=0.6, zorder=5)
    bar = axes.figure.colorbar(filled, ax=axes, shrink=0.6, pad=0.01, ticks=levels, format="%g")
    bar.set_label("Density, % per 1 % of area", fontsize=8)
    bar.ax.tick_params(labelsize=8)


def draw_stereonet(
    axes: Any, planes: Planes, sets: Sets | None, width: float | None = None, peak: float | None = None
) -> None:
    """Poles over their density, and each set's mean pole and plane. Nets to compare share `width` and `peak`."""
    poles = planes.poles
    _draw_density(axes, Density.of(poles, width, planes.weights), peak)
    _draw_frame(axes)
    shown = thinned(len(planes), MOST_POLES_DRAWN)
    colours = set_colours(sets) if sets else {}
    paint = [colours[code] for code in sets.codes[shown]] if sets else ACCENT
    size = float(np.clip(220 / np.sqrt(len(shown)), 2.5, 26))
    axes.scatter(*to_net(poles[shown]).T, s=size, c=paint, linewidths=0, alpha=0.85, zorder=4, gid="poles")
    if sets is None:
        return
    handles, names = [], []
    for code, colour in colours.items():
        members = planes.take(sets.codes == code)
        name = plain(sets.label(code), 24)
        if code and len(members):
            mean = Planes.of(principal_axes(members.poles, members.weights)[:1])
            rake = np.linspace(0, np.pi, 91)[:, None]
            axes.plot(*to_net(np.cos(rake) * mean.strikes + np.sin(rake) * mean.dip_lines).T, color=colour, zorder=6)
            axes.plot(*to_net(mean.poles).T, "D", color=colour, markeredgecolor="white", markersize=7, zorder=7)
            name += f": {plane_name(mean)}"
        handles.append(Line2D([], [], marker="o", linestyle="", color=colour, markersize=5))
        names.append(f"{name}, n = {len(members):,}")
    axes.legend(handles, names, loc="upper center", bbox_to_anchor=(0.5, 0.0), ncol=2, fontsize=8, frameon=False)


def draw_rose(axes: Any, planes: Planes, sets: Sets | None) -> None:
    """Strikes, drawn both ways on polar axes. A petal's area, not its length, is in proportion to its count."""
    bins = 180 // ROSE_STEP
    sector = (wrapped(planes.azimuth - 90, 180.0) // ROSE_STEP).astype(int)
    middles = np.radians((np.arange(2 * bins) + 0.5) * ROSE_STEP)
    below = np.zeros(2 * bins)
    for code, colour in (set_colours(sets) if sets else {0: ACCENT}).items():
        own = (planes.dip > 0) & (sets.codes == code if sets else True)
        above = below + np.tile(100 * np.bincount(sector[own], planes.shares[own], bins), 2)
        some = above > below
        inner, outer = np.sqrt(below[some]), np.sqrt(above[some])
        axes.bar(middles[some], outer - inner, np.radians(ROSE_STEP), inner, color=colour, edgecolor="white", lw=0.4)
        below = above
    rings = MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, max(below.max(), 1))[1:]
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    turns = np.arange(0, 360, 30)
    axes.set_thetagrids(turns, [{0: "N", 90: "E", 180: "S", 270: "W"}.get(a, f"{a:03d}") for a in turns], fontsize=9)
    quietest = np.argmin(below + np.roll(below, 1) + np.roll(below, -1))
    axes.set_rgrids(np.sqrt(rings), [f"{ring:g} %" for ring in rings], np.degrees(middles[quietest]), fontsize=8)
    axes.set_ylim(0, np.sqrt(rings[-1]) * 1.12)
    axes.grid(color=INK, alpha=0.15, linewidth=0.5)
    axes.set_axisbelow(True)


def _counted_poles(planes: Planes) -> str:
    return counted(len(planes), "pole" if planes.weights is None else "weighted pole") + (
        f", {MOST_POLES_DRAWN:,} drawn" if len(planes) > MOST_POLES_DRAWN else ""
    )


def _legend_height(sets: Sets | None) -> float:
    return 0.18 * ((len(set_colours(sets)) + 1) // 2) if sets else 0.0


def net_figure(planes: Planes, sets: Sets | None, title: str, width: float, peak: float) -> Figure:
    figure = new_figure(5.2, 4.7 + _legend_height(sets))
    axes = figure.add_subplot()
    axes.set_title(f"{title}: {_counted_poles(planes)}", fontsize=11)
    draw_stereonet(axes, planes, sets, width, peak)
    return figure


def net_and_rose_figure(planes: Planes, sets: Sets | None) -> Figure:
    figure = new_figure(10.0, 5.2 + _legend_height(sets))
    cells = figure.add_gridspec(1, 2, width_ratios=[1.35, 1])
    net, rose = figure.add_subplot(cells[0]), figure.add_subplot(cells[1], projection="polar")
    net.set_title(f"{_counted_poles(planes)}\nLower hemisphere, equal area", fontsize=10)
    rose.set_title(f"Strikes\n{ROSE_STEP}° petals, equal area", fontsize=10)
    draw_stereonet(net, planes, sets)
    draw_rose(rose, planes, sets)
    return figure


def peak_density(planes: Planes, width: float) -> float:
    density = Density.of(planes.poles, width, planes.weights)
    return float(density.count_at(density.centres).max() / density.even_count)


def image(figure: Figure, kind: str) -> bytes:
    """A figure as png, svg or pdf, fine enough to print."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(buffer, format=kind, dpi=200)
    return buffer.getvalue()
