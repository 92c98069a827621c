"""The reports on fracture picks and their sets."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..execution import Job
from ..fractures.density import Density
from ..fractures.orientations import Planes, fisher_kappa, principal_axes
from ..fractures.sets import Sets
from ..palette import ACCENT, INK
from .figures import new_figure, plain
from .html import Report
from .stereonets import net_and_rose_figure, plane_name, set_colours

ANGLES = {"azimuth": ("Dip direction (°)", 360, 10, 45), "dip": ("Dip (°)", 90, 5, 15)}  # label, end, bin, tick

_MOST_TRACKS = 6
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
        own = planes.take(sets.codes == code) if sets else planes
        counts = np.histogram(getattr(own, angle), edges, weights=own.weights)[0]
        axes.bar(edges[:-1], counts, step, below, align="edge", color=colour, edgecolor="white", linewidth=0.4)
        below = below + counts
    axes.set(
        xlabel=label,
        ylabel="Fractures" if planes.weights is None else "Sum of the weights",
        xlim=(0, end),
        ylim=(0, 1.05 * below.max()),
    )
    axes.set_xticks(np.arange(0, end + 1, tick))
    return figure


def _mean_planes(planes: Planes, sets: Sets) -> pd.DataFrame:
    rows = []
    for code, share in zip(sets.names, sets.proportions):
        own = planes.take(sets.codes == code)
        mean, kappa = Planes.of(principal_axes(own.poles, own.weights)[:1]), fisher_kappa(own.poles, own.weights)
        rows.append((sets.label(code), len(own), share, mean.azimuth[0], mean.dip[0], kappa))
    return pd.DataFrame(rows, columns=list(_HEADINGS)[:6]).replace(np.inf, np.nan)


def _intensity_figure(log: pd.DataFrame, unit: str, sets: Sets) -> tuple[Figure, str]:
    """A track for each of the wells with the most picks."""
    counts = log.groupby("well", sort=False)["count"].sum()
    wells, rate = [name for name in counts.index if name in counts.nlargest(_MOST_TRACKS)], "p32"
    caption = "Colours are P32, the fractures' area per volume of rock. The line is P10, the picks per length of hole."
    if log[rate].isna().any():
        rate, caption = "p10", "P10, the picks per length of hole. P32 needs the wells' direction."
    figure, colours = new_figure(min(2.2 + 1.3 * len(wells), 10.0), 5.0), set_colours(sets)
    tracks = figure.subplots(1, len(wells), sharex=True, squeeze=False)[0]
    for axes, well in zip(tracks, wells):
        own = log[log["well"] == well]
        depths, left = own[["top", "base"]].drop_duplicates().to_numpy().ravel(), 0.0
        for code, colour in colours.items():
            right = left + own.loc[own["set"] == code, rate].to_numpy().repeat(2)
            axes.fill_betweenx(depths, left, right, color=colour, linewidth=0, label=plain(sets.label(code), 20))
            left = right
        axes.plot(own.groupby("top")["p10"].sum().to_numpy().repeat(2), depths, color=INK, linewidth=0.9)
        axes.set(ylim=(depths[-1], depths[0]), xlabel=f"Per {unit}")
        axes.set_title(plain(well, 14), fontsize=10)
        axes.tick_params(labelsize=8)
    tracks[0].set(ylabel=f"Measured depth ({unit})", xlim=(0, None))
    tracks[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False, handlelength=1)
    return figure, caption + f" These {len(wells)} of {len(counts)} wells have the most picks." * (
        len(wells) < len(counts)
    )


def orientation_report(
    title: str,
    planes: Planes,
    sets: Sets | None,
    table: pd.DataFrame | None,
    job: Job,
    log: tuple[pd.DataFrame, str] | None = None,
) -> str:
    """`table` is that of the fitted sets, if they were fitted. `log` is the intensity by depth, and its unit."""
    report, density = Report(title, job), Density.of(planes.poles, None, planes.weights)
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
    if log and sets:
        report.heading("Intensity by depth")
        report.figure(*_intensity_figure(*log, sets))
    return report.render()
