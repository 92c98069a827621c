"""Maps in figures."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D

from ..arrays import Floats
from ..palette import CLASSES, INK
from ..spatial.cover import rings_of
from ..spatial.domain import Domain
from ..spatial.faults.network import Network
from ..spatial.grid import Bounds
from ..spatial.raster import Placement
from .figures import new_figure, plain
from .margins import arrange_map

MOST_PIXELS = 800
MOST_WELLS_DRAWN = 3_000


def map_axes(axes: Any, bounds: Bounds | None = None) -> None:
    """Equal scales, and a few whole coordinates on each axis."""
    if bounds:
        axes.set(xlim=bounds[::2], ylim=bounds[1::2])
    axes.set_aspect("equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.10g}"))
    axes.tick_params(labelsize=8)
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")


def draw_outline(axes: Any, shape: Any, **style: Any) -> None:
    """As one line with gaps, since a noisy closure has thousands of rings."""
    gap = np.full((1, 2), np.nan)
    line = np.vstack([gap, *(part for ring in rings_of(shape) for part in (ring, gap))])
    axes.plot(*line.T, **{"color": INK, "linewidth": 0.9, **style})


def draw_map(axes: Any, values: Floats, domain: Domain, wells: Floats | None = None, **image: Any) -> Any:
    """Draw values that span the domain's grid, at any resolution, with the boundary and the wells.

    `image` goes to `imshow`, whose result is returned for a colour bar.
    """
    x_min, y_min, x_max, y_max = domain.grid.bounds
    step = math.ceil(max(values.shape) / MOST_PIXELS)
    drawn = axes.imshow(values[::step, ::step], extent=(x_min, x_max, y_min, y_max), interpolation="nearest", **image)
    if domain.boundary is not None:
        draw_outline(axes, domain.boundary)
    if wells is not None and len(wells) <= MOST_WELLS_DRAWN:
        size = 3.5 if len(wells) <= 100 else 2.2
        axes.plot(*wells[:, :2].T, "o", markersize=size, color="white", markeredgecolor=INK, markeredgewidth=size / 5)
    map_axes(axes, domain.grid.bounds)
    return drawn


def _map_frame(domain: Domain, title: str, lays_itself_out: bool = True) -> tuple[Figure, Any]:
    grid = domain.grid
    height = float(np.clip(0.7 + 3.7 * grid.rows * grid.dy / (grid.cols * grid.dx), 2.6, 5.4))
    figure = new_figure(5.0, height, lays_itself_out=lays_itself_out)
    axes = figure.add_subplot()
    axes.set_title(plain(title), fontsize=11)
    return figure, axes


def map_figure(
    values: Floats,
    domain: Domain,
    title: str,
    wells: Floats | None = None,
    contours: bool = False,
    faults: Network | None = None,
    **image: Any,
) -> Figure:
    """A map of a continuous quantity, with a colour bar, and labelled contours on request, which stop at faults."""
    figure, axes = _map_frame(domain, title, lays_itself_out=False)
    bar = figure.colorbar(draw_map(axes, values, domain, wells, **image), cax=figure.add_axes((0.9, 0.1, 0.03, 0.8)))
    bar.ax.tick_params(labelsize=8)
    arrange_map(figure)
    if contours and min(values.shape) > 1 and np.isfinite(values).any() and np.nanmax(values) > np.nanmin(values):
        x_min, y_min, x_max, y_max = domain.grid.bounds
        lines = axes.contour(
            values if faults is None else _off_faults(values, domain, faults),
            8,
            extent=(x_min, x_max, y_min, y_max),
            origin="upper",
            colors="white",
            linewidths=0.6,
            linestyles="-",
        )
        axes.clabel(lines, fontsize=7, fmt="%g")
    for trace in faults.traces if faults else ():
        axes.plot(*trace.xy.T, color=INK, linewidth=1.2, scalex=False, scaley=False)
    return figure


def _off_faults(values: Floats, domain: Domain, faults: Network) -> Floats:
    """The values, less those of the pixels that a fault's step takes up."""
    (x_min, y_min, x_max, y_max), (rows, cols) = domain.grid.bounds, np.indices(values.shape).reshape(2, -1) + 0.5
    dx, dy = (x_max - x_min) / values.shape[1], (y_max - y_min) / values.shape[0]
    kept = values.copy()
    kept.flat[faults.within(np.column_stack([x_min + cols * dx, y_max - rows * dy]), 0.75 * max(dx, dy))[0]] = np.nan
    return kept


def class_map_figure(
    codes: Floats, domain: Domain, title: str, classes: Mapping[int, tuple[str, Any]], wells: Floats | None = None
) -> Figure:
    """A map of categories. `classes` gives each code its name and colour."""
    figure, axes = _map_frame(domain, title)
    positions = np.full(codes.shape, np.nan)
    for position, code in enumerate(classes):
        positions[codes == code] = position
    colours = ListedColormap([colour for _, colour in classes.values()])
    draw_map(axes, positions, domain, wells, cmap=colours, vmin=-0.5, vmax=len(classes) - 0.5)
    present = [entry for code, entry in classes.items() if (codes == code).any()]
    axes.legend(
        [Patch(color=colour) for _, colour in present],
        [plain(name, 20) for name, _ in present],
        loc="upper left",
        bbox_to_anchor=(1.0, 1.0),
        fontsize=8,
        frameon=False,
        handlelength=1.0,
    )
    return figure


def draw_raster(
    axes: Any, values: Floats, placement: Placement, title: str, classes: Mapping[int, str], **image: Any
) -> None:
    """A band at its place, rotated or not, with a colour bar that names any `classes`."""
    x, a, b, y, d, e = placement.transform
    if classes:
        values = np.where(np.isnan(values), np.nan, np.searchsorted(sorted(classes), values))
        image = {"cmap": ListedColormap(CLASSES[: len(classes)]), "vmin": -0.5, "vmax": len(classes) - 0.5, **image}
    step = math.ceil(max(values.shape) / (2 * MOST_PIXELS))
    cells = (0, placement.cols, placement.rows, 0)
    drawn = axes.imshow(values[::step, ::step], extent=cells, **{"interpolation": "nearest", **image})
    drawn.set_transform(Affine2D.from_values(a, d, b, e, x, y) + axes.transData)
    corners = placement.outline()
    map_axes(axes, (*corners.min(axis=0), *corners.max(axis=0)))
    axes.set_title(plain(title), fontsize=11)
    bar = axes.figure.colorbar(drawn, ax=axes, shrink=0.85, ticks=range(len(classes)) if classes else None)
    if classes:
        bar.set_ticklabels([plain(classes[code], 20) for code in sorted(classes)])
