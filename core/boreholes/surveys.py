"""From deviation surveys to stations and paths on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..spatial.crs import Frame, transform
from . import curvature
from .paths import METRES, TOLERANCE_M

DOGLEG_COURSE = {"m": 30.0, "ft": 100.0}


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


def stations(surveys: Sequence[Survey], unit: str, frame: Frame) -> tuple[pd.DataFrame, Floats]:
    """A row and a 3D point for each station."""
    tables = []
    for survey in surveys:
        east, north, up = survey.offsets().T
        depths = {"md": survey.md, "tvd": 0.0 - up, "tvdss": 0.0 - up - survey.datum}
        angles = {"dogleg": survey.severity(unit), "inclination": survey.inclination, "azimuth": survey.azimuth}
        tables.append(pd.DataFrame({"well": survey.well, **depths, "north": north, "east": east, **angles}))
    points = [survey.points(METRES[unit] / frame.metres_per_unit) for survey in surveys]
    return pd.concat(tables, ignore_index=True).assign(unit=unit), np.vstack(points)


def lines(surveys: Sequence[Survey], unit: str, frame: Frame) -> tuple[pd.DataFrame, list[Floats]]:
    """A row for each well of two stations or more, and vertices that follow its arcs."""
    scale, rows, shapes = METRES[unit] / frame.metres_per_unit, [], []
    for survey in (whole for whole in map(Survey.tied, surveys) if len(whole.md) > 1):
        tolerance = TOLERANCE_M / frame.metres_per_unit
        shapes.append(curvature.traced(scale * survey.md, survey.tangents, survey.points(scale), tolerance)[1])
        rows.append((survey.well, survey.md[0], survey.md[-1], survey.datum, survey.inclination.max(), unit))
    return pd.DataFrame(rows, columns=["well", "md_start", "md_end", "datum", "max_inc", "unit"]), shapes
