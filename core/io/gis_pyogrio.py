"""What `gis_files` asks of a library, on pyogrio. Every failure is an `OSError`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw

from ..execution import Job
from . import spatial_index
from .fields import OWN_COLUMNS

_CHUNK = 20_000  # rows between checks


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # those that matter are in the log, in Krigwell's words
            yield
    except RuntimeError as error:
        raise OSError(str(error)) from error


def layers(path: str) -> dict[str, str]:
    with _guarded():
        return {name: kind or "" for name, kind in pyogrio.list_layers(path)}


def read(path: str, layer: str, encoding: str | None, job: Job) -> tuple[pd.DataFrame, list[bytes] | None, str | None]:
    with _guarded():
        about, numbers, shapes, columns = pyogrio.raw.read(
            path, layer, encoding, return_fids=True, datetime_as_string=True
        )
    table = pd.DataFrame(dict(zip(about["fields"], columns)), range(len(numbers)))
    whole = [name for name, kind in zip(table, about["dtypes"]) if kind.startswith(("int", "bool"))]
    table = table.astype({name: "Int64" for name in whole if table[name].hasnans})
    return table, None if shapes is None else [shape or b"" for shape in shapes], about["crs"]


def write(
    path: Path, driver: str, table: pd.DataFrame, shapes: Sequence[bytes] | None, kind: str, crs: str | None, job: Job
) -> None:
    geometry = None if shapes is None else np.array([shape or None for shape in shapes], dtype=object)
    columns = [
        (column.fillna(0).astype("int64") if column.dtype.kind == "i" else column).to_numpy()
        for _, column in table.items()
    ]
    blanks = [column.isna().to_numpy() for _, column in table.items()]
    kind = "Unknown" if kind.startswith("Unknown") else kind
    # Only a GeoPackage grows cheaply, and one that is appended to has no column by the name of its key.
    grows = driver == "GPKG" and OWN_COLUMNS[driver][0] not in map(str.lower, table)
    count = max(len(table), 1)
    step = _CHUNK if grows else count
    for start in job.checked(range(0, count, step)):
        rows = slice(start, start + step)
        with _guarded():
            pyogrio.raw.write(
                str(path),
                None if geometry is None else geometry[rows],
                [column[rows] for column in columns],
                list(table),
                [blank[rows] for blank in blanks],
                driver=driver,
                geometry_type=kind,
                crs=crs,
                encoding="UTF-8",
                append=start > 0,
                layer_options=spatial_index.layer_options(driver),
            )
