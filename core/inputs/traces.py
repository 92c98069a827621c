"""From a layer of lines to fracture traces."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS
from scipy.spatial import ConvexHull
from shapely.geometry import Polygon

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..fractures.traces import Traces
from ..spatial.crs import Frame
from ..spatial.domain import Domain
from ..spatial.grid import round_size
from ..spatial.outlines import project_line
from ..spatial.projection import choose_frame
from ..wording import counted, listed, number
from .grid_options import GridOptions, build_domain
from .lines import paths_of
from .picks import PickFields, Picks, numbered_rows, read_lengths, read_picks
from .tables import PointTable
from .wells import WellOptions, Wells

SIMULATED = ("set", "azimuth", "dip", "length")  # the fields of the traces that fractureorientations writes
_SNAP = 1e-3  # of the median length


@dataclass(frozen=True, eq=False)
class MappedTraces:
    """`features` is the number of each trace's feature. Each part of a multi-line is a trace."""

    traces: Traces
    features: Ints
    frame: Frame
    source_crs: CRS | None

    def rows(self, which: Ints) -> str:
        return listed(f"row {feature + 1}" for feature in np.unique(self.features[which]))

    def by_feature(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of traces by their features. One of several parts has their length, and else goes by its longest."""
        rows = table.set_index(self.features[table.index]).sort_values("length", kind="stable").groupby(level=0)
        return rows.last().assign(length=rows["length"].sum(), cut=rows["cut"].max())

    def snap(self, given: float | None, job: Job) -> float:
        median = float(np.median(self.traces.lengths))
        if given is None:
            given = round_size(_SNAP * median)
            job.info(f"SNAP is unset, so it is {number(given)} {self.frame.unit}, a thousandth of a usual trace.")
        elif not 0 <= given <= median / 2:
            raise InputError(
                f"SNAP is {given:g}, and half the traces are shorter than {number(median)} {self.frame.unit}. Give the "
                "precision of their tips, from 0 to half of that."
            )
        return given

    def domain(self, options: GridOptions, job: Job) -> Domain:
        """By default the grid holds the traces, with a few in each cell."""
        points = self.traces.segments.reshape(-1, 2)
        corners = np.array([points.min(axis=0), points.max(axis=0)])
        names = np.array(["", ""], dtype=object)
        reach = Wells(corners, names, pd.DataFrame(index=[0, 1]), self.frame, source_crs=self.source_crs)
        side = int(np.clip(np.sqrt(len(self.traces) / 2), 10, 250))
        return build_domain(options, reach, job.reworded(_of_traces), limit=limits.MAX_FRACTURE_CELLS, side=side)

    def mapped_area(self, domain: Domain, job: Job) -> Domain:
        """The domain, with the traces' hull for a boundary if it has none."""
        if domain.boundary is not None:
            return domain
        job.warn(
            "No BOUNDARY is given, so P21 is over the traces' convex hull, and a trace that the edge of the exposure "
            "cuts counts as a free tip. Give the area that was mapped."
        )
        return replace(domain, boundary=_hull(self.traces.segments.reshape(-1, 2)))


def _of_traces(message: str) -> str:
    return message.replace("wells", "traces")


def _hull(points: Floats) -> Any:
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if spreads[1] <= 1e-6 * spreads[0]:
        raise InputError("The traces lie along one line, so they span no area. Give the mapped area as BOUNDARY.")
    return Polygon(points[ConvexHull(points - points[0]).vertices])


def limit_vertices(count: int) -> None:
    remedy = "Filter the layer, or thin its vertices with 'Simplify'."
    limits.require_within(count, limits.MAX_TRACE_VERTICES, "or more vertices", remedy)


def read_traces(table: PointTable, target: CRS | None, job: Job, drop_repeats: bool = True) -> MappedTraces:
    """The lines as they lie on the map, without their Z."""
    parts, count = [], 0
    for feature, shape in table.shapes.items():
        job.check()
        parts += (own := [(feature, path[:, :2]) for path in paths_of(shape)])
        count += sum(len(path) for _, path in own)
        limit_vertices(count)
    if parts and not (np.abs(np.vstack([path for _, path in parts])) < 1e12).all():
        raise InputError(f"A vertex of {table.source} is not a number. Repair the layer with 'Fix geometries'.")
    parts = [(feature, path) for feature, path in parts if (path != path[0]).any()]
    if not parts:
        raise InputError(
            f"There is no line of any length in {table.source}. Choose a layer of lines, and check its filter."
        )
    if len(empty := np.setdiff1d(table.columns.index, [feature for feature, _ in parts])):
        job.warn(f"Skipped {counted(len(empty), 'row')} without a line: {listed(f'row {row + 1}' for row in empty)}.")
    if drop_repeats:
        parts = _distinct(parts, job)
    frame = choose_frame(np.vstack([path for _, path in parts]), table.crs, target, job, table.source)
    lines = [path for _, path in parts]
    if table.crs != frame.crs:
        for row, path in enumerate(lines):
            job.check()
            lines[row] = project_line(path, table.crs, frame, table.source)
    return MappedTraces(Traces.of(lines), np.array([feature for feature, _ in parts]), frame, table.crs)


def read_diameters(table: PointTable, options: WellOptions, job: Job) -> tuple[Picks, Floats] | None:
    """The discs of which simulated 3D traces are diameters, and their lengths. None if the lines are no such thing."""
    paths = [path for shape in table.shapes.values() for path in paths_of(shape)]
    if not len(paths) == len(table.shapes) == len(table.xyz) or {len(path) for path in paths} != {2}:
        return None
    job.info("The lines are simulated traces with a Z, so each stands for its disc, by azimuth, dip and length.")
    options = replace(options, z_field=None, z_from_geometry=True)
    rows = numbered_rows(replace(table, xyz=np.mean(paths, axis=1), shapes={}), options, job)
    return read_lengths(read_picks(rows, PickFields("azimuth", "dip"), job), "length", job)


def _distinct(parts: list[tuple[int, Floats]], job: Job) -> list[tuple[int, Floats]]:
    kept, repeats = {}, []
    for feature, path in parts:
        if (key := min(path.tobytes(), path[::-1].tobytes())) in kept:
            repeats.append(f"row {feature + 1}")
        else:
            kept[key] = feature, path
    if repeats:
        job.warn(f"Skipped {counted(len(repeats), 'exact copy', 'exact copies')} of a trace: {listed(repeats)}.")
    return list(kept.values())
