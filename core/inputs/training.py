"""From a raster to a training image, and from wells to its codes."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..simulation.training import TrainingImage
from ..spatial.domain import Domain
from ..spatial.raster import Raster
from ..spatial.samples import Samples
from ..wording import listed
from .labels import is_number
from .wells import Wells


def upright(bands: Sequence[Raster]) -> Floats:
    """The bands' values from the north and the west."""
    _, across, _, _, _, down = bands[0].placement.transform
    values = np.array([band.values for band in bands])
    if bands[0].placement.transform != (0, 1, 0, 0, 0, 1):  # which is GDAL's word for a plain picture, top row first
        values = values[:, :: -1 if down > 0 else 1, :: -1 if across < 0 else 1]
    return values


def training_image(bands: Sequence[Raster], is_categorical: bool, domain: Domain, job: Job) -> TrainingImage:
    """The image whose levels, from the top, are these bands."""
    values = upright(bands)
    if domain.grid.layers > 1 and len(bands) < 3:
        raise InputError(
            f"The grid has {domain.grid.layers} levels, and the training image has only {len(bands)}. Give an image "
            "with a band for each of 3 or more levels, top first, or work in 2D."
        )
    image = TrainingImage.of(values, is_categorical)
    job.info(
        f"Each cell of the training image ({values.shape[2]:,} × {values.shape[1]:,}) stands for one cell of the grid, "
        "so CELL_SIZE sets the size of its patterns."
    )
    return image


def class_names(tags: Mapping[str, str]) -> dict[int, str]:
    """The names by code that one of Krigwell's own rasters records; none for any other."""
    try:
        return {int(code): str(name) for code, name in json.loads(tags.get("KRIGWELL_CLASSES", "{}")).items() if name}
    except (ValueError, AttributeError):
        return {}


def coded_wells(
    image: TrainingImage, names: dict[int, str], wells: Wells, field: str, job: Job
) -> tuple[Samples, dict[int, str]]:
    """The wells in the image's codes, and the names of those. Text goes by name if the image has names."""
    if any(not is_number(name) for name in names.values()):
        samples, own = wells.categories(field, job.quiet(), merge=False)
        if not all(map(is_number, own.values())):
            codes = {name: code for code, name in names.items() if code in image.distinct}
            if lacking := [name for name in own.values() if name not in codes]:
                raise InputError(
                    f"The facies {listed(lacking)} of '{field}' is absent from the training image, which has "
                    f"{listed(codes)}. Rename it, or choose an image that has this facies."
                )
            job.info(f"The classes of '{field}' were matched to the training image's by name.")
            recoded = np.array([codes[name] for name in own.values()], dtype=float)
            return samples.with_values(recoded[samples.values.astype(int) - 1]), names
    samples, own = wells.categories(field, job, merge=False)
    is_text = not all(map(is_number, own.values()))
    image.check(samples, {code: f"{name} (code {code})" if is_text else name for code, name in own.items()}, job)
    if not is_text:
        return samples, names
    job.warn(
        f"'{field}' holds names and the training image only codes, so they were paired in sorted order: "
        f"{listed((f'{code} = {name}' for code, name in own.items()), 30)}. If that is wrong, give the wells codes."
    )
    return samples, own
