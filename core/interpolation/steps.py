"""Whether a surface jumps in the gaps between lines, contours or wells, as it does when a search sees only one side."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..execution import Job
from ..spatial.samples import Samples
from ..spatial.thinning import Gaps
from ..wording import number
from .interface import Surface

_LEAST = 50  # samples
_HALVINGS = 5
_ABRUPT = 0.25  # of a section's relief, in the last 32nd of its length
_SELDOM = 3  # sections with a step, which make it more than chance
_OF_NEIGHBOURS, _OF_SPREAD = 2.0, 0.05  # a step is so many times the usual difference of neighbours, and of any two


def warn_of_steps(surface: Surface, samples: Samples, job: Job, remedy: str, count: int = 192) -> None:
    """Halve each of `count` sections across the gaps toward its steeper part. Only a step keeps its height."""
    gaps = Gaps.of(samples) if len(samples) >= _LEAST else None
    if gaps is None or not gaps.are_wide:
        return
    ends = gaps.sections(count)
    heights = np.array([surface.predict(points).estimate for points in ends])
    sections, seen = np.arange(ends.shape[1]), list(heights.copy())
    for _ in range(_HALVINGS):
        job.check()
        middles = ends.mean(axis=0)
        found = surface.predict(middles).estimate
        seen.append(found)
        flatter = np.abs(heights - found).argmin(axis=0)
        ends[flatter, sections], heights[flatter, sections] = middles, found
    steps = np.abs(heights[1] - heights[0])
    steps = np.sort(np.where(steps > _ABRUPT * np.ptp(seen, axis=0), steps, 0.0))
    some = np.arange(0, len(samples), 1 + len(samples) // 1000)
    nearest = cKDTree(samples.coords, 64, False, balanced_tree=False).query(samples.coords[some], 2)[1][:, 1]
    usual = np.sqrt(np.mean((samples.values[some] - samples.values[nearest]) ** 2))
    if steps[-_SELDOM] > max(_OF_NEIGHBOURS * usual, _OF_SPREAD * samples.values.std()) > 0:
        job.warn(
            f"The map of {samples.field} has false steps, some of them {number(steps[-1], 2)} high. The samples lie on "
            f"lines or in clusters, so the nearest are all on one side, and the estimate jumps in the gaps. {remedy}"
        )
