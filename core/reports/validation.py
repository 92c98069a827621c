"""The report of a cross-validation."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..arrays import Floats, Ints
from ..execution import Job
from ..interpolation.validation import Validation
from ..palette import ACCENT, HIGHLIGHT, INK, MUTED
from ..spatial.groups import sample_noun
from ..wording import number
from .figures import new_figure, plain
from .html import Report
from .maps import map_axes

_MOST_DRAWN = 5_000
_WORST_LISTED = 10
_WORST_NAMED = 3


def validation_report(validation: Validation, method: str, model: str | None, scheme: str, job: Job) -> str:
    samples, scores = validation.samples, validation.scores
    noun = sample_noun(samples)
    report = Report(f"Cross-validation of {samples.field}: {method}", job)
    cards = {"RMSE": number(scores.rmse), "Mean error": number(scores.me, 3)}
    cards[f"{noun.title()}s estimated"] = f"{scores.count:,}"
    band = "{:.2f} to {:.2f}".format(*scores.msdr_band)
    if scores.reduced_count:
        cards[f"MSDR (should be {band})"] = number(scores.msdr, 3)
    report.headline(cards)
    report.text(f"{scores.verdict} {_against_the_mean(validation)}")
    report.text(scheme)
    if model:
        report.code(model)
    rows = [
        ("MSE", scores.mse, "Mean squared residual"),
        ("RMSE", scores.rmse, "Its square root: the typical miss, in the field's unit"),
        ("MAE", scores.mae, "Mean absolute residual, which one bad well sways less"),
        ("ME", scores.me, "Mean residual (estimate − observed). Near 0 without bias"),
        ("MRE", scores.mre, "Mean reduced residual (residual ÷ stated error). Near 0 without bias"),
        ("RVAR", scores.rvar, "Variance of the reduced residuals about MRE. Near 1 if the errors are right"),
        ("MSDR", scores.msdr, f"Mean squared reduced residual. Within 1 ± 2√(2/N), {band}, if the errors are right"),
    ]
    report.table(pd.DataFrame(rows, columns=["Score", "Value", "Meaning"]).dropna())

    known = np.flatnonzero(np.isfinite(validation.residual))
    worst = known[np.argsort(-np.abs(validation.residual[known]), kind="stable")]
    drawn = np.append(worst[:_WORST_LISTED], worst[_WORST_LISTED :: math.ceil(len(worst) / _MOST_DRAWN)])
    part = f" {len(drawn):,} of the {len(worst):,} {noun}s are drawn." if len(drawn) < len(worst) else ""
    figures = [
        (_scatter(validation, drawn), f"A perfect method would put every {noun} on the line.{part}"),
        (_residual_map(validation, drawn), f"Patches of one colour point to a trend that the method misses.{part}"),
        (_histogram(validation.residual[known], "Residual (estimate − observed)"), "Residuals should centre on 0."),
    ]
    if scores.reduced_count:
        reduced = validation.reduced[np.isfinite(validation.reduced)]
        figure = _histogram(reduced, "Reduced residual (residual ÷ stated error)", with_normal=True)
        figures.append((figure, "If the stated errors are right, these follow the curve."))
    report.heading("Residuals")
    report.figures(figures)
    report.heading(f"The {noun}s that are missed most")
    report.table(_worst(validation, worst[:_WORST_LISTED]))
    return report.render()


def _against_the_mean(validation: Validation) -> str:
    values, rmse = validation.samples.values, validation.scores.rmse
    if not np.ptp(values):
        return ""
    units, values = validation.units, values - values.mean()
    others = -np.bincount(units, values) / (len(values) - np.bincount(units))
    misses = (values - others[units])[np.isfinite(validation.estimate)]
    baseline = math.sqrt(np.mean(misses**2))
    if rmse >= baseline:
        return f"The plain mean of the others does as well or better, with an RMSE of {number(baseline)}."
    return (
        f"The RMSE is {100 * (1 - rmse / baseline):.3g} % below that of the plain mean of the others, "
        f"{number(baseline)}."
    )


def _worst(validation: Validation, wells: Ints) -> pd.DataFrame:
    samples = validation.samples
    table = {"Well": samples.names_of(wells), "Observed": samples.values[wells], "Estimate": validation.estimate[wells]}
    table["Residual"] = validation.residual[wells]
    if validation.error is not None:
        table.update({"Stated error": validation.error[wells], "Reduced": validation.reduced[wells]})
    return pd.DataFrame(table)


def _name_worst(axes: Any, validation: Validation, drawn: Ints, places: Floats) -> None:
    """Label the first few wells of `drawn`, but none on top of another, and each toward the middle."""
    low, span = places.min(axis=0), np.ptp(places, axis=0)
    shares = (places[:_WORST_NAMED] - low) / np.where(span > 0, span, 1.0)
    for index, name in enumerate(validation.samples.names_of(drawn[:_WORST_NAMED])):
        if not (np.abs(shares[:index] - shares[index]) < (0.15, 0.05)).all(axis=1).any():
            side, align = (-9, "right") if shares[index, 0] > 0.6 else (9, "left")
            style = {"textcoords": "offset points", "ha": align, "va": "center", "fontsize": 8, "color": INK}
            axes.annotate(plain(name, 20), places[index], (side, 0), **style)


def _scatter(validation: Validation, drawn: Ints) -> Figure:
    figure = new_figure(5.0, 4.2)
    axes, field = figure.add_subplot(), plain(validation.samples.field, 30)
    pairs = np.column_stack([validation.samples.values[drawn], validation.estimate[drawn]])
    margin = 0.06 * (np.ptp(pairs) or abs(pairs.max()) or 1.0)
    ends = pairs.min() - margin, pairs.max() + margin
    axes.plot(ends, ends, color=MUTED, linewidth=1)
    axes.plot(*pairs.T, "o", color=ACCENT, markersize=6 if len(drawn) <= 200 else 2.5, alpha=0.7, markeredgewidth=0)
    axes.set(xlim=ends, ylim=ends, xlabel=f"Observed {field}", ylabel=f"Estimated {field}", aspect="equal")
    axes.locator_params(nbins=6)
    _name_worst(axes, validation, drawn, pairs)
    return figure


def _residual_map(validation: Validation, drawn: Ints) -> Figure:
    figure = new_figure(5.0, 4.2)
    axes, coords = figure.add_subplot(), validation.samples.plan
    residual = validation.residual[drawn]
    limit = float(np.quantile(np.abs(residual), 1.0 if len(drawn) <= 100 else 0.98)) or 1.0
    sizes = float(np.clip(8000 / len(drawn), 8, 170)) * (0.2 + 0.8 * np.minimum(np.abs(residual) / limit, 1))
    style = {
        "cmap": "RdBu_r",
        "vmin": -limit,
        "vmax": limit,
        "edgecolors": INK,
        "linewidths": 0.4 * (len(drawn) < 1000),
    }
    dots = axes.scatter(*coords[drawn[::-1]].T, sizes[::-1], residual[::-1], **style)
    missed = coords[~np.isfinite(validation.residual)][:_MOST_DRAWN]
    if len(missed):
        axes.plot(*missed.T, "x", color=MUTED, markersize=5, label="no estimate")
        axes.legend(fontsize=8, loc="lower left", bbox_to_anchor=(0, 1), frameon=False)
    figure.colorbar(dots, ax=axes, shrink=0.85, label="Residual (estimate − observed)")
    centre, span = (coords.min(axis=0) + coords.max(axis=0)) / 2, np.ptp(coords, axis=0)
    half = 0.57 * np.maximum(span, span.max() / 2 or 1.0)
    map_axes(axes, (*(centre - half), *(centre + half)))
    _name_worst(axes, validation, drawn, coords[drawn])
    return figure


def _histogram(values: Floats, label: str, with_normal: bool = False) -> Figure:
    figure = new_figure(5.0, 3.2)
    axes = figure.add_subplot()
    limit = max(float(np.abs(values).max()), 3.0 * with_normal) or 1.0
    edges = np.linspace(-limit, limit, 2 * int(np.clip(math.sqrt(len(values)), 4, 25)) + 2)
    axes.hist(values, edges, color=ACCENT, edgecolor="white", linewidth=0.5)
    axes.axvline(0, color=INK, linewidth=0.8)
    if with_normal:
        x = np.linspace(-min(limit, 5), min(limit, 5), 200)
        axes.plot(
            x, len(values) * (edges[1] - edges[0]) * np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi), color=HIGHLIGHT
        )
    axes.set(xlabel=label, ylabel="Count")
    axes.locator_params(axis="x", nbins=7)
    axes.yaxis.get_major_locator().set_params(integer=True)
    return figure
