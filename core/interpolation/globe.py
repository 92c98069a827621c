"""Evaluating a surface that was fitted on the globe at places of its map."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..spatial.crs import Frame
from .interface import Prediction, Surface


def lifted(surface: Surface, frame: Frame | None) -> Surface:
    """The surface as a function of map coordinates. Unless the frame is global, it is that already."""
    return _Lifted(surface, frame) if frame and frame.is_global else surface


class _Lifted(Surface):
    def __init__(self, surface: Surface, frame: Frame) -> None:
        self.surface, self.frame = surface, frame
        self.bands, self.tile = surface.bands, surface.tile

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        points = self.frame.lift(targets)
        is_on = np.isfinite(points[:, 0])
        estimate = np.full((self.bands, len(points)) if self.bands > 1 else len(points), np.nan)
        if not is_on.any():
            return Prediction(estimate)
        part, errors = self.surface.predict(points[is_on], error), estimate.copy()
        estimate[..., is_on] = part.estimate
        if part.error is not None:
            errors[..., is_on] = part.error
        return Prediction(estimate, None if part.error is None else errors, part.notes)
