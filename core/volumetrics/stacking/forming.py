"""Which zones make a stack, and what each of its surfaces learns from the picks of the others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats
from ...execution import Job
from ...spatial.samples import Samples
from ...wording import counted, listed, number
from ..zones import WellZone
from .horizons import SAME_PLACE, Spans, downwards, horizons_of, partners, spans
from .ties import picks_to_tie

_LEAST_TOUCHING = 0.25  # of the shared wells


def stacked(zones: list[WellZone], metres_per_unit: float, is_forced: bool, job: Job) -> list[WellZone]:
    """The zones in their own order. Those that touch, or with `is_forced` all that can, know what they lie under."""
    scale = np.array([metres_per_unit, metres_per_unit, zones[0].fluids.metres])
    stacks: list[list[WellZone]] = []
    joints: dict[str, Spans] = {}
    for zone in downwards(zones):
        reasons = []
        for members in reversed(stacks):
            joint = spans(horizons_of([*members, zone])[:-1], scale, _usual([members[-1], zone]))
            if not (reason := _objection(joint, members, is_forced)):
                members.append(zone)
                joints[zone.name] = joint
                break
            reasons.append(f"Zone {zone.name} is not stacked under {members[-1].name}: {reason}.")
        else:
            if reasons:
                (job.warn if is_forced else job.info)(f"{reasons[0]} Its top is mapped on its own.")
            stacks.append([zone])
    built = {zone.name: zone for members in stacks if len(members) > 1 for zone in _built(members, joints, scale, job)}
    return [built.get(zone.name, zone) for zone in zones]


def _usual(zones: Sequence[WellZone]) -> float:
    return float(np.mean([zone.sampled["thickness"].values.mean() for zone in zones]))


def _objection(joint: Spans, members: Sequence[WellZone], is_forced: bool) -> str:
    """Why a zone does not continue a stack. It may touch an earlier member, where the later ones pinch out."""
    told = joint.take((joint.above == 2 * len(members) - 1) | (joint.touch & (joint.above % 2 == 1)))
    if not (count := len(told.picks)):
        return "no well has the base of the one and the top of the other"
    if told.overlap.sum() >= count / 2:
        return f"they overlap in {told.overlap.sum():,} of {counted(count, 'shared well')}"
    if told.touch.sum() < _LEAST_TOUCHING * count and not is_forced:
        return f"they touch in {told.touch.sum():,} of {counted(count, 'shared well')}"
    return ""


def _built(members: list[WellZone], joints: dict[str, Spans], scale: Floats, job: Job) -> list[WellZone]:
    job.info(
        f"From the top down, {listed([zone.name for zone in members], 30)} are stacked: the top of {members[0].name} "
        "is mapped, and each other top follows from the thicknesses above it. To map every top alone, set STACK to no."
    )
    horizons = horizons_of(members)
    layers: list[Samples | None] = [members[0].sampled["thickness"]]
    for upper, zone in zip(members, members[1:]):
        joint = joints[zone.name]
        direct = joint.take(joint.above == len(layers))
        layers[-1] = _trimmed(upper.sampled["thickness"], direct)
        layers += [_gap(direct, upper, zone, job), zone.sampled["thickness"]]
    for level in range(1, len(horizons)):
        if level % 2:  # a base with no thickness beside it
            lacking = partners(horizons[level], members[level // 2].sampled["thickness"]) < 0
            found = spans(horizons[: level + 1], scale, _usual(members), lacking)
        else:
            joint = joints[members[level // 2].name]
            found = joint.take(joint.above < level - 1)
        _fill(layers, level, found.take(found.picks.noise == 0), members, job)
    top = _with_deeper_picks(members[0], horizons, layers, job)
    built = []
    for index, zone in enumerate(members):
        properties = {**zone.properties, "thickness": layers[2 * index] or zone.sampled["thickness"]}
        if index:
            built.append(replace(zone, properties=properties, under=members[index - 1].name, gap=layers[2 * index - 1]))
        else:
            built.append(replace(zone, properties={**properties, "top": top}, ties=picks_to_tie(horizons, job)))
    return built


def _trimmed(thickness: Samples, direct: Spans) -> Samples:
    """Where a base and the next top disagree by rounding, or cross, the top prevails."""
    moved = direct.take(direct.is_level & (direct.height <= direct.slack) & (np.abs(direct.height) > 1e-6))
    rows, values = partners(moved.picks, thickness), thickness.values.copy()
    is_used = (rows >= 0) & (moved.picks.noise == 0)
    values[rows[is_used]] += moved.height[is_used]
    return thickness.with_values(np.maximum(values, 0.0))


def _gap(direct: Spans, upper: WellZone, zone: WellZone, job: Job) -> Samples | None:
    unit, heights = zone.fluids.unit, np.where(direct.height > direct.slack, direct.height, 0.0)
    said = f"{upper.name} and {zone.name} touch in {direct.touch.sum():,} of {counted(len(heights), 'shared well')}."
    if direct.overlap.any():
        job.warn(
            f"The base of {upper.name} is up to {number(-direct.height.min(), 3)} {unit} below the top of {zone.name} "
            f"in {listed(direct.picks.names_of(direct.overlap))}. {upper.name} ends at that top there. Check the picks."
        )
    if not heights.any():
        job.info(said)
        return None
    job.info(
        f"{said} The gap between them, of up to {number(heights.max(), 3)} {unit} "
        f"({listed(direct.picks.names_of(heights > 0))}), is kriged, and is never negative."
    )
    return replace(direct.picks, values=heights, field="gap", errors=None)


def _fill(layers: list[Samples | None], level: int, found: Spans, members: Sequence[WellZone], job: Job) -> None:
    """Share the height between two picks among the layers that the well lacks there, as their mean thicknesses are."""
    means = np.array([layer.values.mean() + 1e-9 if layer else 0.0 for layer in layers[:level]])
    shares = means * (np.arange(level) >= found.above[:, None])
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    heights = np.where(found.height > found.slack, found.height, 0.0)
    for index, layer in enumerate(layers[:level]):
        if layer is None or not (new := (shares[:, index] > 0) & (partners(found.picks, layer) < 0)).any():
            continue
        added = replace(found.picks, values=heights * shares[:, index], errors=None).take(new)
        layers[index] = _joined(layer, added)
        if index % 2 == 0:
            shown = listed(f"{name} ({value:.1f})" for name, value in zip(added.names_of(new[new]), added.values))
            job.warn(
                f"Zone {members[index // 2].name} has no thickness in some wells, so it gets the room that the picks "
                f"above and below leave: {shown}. If it is absent there, give it a row with a thickness of 0."
            )


def _with_deeper_picks(zone: WellZone, horizons: list[Samples], layers: list[Samples | None], job: Job) -> Samples:
    """The stack's top, with a pick in each well that has only deeper ones. The tie corrects this rough value."""
    top, own = horizons[0], len(horizons[0])
    for level, picks in enumerate(horizons[1:], 1):
        is_known = np.any([partners(picks, above) >= 0 for above in (top, *horizons[1:level])], axis=0)
        if len(lone := picks.take(~is_known)):
            depths = lone.values - sum(_roughly(layer, lone.coords) for layer in layers[:level] if layer)
            top = _joined(top, lone.with_values(depths))
    if len(top) > own:
        job.info(
            f"The top of {zone.name} is inferred from deeper picks in {listed(top.names_of(np.arange(own, len(top))))}."
        )
    return top.with_values(zone.fluids.down * top.values)


def _roughly(layer: Samples, places: Floats) -> Floats:
    apart, nearest = cKDTree(layer.coords).query(places, range(1, min(len(layer), 8) + 1))
    return np.average(layer.values[nearest], axis=1, weights=np.maximum(apart, SAME_PLACE) ** -2.0)


def _joined(first: Samples, more: Samples) -> Samples:
    groups = first.groups and replace(
        first.groups, codes=np.append(first.groups.codes, first.groups.codes.max() + 1 + np.arange(len(more)))
    )
    names = [name for part in (first, more) for name in part.names_of(np.arange(len(part)))]
    return replace(
        first,
        coords=np.vstack([first.coords, more.coords]),
        values=np.append(first.values, more.values),
        names=np.array(names, dtype=object),
        groups=groups,
        errors=None if first.errors is None and more.errors is None else np.append(first.noise, more.noise) ** 0.5,
    )
