"""From deviation surveys to stations and paths on the map."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from .. import limits
from ..arrays import Floats
from ..execution import Job, checkpoint
from ..spatial.crs import Frame, transform
from . import curvature
from .paths import METRES, TOLERANCE_M

DOGLEG_COURSE = {"m": 30.0, "ft": 100.0}
_BATCH = 100  # wells in a task
_COLUMNS = ["md", "tvd", "tvdss", "north", "east", "dogleg", "inclination", "azimuth"]


@dataclass(frozen=True, eq=False)
class Survey:
    """Lengths are in the survey's unit, and angles in degrees.

    `tie` is the first station's east, north and vertical depth from the head. Without it, the hole starts vertically
    at the head. `head` is that point on the map, and `datum` its elevation. Either may be NaN.
    """

    well: str
    md: Floats
    inclination: Floats
    azimuth: Floats
    tie: Floats | None = None
    head: tuple[float, float] = (0.0, 0.0)
    datum: float = 0.0

    @property
    def tangents(self) -> Floats:
        return curvature.tangents(self.inclination, self.azimuth)

    def tied(self) -> Survey:
        """With a station at the head, if it has no tie-in and starts below that."""
        if self.tie is not None or self.md[0] <= 0:
            return self
        md, inclination, azimuth = (np.append(0, column) for column in (self.md, self.inclination, self.azimuth))
        return replace(self, md=md, inclination=inclination, azimuth=azimuth)

    def offsets(self) -> Floats:
        """East, north and up from the head, for each station."""
        whole = self.tied()
        start = np.array([0, 0, whole.md[0]]) if self.tie is None else self.tie
        return (start * [1, 1, -1] + curvature.offsets(whole.md, whole.tangents))[-len(self.md) :]

    def severity(self, unit: str) -> Floats:
        """The dogleg above each station, in degrees per 30 m or per 100 ft."""
        whole = self.tied()
        turns = np.degrees(curvature.doglegs(whole.tangents)) * DOGLEG_COURSE[unit] / np.diff(whole.md)
        return np.append(0, turns)[-len(self.md) :]

    def points(self, scale: float) -> Floats:
        """The stations on a map with `scale` of its units to one of the survey's."""
        return scale * self.offsets() + [*self.head, scale * self.datum]

    def to_grid_north(self, frame: Frame) -> tuple[Survey, float]:
        """A survey from true north, turned by the azimuth that true north has on the map at its head, and that."""
        geodetic = frame.crs and frame.crs.geodetic_crs
        place = transform(np.array([self.head]), frame.crs, geodetic)
        south, north = transform(place + np.array([[0, -1e-4], [0, 1e-4]]), geodetic, frame.crs)
        turn, tie = float(np.arctan2(*(north - south))), self.tie
        if tie is not None:
            flat = (tie[0] + 1j * tie[1]) * np.exp(-1j * turn)
            tie = np.array([flat.real, flat.imag, tie[2]])
        return replace(self, azimuth=(self.azimuth + np.degrees(turn)) % 360, tie=tie), float(np.degrees(turn))


def _batches(surveys: Sequence[Survey]) -> list[Sequence[Survey]]:
    return [surveys[start : start + _BATCH] for start in range(0, len(surveys), _BATCH)]


def stations(surveys: Sequence[Survey], unit: str, frame: Frame, job: Job) -> tuple[pd.DataFrame, Floats]:
    """A row and a 3D point for each station."""
    numbers = np.vstack(list(job.map(_stations, (unit, METRES[unit] / frame.metres_per_unit), _batches(surveys))))
    table = pd.DataFrame(numbers[:, :-3], columns=_COLUMNS)
    wells = np.array([survey.well for survey in surveys], dtype=object)
    table.insert(0, "well", wells.repeat([len(survey.md) for survey in surveys]))
    return table.assign(unit=unit), numbers[:, -3:]


def _stations(shared: tuple[str, float], surveys: Sequence[Survey]) -> Floats:
    """`_COLUMNS`, and then the point."""
    (unit, scale), parts = shared, []
    for survey in surveys:
        checkpoint()
        east, north, up = survey.offsets().T
        depths = survey.md, 0.0 - up, 0.0 - up - survey.datum
        angles = survey.severity(unit), survey.inclination, survey.azimuth
        parts.append(np.column_stack([*depths, north, east, *angles, survey.points(scale)]))
    return np.vstack(parts)


def lines(surveys: Sequence[Survey], unit: str, frame: Frame, job: Job) -> tuple[pd.DataFrame, Iterator[Floats]]:
    """A row for each well of two stations or more, and vertices that follow its arcs, made as they are read."""
    scale, tolerance = METRES[unit] / frame.metres_per_unit, TOLERANCE_M / frame.metres_per_unit
    drawn = [whole for whole in map(Survey.tied, job.checked(surveys)) if len(whole.md) > 1]
    count = sum(curvature.chords(scale * item.md, item.tangents, tolerance).sum() + 1 for item in job.checked(drawn))
    remedy = "Split the survey, or leave OUTPUT_PATHS out: the stations serve as paths too."
    limits.require_within(count, limits.MAX_PATH_VERTICES, "vertices of well paths", remedy)
    rows = [(item.well, item.md[0], item.md[-1], item.datum, item.inclination.max(), unit) for item in drawn]
    shapes = chain.from_iterable(job.map(_traced, (scale, tolerance), _batches(drawn)))
    return pd.DataFrame(rows, columns=["well", "md_start", "md_end", "datum", "max_inc", "unit"]), shapes


def _traced(shared: tuple[float, float], surveys: Sequence[Survey]) -> list[Floats]:
    (scale, tolerance), shapes = shared, []
    for survey in surveys:
        checkpoint()
        shapes.append(curvature.traced(scale * survey.md, survey.tangents, survey.points(scale), tolerance)[1])
    return shapes
