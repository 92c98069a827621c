"""Wells as lines in space, and the place of a measured depth on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Texts
from ..execution import Job
from ..spatial.crs import METRES_PER_FOOT, Frame
from ..wording import counted, listed
from .names import match_wells

METRES = {"m": 1.0, "ft": METRES_PER_FOOT}
TOLERANCE_M = 0.001  # between a path's chords and its arcs
REACH_M = 50.0  # past the last station, since a survey tool trails the bit


@dataclass(frozen=True, eq=False)
class WellPath:
    """`md` rises, in metres. `points` are (n, 3) in the unit of the map, with z up from sea level. n is 2 or more."""

    md: Floats
    points: Floats

    def at(self, md: Floats) -> Floats:
        """(n, 3) points, on the last tangent for `REACH_M` past the end, and NaN off the path."""
        points = np.column_stack([np.interp(md, self.md, axis) for axis in self.points.T])
        tangent = (self.points[-1] - self.points[-2]) / (self.md[-1] - self.md[-2])
        points += np.clip(md - self.md[-1], 0, REACH_M)[:, None] * tangent
        points[~((md >= self.md[0] - TOLERANCE_M) & (md <= self.md[-1] + REACH_M))] = np.nan
        return points

    def nearest(self, point: Floats) -> tuple[float, float]:
        """The measured depth at which the path comes closest to a point, and how close that is."""
        starts, chords = self.points[:-1] - point, np.diff(self.points, axis=0)
        shares = np.clip(-(starts * chords).sum(axis=1) / np.maximum((chords**2).sum(axis=1), 1e-18), 0, 1)
        misses = np.linalg.norm(starts + shares[:, None] * chords, axis=1)
        best = int(misses.argmin())
        return float(self.md[best] + shares[best] * (self.md[best + 1] - self.md[best])), float(misses[best])


@dataclass(frozen=True, eq=False)
class Paths:
    """`unit` is that of the depths in the layer that they came from: "m" or "ft"."""

    wells: dict[str, WellPath]
    frame: Frame
    unit: str = "m"

    def place(self, names: Texts, md: Floats, job: Job, unit: str | None = None) -> Floats:
        """The (n, 3) point of each well's name and depth, or NaN. `unit` is that of `md`, if not the paths' own.

        The log names the wells that have no path, and those with depths off theirs.
        """
        codes, distinct = pd.factorize(names)
        matched = match_wells(distinct, self.wells, "PATHS", job)
        points, metres = np.full((len(md), 3), np.nan), METRES[unit or self.unit]
        past, off = [], []
        for code, rows in pd.Series(codes).groupby(codes).indices.items():
            job.check()
            if code < 0 or (name := distinct[code]) not in matched:
                continue
            path, depths = self.wells[matched[name]], md[rows] * metres
            points[rows] = found = path.at(depths)
            is_placed = np.isfinite(found[:, 0])
            if lost := int((~is_placed & np.isfinite(depths)).sum()):
                off.append(f"{name} ({lost:,} outside {path.md[0] / metres:.6g} to {path.md[-1] / metres:.6g})")
            if (depths[is_placed] > path.md[-1] + TOLERANCE_M).any():
                past.append(name)
        if missing := [name for name in distinct if name not in matched]:
            job.warn(
                f"PATHS has no path for {counted(len(missing), 'well')}: {listed(missing, 30)}. "
                f"Its wells are {listed(self.wells)}."
            )
        if past:
            job.info(f"Depths up to {REACH_M:g} m past the last station are placed straight ahead, in {listed(past)}.")
        if off:
            job.warn(f"Some measured depths are off their well's path, and get no place from it: {listed(off)}.")
        return points
