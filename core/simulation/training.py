"""Training images."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..spatial.samples import Samples
from ..wording import counted, listed, number
from .scanning import NO_VALUE


@dataclass(frozen=True, eq=False)
class TrainingImage:
    """(layers, rows, cols) values from the top and the north, with NaN for nodata.

    `distinct` holds the codes of its classes, or else its least and greatest value.
    """

    values: Floats
    distinct: Floats
    is_categorical: bool

    @classmethod
    def of(cls, values: Floats, is_categorical: bool) -> TrainingImage:
        values = np.ascontiguousarray(values.reshape(-1, *values.shape[-2:]))
        known = values[np.isfinite(values)]
        if not len(known):
            raise InputError("The training image holds only nodata. Choose another raster, or another band.")
        if not is_categorical:
            return cls(values, np.array([known.min(), known.max()]), False)
        remedy = "Set VARIABLE to continuous, or classify the image first."
        if len(odd := known[(known % 1 != 0) | (np.abs(known) >= 2**31)]):
            raise InputError(
                f"The training image holds values such as {number(odd[0])}, so it is continuous, not categories. "
                f"{remedy}"
            )
        codes = np.sort(pd.unique(known))
        limits.require_within(len(codes), limits.MAX_CLASSES, "categories in the training image", remedy)
        return cls(values, codes, True)

    def encode(self, values: Floats, levels: int) -> Ints:
        """Positions among the classes, or else the nearest of `levels` even steps over the image's range."""
        if self.is_categorical:
            steps = np.searchsorted(self.distinct, values)
        else:
            low, high = self.distinct
            steps = np.rint(np.clip((values - low) / (high - low or 1.0), 0, 1) * levels)
        return np.where(np.isnan(values), NO_VALUE, steps).astype(np.int16)

    def shares(self, codes: Floats) -> Floats:
        """The share of each of the image's classes among some of its codes."""
        return np.bincount(np.searchsorted(self.distinct, codes), minlength=len(self.distinct)) / len(codes)

    def check(self, samples: Samples, names: Mapping[int, str], job: Job) -> None:
        """Refuse a facies that the image lacks, and warn of values beyond its range. `names` go by code."""
        if self.is_categorical:
            if (absent := ~np.isin(samples.values, self.distinct)).any():
                lacking = listed(names[int(code)] for code in np.unique(samples.values[absent]))
                raise InputError(
                    f"The facies {lacking} of '{samples.field}', at {listed(samples.names_of(absent), 5)}, is absent "
                    f"from the training image, whose codes are {listed(int(code) for code in self.distinct)}. "
                    "Give the wells the image's codes, or choose an image that has this facies."
                )
            return
        low, high = self.distinct
        if (beyond := (samples.values < low) | (samples.values > high)).any():
            job.warn(
                f"The training image runs from {number(low)} to {number(high)}, and '{samples.field}' is beyond that "
                f"in {counted(int(beyond.sum()), 'well')}: {listed(samples.names_of(beyond), 5)}. Only their own cells "
                "can hold such values. Rescale the image if its unit differs."
            )
