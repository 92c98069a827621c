"""What a printed map draws over its raster, as features in the raster's CRS."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from shapely import wkt
from shapely.geometry import LineString, Point

from ..execution import Job
from ..inputs.labels import labels
from ..inputs.tables import PointTable
from ..inputs.wells import WellOptions, Wells
from ..spatial.contours import is_major, trace, usual_interval
from ..spatial.cover import parts_of
from ..spatial.crs import Frame
from ..spatial.raster import Raster
from ..volumetrics import contacts
from ..wording import number
from .contours import thinned_band
from .features import Features
from .raster_reading import RasterFile, opened

WATER_CONTACT, GAS_CONTACT = "Water contact", "Gas–oil contact"


@dataclass(frozen=True, eq=False)
class Sheet:
    """The band that is contoured, with the tags of its file. `boundary` is a shapely geometry, or None."""

    raster: Raster
    zone: str
    tags: dict[str, str]
    frame: Frame
    boundary: Any

    @classmethod
    def read(cls, file: RasterFile, band: int, boundary: Any, job: Job) -> Sheet:
        with opened(file.path) as dataset:
            raster = thinned_band(dataset, band, job)
        zone = file.info.band_names[band - 1].rpartition(": ")[0]
        return cls(raster, zone, file.info.tags, Frame(file.crs), boundary)

    @property
    def _faults(self) -> Any:
        return wkt.loads(text) if (text := self.tags.get("KRIGWELL_FAULTS")) else None

    def _features(self, rows: Sequence[tuple[Any, ...]], *columns: str) -> Features:
        """Each row starts with its shape."""
        table = pd.DataFrame([row[1:] for row in rows], columns=list(columns))
        return Features(table, [row[0].wkb for row in rows], self.frame.crs)

    def _inside(self, line: Any, area: Any = None) -> Iterator[Any]:
        for shape in filter(None, (self.boundary, area)):
            line = line.intersection(shape.buffer(0) if not shape.is_valid else shape)
        return (part for part in parts_of(line) if part.geom_type == "LineString")

    def outline(self) -> Features:
        return self._features([(self.boundary, "Boundary")] if self.boundary else [], "name")

    def faults(self) -> Features:
        """A fault polygon is drawn by its two sides."""
        lines = (getattr(part, "exterior", part) for part in parts_of(self._faults))
        return self._features([(LineString(line.coords), 1 + index) for index, line in enumerate(lines)], "fault")

    def contours(self, interval: float | None, job: Job) -> tuple[Features, float | None]:
        """And the interval that they have."""
        step = interval or usual_interval(self.raster.values)
        rows = [
            (part, level, int(is_major(level, step or 1)))
            for level, line in (trace(self.raster, step, self._faults, job) if step else ())
            for part in self._inside(line)
            if part.length > 2 * abs(self.raster.placement.transform[1])  # a speck, in print
        ]
        return self._features(rows, "level", "major"), step

    def contact_lines(self, job: Job) -> Features:
        """Where the top meets each contact, within the compartment that has it."""
        rows, taken = [], list[Any]()
        own = contacts.from_text(self.tags.get("KRIGWELL_CONTACTS", "[]"))
        for item in (item for item in own if item.zone == self.zone):
            for name, level in ((WATER_CONTACT, item.owc), (GAS_CONTACT, item.goc)):
                if level is None:
                    continue
                heights = replace(self.raster, values=self.raster.values - level)
                for _, line in trace(heights, 1 + 2 * np.nanmax(np.abs(heights.values)), self._faults, job):
                    for other in taken if item.shape is None else ():
                        line = line.difference(other)
                    rows += [(part, name, float(level)) for part in self._inside(line, item.shape)]
            taken += [item.shape.buffer(0)] if item.shape else []
        return self._features(rows, "contact", "level")

    def posted(
        self, table: PointTable, field: str | None, zone_field: str | None, nodata: float | None, job: Job
    ) -> Features:
        """The zone's wells, once for each place, with their names and any value, as a number and as a text."""
        wells = Wells.locate(table, WellOptions(nodata), job, self.frame)
        if zone_field and self.zone:
            wells = wells.take(
                np.array([name.casefold() == self.zone.casefold() for name in labels(wells.column(zone_field))])
            )
        values = wells.numbers(field, job) if field and len(wells) else np.full(len(wells), np.nan)
        rows: dict[Any, tuple[Any, str, float, str]] = {}
        for place, name, value in zip(map(tuple, wells.coords), wells.names, values):
            text = "" if np.isnan(value) else number(value, 5 if abs(value) >= 1000 else 4).replace(",", "")
            if place not in rows or not rows[place][3]:
                rows[place] = Point(place), "" if name.startswith("row ") else name, value, text
        return self._features(list(rows.values()), "name", "value", "text")
