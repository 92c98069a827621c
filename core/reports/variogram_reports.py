"""The reports of an experimental variogram, a variogram map and a fit."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Floats
from ..execution import Job
from ..variography.experimental import Experimental
from ..variography.fitting import Fit
from ..variography.text import format_model
from ..variography.variogram_map import VariogramMap
from ..wording import number
from .figures import new_figure, plain
from .html import Report
from .variogram_plots import variogram_figure

_WIDE = 9.0, 4.8  # inches
_COUNTS = "Numbers and sizes show the pairs in each lag. Points with under about 30 pairs are uncertain."
_LINES = "Lines are the model. It matters most at short lags, and only least squares tries to follow the long ones."


def lag_table(report: Report, experimental: Experimental, unit: str) -> None:
    table = experimental.table().drop(columns=["azimuth", "dip"], errors="ignore")
    table.insert(0, "Direction", [curve.direction.label for curve in experimental.curves for _ in curve.pairs])
    report.heading("Lags")
    report.table(table.rename(columns={"distance": f"Mean distance ({unit})", "gamma": "γ", "pairs": "Pairs"}))


def variogram_report(experimental: Experimental, count: int, unit: str, job: Job) -> str:
    report = Report(f"Variogram of {experimental.field}", job)
    pairs = sum(int(curve.pairs.sum()) for curve in experimental.curves)
    report.headline({"Samples": f"{count:,}", "Pairs": f"{pairs:,}", "Variance": number(experimental.variance)})
    report.figure(variogram_figure(experimental, None, "", unit, *_WIDE), _COUNTS)
    lag_table(report, experimental, unit)
    return report.render()


def _lag_plane(found: VariogramMap, values: Floats, title: str, unit: str, **image: object) -> Figure:
    figure, edge = new_figure(5.2, 4.4), found.half_width
    axes = figure.add_subplot(title=title, xlabel=f"Lag to the east ({unit})", ylabel=f"Lag to the north ({unit})")
    drawn = axes.imshow(values, extent=(-edge, edge, -edge, edge), interpolation="nearest", **image)
    axes.locator_params(nbins=5)
    figure.colorbar(drawn, ax=axes, shrink=0.85, extend="max" if "vmax" in image else "neither")
    return figure


def variogram_map_report(found: VariogramMap, unit: str, job: Job) -> str:
    report = Report(f"Variogram map of {found.field}", job)
    side = len(found.gamma)
    report.headline(
        {"Cells": f"{side} × {side}", f"Lag ({unit})": number(found.lag), "Variance": number(found.variance)}
    )
    report.text(
        "A round patch of low γ in the centre means that the field is equally continuous in all directions. A long "
        "one points along the direction of greatest continuity, which is the azimuth of an anisotropic model."
    )
    highest = float(np.nanpercentile(found.gamma, 95)) or 1.0
    gamma = _lag_plane(found, found.gamma, f"γ of {plain(found.field, 30)}", unit, vmin=0, vmax=highest)
    pairs = _lag_plane(found, found.pairs, "Pairs", unit, vmin=0, cmap="Greys")
    report.figures([(gamma, "White cells have too few pairs."), (pairs, "γ is uncertain where pairs are few.")])
    return report.render()


def fit_report(fit: Fit, unit: str, job: Job) -> str:
    report, model = Report(f"Variogram model of {fit.experimental.field}", job), fit.model
    cards = {"Structure": str(fit.candidates["structure"].iloc[0]), "Nugget": number(model.nugget)}
    cards["Total sill"] = number(model.sill) if model.is_bounded else "none"
    if ranges := [part.length for part in model.structures if hasattr(part, "range")]:
        cards[f"Longest range ({unit})"] = number(max(ranges))
    if math.isfinite(fit.goodness):
        cards["Cressie's goodness (0 is best)"] = number(fit.goodness, 3)
    report.headline(cards)
    report.text("To use this model, paste it into the MODEL of a kriging or simulation tool:")
    report.code(format_model(model))
    report.figure(variogram_figure(fit.experimental, model, "", unit, *_WIDE), f"{_COUNTS} {_LINES}")
    if fit.reasons:
        report.text(fit.reasons)
    report.heading("Candidates")
    report.text("Lower is better. The score is what the method ranks by, and the goodness is Cressie's, per pair.")
    report.table(fit.candidates.drop(columns="chosen").rename(columns=str.capitalize).round({"Score": 4}), strong=[0])
    if fit.experimental.size:
        lag_table(report, fit.experimental, unit)
    return report.render()
