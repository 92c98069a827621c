"""Evaluating a surface at scattered points."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..arrays import Floats
from ..execution import Job
from ..spatial.compact import compact_groups
from .interface import Prediction, Surface


def _predict_group(shared: tuple[Surface, bool], points: Floats) -> Prediction:
    return shared[0].predict(points, shared[1])


def predict_points(surface: Surface, points: Floats, job: Job, error: bool = False) -> Prediction:
    """Estimate at (m, dim) points, a compact patch at a time. A point with a NaN coordinate gets NaN."""
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    groups = [placed[group] for group in compact_groups(points[placed], min(surface.tile**2, 4096))]
    estimate = np.full((surface.bands, len(points)) if surface.bands > 1 else len(points), np.nan)
    errors = None
    notes: Counter[str] = Counter()
    for part, group in zip(job.map(_predict_group, (surface, error), [points[group] for group in groups]), groups):
        estimate[..., group] = part.estimate
        if part.error is not None:
            errors = np.full_like(estimate, np.nan) if errors is None else errors
            errors[..., group] = part.error
        notes.update(part.notes)
    job.warn_counted(notes)
    return Prediction(estimate, errors)
