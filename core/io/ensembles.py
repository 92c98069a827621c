"""Streaming realizations to OUTPUT, and their summaries to the other rasters."""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping
from contextlib import closing, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..simulation.path import cells_to_fill
from ..simulation.report_statistics import Review
from ..simulation.runs import Runs
from ..simulation.summaries import STATISTICS, ClassSummary, ValueSummary
from ..spatial.domain import Domain
from .outputs import Outputs
from .raster_writing import RasterWriter

Simulate = Callable[[Job], Generator[Any, None, None]]


@dataclass(frozen=True, eq=False)
class EnsembleWriter:
    """One run's realizations of `field`, and where they go. `model` is the text that the rasters record."""

    field: str
    domain: Domain
    runs: Runs
    outputs: Outputs
    model: str = ""

    def write_values(self, simulate: Simulate, job: Job) -> tuple[Review, Floats | None]:
        """Write OUTPUT and OUTPUT_SUMMARY. Returns what a report needs: a review, and the summary if there is one."""
        self._require("OUTPUT_SUMMARY")
        mask = cells_to_fill(self.domain)
        realizations = self._realizations(None)
        statistics = self._raster("OUTPUT_SUMMARY", [f"{self.field} {name}" for name in STATISTICS], "value")
        simulating, summing = job.split(8, 1 if statistics else 0)
        review = Review(mask)
        spool = ValueSummary((int(np.count_nonzero(mask)),), self.runs.realizations) if statistics else nullcontext()
        with spool as summary, closing(simulate(simulating)) as batches:
            for index, realization in enumerate(each for batch in batches for each in batch):
                self._write(realizations, index, realization, job)
                if summary:
                    summary.add(realization[mask][None])
                if self.outputs.wants("OUTPUT_HTML"):
                    review.add(realization)
            if summary is None:
                return review, None
            result = np.full((len(STATISTICS), *mask.shape), np.nan, dtype=np.float32)
            result[:, mask] = summary.result(summing)
        for index, values in enumerate(result):
            self._write(statistics, index, values, job)
        return review, result

    def write_classes(
        self,
        simulate: Simulate,
        classes: Mapping[int, str],
        job: Job,
        to_values: Callable[[Ints, int], Floats] | None = None,
    ) -> tuple[Review, ClassSummary]:
        """Write OUTPUT, OUTPUT_PROBABILITY, OUTPUT_MODE and OUTPUT_ENTROPY. The batches hold positions in `classes`.

        OUTPUT holds their codes, unless `to_values` turns each realization and its number into values.
        """
        self._require("OUTPUT_PROBABILITY", "OUTPUT_MODE", "OUTPUT_ENTROPY")
        mask = cells_to_fill(self.domain)
        realizations = self._realizations(None if to_values else classes)
        events = [f"P({self.field} {name if name[0] in '≤>' else f'= {name}'})" for name in classes.values()]
        probability = self._raster("OUTPUT_PROBABILITY", events, "probability")
        mode = self._raster("OUTPUT_MODE", [f"most likely {self.field}"], "category", classes)
        entropy = self._raster("OUTPUT_ENTROPY", [f"{self.field} entropy"], "entropy")
        codes = np.full(256, np.nan)
        codes[: len(classes)] = list(classes)
        review, summary = Review(mask, len(classes)), ClassSummary(mask.shape, len(classes))
        with closing(simulate(job)) as batches:
            for index, realization in enumerate(each for batch in batches for each in batch):
                job.check()
                if realizations:
                    values = to_values(realization, index) if to_values else codes.take(realization)
                    self._write(realizations, index, values, job)
                summary.add(realization[None])
                if self.outputs.wants("OUTPUT_HTML"):
                    review.add(realization)
        for position in range(len(classes) if probability else 0):
            self._write(probability, position, summary.probability(position), job)
        if mode:
            self._write(mode, 0, codes.take(np.nan_to_num(summary.mode(), nan=255).astype(np.uint8)), job)
        if entropy:
            self._write(entropy, 0, summary.entropy(), job)
        return review, summary

    def _require(self, *summaries: str) -> None:
        if not self.outputs.wants("OUTPUT", "OUTPUT_HTML", *summaries):
            raise InputError(f"No output is asked for that this run can give. Set OUTPUT or {' or '.join(summaries)}.")

    def _realizations(self, classes: Mapping[int, str] | None) -> RasterWriter | None:
        if self.outputs.wants("OUTPUT"):
            remedy = "Use fewer REALIZATIONS or levels, or skip OUTPUT: the summaries need no realization to be kept."
            limits.require_within(self.runs.realizations * self.domain.grid.layers, limits.MAX_BANDS, "bands", remedy)
        names = [f"realization {number + 1}" for number in range(self.runs.realizations)]
        return self._raster("OUTPUT", names, "category" if classes else "value", classes)

    def _raster(
        self, name: str, bands: list[str], kind: str, classes: Mapping[int, str] | None = None
    ) -> RasterWriter | None:
        if not self.outputs.wants(name):
            return None
        bands = self.domain.grid.band_names(bands)
        return self.outputs.raster(
            name,
            self.domain,
            bands,
            kind,
            classes=classes,
            is_noisy=name == "OUTPUT",
            model=self.model,
            seed=self.runs.seed,
        )

    def _write(self, writer: RasterWriter | None, index: int, values: Floats, job: Job) -> None:
        job.check()
        if writer:
            writer.write(values, first_band=index * self.domain.grid.layers)
