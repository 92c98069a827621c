"""The report of fitted saturation-height functions."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..execution import Job
from ..palette import HIGHLIGHT, INK
from ..volumetrics.saturation.fitting import Fit, HeightSamples, ranking
from .figures import new_figure
from .html import Report

_MOST_POINTS = 5000
_NAMES = {"power": "Power law", "brooks_corey": "Brooks–Corey", "leverett": "Leverett J", "cuddy": "Cuddy"}
_HEADINGS = {
    "rmse": "Error of Sw",
    "cv_rmse": "In wells left out",
    "bias_pct": "Bias of the volume (%)",
    "low_bias_pct": "In the lower half (%)",
}


def saturation_report(fits: list[Fit], samples: HeightSamples, job: Job) -> str:
    report, best, table = Report("Saturation by height", job), fits[0], ranking(fits)
    report.headline(
        {
            "The best form": _NAMES[best.function.form],
            "Error of Sw": f"{best.error:.3f}",
            "Bias of the volume": f"{100 * best.bias:+.1f} %",
        }
    )
    report.text("Give this to the volume tools as SW_HEIGHT, with the same free-water level:")
    report.code(table["sw_height"][0])
    report.heading("The forms")
    shown = table[["rank", "sw_height", *_HEADINGS]].dropna(axis=1, how="all")
    report.table(shown.rename(columns={"rank": "Rank", "sw_height": "Function", **_HEADINGS}), [0], decimals=3)
    report.text(
        "Errors are root mean squares, by pore volume. The bias compares the hydrocarbons that a function gives with "
        "each well's mean porosity, as the volume tools use it, with those that were logged."
    )
    report.figures((_curves(fit, samples), f"{rank}. {_NAMES[fit.function.form]}") for rank, fit in enumerate(fits, 1))
    report.heading("The wells")
    report.text(f"The hydrocarbon column ∫φ·(1 − Sw) dh of each well's samples, in {best.function.unit}.")
    columns = {"Logged": best.columns["logged"]} | {_NAMES[fit.function.form]: fit.columns["fitted"] for fit in fits}
    report.table(pd.DataFrame(columns).rename_axis("Well").reset_index(), decimals=2)
    return report.render()


def _curves(fit: Fit, samples: HeightSamples) -> Figure:
    figure, function = new_figure(5.0, 4.0), fit.function
    axes, shown = figure.add_subplot(), samples.take(slice(None, None, -(-len(samples.height) // _MOST_POINTS)))
    points = axes.scatter(shown.water, shown.height, 7, shown.porosity, alpha=0.7, linewidths=0)
    if np.ptp(shown.porosity) > 0:
        figure.colorbar(points, ax=axes, label="Porosity")
    heights = 1.05 * samples.height.max() * np.linspace(0, 1, 300) ** 2
    follows_porosity = function.form in ("leverett", "cuddy")
    porosities = np.quantile(samples.porosity, [0.5, 0.1, 0.9] if follows_porosity else [0.5])
    for porosity, colour, style in zip(porosities, (HIGHLIGHT, INK, INK), ("-", ":", "--")):
        label = f"φ = {porosity:.2f}" if follows_porosity else "Any porosity"
        axes.plot(function.water(heights, porosity, function.unit), heights, style, color=colour, label=label)
    axes.set(xlabel="Water saturation", ylabel=f"Height above FWL ({function.unit})")
    axes.set(xlim=(0, 1.02), ylim=(0, heights[-1]))
    axes.grid(alpha=0.25)
    axes.legend(fontsize=8, frameon=False, ncol=3, loc="lower center", bbox_to_anchor=(0.5, 1.0))
    return figure
