"""The report that compares simulated fractures with the picks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..arrays import Floats
from ..backports import stairs
from ..execution import Job
from ..fractures.comparison import Distances
from ..fractures.continuity import indicators
from ..fractures.density import Density
from ..fractures.kent import Kent
from ..fractures.network import Network, across_section
from ..fractures.orientations import Planes
from ..fractures.sets import Sets
from ..palette import ACCENT, HIGHLIGHT, INK, MUTED
from ..spatial.domain import Domain
from ..variography.fitting.survey import survey
from ..variography.lags import Lags
from ..variography.model import Model
from ..variography.text import format_model
from .figures import new_figure
from .fracture_maps import View
from .fracture_sets import ANGLES, shown_table
from .html import Report
from .stereonets import net_figure, peak_density, set_colours
from .variogram_plots import variogram_figure


def _histogram(series: Mapping[str, Planes], angle: str) -> Figure:
    """The first of the series is filled, and the others are outlined over it."""
    label, end, step, tick = ANGLES[angle]
    figure = new_figure(5.0, 2.9)
    axes, edges = figure.add_subplot(), np.arange(0, end + 1, step)
    for (name, planes), colour in zip(series.items(), ("#c9d1d9", ACCENT, HIGHLIGHT)):
        shares = 100 * np.histogram(getattr(planes, angle), edges, weights=planes.shares)[0]
        stairs(axes, shares, edges, fill=colour == "#c9d1d9", color=colour, linewidth=1.3, label=name)
    axes.set(xlabel=label, ylabel="% of the fractures", xlim=(0, end), xticks=np.arange(0, end + 1, tick))
    axes.legend(fontsize=8, frameon=False, ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1.0), columnspacing=1)
    return figure


def _quantile(values: Floats, shares: Floats, levels: Floats) -> Floats:
    order = np.argsort(values)
    return np.interp(levels, np.cumsum(shares[order]) - shares[order] / 2, values[order])


def _quantiles(series: Mapping[str, Planes], angle: str) -> Figure:
    label, end, _, tick = ANGLES[angle]
    figure = new_figure(5.0, 3.8)
    axes, shares = figure.add_subplot(), np.arange(0.005, 1, 0.01)
    picked, *others = (_quantile(getattr(planes, angle), planes.shares, shares) for planes in series.values())
    axes.plot([0, end], [0, end], color=MUTED, linewidth=0.8)
    for name, values, colour, order in zip(list(series)[1:], others, (ACCENT, HIGHLIGHT), (4, 3)):
        axes.plot(picked, values, "o", markersize=3, color=colour, label=name, zorder=order)
    ticks = np.arange(0, end + 1, tick)
    axes.set(xlim=(0, end), ylim=(0, end), xticks=ticks, yticks=ticks, aspect="equal")
    axes.set(xlabel=f"{label} of the picks", ylabel=f"{label}, simulated")
    axes.legend(fontsize=8, frameon=False, loc="upper left")
    return figure


def _probability_figures(chances: Floats, title: str, view: View, picks: Floats) -> list[tuple[Figure, str]]:
    """A map or a section as it is; a volume as its middle level and its middle row."""
    grid, scale = view.domain.grid, {"cmap": "viridis", "vmin": 0, "vmax": 1}
    if grid.levels is None or grid.layers == 1 or view.across is not None:
        return [(view.cells_figure(chances, title, picks, **scale), "White dots are picks.")]
    level, row = grid.layers // 2, grid.rows // 2
    plan = view.cells_figure(chances[[level]], title, picks, **scale)
    section = View(view.domain, 1).cells_figure(chances[:, [row]], title, None, **scale)
    return [
        (plan, f"At {grid.levels.labels[level]}. Dots are the picks of all levels."),
        (section, f"Section along y = {grid.y_max - (row + 0.5) * grid.dy:.10g}."),
    ]


def _add_comparison(report: Report, series: Mapping[str, Planes], sets: Sets, drawn: Sets) -> None:
    picked, simulated, *_ = series.values()
    width = Density.of(picked.poles).width
    peak = max(peak_density(planes, width) for planes in (picked, simulated))
    report.heading("Picks and result")
    report.figures(
        [
            (net_figure(picked, sets, "Picks in sets", width, peak), "Lower hemisphere, equal area."),
            (net_figure(simulated, drawn, "Simulated", width, peak), f"Both densities are smoothed over {width:g}°."),
        ]
    )
    labels = [sets.label(code) for code in sets.names]
    shares = {"Proportion of the picks": sets.proportions, "Proportion simulated": drawn.proportions}
    report.table(pd.DataFrame({"Set": labels, "Picks": sets.counts, "Simulated": drawn.counts, **shares}).round(3))
    report.heading("Dip directions and dips")
    report.text("A Kolmogorov–Smirnov distance is the largest gap between two cumulative distributions; 0 is a match.")
    rows = [(name, *Distances.between(picked, planes)) for name, planes in list(series.items())[1:]]
    report.table(pd.DataFrame(rows, columns=["Distance from the picks", "Dip direction", "Dip"]).round(3))
    report.figures((_histogram(series, angle), "") for angle in ANGLES)
    report.figures((_quantiles(series, angle), "Q-Q plot: a match lies on the diagonal.") for angle in ANGLES)


def orientations_report(
    series: Mapping[str, Planes],
    picks: tuple[Floats, Sets],
    network: Network,
    probabilities: Floats,
    domain: Domain,
    models: Sequence[Model],
    kents: Mapping[int, Kent],
    job: Job,
) -> str:
    """`series` names the picks, the result, and perhaps a baseline. Without `models` the sets do not vary in space."""
    (coords, sets), (picked, simulated, *_) = picks, series.values()
    report, distances = Report("Simulated fracture orientations", job), Distances.between(picked, simulated)
    report.headline(
        {
            "fractures": f"{len(simulated):,}",
            "picks in sets": f"{len(picked):,}",
            "KS distance of dip directions": f"{distances.azimuth:.3f}",
            "KS distance of dips": f"{distances.dip:.3f}",
        }
    )
    _add_comparison(report, series, sets, Sets(network.sets, sets.names))

    report.heading("In space")
    view, colours = View(domain, across_section(domain.grid)), set_colours(sets)
    key = {code: (sets.label(code), colours.get(code, INK)) for code in sets.names}
    report.figure(
        *view.traces_figure((network.coords, network.planes, network.lengths), network.sets, key, "Fractures", 8.5)
    )
    maps = []
    for code, chances in zip(sets.names if models else (), probabilities):
        title = f"Probability of {sets.label(code).replace('Set', 'set', 1)}"
        maps += _probability_figures(chances, title, view, coords)
    report.figures(maps)
    if models:
        report.heading("Indicator variograms")
        plots = []
        for position, samples in enumerate(indicators(coords, sets)):
            model = models[position % len(models)]
            if (found := survey(samples, Lags(), model, job)).size:
                title = samples.field.capitalize()
                plots.append((variogram_figure(found, model, title, domain.frame.unit), format_model(model)))
        report.figures(plots)
    report.heading("Kent distributions")
    report.table(shown_table(pd.DataFrame([{"set": code, **asdict(kent)} for code, kent in kents.items()])))
    return report.render()
