"""The report on a network of mapped traces."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..arrays import Floats
from ..execution import Job
from ..fractures.orientations import Planes
from ..fractures.sets import Sets
from ..fractures.topology import Topology
from ..fractures.traces import strikes_of
from ..palette import ACCENT, BRANCHES, CLASSES, INK, MUTED
from ..spatial.domain import Domain
from ..wording import number
from .figures import new_figure
from .fracture_maps import View
from .html import Report
from .stereonets import ROSE_STEP, draw_rose


def _rose(network: Topology, traces: pd.DataFrame) -> Figure:
    pieces, figure = network.pieces, new_figure(5.0, 4.2)
    codes = traces["set"][network.sources].to_numpy()[pieces.owners]
    planes = Planes(strikes_of(pieces.steps) + 90, np.full(len(codes), 90.0), pieces.sizes)
    axes = figure.add_subplot(projection="polar")
    axes.set_title("Strikes, as shares of the length", fontsize=11)
    draw_rose(axes, planes, Sets(codes, {code: str(code) for code in range(1, codes.max() + 1)}))
    return figure


def _lengths(network: Topology, traces: pd.DataFrame, unit: str) -> Figure:
    figure = new_figure(5.0, 4.2)
    axes = figure.add_subplot()
    series = [(f"Set {code}", own["length"], CLASSES[code - 1], "-") for code, own in traces.groupby("set")]
    series += [("All traces", traces["length"], INK, "-")] * (len(series) > 1)
    series += [("Branches", np.bincount(network.branches, network.pieces.lengths), MUTED, "--")]
    for name, lengths, colour, style in series:
        ranks = np.unique(np.geomspace(1, len(lengths), 400).round().astype(int))
        axes.loglog(np.sort(lengths)[::-1][ranks - 1], ranks, style, color=colour, label=name, drawstyle="steps-post")
    axes.set(xlabel=f"Length ({unit})", ylabel="Number at least this long")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    axes.set_title("Lengths", fontsize=11)
    axes.legend(fontsize=8, frameon=False)
    return figure


def _ternary(network: Topology) -> Figure:
    figure = new_figure(5.0, 4.2)
    axes, corners = figure.add_subplot(), np.array([[0.5, 0.75**0.5], [0, 0], [1, 0]])
    axes.plot(*corners[[0, 1, 2, 0]].T, color=INK, linewidth=1)
    for name, corner, shift in zip("IYX", corners, [(0, 0.04), (-0.04, -0.02), (0.04, -0.02)]):
        axes.text(*(corner + shift), name, ha="center", va="center", fontsize=12, color=INK)
    for level in (0.5, 1.0, 1.5, 1.8):
        free = np.array([3, 4]) * (2 - level) / level  # I nodes for each Y, and for each X
        ends = (free[:, None] * corners[0] + corners[1:]) / (free[:, None] + 1)
        axes.plot(*ends.T, color=MUTED, linewidth=0.7)
        axes.text(*(ends[1] + (0.02, 0)), f"{level:g}", va="center", fontsize=8, color=INK)
    if (counts := np.array([network.count(kind) for kind in "IYX"])).any():
        axes.plot(*(counts @ corners / counts.sum()), "o", color=ACCENT, markersize=9, markeredgecolor="white")
    axes.set(aspect="equal", xlim=(-0.1, 1.1), ylim=(-0.08, 0.96))
    axes.set_title("Shares of the nodes", fontsize=11)
    axes.set_axis_off()
    return figure


def network_report(
    network: Topology, traces: pd.DataFrame, sets: pd.DataFrame, intensity: Floats, domain: Domain, job: Job
) -> str:
    report, view, unit = Report("Trace network", job), View(domain), domain.frame.unit
    report.headline(
        {
            "traces": f"{len(traces):,}",
            f"P21, per {unit}": number(sets["p21"].sum(), 3),
            **{f"{kind} nodes": f"{network.count(kind):,}" for kind in "IYX"},
            "connections per branch": f"{network.connections_per_branch:.2f}",
        }
    )
    key = {code: (f"Set {code}", CLASSES[code - 1]) for code in sets["set"]}
    report.figures(
        [
            view.lines_figure(network.pieces, traces["set"][network.sources].to_numpy(), key, "Sets"),
            (view.cells_figure(intensity[None], f"P21, per {unit}", cmap="YlOrRd", vmin=0), "Length per area."),
            (_rose(network, traces), f"Each straight segment counts with its length. {ROSE_STEP}° petals, equal area."),
            (_lengths(network, traces, unit), "Within the boundary, so a trace that it cuts is longer than shown."),
        ]
    )
    report.heading("Sets")
    lengths = {
        name: f"{label} ({unit})" for name, label in (("length", "Total"), ("median", "Median"), ("longest", "Longest"))
    }
    headings = {"set": "Set", "count": "Traces", "strike": "Strike (°)", **lengths, "cut": "Cut by the boundary"}
    report.table(sets.round({"strike": 0}).rename(columns={**headings, "p21": f"P21, per {unit}"}))
    report.heading("Nodes and branches")
    classes = np.where(np.isin(network.classes, list(BRANCHES)), network.classes, "E")
    colours = {name: (name, colour) for name, colour in BRANCHES.items()} | {"E": ("Cut", MUTED)}
    figure, note = view.lines_figure(network.pieces, classes, colours, "Branches")
    report.figures(
        [
            (figure, f"A branch's end is connected (C) or free (I). {note}"),
            (_ternary(network), "The lines are of equal connections per branch."),
        ]
    )
    each = classes[np.unique(network.branches, return_index=True)[1]]
    report.facts(
        {
            f"Area ({unit}²)": float(domain.boundary.area),
            "Ends on the boundary (E)": f"{network.count('E'):,}",
            **{f"{name} branches": f"{int((each == kind).sum()):,}" for kind, (name, _) in colours.items()},
            **({"Connections per trace": per} if np.isfinite(per := network.connections_per_trace) else {}),
        }
    )
    return report.render()
