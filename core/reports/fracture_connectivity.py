"""The report on a network's connectivity."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..arrays import Floats, Ints
from ..execution import Job
from ..fractures.connectivity import Connectivity
from ..fractures.orientations import Planes
from ..fractures.traces import Traces
from ..palette import ACCENT, HIGHLIGHT, MUTED
from .figures import new_figure
from .fracture_maps import View
from .html import Report


def _degrees_figure(found: Connectivity) -> Figure:
    figure = new_figure(5.0, 3.0)
    axes, most = figure.add_subplot(), int(found.degrees.max())
    step = most // 50 + 1
    axes.hist(found.degrees, np.arange(0, most + step + 1, step) - 0.5, color=ACCENT, edgecolor="white", linewidth=0.4)
    axes.set(xlabel="Intersections of a fracture", ylabel="Fractures")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _sizes_figure(found: Connectivity) -> Figure:
    figure = new_figure(5.0, 3.0)
    axes, sizes = figure.add_subplot(), found.sizes[:20]
    axes.bar(np.arange(1, len(sizes) + 1), 100 * sizes / len(found.clusters), color=[HIGHLIGHT] + [ACCENT] * 19)
    axes.set(xlabel="Cluster", ylabel="% of the fractures", xlim=(0.3, max(len(sizes), 5) + 0.7))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def connectivity_report(
    fractures: tuple[Floats, Planes, Floats] | tuple[Traces, Ints],
    found: Connectivity,
    per_cell: Floats,
    spans: Mapping[str, bool],
    view: View,
    job: Job,
) -> str:
    """`fractures` are centres, planes and lengths; or lines, and the fracture that each is a part of."""
    report, count = Report("Fracture connectivity", job), len(found.clusters)
    report.headline(
        {
            "discs" if view.domain.grid.levels else "traces": f"{count:,}",
            "intersections": f"{found.intersections:,}",
            "of the fractures are in the largest cluster": f"{100 * found.largest_share:.1f} %",
            "it spans the grid": "Yes" if any(spans.values()) else "No",
        }
    )
    key = {1: ("Largest cluster", HIGHLIGHT), 2: ("Other clusters", ACCENT), 3: ("Isolated", MUTED)}
    groups = np.where(found.degrees == 0, 3, np.minimum(found.clusters, 2))
    if len(fractures) == 2:
        clusters = view.lines_figure(fractures[0], groups[fractures[1]], key, "Clusters")
    else:
        clusters = view.traces_figure(fractures, groups, key, "Clusters")
    report.figures(
        [
            clusters,
            (
                view.cells_figure(per_cell, "Intersections per cell", cmap="YlOrRd", vmin=0),
                f"Intersections are counted{view.through or ' where two traces meet'}.",
            ),
        ]
    )
    report.heading("Clusters")
    report.facts(
        {
            "Mean intersections of a fracture": float(found.degrees.mean()),
            "Clusters of two or more fractures": f"{int((found.sizes > 1).sum()):,}",
            "Isolated fractures": f"{int((found.sizes == 1).sum()):,}",
            **{f"The largest spans {axis}": "yes" if spanned else "no" for axis, spanned in spans.items()},
        }
    )
    report.heading("Intersections and the largest clusters", 3)
    report.figures([(_degrees_figure(found), ""), (_sizes_figure(found), "")])
    return report.render()
