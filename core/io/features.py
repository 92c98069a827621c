"""Rows with geometries, in memory: what a tool writes, and outside QGIS also the layers that it reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely.wkb
from pyproj import CRS
from shapely.errors import ShapelyError
from shapely.geometry import MultiPoint

from ..errors import InputError
from ..execution import Job
from ..inputs.labels import label, named_field
from ..inputs.tables import PointTable, PolygonTable
from ..spatial.cover import polygons_of
from . import wkb
from .columns import POLYGON_NAMES, find_column, label_column
from .fields import making_way


@dataclass(frozen=True, eq=False)
class Features:
    """A `Layer`. `shapes` has the WKB of each row, or empty bytes, and is None for a table without geometry."""

    table: pd.DataFrame
    shapes: Sequence[bytes] | None = None
    crs: CRS | None = None
    name: str = "the table"

    @property
    def fields(self) -> list[str]:
        return list(self.table.columns)

    @property
    def geometry(self) -> tuple[str, bool]:
        return wkb.kind_of(self.shapes or [])

    @property
    def row_count(self) -> int:
        return len(self.table)

    def glimpse(self, job: Job) -> None:
        return None

    def find(self, field: str, parameter: str) -> str:
        return find_column(self.fields, field, self.name)

    def geometries(self) -> list[Any]:
        """Each row's shapely geometry, or None."""
        return [self._shape(data) for data in self.shapes or [b""] * len(self.table)]

    def _shape(self, data: bytes) -> Any:
        try:
            return shapely.wkb.loads(data) if data else None
        except ShapelyError as error:
            raise InputError(f"A geometry of {self.name} cannot be read. Repair it with 'Fix geometries'.") from error

    def columns(self, fields: Sequence[str]) -> pd.DataFrame:
        """These fields, after the one most likely to name the rows."""
        others = [name for name in self.fields if name not in fields]
        names = named_field(others) or next((name for name in others if self.table[name].dtype.kind == "O"), None)
        table = self.table[list(dict.fromkeys(filter(None, [names, *fields])))].reset_index(drop=True)
        return table.astype({name: int for name, kind in table.dtypes.items() if kind == np.dtype(bool)})

    def points(self, fields: Sequence[str], job: Job, what: str, placed: bool = True) -> PointTable:
        xyz, numbers, drawn = wkb.positions(self.shapes or [b""] * len(self.table), self._shape, job)
        return PointTable(xyz, self.columns(fields).iloc[numbers], self.crs, source=self.name, shapes=drawn)

    def polygons(self, name_field: str | None, job: Job, what: str) -> PolygonTable:
        shapes = self.geometries()
        if not any(polygons_of(shape) for shape in shapes if shape):
            raise InputError(f"{self.name} holds no polygons. Give polygons, not points, lines or a plain table.")
        field = self.find(name_field, "") if name_field else label_column(self.fields, POLYGON_NAMES)
        values = self.table[field].tolist() if field else [None] * len(self.table)
        names = [label(value) or f"feature {place}" for place, value in enumerate(values, 1)]
        return PolygonTable(shapes, names, self.crs, self.name, field)

    def extended(self, extra: pd.DataFrame, job: Job) -> Features:
        rows = pd.DataFrame(index=range(len(self.table))).join(extra.sort_index(kind="stable"))
        table = self.table.rename(columns=making_way(self.fields, list(extra), job)).iloc[rows.index]
        shapes = [self.shapes[number] for number in rows.index] if self.shapes else []
        for number in rows.index[rows.index.duplicated()].unique() if shapes else []:
            first, last = rows.index.slice_locs(number, number)
            if len(parts := self._shape(shapes[first]).geoms) == last - first:
                shapes[first:last] = [MultiPoint([part]).wkb for part in parts]
        return Features(table.assign(**{name: rows[name].to_numpy() for name in rows}), shapes or None, self.crs)
