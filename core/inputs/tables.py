"""Inputs as they arrive, from a QGIS layer or from a file, before anything in them is checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import pandas as pd
from pyproj import CRS

from ..arrays import Floats
from ..execution import Job


@dataclass(frozen=True, eq=False)
class PointTable:
    """A row per point, in the source's own CRS. A multipoint gives a row for each of its parts.

    `xyz` is (n, 3), with NaN for a missing geometry or Z. `columns` holds the raw attributes that were asked for,
    numbers or text, with None or NaN for NULL. Its index is the number of each row's feature, from 0.
    `name_field` is the column that names the wells in messages, if there is one.
    A feature of lines or polygons has one row without a position, and its shapely geometry, with any Z, in `shapes`.
    """

    xyz: Floats
    columns: pd.DataFrame
    crs: CRS | None = None
    name_field: str | None = None
    source: str = "the wells"
    shapes: dict[int, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class PolygonTable:
    """A shapely geometry (None if missing, and perhaps invalid) and a name for each feature, in its own CRS."""

    shapes: list[Any]
    names: list[str]
    crs: CRS | None = None
    source: str = "the boundary"
    name_field: str | None = None


class Layer(Protocol):
    """A layer that a tool is given: QGIS's, a file's or a DataFrame's. `what` is its role in messages."""

    @property
    def name(self) -> str: ...

    @property
    def fields(self) -> list[str]: ...

    @property
    def geometry(self) -> tuple[str, bool]:
        """Its type, such as Point or Unknown, and whether it has a Z."""

    @property
    def row_count(self) -> int:
        """Without reading them. It is negative if the source cannot tell."""

    def glimpse(self, job: Job) -> PointTable | None:
        """The places of its first rows, if it is slow to read them all."""

    def find(self, field: str, parameter: str) -> str:
        """The field that a parameter's text means."""

    def points(self, fields: Sequence[str], job: Job, what: str, placed: bool = True) -> PointTable:
        """Its rows with these fields. Unless `placed`, they need no positions."""

    def polygons(self, name_field: str | None, job: Job, what: str) -> PolygonTable: ...

    def extended(self, extra: pd.DataFrame, job: Job) -> Any:
        """Its features as they are, plus columns indexed by feature number. A feature without a row gets NULLs.

        A multipoint with a row for each part is written once for each, as that part.
        """
