"""Proportions that vary in space, and the other rasters that guide a simulation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ... import limits
from ...errors import InputError
from ...wording import counted
from ..base import Call, Form

if TYPE_CHECKING:
    from ...arrays import Floats
    from ...spatial.domain import Domain
    from ...spatial.raster import Raster


def declare(form: Form) -> None:
    tip = (
        "A band of shares for each class in ascending order, such as probabilities from seismic. With two classes, "
        "one band is the share of the second. In 3D it may have a band for each level of each class."
    )
    form.raster("PROPORTION_GRID", "Map of proportions", tip, optional=True)
    tip = "A table with a column of depths or elevations, as the grid has them, and a column of shares for each class."
    form.table("PROPORTION_CURVE", "Vertical proportion curve (3D)", tip, optional=True)


def count_classes(call: Call, domain: Domain) -> int:
    """How many classes the curve or the map is of, or 0 without either."""
    if call["PROPORTION_CURVE"] is not None:
        return sum(field.lower() != "fid" for field in call["PROPORTION_CURVE"].fields) - 1
    if call["PROPORTION_GRID"] is None:
        return 0
    count, layers = len(call["PROPORTION_GRID"].info.band_names), domain.grid.layers
    return max(count // layers if count > layers and not count % layers else count, 2)


def read(call: Call, overall: Floats | None, names: Sequence[str], domain: Domain) -> Floats | None:
    """A map of each class's share, if they vary in space. It averages any `overall` shares."""
    from ...inputs.grid_maps import on_grid
    from ...inputs.proportion_maps import proportion_maps

    name, table = "PROPORTION_GRID", call["PROPORTION_CURVE"]
    maps = None
    if call[name] is not None:
        megabytes = 8e-6 * len(call[name].info.band_names) * domain.grid.rows * domain.grid.cols
        limits.require_within(megabytes, limits.MAX_PATH_MEGABYTES, f"MB for {name}", "Give it a band for each class.")
        maps = on_grid(bands(call, name), name, domain, call.job)
    curve = (
        None if table is None else call.rows("PROPORTION_CURVE", table.fields, "PROPORTION_CURVE").columns[table.fields]
    )
    return proportion_maps(maps, curve, overall, names, domain, call.job)


def bands(call: Call, name: str) -> Iterator[Raster]:
    numbers = range(1, len(call[name].info.band_names) + 1)
    return filter(None, (call.raster(name, number, "data") for number in numbers))


def read_map(call: Call, name: str, domain: Domain, is_angle: bool = False) -> Floats | None:
    """A raster with one band, or one for each level, on the grid."""
    from ...inputs.grid_maps import angles_on_grid, on_grid

    if call[name] is None:
        return None
    if (count := len(call[name].info.band_names)) not in (1, domain.grid.layers):
        raise InputError(
            f"{name} has {count} bands, and the grid has {counted(domain.grid.layers, 'level')}. Give a raster with "
            "one band, or with a band per level, top first."
        )
    return (angles_on_grid if is_angle else on_grid)(bands(call, name), name, domain, call.job)
