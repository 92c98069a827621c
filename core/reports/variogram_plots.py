"""Plots of experimental variograms and their models."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..backports import colour_map
from ..palette import ACCENT, HIGHLIGHT, MUTED
from ..variography.experimental import Curve, Experimental
from ..variography.model import Model
from ..wording import short_count
from .figures import new_figure, plain

_COLOURS = (ACCENT, HIGHLIGHT, "#2e9e44", "#b0379a", "#8a6d3b", "#17a2b8")
_MOST_COUNTS = 64  # more labels than this hide the points, whose size still shows the pairs
_LEGEND_ROWS = 6
_OWN_AXIS = 4  # a vertical curve this many times shorter than the others gets a distance axis of its own


def variogram_figure(experimental: Experimental, model: Model | None, title: str, unit: str, *inches: float) -> Figure:
    """The variogram as a figure of its own. `unit` is that of distances."""
    figure = new_figure(*inches)
    draw_variogram(figure.add_subplot(), experimental, model, title, unit)
    return figure


def draw_variogram(
    axes: Axes, experimental: Experimental, model: Model | None = None, title: str = "", unit: str = ""
) -> None:
    """Draw the points with their pair counts, a colour per direction, and the model's line along each direction.

    It adds no axes to the figure, so `axes.clear()` undoes it.
    """
    curves = [curve for curve in experimental.curves if len(curve.pairs)]
    suffix = f" ({plain(unit)})" if unit else ""
    axes.set(title=plain(title), xlabel=f"Distance{suffix}", ylabel=f"γ of {plain(experimental.field, 40)}")
    if not curves:
        axes.text(0.5, 0.5, "Too few wells for a variogram", ha="center", color=MUTED, transform=axes.transAxes)
        return
    reach = 1.05 * max(curve.distance.max() for curve in curves)
    most_pairs = max(curve.pairs.max() for curve in curves)
    highest = max(experimental.variance, *(curve.gamma.max() for curve in curves))
    for curve, colour in zip(curves, _colours(len(curves))):
        stretch, label = 1.0, curve.direction.label
        if curve.direction.is_vertical and curve.distance.max() * _OWN_AXIS < reach:
            stretch, label = reach / (1.05 * curve.distance.max()), f"{label} (upper axis)"
            upper = axes.secondary_xaxis("top", functions=(lambda x, k=stretch: x / k, lambda x, k=stretch: x * k))
            upper.set_xlabel(f"Vertical distance{suffix}", color=colour)
            upper.tick_params(colors=colour)
        sizes = 12 + 48 * np.sqrt(curve.pairs / most_pairs)
        axes.scatter(curve.distance * stretch, curve.gamma, sizes, color=colour, label=label, zorder=3, clip_on=False)
        if experimental.size <= _MOST_COUNTS:
            _write_counts(axes, curve, curves if stretch == 1 else [curve], stretch, colour)
        if model is None:
            axes.plot(curve.distance * stretch, curve.gamma, color=colour, linewidth=1, alpha=0.6)
        else:
            along = np.linspace(1e-6, 1, 240) * reach
            gamma = experimental.modelled(model, curve.direction, along / stretch)
            axes.plot(along, gamma, color=colour, linewidth=1.6)
            highest = max(highest, min(gamma.max(), 1.5 * highest))
    axes.axhline(experimental.variance, color=MUTED, linestyle="--", linewidth=1, label="variance")
    axes.set(xlim=(0, reach or 1.0), ylim=(0, 1.12 * highest or 1.0))
    axes.grid(alpha=0.25)
    is_corner_free = all(curve.gamma[len(curve.gamma) // 2 :].min() > 0.4 * highest for curve in curves)
    axes.legend(
        loc="lower right" if is_corner_free else "best",
        fontsize=8,
        ncol=1 + len(curves) // (_LEGEND_ROWS + 1) // 2,
        framealpha=0.7,
    )


def _colours(count: int) -> list[object]:
    if count <= len(_COLOURS):
        return list(_COLOURS)
    return [tuple(colour) for colour in 0.85 * colour_map("hsv")(np.arange(count) / count)[:, :3]]


def _write_counts(axes: Axes, curve: Curve, curves: list[Curve], stretch: float, colour: object) -> None:
    """Each count goes on the side of its point that faces away from the other curves."""
    middle = np.mean([np.interp(curve.distance, other.distance, other.gamma) for other in curves], axis=0)
    is_under = (curve.gamma < middle) & (curve.gamma > 0.1 * curve.gamma.max())
    for distance, gamma, pairs, rise in zip(curve.distance * stretch, curve.gamma, curve.pairs, 6 - 18 * is_under):
        style = {"textcoords": "offset points", "ha": "center", "fontsize": 7, "color": colour, "in_layout": False}
        axes.annotate(short_count(pairs), (distance, gamma), (0, rise), **style)
