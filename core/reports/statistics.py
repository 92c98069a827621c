"""The report of a field's statistics: its distribution, where its values lie, its trend and the wells to check."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri

from ..arrays import Bools, Floats
from ..backports import stairs
from ..execution import Job
from ..palette import ACCENT, HIGHLIGHT, INK, MUTED
from ..spatial.crs import Vertical
from ..spatial.samples import Samples
from ..variography.statistics import TrendCheck, is_skewed
from ..wording import number
from .figures import new_figure, plain
from .html import Report
from .maps import map_axes

_MOST_POINTS = 5_000
_MOST_LABELS = 150
_PERCENTS = (0.1, 1, 10, 25, 50, 75, 90, 99, 99.9)
_NAMES = {
    "kurtosis": "Kurtosis (0 for a normal distribution)",
    "linear_trend_r2": "R² of a plane",
    "quadratic_trend_r2": "R² of a quadratic",
}


def statistics_report(
    samples: Samples,
    statistics: Mapping[str, float],
    trend: TrendCheck,
    rows: pd.DataFrame,
    unit: str,
    vertical: Vertical | None,
    job: Job,
) -> str:
    """`rows` has the `flag`, `expected` value and declustering `weight` of each sample."""
    flagged = rows["flag"].notna().to_numpy()
    shown = {
        _NAMES.get(key, key.replace("_", " ").capitalize()): f"{value:,}" if key == "count" else number(value)
        for key, value in statistics.items()
        if np.isfinite(value)
    }
    report = Report(f"Statistics of {samples.field}", job)
    cards = ("Count", "Mean", "Declustered mean", "Median", "Standard deviation")
    report.headline({**{key: shown[key] for key in cards if key in shown}, "Flagged": f"{flagged.sum():,}"})
    report.heading("Distribution")
    if is_skewed(samples.values):
        report.text("The values have a long upper tail. A log or normal score transform gives a steadier variogram.")
    report.figures(
        [
            (_histogram(samples, rows["weight"].to_numpy()), "Declustering gives crowded wells less weight."),
            (_probability_plot(samples, flagged), "Values that follow the line fit the distribution in the title."),
        ]
    )
    report.facts(shown)
    report.heading("Maps")
    wells, marked = _from_above(samples, flagged)
    means = " Each well shows the mean of its samples." if samples.dim == 3 else ""
    report.figure(_labelled_map(wells, marked), f"Labels that would overlap are left out. Rings mark flags.{means}")
    report.figure(_symbol_map(wells), "A symbol's area grows with the value, from the lowest to the highest.")
    report.heading("Trend")
    report.text(trend.verdict(unit))
    report.figure(_trend_figure(samples, unit, vertical), "The values along each axis, with a straight line.")
    if flagged.any():
        report.heading("Wells to check")
        report.text("They count in the statistics above. 'Expected' is the value kriged from the other wells.")
        table = {"Well": samples.names_of(flagged), "x": samples.coords[flagged, 0], "y": samples.coords[flagged, 1]}
        if vertical:
            table["z"] = samples.coords[flagged, 2] / vertical.factor
        table.update(Value=samples.values[flagged], Expected=rows["expected"].to_numpy()[flagged])
        report.table(pd.DataFrame({**table, "Flag": rows["flag"].to_numpy()[flagged]}))
    return report.render()


def _some(count: int, always: Bools | None = None) -> Floats:
    """The positions of as many points as are worth drawing, the first and the last among them."""
    chosen = np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int)
    return chosen if always is None else np.union1d(chosen, np.flatnonzero(always)[:_MOST_POINTS])


def _histogram(samples: Samples, weights: Floats) -> Figure:
    figure, values = new_figure(5.0, 3.6), samples.values
    axes = figure.add_subplot(title="Histogram", xlabel=plain(samples.field), ylabel="Count")
    low, high = values.min(), values.max()
    pad = 0 if high - low > 1e-9 * abs(high) else max(abs(high), 1.0) / 20
    edges = np.linspace(low - pad, high + pad, int(np.clip(1.5 * np.sqrt(len(values)), 5, 50)) + 1)
    axes.bar(edges[:-1], np.histogram(values, edges)[0], np.diff(edges), align="edge", color=ACCENT, edgecolor="white")
    stairs(axes, np.histogram(values, edges, weights=weights)[0], edges, color=HIGHLIGHT, lw=1.5, label="declustered")
    axes.axvline(values.mean(), color=INK, linestyle="--", linewidth=1, label="mean")
    axes.locator_params(axis="x", nbins=6)
    axes.legend(fontsize=8)
    return figure


def _probability_plot(samples: Samples, flagged: Bools) -> Figure:
    order = np.argsort(samples.values)
    values, flagged = samples.values[order], flagged[order]
    scores = ndtri((np.arange(len(values)) + 0.5) / len(values))
    is_log = is_skewed(values) and values[0] > 0
    figure = new_figure(5.0, 3.6)
    axes = figure.add_subplot(xlabel=plain(samples.field), ylabel="Cumulative probability (%)")
    axes.set(title=f"{'Lognormal' if is_log else 'Normal'} probability plot", xscale="log" if is_log else "linear")
    shown = _some(len(values), flagged)
    axes.scatter(values[shown], scores[shown], 14, np.where(flagged[shown], HIGHLIGHT, ACCENT), linewidths=0)
    lower, upper = np.percentile(np.log(values) if is_log else values, [25, 75])
    line = (lower + upper) / 2 + (upper - lower) / 2 / ndtri(0.75) * scores[[0, -1]]
    axes.plot(np.exp(line) if is_log else line, scores[[0, -1]], color=MUTED, linewidth=1, scalex=False)
    axes.set_yticks(ndtri(np.array(_PERCENTS) / 100))
    axes.set_yticklabels([f"{percent:g}" for percent in _PERCENTS])
    axes.set_ylim(scores[0] - 0.3, scores[-1] + 0.3)
    if not is_log:
        axes.locator_params(axis="x", nbins=6)
    axes.grid(alpha=0.25)
    return figure


def _from_above(samples: Samples, flagged: Bools) -> tuple[Samples, Bools]:
    """The points to map. The samples of a vertical well become one."""
    if samples.dim == 3:
        plan, first, well = np.unique(samples.coords[:, :2], axis=0, return_index=True, return_inverse=True)
        well = well.ravel()
        means = np.bincount(well, samples.values) / np.bincount(well)
        samples, flagged = (
            Samples(plan, means, samples.take(first).names, samples.field),
            np.bincount(well, flagged) > 0,
        )
    shown = _some(len(samples), flagged)
    return samples.take(shown), flagged[shown]


def _map_frame(wells: Samples, title: str) -> tuple[Figure, Any, float]:
    """A figure, its axes, and about how many map units make an inch."""
    low, high = wells.coords.min(axis=0), wells.coords.max(axis=0)
    longest = float((high - low).max()) or 1.0
    spans = np.maximum(high - low, longest / 3) + longest / 7
    per_inch = float((spans / [7.4, 6.2]).max())
    figure = new_figure(spans[0] / per_inch + 2.0, spans[1] / per_inch + 0.7)
    axes = figure.add_subplot(title=title)
    (x_min, y_min), (x_max, y_max) = (low + high - spans) / 2, (low + high + spans) / 2
    map_axes(axes, (x_min, y_min, x_max, y_max))
    return figure, axes, per_inch


def _labelled_map(wells: Samples, flagged: Bools) -> Figure:
    figure, axes, per_inch = _map_frame(wells, f"Wells and their {plain(wells.field, 30)}")
    low, high = np.percentile(wells.values, [2.5, 97.5])
    size = 30 if len(wells) <= 500 else 10
    dots = axes.scatter(*wells.coords.T, size, wells.values, vmin=low, vmax=high if high > low else None, zorder=2)
    figure.colorbar(dots, ax=axes, shrink=0.8, extend="both", label=plain(wells.field, 40))
    axes.scatter(*wells.coords[flagged].T, 4 * size, facecolors="none", edgecolors=HIGHLIGHT, linewidths=1.5, zorder=3)
    has_names = len(wells) <= _MOST_LABELS and not wells.names_of(np.array([0]))[0].startswith("row ")
    room, placed = per_inch * np.array([0.42, 0.3 if has_names else 0.16]), np.empty((0, 2))
    for index in np.argsort(~flagged, kind="stable") if len(wells) <= 5 * _MOST_LABELS else np.flatnonzero(flagged):
        point = wells.coords[index]
        if len(placed) < _MOST_LABELS and (np.abs(placed - point) > room).any(axis=1).all():
            placed = np.vstack([placed, point])
            name = f"{plain(wells.names_of(np.array([index]))[0], 12)}\n" if has_names or flagged[index] else ""
            style = {"textcoords": "offset points", "ha": "center", "fontsize": 7, "color": INK, "in_layout": False}
            axes.annotate(name + number(wells.values[index]), point, (0, 5), **style)
    return figure


def _symbol_map(wells: Samples) -> Figure:
    figure, axes, _ = _map_frame(wells, f"Proportional symbols of {plain(wells.field, 30)}")
    low, high = wells.values.min(), wells.values.max()
    largest = float(np.clip(40_000 / len(wells), 30, 500))

    def area(values: Floats) -> Floats:
        return largest * (0.03 + 0.97 * (values - low) / (high - low or 1.0))

    style = {"color": ACCENT, "alpha": 0.5, "edgecolors": INK, "linewidths": 0.5}
    axes.scatter(*wells.coords.T, area(wells.values), **style)
    for value in np.unique(np.linspace(low, high, 4))[::-1]:
        axes.scatter([], [], area(value), label=number(value), **style)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8, frameon=False, labelspacing=1.8, borderpad=1)
    return figure


def _trend_figure(samples: Samples, unit: str, vertical: Vertical | None) -> Figure:
    figure, shown = new_figure(9.4, 3.0), _some(len(samples))
    along = {f"Easting ({unit})": samples.coords[:, 0], f"Northing ({unit})": samples.coords[:, 1]}
    if vertical:
        label = f"{'Depth' if vertical.is_depth else 'Elevation'} ({vertical.unit})"
        along[label] = samples.coords[:, 2] / vertical.factor
    panels = figure.subplots(1, len(along), sharey=True)
    panels[0].set_ylabel(plain(samples.field, 30))
    for axes, (label, position) in zip(panels, along.items()):
        axes.scatter(position[shown], samples.values[shown], 10, ACCENT, alpha=0.6, linewidths=0)
        if np.ptp(position) > 0:
            centred, ends = position - position.mean(), np.array([position.min(), position.max()])
            slope = centred @ samples.values / (centred @ centred)
            axes.plot(ends, samples.values.mean() + slope * (ends - position.mean()), color=HIGHLIGHT)
        axes.set_xlabel(label)
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
        axes.locator_params(axis="x", nbins=4)
    return figure
