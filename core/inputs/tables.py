"""Inputs as they arrive, from a QGIS layer or from a file, before anything in them is checked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd
from pyproj import CRS

from ..arrays import Floats


@dataclass(frozen=True, eq=False)
class PointTable:
    """A row per point, in the source's own CRS. A multipoint gives a row for each of its parts.

    `xyz` is (n, 3), with NaN for a missing geometry or Z. `columns` holds the raw attributes that were asked for,
    numbers or text, with None or NaN for NULL. Its index is the number of each row's feature, from 0.
    `name_field` is the column that names the wells in messages, if there is one.
    """

    xyz: Floats
    columns: pd.DataFrame
    crs: CRS | None = None
    name_field: str | None = None
    source: str = "the wells"


@dataclass(frozen=True, eq=False)
class PolygonTable:
    """A shapely geometry (None if missing, and perhaps invalid) and a name for each feature, in its own CRS."""

    shapes: list[Any]
    names: list[str]
    crs: CRS | None = None
    source: str = "the boundary"
    name_field: str | None = None
