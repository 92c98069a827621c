"""A table without geometry as a layer, whose points are in two of its columns."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..inputs.labels import named_field
from ..inputs.tables import PointTable
from . import wkb
from .delimited import TextTable
from .features import Features
from .points import coordinate_columns, holds_numbers, line_names, read_coordinates, typed


@dataclass(frozen=True, eq=False)
class Rows(Features):
    """`text` is the parsed file, if the table came as text. `axes` are the columns of x and y, if they are given."""

    text: TextTable | None = None
    axes: tuple[str | None, ...] = ()

    def _xy(self, job: Job) -> Floats:
        table = self.text or TextTable(self.table, np.arange(len(self.table)) + 1, self.name, True, False, False)
        return read_coordinates(table, coordinate_columns(table, job, self.crs, *self.axes), job)

    def points(self, fields: Sequence[str], job: Job, what: str, placed: bool = True) -> PointTable:
        found = super().points(fields, job, what)
        if placed and self.shapes is None:
            found.xyz[:, :2] = self._xy(job)
        return found

    def columns(self, fields: Sequence[str]) -> pd.DataFrame:
        if (text := self.text) is None:
            return super().columns(fields)
        first = self.fields[0]
        named = named_field(self.fields) or (None if holds_numbers(text, first) else first)
        names = {named: text.cells[named]} if named else {"line of the file": pd.Series(line_names(text))}
        columns = names | {field: text.column(field) for field in fields}
        return pd.DataFrame({name: column.where(column != "", None) for name, column in columns.items()})

    def extended(self, extra: pd.DataFrame, job: Job) -> Features:
        table, shapes = self.table, self.shapes
        if text := self.text:
            table = pd.DataFrame({name: typed(text, name, line_names(text), None, job.quiet()) for name in self.fields})
        with suppress(InputError):  # picks need no position
            shapes = shapes or wkb.encode(self._xy(job.quiet()))
        return Features(table, shapes, self.crs).extended(extra, job)
