"""The figures of a simulation's report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..arrays import Floats
from ..backports import colour_map, stairs
from ..palette import ACCENT, FACIES, HIGHLIGHT, INK, MUTED
from ..simulation.report_statistics import Transect
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from .figures import new_figure, plain
from .maps import MOST_PIXELS, class_map_figure, map_figure

_MOST_NAMED = 20


def proportions_figure(names: Sequence[str], target: Floats, source: str, totals: Floats) -> Figure:
    figure = new_figure(min(4.5 + 0.4 * len(names), 9.0), 3.0)
    axes, places, mean = figure.add_subplot(), np.arange(len(names)), totals.mean(axis=0)
    spread = np.abs([totals.min(axis=0) - mean, totals.max(axis=0) - mean])
    axes.bar(places - 0.19, target, 0.36, color=HIGHLIGHT, label=source)
    axes.bar(places + 0.19, mean, 0.36, yerr=spread, color=ACCENT, ecolor=INK, capsize=3, label="realizations")
    axes.set_xticks(places)
    axes.set_xticklabels([plain(name, 16) for name in names], rotation=90 if len(names) > 6 else 0, fontsize=9)
    axes.set_ylabel("Proportion")
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def distribution_figure(field: str, values: Floats, weights: Floats, source: str, drawn: Floats) -> Figure:
    """Sorted `values` with their weights beside the (realizations, cells) values `drawn`."""
    figure = new_figure(9.0, 3.4)
    histogram, cumulative = figure.subplots(1, 2)
    low, high = np.percentile(drawn, [0.05, 99.95])
    count = int(np.clip(2 * np.sqrt(len(values)), 8, 40))
    edges = np.histogram_bin_edges([low, high, values[0], values[-1]], count)
    stairs(
        histogram,
        np.histogram(drawn, edges)[0] / drawn.size,
        edges,
        fill=True,
        color=ACCENT,
        alpha=0.55,
        label="realizations",
    )
    stairs(
        histogram, np.histogram(values, edges, weights=weights)[0], edges, color=HIGHLIGHT, linewidth=1.8, label=source
    )
    histogram.set(xlabel=plain(field), ylabel="Share")
    histogram.legend(fontsize=8)
    shares = np.linspace(0, 1, 201)
    cumulative.plot(np.quantile(drawn, shares, axis=1), shares, color=ACCENT, linewidth=0.7, alpha=0.5)
    step = 1 + len(values) // 2000
    cumulative.step(values[::step], np.cumsum(weights)[::step], where="post", color=HIGHLIGHT, linewidth=1.8)
    cumulative.set(xlabel=plain(field), ylabel="Cumulative share", xlim=(edges[0], edges[-1]), ylim=(0, 1))
    cumulative.grid(alpha=0.25)
    return figure


def transects_figure(title: str, curves: Sequence[tuple[Transect, Floats, Floats]], source: str, unit: str) -> Figure:
    """For each transect, the (realizations, lags) γ that was found and the γ that was expected."""
    figure = new_figure(5.6, 3.7)
    axes = figure.add_subplot()
    axes.set(xlabel=f"Distance ({plain(unit)})", ylabel=f"γ of {plain(title, 36)}")
    if not curves:
        axes.text(0.5, 0.5, "Too few cells for a variogram", ha="center", color=MUTED, transform=axes.transAxes)
        return figure
    handles = []
    for (line, found, expected), colour in zip(curves, (ACCENT, HIGHLIGHT, "#2e9e44")):
        own, label = axes, line.label
        if label == "vertical" and len(curves) > 1:
            own, label = axes.twiny(), "vertical (upper axis)"
            own.set_xlabel(f"Vertical distance ({plain(unit)})", color=colour)
            own.tick_params(axis="x", colors=colour)
        own.fill_between(line.distances, found.min(axis=0), found.max(axis=0), color=colour, alpha=0.14, linewidth=0)
        own.plot(line.distances, expected, color=colour, linewidth=1.6)
        handles += own.plot(line.distances, found.mean(axis=0), "o", color=colour, markersize=4, label=label)
        if own is not axes:
            own.set_xlim(left=0)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.25)
    axes.legend(handles=[*handles, Line2D([], [], color=MUTED, label=source)], fontsize=8, loc="lower right")
    return figure


def _colours(count: int) -> list[Any]:
    return list(FACIES[:count] if count <= len(FACIES) else colour_map("turbo")(np.linspace(0, 1, count)))


class Slice:
    """Draws (layers, rows, cols) arrays: as a section if the grid is one, else as a map of the middle level."""

    def __init__(self, domain: Domain, wells: Samples | None) -> None:
        grid = domain.grid
        self._domain, self._wells = domain, wells.coords if wells else None
        self._is_section = grid.layers > 1 and min(grid.rows, grid.cols) == 1
        self.caption = ""
        if grid.levels and not self._is_section:
            self.caption = f"These show the middle level, at {grid.levels.labels[grid.layers // 2]}."

    def values(self, cells: Floats, title: str, **style: Any) -> Figure:
        if self._is_section:
            return self._section(cells, title, (), **style)
        return map_figure(cells[len(cells) // 2], self._domain, title, self._wells, **style)

    def classes(self, positions: Floats, title: str, names: Sequence[str]) -> Figure:
        if self._is_section:
            return self._section(positions, title, names)
        classes = dict(enumerate(zip(names, _colours(len(names)))))
        if len(names) > _MOST_NAMED:
            return self.values(
                np.where(positions < len(names), positions + 1.0, np.nan), f"{title}, by rank of code", cmap="turbo"
            )
        return class_map_figure(positions[len(positions) // 2], self._domain, title, classes, self._wells)

    def image(self, cells: Floats, names: Sequence[str] = (), **style: Any) -> Figure:
        """A training image, in its own cells."""
        plane = _upright(cells) if self._is_section and min(cells.shape[1:]) == 1 else cells[len(cells) // 2]
        figure, axes = _picture(plane, "Training image", names, extent=(0, plane.shape[1], 0, len(plane)), **style)
        axes.set(xlabel="Cells")
        return figure

    def _section(self, cells: Floats, title: str, names: Sequence[str], **style: Any) -> Figure:
        grid, levels = self._domain.grid, self._domain.grid.levels
        if levels is None:
            raise ValueError("A section needs levels.")
        axis, vertical = int(grid.rows > 1), levels.vertical
        ends = np.array([levels.top - levels.count * levels.step, levels.top]) / vertical.factor
        figure, axes = _picture(
            _upright(cells), title, names, extent=(*grid.bounds[axis::2], *ends), aspect="auto", **style
        )
        if self._wells is not None:
            along, z = self._wells[:, axis], self._wells[:, 2] / vertical.factor
            axes.plot(along, z, ".", markersize=2, color=INK, scalex=False, scaley=False)
        axes.set(xlabel="xy"[axis], ylabel=f"{'Depth' if vertical.is_depth else 'Elevation'} ({plain(vertical.unit)})")
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(axis="x", nbins=4)
        return figure


def _upright(cells: Floats) -> Floats:
    """A section as (levels, cells), from the west or the south."""
    return cells[:, ::-1].reshape(len(cells), -1)


def _picture(plane: Floats, title: str, names: Sequence[str], **style: Any) -> tuple[Figure, Any]:
    figure = new_figure(5.0, 4.2)
    axes = figure.add_subplot()
    axes.set_title(plain(title), fontsize=11)
    axes.tick_params(labelsize=8)
    step = 1 + max(plane.shape) // (2 * MOST_PIXELS)
    plane = plane[::step, ::step]
    if names:
        plane = np.where((plane >= 0) & (plane < len(names)), plane, np.nan)
        style.update(cmap=ListedColormap(_colours(len(names))), vmin=-0.5, vmax=len(names) - 0.5)
    bar = figure.colorbar(axes.imshow(plane, interpolation="nearest", **style), ax=axes, shrink=0.85)
    if 0 < len(names) <= _MOST_NAMED:
        bar.set_ticks(range(len(names)))
        bar.set_ticklabels([plain(name, 20) for name in names])
    bar.ax.tick_params(labelsize=8)
    return figure, axes
