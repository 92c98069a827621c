"""The reports on fracture picks and their sets."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..execution import Job
from ..fractures.density import Density
from ..fractures.orientations import Planes, fisher_kappa, principal_axes
from ..fractures.sets import Sets
from ..palette import ACCENT
from .figures import new_figure
from .html import Report
from .stereonets import net_and_rose_figure, plane_name, set_colours

ANGLES = {"azimuth": ("Dip direction (°)", 360, 10, 45), "dip": ("Dip (°)", 90, 5, 15)}  # label, end, bin, tick

_HEADINGS = {
    "set": "Set",
    "count": "Picks",
    "proportion": "Proportion",
    "azimuth": "Dip direction (°)",
    "dip": "Dip (°)",
    "fisher_kappa": "Fisher κ",
    "kappa": "Kent κ",
    "beta": "Kent β",
    "major_axis": "Major axis (rake, °)",
}


def shown_table(table: pd.DataFrame) -> pd.DataFrame:
    """A table of sets, with headings and rounding for readers."""
    return table.round({name: 3 if name == "proportion" else 1 for name in table}).rename(columns=_HEADINGS)


def _histogram(planes: Planes, sets: Sets | None, angle: str) -> Figure:
    label, end, step, tick = ANGLES[angle]
    figure = new_figure(5.0, 2.8)
    axes, edges = figure.add_subplot(), np.arange(0, end + 1, step)
    below = np.zeros(len(edges) - 1)
    for code, colour in (set_colours(sets) if sets else {0: ACCENT}).items():
        counts = np.histogram(getattr(planes, angle)[sets.codes == code if sets else slice(None)], edges)[0]
        axes.bar(edges[:-1], counts, step, below, align="edge", color=colour, edgecolor="white", linewidth=0.4)
        below = below + counts
    axes.set(xlabel=label, ylabel="Fractures", xlim=(0, end), ylim=(0, 1.05 * below.max()))
    axes.set_xticks(np.arange(0, end + 1, tick))
    return figure


def _mean_planes(planes: Planes, sets: Sets) -> pd.DataFrame:
    poles, rows = planes.poles, []
    for code, share in zip(sets.names, sets.proportions):
        members = poles[sets.codes == code]
        mean = Planes.of(principal_axes(members)[:1])
        rows.append((sets.label(code), len(members), share, mean.azimuth[0], mean.dip[0], fisher_kappa(members)))
    return pd.DataFrame(rows, columns=list(_HEADINGS)[:6]).replace(np.inf, np.nan)


def orientation_report(title: str, planes: Planes, sets: Sets | None, table: pd.DataFrame | None, job: Job) -> str:
    """`table` is that of the fitted sets, if they were fitted."""
    report, density = Report(title, job), Density.of(planes.poles)
    densest = Planes.of(density.centres[[density.count_at(density.centres).argmax()]])
    cards = {"fractures": f"{len(planes):,}", "commonest plane (dip direction/dip)": plane_name(densest)}
    if sets:
        cards.update({"sets": str(len(sets.names)), "scattered": f"{100 * (sets.codes == 0).mean():.1f} %"})
    report.headline(cards)
    caption = f"A pole lies opposite its plane's dip direction. The density is smoothed over {density.width:g}°."
    means = " Diamonds are the sets' mean poles, and arcs their mean planes." if sets else ""
    report.figure(net_and_rose_figure(planes, sets), caption + means)
    if sets and sets.names:
        report.heading("Sets")
        report.table(shown_table(_mean_planes(planes, sets) if table is None else table.replace(np.inf, np.nan)))
        report.text("Proportions are of the picks that are in sets. A larger κ means a tighter set.")
    if table is not None:
        report.text(
            "Kent's β runs from 0, for a round cluster of poles, to κ/2, for one drawn out along its major axis. That "
            "axis is at 0° or 180° where the strike varies most, and at 90° where the dip does."
        )
    report.heading("Dip directions and dips")
    report.figures((_histogram(planes, sets, angle), "") for angle in ANGLES)
    return report.render()
