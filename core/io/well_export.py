"""Writing wells as a Geo-EAS file."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..execution import Job
from ..inputs.labels import labels
from ..inputs.number_columns import read_numbers
from ..inputs.numerals import means_nothing
from ..inputs.wells import Wells
from ..wording import listed
from . import geoeas
from .columns import unique_names
from .grids.values import write_values
from .outputs import Outputs
from .separators import is_number

_MOST_CLASSES = 30


def export_wells(wells: Wells, fields: Sequence[str], title: str, outputs: Outputs, job: Job) -> None:
    """Write OUTPUT as Geo-EAS: the coordinates, then each field that holds numbers or a few classes."""
    axes = dict(zip("XYZ", wells.coords.T))
    names, columns = list(axes), list(axes.values())
    for field in fields:
        values, axis = _numbers(wells, field, job), axes.get(field.upper())
        if values is not None and (axis is None or not np.array_equal(axis, values)):
            names.append(field if axis is None else f"Source {field}")
            columns.append(values)
    table = np.column_stack(columns)
    marker = geoeas.missing_marker(table)
    job.info(f"The coordinates are in {wells.frame.name}, and missing values are written as {marker:g}.")
    with outputs.file("OUTPUT") as path, path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(geoeas.header_text(f"Wells: {title}", unique_names(names)))
        write_values(file, table, marker, len(names), job, "%.15g")


def _numbers(wells: Wells, field: str, job: Job) -> Floats | None:
    """A field's numbers, or codes for its classes. Geo-EAS has no place for other text."""
    column = wells.column(field)
    texts: list[str] = list(labels(column)) if column.dtype.kind not in "biuf" else []
    classes = sorted(text for text in set(texts) if not means_nothing(text))
    words = [text for text in classes if not is_number(text)]
    if 2 * len(words) <= len(classes):
        return read_numbers(column, wells.names, job, wells.nodata)
    if len(classes) > min(_MOST_CLASSES, len(wells) // 2):
        job.info(f"Field '{field}' is text, which Geo-EAS cannot hold, and is left out.")
        return None
    codes = {text: float(code) for code, text in enumerate(classes, 1)}
    job.info(f"Field '{field}' is written as codes: {listed((f'{code:g} = {t}' for t, code in codes.items()), 30)}.")
    return np.array([codes.get(text, np.nan) for text in texts])
