"""Realizations of a stack. Every zone draws the same first top and thicknesses, so each lies on the next."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...arrays import Bools, Floats
from ...execution import Job
from ...simulation.seeds import derived_seed
from ...spatial.grid import Window
from ..columns import Rock
from ..ensemble import Ensemble
from ..property_models import form_beliefs
from ..zones import Zone
from .ties import Bend

_TOP, _THICKNESS, _GAP = (limits.MAX_ZONES * kind for kind in (1, 2, 3))  # added to a zone's number, for its own noise


@dataclass(frozen=True, eq=False)
class _Stacked(Ensemble):
    """`first` simulates the stack's top, `layers` each thickness down to this zone's, and `filling` the rest."""

    first: Ensemble
    layers: Sequence[Ensemble]
    filling: Ensemble
    bend: Bend | None

    def rocks(self, window: Window, mask: Bools) -> Iterator[tuple[slice, Rock]]:
        rows, cols = np.nonzero(mask)
        bends = self.bend.at(self.plan.grid.centres(rows + window.row, cols + window.col)) if self.bend else None
        parts = (part.rocks(window, mask) for part in (self.filling, self.first, *self.layers))
        for (batch, rock), (_, first), *above, (_, own) in zip(*parts):
            top = first.top + self.zone.fluids.down * sum(layer.thickness for _, layer in above)
            yield batch, rock._replace(top=top if bends is None else top + bends[batch], thickness=own.thickness)


def stacked(ensembles: Sequence[Ensemble], zones: Sequence[Zone], job: Job) -> list[Ensemble]:
    """The ensembles of one stack's zones, from the top down, joined. `zones` are their best estimates."""
    if len(ensembles) == 1:
        return list(ensembles)
    head, layers = ensembles[0], []
    for own, zone, step in zip(ensembles, zones, job.split(*[1] * len(zones))):
        layers += [_gap(own, zone.gap, step) if zone.gap else None, _only(own, ["thickness"], _THICKNESS)]
    first, layers, bend = _only(head, ["top"], _TOP), layers[1:], None
    if ties := head.zone.ties:
        thicknesses = [_at(layer, "thickness", ties.places) if layer else 0.0 for layer in layers]
        bend = Bend.of(ties, _at(first, "top", ties.places), thicknesses, head.zone.fluids.down)
    joined: list[Ensemble] = []
    for rank, own in enumerate(ensembles):
        used = [layer for layer in layers[: 2 * rank + 1] if layer]
        filling = _only(own, [name for name in own.simulated if name not in ("top", "thickness")], 0)
        simulated = dict(own.simulated)
        if any(part.simulated for part in (first, *used[:-1])):
            simulated.setdefault("top", [])  # so that the tornado shows it
        joined.append(_Stacked(own.plan, own.zone, own.number, simulated, own.shifts, first, used, filling, bend))
    return joined


def _only(ensemble: Ensemble, names: Sequence[str], stream: int) -> Ensemble:
    simulated: Mapping = {name: parts for name, parts in ensemble.simulated.items() if name in names}
    shifts = {name: shift for name, shift in ensemble.shifts.items() if name in names}
    return replace(ensemble, simulated=simulated, shifts=shifts, number=ensemble.number + stream)


def _gap(below: Ensemble, gap: Zone, job: Job) -> Ensemble | None:
    if gap.wells is None:
        return None
    plan, number = replace(below.plan, likeness={}), below.number + _GAP
    beliefs = form_beliefs(gap, gap.wells, {}, plan.realizations, derived_seed(plan.seed, number), job.quiet(), None)
    return Ensemble.of(plan, gap.wells, number, beliefs, job)


def _at(ensemble: Ensemble, name: str, points: Floats) -> Floats:
    return np.vstack([getattr(rock, name) for _, rock in ensemble.rocks_at(points)])
