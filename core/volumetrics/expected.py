"""The volume to expect, given the error of the mapped top. A contact makes it differ from the map's own volume."""

from __future__ import annotations

import numpy as np
from scipy import special
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..execution import Job
from ..wording import number
from .columns import QUANTITIES, Columns, Rock
from .in_place import Overview, ZoneVolumes

_CELLS = 900
_QUANTILES = special.ndtri((np.arange(41) + 0.5) / 41)
_APART_TO_WARN = 1.25


def _draws(view: Overview, known: Floats) -> tuple[Floats, Floats]:
    """Some of the `known` cells, evenly spread, and (draws, cells) tops that they may have."""
    places = view.centres(known)
    if errors := view.zone.top_errors:
        gaps, cells = cKDTree(places).query(errors.places)
        is_near = gaps < 1.5 * view.step * view.grid.dx
        return cells[is_near], errors.tops[:, is_near]
    cells = np.unique((np.arange(_CELLS) * (5**0.5 - 1) / 2 % 1 * len(places)).astype(int))
    error = view.zone.surfaces["top"].predict(places[cells], error=True).error
    return cells, view.rock.top[known][cells] + np.outer(_QUANTILES, 0.0 if error is None else np.nan_to_num(error))


def expected_sums(volumes: ZoneVolumes, job: Job) -> Floats:
    """The field's `QUANTITIES`, averaged over the errors of the top. Warns if the map's own are far from those."""
    view, sums = volumes.overview, volumes.sums[0, : len(QUANTITIES)]
    if not (known := view.rock.is_known).any() or not len((found := _draws(view, known))[0]):
        return sums
    cells, tops = found
    mapped = Rock(*(part[known][cells] for part in view.rock))
    own, fluids = {name: values[known][cells] for name, values in view.own_fluids.items()}, view.zone.fluids
    if (goc := own.get("goc", fluids.goc)) is not None:  # without a Bg, no gas was mapped and none can be counted
        own["goc"] = np.where(np.isnan(own.get("bg", fluids.bg or np.nan)), -fluids.down * np.inf, goc)
    areas = view.areas[known][cells] * sums[0] / view.areas[known][cells].sum()

    def total(top: Floats) -> Floats:
        return Columns.cut(mapped._replace(top=top), fluids, own, view.counted[known][cells]).quantities() @ areas

    expected = np.maximum(sums + total(tops).mean(axis=1) - total(mapped.top), 0.0)
    mine, likely = (float(each[QUANTITIES.index("hcpv_m3")]) for each in (sums, expected))
    if max(mine, likely) > _APART_TO_WARN * min(mine, likely) and max(mine, likely) > 1e-6 * sums[0]:
        side = "misses highs between the wells" if likely > mine else "hides how much of it may be below the contact"
        job.warn(
            f"The map holds {number(mine, 3)} m³ of hydrocarbon pore volume, but {number(likely, 3)} m³ is to be "
            f"expected under the top's own error: a smooth top {side}. Use hipuncertainty for a volume to book."
        )
    return expected
