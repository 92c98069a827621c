"""The report of a cross variogram and its model of coregionalization."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ..execution import Job
from ..interpolation.cokriging.cross_variogram import CrossVariogram
from ..palette import ACCENT
from .figures import new_figure, plain
from .html import Report
from .variogram_plots import variogram_figure
from .variogram_reports import lag_table

_INCHES = 5.2, 4.0
_MOST_POINTS = 5_000


def _cross_figure(found: CrossVariogram, unit: str) -> Figure:
    """A variogram's plot, with room below 0."""
    figure = variogram_figure(found.cross, found.model.cross, "Cross variogram", unit, *_INCHES)
    axes, cross = figure.axes[0], found.cross
    modelled = [cross.modelled(found.model.cross, curve.direction, curve.distance) for curve in cross.curves]
    shown = np.concatenate([[0.0, cross.variance], *(curve.gamma for curve in cross.curves), *modelled])
    if np.ptp(shown):
        axes.set_ylim(1.15 * shown.min(), 1.15 * shown.max())
    axes.lines[-1].set_label("covariance")
    axes.legend(fontsize=8, framealpha=0.7)
    return figure


def _scatter(found: CrossVariogram) -> Figure:
    figure, (own, other) = new_figure(*_INCHES), found.values[:, :: 1 + found.values.shape[1] // _MOST_POINTS]
    labels = {"xlabel": plain(found.secondary.field, 40), "ylabel": plain(found.primary.field, 40)}
    axes = figure.add_subplot(title="At the wells", **labels)
    axes.scatter(other, own, 14, color=ACCENT, alpha=0.7, linewidths=0)
    axes.grid(alpha=0.25)
    return figure


def cross_variogram_report(found: CrossVariogram, unit: str, job: Job) -> str:
    model, report = found.model, Report(f"Cross variogram of {found.primary.field} and {found.secondary.field}", job)
    cards = {"Places paired": f"{found.values.shape[1]:,}", "Correlation in the model": f"{model.correlation:.2f}"}
    if np.ptp(found.values, axis=1).all():
        cards["Correlation at the wells"] = f"{np.corrcoef(found.values)[0, 1]:.2f}"
    report.headline(cards)
    report.text("To use this model, paste it into the MODEL of cokriging:")
    report.code(str(model))
    kriged = " The secondary is kriged here, so it varies less than its model." * found.is_kriged
    report.figures(
        [
            (_cross_figure(found, unit), "Lines are the model, and numbers the pairs in each lag."),
            (_scatter(found), f"Cokriging uses a straight line. If the points curve, transform a variable.{kriged}"),
        ]
    )
    report.figures(
        [
            (variogram_figure(found.primary, model.primary, "Primary", unit, *_INCHES), "On the same pairs."),
            (
                variogram_figure(found.secondary, model.secondary, "Secondary", unit, *_INCHES),
                "On the same pairs. Its model is fitted to all of it.",
            ),
        ]
    )
    lag_table(report, found.cross, unit)
    return report.render()
