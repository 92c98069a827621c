"""Writing Surfer 7's binary grid. GDAL 3.12's driver gives every grid as many rows as it has columns."""

from __future__ import annotations

import struct
from html import escape
from pathlib import Path

import numpy as np

from ..spatial.grid import Window
from .raster_backend import Dataset

_BLANK = 1.701410009187828e38
# Three sections, each a tag and a length: the version; the size, nodes, range, rotation and blank; the values.
_HEADER = struct.Struct("<4s2i 4s3i8d 4sI")


def write_surfer7(source: Dataset, path: Path, low: float, high: float) -> None:
    """Copy a north-up band whose values run from `low` to `high`. Its CRS and tags go in GDAL's sidecar."""
    info = source.info
    rows, cols, (west, dx, _, north, _, dy) = info.placement.rows, info.placement.cols, info.placement.transform
    nodes = west + dx / 2, north + (rows - 0.5) * dy, dx, -dy
    with path.open("wb") as file:
        grid = rows, cols, *nodes, low, high, 0.0, _BLANK
        file.write(_HEADER.pack(b"DSRB", 4, 1, b"GRID", 72, *grid, b"DATA", min(8 * rows * cols, 2**32 - 1)))
        step = max(1, 1_000_000 // cols)
        for row in reversed(range(0, rows, step)):
            strip = source.read(1, Window(row, 0, min(step, rows - row), cols))[::-1]
            file.write(np.where(np.isnan(strip), _BLANK, strip).astype("<f8").tobytes())
    crs = f"<SRS>{escape(info.placement.crs.to_wkt())}</SRS>" if info.placement.crs else ""
    tags = "".join(f'<MDI key="{escape(key)}">{escape(text, False)}</MDI>' for key, text in info.tags.items())
    band = f'<PAMRasterBand band="1"><Description>{escape(info.band_names[0], False)}</Description></PAMRasterBand>'
    sidecar = f"<PAMDataset>{crs}<Metadata>{tags}</Metadata>{band}</PAMDataset>\n"
    path.with_name(f"{path.name}.aux.xml").write_text(sidecar, encoding="utf-8", errors="replace")
