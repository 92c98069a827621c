"""The report of a comparison of methods."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..backports import colour_map
from ..execution import Job
from ..interpolation.advice import advice
from ..interpolation.comparison import NEAREST, WORST_OVERSHOOT, Comparison, Trial
from ..interpolation.shapes import LEAST_CLOSURE
from ..palette import INK
from ..spatial.groups import group_count, sample_noun
from ..wording import counted, number
from .figures import new_figure, plain
from .html import Report
from .maps import draw_map

_BELOW, _ABOVE = "#f3b9de", "#d62f2f"
_MOST_MARKED = 60  # bull's-eyes on one map
_MOST_WELLS = 300
_HEADINGS = {
    "rank": "Rank",
    "method": "Method",
    "verdict": "Verdict",
    "rmse": "RMSE",
    "mae": "MAE",
    "me": "Mean error",
    "bulls_eyes": "Bull's-eyes",
    "at_wells": "at wells",
    "overshoot": "Overshoot, %",
    "minimum": "Lowest",
    "maximum": "Highest",
}


def comparison_report(comparison: Comparison, table: pd.DataFrame, job: Job) -> str:
    samples, best = comparison.samples, comparison.best
    report = Report(f"Methods compared on {samples.field}", job)
    report.headline(
        {
            "Best method": best.candidate.name,
            "Its RMSE": number(best.validation.scores.rmse),
            "RMSE of the plain mean": number(comparison.baseline.validation.scores.rmse),
            f"{sample_noun(samples).title()}s": f"{len(samples):,}",
        }
    )
    report.bullets(advice(comparison))
    report.heading("Ranking")
    bias = table["me"].where(table["me"].abs() > 1e-9 * table["rmse"], 0.0)
    shown = table.assign(me=bias, overshoot=(100 * table["overshoot"]).round(1))[list(_HEADINGS)].rename(
        columns=_HEADINGS
    )
    report.table(shown, [comparison.trials.index(best)])
    report.heading("Maps")
    levels = comparison.review.grid.levels
    report.figure(
        _maps(comparison),
        (f"At {levels.labels[levels.count // 2]}. " if levels else "")
        + "One colour scale, which spans the wells' values. Pink is below every well, and red above. "
        f"▲ is a closed high and ▼ a closed low, marked on maps with up to {_MOST_MARKED}.",
    )
    report.heading("How to read this")
    notes = [
        f"{comparison.scheme} Kriging's variogram model was fitted again each time, without the wells left out.",
        f"A bull's-eye is a high or a low that closes inside the map by over {100 * LEAST_CLOSURE:g} % of the data's "
        "range. Many at wells mean that the map shows where the wells are, not the geology. Those between wells have "
        "no well to confirm them.",
        "Overshoot is how far the map goes beyond the lowest or the highest well, as a share of the range between "
        f"them. A map with over {100 * WORST_OVERSHOOT:g} % is never called best.",
    ]
    left_out = f"left-out {samples.groups.noun if samples.groups else 'well'}"
    notes += [
        f"{trial.candidate.name} could not estimate {counted(group_count(samples) - trial.estimated, left_out)}, and "
        "was scored there with the plain mean."
        for trial in comparison.trials
        if trial.estimated < group_count(samples)
    ]
    report.bullets(notes)
    return report.render()


def _maps(comparison: Comparison) -> Figure:
    trials, samples = comparison.trials, comparison.samples
    x_min, y_min, x_max, y_max = comparison.review.grid.bounds
    aspect = (y_max - y_min) / (x_max - x_min)
    cols = min(len(trials), 3 if aspect > 0.5 else 2)
    rows = math.ceil(len(trials) / cols)
    figure = new_figure(10.0, 0.7 + rows * (0.65 + float(np.clip(9.4 / cols * aspect, 0.8, 4.2))))
    low, high = float(samples.values.min()), float(samples.values.max())
    slack = 1e-6 * (high - low) or 0.01 * abs(high) or 1.0  # so that rounding is not drawn as overshoot
    colours = colour_map("viridis", under=_BELOW, over=_ABOVE)
    scale = {"cmap": colours, "vmin": low - slack, "vmax": high + slack}
    wells = samples.coords if len(samples) <= _MOST_WELLS else None
    panels = [figure.add_subplot(rows, cols, place + 1) for place in range(len(trials))]
    for place, (axes, trial) in enumerate(zip(panels, trials)):
        image = draw_map(axes, trial.picture, comparison.review, wells, **scale)
        _annotate(axes, trial, comparison, place + 1)
        axes.tick_params(labelleft=place % cols == 0, labelbottom=place + cols >= len(trials), labelsize=7)
    label = plain(samples.field)
    figure.colorbar(image, ax=panels, location="bottom", shrink=0.6, aspect=40, pad=0.02, extend="both", label=label)
    return figure


def _annotate(axes: Any, trial: Trial, comparison: Comparison, rank: int) -> None:
    grid, values, is_best = comparison.review.grid, comparison.samples.values, trial is comparison.best
    verdict = "best" if is_best else trial.objection
    eyes = counted(len(trial.eyes), "bull's-eye")
    axes.set_title(
        f"{rank}. {trial.candidate.name}{f' ({verdict})' if verdict else ''}\n"
        f"RMSE {number(trial.validation.scores.rmse, 3)}, {eyes}",
        fontsize=10,
        fontweight="bold" if is_best else "normal",
    )
    if len(trial.eyes) > _MOST_MARKED:
        return
    levels = np.linspace(values.min(), values.max(), 12)[1:-1]
    known = trial.picture[np.isfinite(trial.picture)]
    levels = np.unique(levels[(levels > known.min(initial=math.inf)) & (levels < known.max(initial=-math.inf))])
    if len(levels) and trial.candidate != NEAREST and min(trial.picture.shape) > 1:
        extent = [grid.bounds[index] for index in (0, 2, 1, 3)]
        style = {"colors": "white", "linewidths": 0.5, "linestyles": "-", "alpha": 0.6}
        axes.contour(trial.picture, levels, extent=extent, origin="upper", **style)
    for is_high, marker in (True, "^"), (False, "v"):
        cells = np.array([eye[:2] for eye in trial.eyes if eye.is_high == is_high]).reshape(-1, 2)
        places = grid.centres(*cells.T)[:, :2]
        axes.plot(
            *places.T, marker, markersize=11, color="#ff9d2e", markeredgecolor=INK, markeredgewidth=0.6, zorder=1.9
        )
