"""Fracture networks on a map or a vertical section."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..arrays import Floats, Ints, Texts
from ..fractures.discs import trace_lines
from ..fractures.orientations import Planes
from ..fractures.traces import Traces
from ..palette import INK
from ..spatial.domain import Domain
from .figures import new_figure, plain
from .maps import MOST_PIXELS, MOST_WELLS_DRAWN, draw_outline, map_axes
from .stereonets import thinned

MOST_TRACES_DRAWN = 20_000


@dataclass(frozen=True)
class View:
    """A domain seen from above, or, if `across` is 0 or 1, along x or y."""

    domain: Domain
    across: int | None = None

    @property
    def _axes(self) -> list[int]:
        return [0, 1] if self.across is None else [1 - self.across, 2]

    @property
    def _extent(self) -> tuple[float, float, float, float]:
        low, high = self.domain.grid.corners
        right, up = self._axes
        return low[right], high[right], low[up], high[up]

    @property
    def through(self) -> str:
        """How a 3D grid is flattened, to end a caption with."""
        if self.domain.grid.dim == 2:
            return ""
        return " over all levels" if self.across is None else " across the section"

    def _figure(self, title: str, width: float = 5.2) -> tuple[Figure, Any]:
        left, right, bottom, top = self._extent
        figure = new_figure(width, float(np.clip(1.3 + (width - 1.4) * (top - bottom) / (right - left), 2.6, width)))
        axes = figure.add_subplot()
        axes.set_title(plain(title), fontsize=11)
        if self.across is not None:
            unit = self.domain.frame.unit
            axes.set_xlabel(f"{('South to north', 'West to east')[self.across]} ({unit})", fontsize=8)
            axes.set_ylabel(f"Elevation ({unit})", fontsize=8)
        elif self.domain.boundary is not None:
            draw_outline(axes, self.domain.boundary)
        map_axes(axes, (left, bottom, right, top))
        if self.across is not None and (stretch := int(0.3 * (right - left) / (top - bottom))) > 1:
            axes.set_aspect(stretch)
            axes.set_ylabel(f"{axes.get_ylabel()}, stretched {stretch}×", fontsize=8)
        return figure, axes

    def cells_figure(self, values: Floats, title: str, picks: Floats | None = None, **image: Any) -> Figure:
        """(layers, rows, cols) values, summed along the line of sight."""
        sight = 0 if self.across is None else 2 - self.across
        flat = np.where(np.isfinite(values).any(axis=sight), np.nansum(values, axis=sight), np.nan)
        flat = flat[:, ::-1] if self.across == 0 else flat
        figure, axes = self._figure(title)
        step = math.ceil(max(flat.shape) / MOST_PIXELS)
        drawn = axes.imshow(
            flat[::step, ::step], extent=self._extent, interpolation="nearest", aspect=axes.get_aspect(), **image
        )
        figure.colorbar(drawn, ax=axes, shrink=0.75).ax.tick_params(labelsize=8)
        if picks is not None:
            places = np.unique(picks[:, self._axes], axis=0)
            size, edge = (4.0, 0.5) if len(places) <= 100 else (2.0, 0.0)
            shown = places[thinned(len(places), MOST_WELLS_DRAWN)]
            axes.plot(*shown.T, "o", markersize=size, color="white", markeredgecolor=INK, markeredgewidth=edge)
        return figure

    def traces_figure(
        self,
        fractures: tuple[Floats, Planes, Floats],
        groups: Ints,
        key: Mapping[int, tuple[str, str]],
        title: str,
        inches: float = 5.2,
    ) -> tuple[Figure, str]:
        """Fractures (centres, planes, lengths), with each group's name and colour from `key`, and a caption."""
        coords, planes, lengths = fractures
        rows, levels = np.arange(len(lengths)), self.domain.grid.levels
        caption = "Traces." if self.across is None else "Fractures at their apparent dip."
        if levels and self.across is None:
            middle = levels.centres[levels.count // 2]
            rows = rows[np.abs(coords[:, 2] - middle) <= levels.step / 2]
            caption = f"Strike lines of the fractures centred in the level at {levels.vertical.describe(middle)}."
        if len(rows) > MOST_TRACES_DRAWN:
            caption += f" {MOST_TRACES_DRAWN:,} of the {len(rows):,} are drawn."
        rows = rows[thinned(len(rows), MOST_TRACES_DRAWN)]
        lines = trace_lines(coords[rows], planes.take(rows), lengths[rows], self.across)
        return self._lines(lines[:, :, self._axes], groups[rows], key, title, inches), caption

    def lines_figure(
        self, traces: Traces, groups: Ints | Texts, key: Mapping[Any, tuple[str, str]], title: str
    ) -> tuple[Figure, str]:
        """As `traces_figure`, for lines on a map."""
        rows = thinned(len(traces), MOST_TRACES_DRAWN)
        caption = f"{len(rows):,} of the {len(traces):,} lines are drawn." if len(rows) < len(traces) else ""
        return self._lines(traces.lines(rows), groups[rows], key, title, 5.2), caption

    def _lines(
        self, lines: Any, groups: Ints | Texts, key: Mapping[Any, tuple[str, str]], title: str, inches: float
    ) -> Figure:
        figure, axes = self._figure(title, inches)
        width = float(np.clip(25 / math.sqrt(len(lines) + 1), 0.4, 1.5))
        axes.add_collection(LineCollection(lines, colors=[key[group][1] for group in groups], linewidths=width))
        handles = [Line2D([], [], color=colour) for _, colour in key.values()]
        names = [plain(name, 20) for name, _ in key.values()]
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False, handlelength=1)
        return figure
