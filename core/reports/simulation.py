"""The report of a simulation: the realizations beside what they were made from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..arrays import Floats
from ..execution import Job
from ..simulation.gaussian import GaussianField
from ..simulation.indicator import Indicators
from ..simulation.report_statistics import Review, Transect, transects
from ..simulation.runs import Runs
from ..simulation.summaries import STATISTICS, ClassSummary
from ..simulation.training import TrainingImage
from ..simulation.weights import is_smooth
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..variography.text import format_model
from ..wording import counted, number
from .html import Report
from .simulation_figures import Slice, distribution_figure, proportions_figure, transects_figure

_MOST_CLASSES_SHOWN = 4
_CELLS_SAMPLED = 20_000
_PERCENTILES = (10, 50, 90)


class SimulationReport:
    """Sections are added in the order of the calls."""

    def __init__(
        self, method: str, field: str, domain: Domain, runs: Runs, review: Review, wells: Samples | None, job: Job
    ) -> None:
        self._field, self._domain, self._review, self._job = field, domain, review, job
        self._slice, self._has_wells = Slice(domain, wells), wells is not None
        self._report = Report(f"{method} of {field}", job)
        self._headline = {
            "realizations": f"{runs.realizations:,}",
            "cells in each": f"{np.count_nonzero(review.mask):,}",
            "samples honoured": f"{len(wells) if wells else 0:,}",
            "seed": str(runs.seed),
        }

    def render(self) -> str:
        self._report.headline(self._headline)
        return self._report.render()

    def proportions(self, names: Sequence[str], target: Floats, source: str, in_wells: Floats | None) -> None:
        totals = np.array(self._review.totals)
        columns = {"wells": in_wells, source: target, "realizations": totals.mean(axis=0)}
        columns.update(difference=totals.mean(axis=0) - target, lowest=totals.min(axis=0), highest=totals.max(axis=0))
        self._headline["largest error in a proportion"] = f"{np.abs(totals.mean(axis=0) - target).max():.3f}"
        self._report.heading("Proportions")
        shown = {name: column.round(3) for name, column in columns.items() if column is not None}
        self._report.table(pd.DataFrame({"class": names, **shown}))
        caption = "Whiskers run from the lowest realization to the highest."
        self._report.figure(proportions_figure(names, target, source, totals), caption)

    def histogram(self, values: Floats, weights: Floats | None, source: str) -> None:
        review = self._review
        cells = np.flatnonzero(review.mask)
        if len(cells) > _CELLS_SAMPLED:
            cells = np.random.default_rng(0).choice(cells, _CELLS_SAMPLED, replace=False)
        drawn = np.array([realization.take(cells) for realization in review.kept], dtype=float)
        order = np.argsort(values)
        values, weights = values[order], np.ones(len(values)) if weights is None else weights[order]
        weights = weights / weights.sum()
        mean, middles = weights @ values, np.cumsum(weights) - weights / 2
        rows = {
            source: [mean, np.sqrt(weights @ (values - mean) ** 2), *np.interp(_PERCENTILES, 100 * middles, values)],
            "realizations": [np.mean(review.totals), drawn.std(), *np.percentile(drawn, _PERCENTILES)],
        }
        self._headline["mean"] = number(float(np.mean(review.totals)))
        self._report.heading("Histogram")
        self._report.table(pd.DataFrame([[name, *row] for name, row in rows.items()], columns=["", *STATISTICS]))
        self._report.text(
            f"A realization's mean runs from {number(np.min(review.totals))} to {number(np.max(review.totals))}. "
            f"P90 is the low case. The spread and the plots come from {self._kept}."
        )
        self._report.figure(distribution_figure(self._field, values, weights, source, drawn))

    @property
    def _kept(self) -> str:
        kept = len(self._review.kept)
        return counted(kept, "realization") if kept == len(self._review.totals) else f"the first {kept} realizations"

    def gaussian_variogram(self, field: GaussianField) -> None:
        grids = [grid if field.forward is None else field.forward(grid) for grid in self._review.kept]
        expected = {line: field.model.gamma(line.lags) for line in transects(self._domain.grid, field.model)}
        title = self._field if field.forward is None else f"transformed {self._field}"
        self._variograms([(self._variogram(title, grids, expected, "model"), format_model(field.model))], "model")

    def indicator_variograms(self, names: Sequence[str], indicators: Indicators) -> None:
        shares, holds = indicators.proportions, np.equal
        if indicators.is_ordered:
            shares, holds = np.cumsum(shares)[:-1], np.less_equal  # type: ignore[assignment]
            names = [f"≤ {name.split()[-1]}" for name in names]
        figures = []
        for position in _shown(shares * (1 - shares), indicators.is_ordered):
            model = indicators.models[position % len(indicators.models)]
            scale = shares[position] * (1 - shares[position]) / (model.sill or 1.0)
            expected = {line: scale * model.gamma(line.lags) for line in transects(self._domain.grid, model)}
            grids = [holds(grid, position) for grid in self._review.kept]
            figures.append(
                (self._variogram(f"{self._field} {names[position]}", grids, expected, "model"), format_model(model))
            )
        self._variograms(figures, "model, scaled to the variance of its indicator")
        if any(is_smooth(part) for model in indicators.models for part in model.structures):
            self._report.text(
                "No map of classes can have a variogram that starts as smoothly as this model, so the realizations "
                "are rougher at short distances. Adding a spherical structure gives more compact bodies."
            )

    def image_variograms(self, image: TrainingImage, names: Sequence[str], is_warped: bool) -> None:
        known = np.isfinite(image.values)
        cases = [(self._field, self._review.kept, image.values)]
        if names:
            cases = [
                (
                    f"{self._field} {names[k]}",
                    [grid == k for grid in self._review.kept],
                    image.values == image.distinct[k],
                )
                for k in _shown(image.shares(image.values[known]), False)
            ]
        lines = transects(self._domain.grid, within=known.shape)
        figures = []
        for title, grids, truth in cases:
            expected = {line: line.gamma([truth], known)[0] for line in lines}
            figures.append((self._variogram(title, grids, expected, "training image"), ""))
        self._variograms(figures, "training image")
        if is_warped:
            self._report.text("The lines are of the image as it is, before its patterns were turned or scaled.")

    def _variogram(
        self, title: str, grids: Sequence[Floats], expected: Mapping[Transect, Floats], source: str
    ) -> Figure:
        self._job.check()
        curves = [(line, line.gamma(grids, self._review.mask), gamma) for line, gamma in expected.items()]
        return transects_figure(title, curves, source, self._domain.frame.unit)

    def _variograms(self, figures: list[tuple[Figure, str]], source: str) -> None:
        self._report.heading("Variogram")
        self._report.text(f"Points are the mean of {self._kept}, and bands their spread. Lines are the {source}.")
        if self._has_wells:
            self._report.text("Beyond the wells' spacing the realizations follow the wells, and may leave the lines.")
        self._report.figures(figures)

    def value_maps(self, summary: Floats | None, image: TrainingImage | None = None) -> None:
        cut, kept = self._slice, self._review.kept
        low, high = np.percentile(kept[0][self._review.mask], [1, 99])
        figures = [cut.image(image.values, vmin=low, vmax=high)] if image else []
        count = 1 if image else 2
        figures += [cut.values(grid, f"Realization {n}", vmin=low, vmax=high) for n, grid in enumerate(kept[:count], 1)]
        if summary is not None and len(kept) > 1:
            figures.append(cut.values(summary[0], "Mean", vmin=low, vmax=high))
            figures.append(cut.values(summary[1], "Standard deviation", cmap="magma", vmin=0))
        self._maps(figures)

    def class_maps(self, names: Sequence[str], summary: ClassSummary, image: TrainingImage | None = None) -> None:
        cut, kept = self._slice, self._review.kept
        figures = [cut.image(image.encode(image.values, 0), names)] if image else []
        count = 1 if image else 2
        figures += [cut.classes(grid, f"Realization {n}", names) for n, grid in enumerate(kept[:count], 1)]
        if len(kept) > 1:
            if len(names) == 2:
                figures.append(cut.values(summary.probability(1), f"Probability of {names[1]}", vmin=0, vmax=1))
            else:
                figures.append(cut.classes(summary.mode(), "Most likely class", names))
            figures.append(cut.values(summary.entropy(), "Entropy", cmap="magma", vmin=0, vmax=1))
        self._maps(figures)

    def _maps(self, figures: list[Figure]) -> None:
        self._report.heading("Maps")
        if self._slice.caption:
            self._report.text(self._slice.caption)
        self._report.figures((figure, "") for figure in figures)


def _shown(importance: Floats, is_ordered: bool) -> list[int]:
    """The indicators to plot. Two categories have one variogram between them."""
    if len(importance) == 2 and not is_ordered:
        return [1]
    return sorted(np.argsort(-importance, kind="stable")[:_MOST_CLASSES_SHOWN].tolist())
