"""The best estimate of a stack: its tops, from its first one and the thicknesses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...execution import Job
from ...interpolation.interface import Prediction, Surface
from ...spatial.grid import Grid
from ...spatial.search import Search
from ..zones import LABELS, TopErrors, WellZone, Zone, krige_zone
from .ties import Bend


def stacks_of(zones: Sequence[WellZone | None]) -> list[list[int]]:
    """The zones' numbers, stack by stack and from the top down. A zone on its own is a stack of one."""
    below = {zone.under: index for index, zone in enumerate(zones) if zone and zone.under is not None}
    stacks = [[index] for index in range(len(zones)) if index not in below.values()]
    for stack in stacks:
        while (last := zones[stack[-1]]) and last.name in below:
            stack.append(below[last.name])
    return stacks


@dataclass(frozen=True, eq=False)
class _Below(Surface):
    """A horizon under some layers. Its error takes those of the first top and of the layers as independent."""

    first: Surface
    layers: Sequence[Surface]
    bend: Bend | None
    down: float

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        top, *layers = found = [surface.predict(targets, error) for surface in (self.first, *self.layers)]
        estimate = top.estimate + self.down * sum(np.maximum(layer.estimate, 0.0) for layer in layers)
        errors = [part.error for part in found if part.error is not None]
        return Prediction(
            estimate + self.bend.at(targets) if self.bend else estimate,
            np.linalg.norm(errors, axis=0) if errors else None,
            top.notes,
        )


def hung(zones: list[Zone], grid: Grid, search: Search, job: Job) -> list[Zone]:
    """The zones, with a top for each that lies under another."""
    zones = list(zones)
    for stack in (stack for stack in stacks_of([zone.wells for zone in zones]) if len(stack) > 1):
        members = [_with_gap(zones[index], grid, search, job) for index in stack]
        head = members[0]
        first, down, bend = head.surfaces["top"], head.fluids.down, None
        layers = [part and part.surfaces["thickness"] for zone in members for part in (zone.gap, zone)][1:]
        if head.wells and (ties := head.wells.ties):
            thicknesses = [layer.predict(ties.places).estimate if layer else 0.0 for layer in layers]
            bend = Bend.of(ties, first.predict(ties.places).estimate, thicknesses, down)
        for rank, (index, zone) in enumerate(zip(stack, members)):
            top, errors = _Below(first, [layer for layer in layers[: 2 * rank] if layer], bend, down), head.top_errors
            if errors:
                shift = top.predict(errors.places).estimate - first.predict(errors.places).estimate
                errors = TopErrors(errors.places, errors.tops + np.nan_to_num(shift))
            models = {"top": head.models["top"], **zone.models}
            zones[index] = replace(zone, surfaces={**zone.surfaces, "top": top}, models=models, top_errors=errors)
    return zones


def _with_gap(zone: Zone, grid: Grid, search: Search, job: Job) -> Zone:
    """A gap is mapped as a zone that has nothing but a thickness."""
    if not (zone.wells and zone.wells.gap):
        return zone
    gap = WellZone(f"Gap above {zone.name}", dict.fromkeys(LABELS, 0.0) | {"thickness": zone.wells.gap}, zone.fluids)
    return replace(zone, gap=krige_zone(gap, grid, {}, search, job.about(gap.name)))
