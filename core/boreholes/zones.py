"""From picks and logs to a row for each well and zone."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import InputError
from ..execution import Job, checkpoint
from ..spatial.crs import Frame
from ..wording import counted, listed, number
from .crossings import Pick, stretches, traverse
from .dip import Layer
from .horizons import Interval
from .logs import AVERAGES, Log, averages
from .paths import METRES, WellPath

DEPTHS = ("top", "base", "thickness", "thick_sd", "top_md", "base_md")
PLACES = ("top_x", "top_y", "base_x", "base_y")
_GUIDED_SLOPE = 0.02  # the standard deviation of a slope that is measured, or read off a map
_DOUBTFUL, _USELESS = 0.1, 0.5  # standard deviations of a thickness, as shares of it
_LOW_COVERAGE = 0.8
_BATCH = 64  # wells in a task
Pair = tuple[Pick, Pick]  # a top and a base


@dataclass(frozen=True, eq=False)
class Picked:
    """Each well's picks in order along it, and its path if it has one. `order` names the horizons by rank."""

    wells: Mapping[str, Sequence[Pick]]
    order: Sequence[str]
    frame: Frame
    unit: str = "m"
    paths: Mapping[str, WellPath] = field(default_factory=dict)

    def points_on(self, ranks: Sequence[int]) -> Floats:
        """The x, y and depth of each pick that lies on one of these horizons."""
        picks = (pick for own in self.wells.values() for pick in own if pick.rank in ranks and pick.is_on_horizon)
        return np.array([(pick.x, pick.y, pick.depth) for pick in picks]).reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class Structure:
    """What is known of the dip apart from the picks: one dip and its azimuth, or depths at places, in metres."""

    dip: tuple[float, float] | None = None
    guide: Callable[[Floats], Floats] | None = None


@dataclass(frozen=True, eq=False)
class Logging:
    """`contact` is the depth of the water contact, in metres."""

    logs: Mapping[str, Log]
    cutoffs: Mapping[str, float]
    contact: float | None = None


def zone_table(
    picked: Picked, zones: Sequence[Interval], structure: Structure, logging: Logging | None, job: Job
) -> pd.DataFrame:
    """Depths are in the picks' unit, and places in the frame's. `x` and `y` are those of the top, else of the base."""
    rows = []
    for zone, step in zip(zones, job.split(*[1] * len(zones))):
        rows += _zone_rows(picked, zone, structure, logging, step.about(f"Zone {zone.name}"))
    if not rows:
        raise InputError("No pick of these horizons has a place on it. Check HORIZONS, and the picks' qualifiers.")
    logged = [*AVERAGES, "sw_above"] if logging else []
    table = pd.DataFrame(rows).reindex(columns=["well", "zone", *DEPTHS, *logged, *PLACES, "more_tops", "note"])
    table[list(DEPTHS)] /= METRES[picked.unit]
    table[list(PLACES)] /= picked.frame.metres_per_unit
    if logging and logging.contact is not None:
        table["sw_above"] = logging.contact / METRES[picked.unit]
    table["note"] = table["note"].map("; ".join)
    return table.assign(
        unit=picked.unit, x=table["top_x"].fillna(table["base_x"]), y=table["top_y"].fillna(table["base_y"])
    )


def pick_table(picked: Picked, zones: Sequence[Interval]) -> pd.DataFrame:
    """A row for each pick that lies on a zone's top or base, in the units of `zone_table`."""
    bounds = {name for zone in zones for name in (zone.top, zone.base)}
    table = pd.DataFrame(
        [
            (well, picked.order[pick.rank], pick.md, pick.depth, pick.qualifier, pick.x, pick.y)
            for well, picks in picked.wells.items()
            for pick in picks
            if pick.is_on_horizon and picked.order[pick.rank] in bounds
        ],
        columns=["well", "horizon", "md", "depth", "qualifier", "x", "y"],
    )
    table[["md", "depth"]] /= METRES[picked.unit]
    table[["x", "y"]] /= picked.frame.metres_per_unit
    return table


def _zone_rows(
    picked: Picked, zone: Interval, structure: Structure, logging: Logging | None, job: Job
) -> list[dict[str, Any]]:
    top = picked.order.index(zone.top)
    base = picked.order.index(zone.base) if zone.base else len(picked.order)
    descent, rows, absent = _Descent(picked, top, base, structure, job), [], []
    pairs = {well: pair for well, picks in job.checked(picked.wells.items()) if (pair := traverse(picks, top, base))}
    falls = dict(zip(pairs, descent.of_each(list(pairs.values()), job)))
    for well, picks in job.checked(picked.wells.items()):
        row: dict[str, Any] = {"well": well, "zone": zone.name, "more_tops": "", "note": []}
        tops, bases = (_crossings(picks, rank, side, row["note"]) for rank, side in ((top, "top"), (base, "base")))
        if not (tops or bases):
            absent.append(f"{well} ({', '.join(row['note'])})" if row["note"] != ["no top", "no base"] else well)
            continue
        if pair := pairs.get(well):
            fall, row["thick_sd"] = falls[well]
            row["thickness"], row["reach"], bases = pair[1].depth - pair[0].depth - fall, _reach(*pair), [pair[1]]
        elif tops and bases:
            row["note"].append("a fault between top and base")
        for side, found in (("top", tops), ("base", bases)):
            for pick in found[:1]:
                row |= {side: pick.depth, f"{side}_md": pick.md, f"{side}_x": pick.x, f"{side}_y": pick.y}
        row["more_tops"] = "; ".join(_as_text(pick, picked) for pick in tops[1:])
        if logging and zone.base and well in logging.logs:
            log, inside = logging.logs[well], stretches(picks, top, base)
            row |= averages(log, inside, logging.cutoffs, _is_wet(log, picks, picked.paths.get(well), logging.contact))
        rows.append(row)
    if absent:
        job.info(f"No row for {counted(len(absent), 'well')} with no pick on its top or base: {listed(absent, 30)}.")
    _vet_thickness(rows, METRES[picked.unit], job)
    _report(rows, bool(zone.base), logging, job)
    return rows


def _crossings(picks: Sequence[Pick], rank: int, side: str, notes: list[str]) -> list[Pick]:
    """The picks that lie on a horizon. What is unusual of them is added to `notes`."""
    own = [pick for pick in picks if pick.rank == rank]
    found = [pick for pick in own if pick.is_on_horizon]
    reasons = [pick.qualifier or ("" if found else "without a place") for pick in found or own]
    notes += [f"{side} {reason}" for reason in dict.fromkeys(reasons) if reason]
    notes += [f"no {side}"] * (not own) + [f"{side} crossed {len(found)} times"] * (len(found) > 1)
    return found


def _as_text(pick: Pick, picked: Picked) -> str:
    scale = picked.frame.metres_per_unit
    return f"{pick.x / scale:.1f} {pick.y / scale:.1f} {pick.depth / METRES[picked.unit]:.2f}"


def _reach(top: Pick, base: Pick) -> float:
    return math.hypot(base.x - top.x, base.y - top.y)


class _Descent:
    """How far a zone's top descends from a top pick to the place above a base pick, and its standard deviation."""

    def __init__(self, picked: Picked, top: int, base: int, structure: Structure, job: Job) -> None:
        self._dip, self._guide = structure.dip, structure.guide
        tops, bases = picked.points_on([top]), picked.points_on([base])
        self._plain, self._guided = Layer(tops, bases) if len(tops) else None, None
        if self._guide and len(tops):
            left = [points - np.outer(self._guide(points[:, :2]), [0, 0, 1]) for points in (tops, bases)]
            tied, below = (points[np.isfinite(points[:, 2])] for points in left)
            if missed := len(tops) - len(tied):
                job.warn(f"SURFACE has no value at {counted(missed, 'top')}, where the picks give the dip.")
            self._guided = Layer(tied, below, _GUIDED_SLOPE) if len(tied) else None

    def of_each(self, pairs: Sequence[Pair], job: Job) -> list[tuple[float, float]]:
        batches = [pairs[start : start + _BATCH] for start in range(0, len(pairs), _BATCH)]
        return [fall for falls in job.map(_descents, self, batches) for fall in falls]

    def between(self, top: Pick, base: Pick) -> tuple[float, float]:
        ends = np.array([[top.x, top.y], [base.x, base.y]])
        if self._dip is None and self._guide and self._guided and np.isfinite(depths := self._guide(ends)).all():
            fall, doubt = self._guided.step(*ends)
            return fall + depths[1] - depths[0], doubt
        measured = [(pick.dip, pick.dip_azimuth) for pick in (top, base) if math.isfinite(pick.dip + pick.dip_azimuth)]
        if dips := [self._dip] if self._dip else measured:
            dip, azimuth = np.radians(dips).T
            falls = np.tan(dip) * (np.column_stack([np.sin(azimuth), np.cos(azimuth)]) @ (ends[1] - ends[0]))
            return float(falls.mean()), math.hypot(_GUIDED_SLOPE * _reach(top, base), falls.std())
        return self._plain.step(*ends) if self._plain else (math.nan, math.nan)


def _descents(descent: _Descent, pairs: Sequence[Pair]) -> list[tuple[float, float]]:
    falls = []
    for pair in pairs:
        checkpoint()
        falls.append(descent.between(*pair))
    return falls


def _is_wet(log: Log, picks: Sequence[Pick], path: WellPath | None, contact: float | None) -> Bools:
    """Which samples are below the contact. Off a path, the hole is straight from pick to pick."""
    known = sorted({(pick.md, pick.depth) for pick in picks if math.isfinite(pick.md + pick.depth)})
    if contact is None or not known:
        return np.zeros(len(log.md), dtype=bool)
    md, depths = np.array(known).T
    slope = (depths[-1] - depths[-2]) / (md[-1] - md[-2]) if len(md) > 1 and md[-1] > md[-2] else 1.0
    depth = np.interp(log.md, md, depths) + slope * np.maximum(log.md - md[-1], 0)
    on_path = -path.at(log.md)[:, 2] if path else depth
    return np.where(np.isnan(on_path), depth, on_path) > contact


def _vet_thickness(rows: list[dict[str, Any]], metres: float, job: Job) -> None:
    """Drop each thickness that the dip leaves in doubt. A thin one is judged as a usual one, lest only thick stay."""
    measured = [row for row in rows if "thickness" in row]
    if not measured:
        return
    usual = float(np.mean([abs(row["thickness"]) for row in measured]))

    def shown(which: list[dict[str, Any]]) -> str:
        pairs = ((row["well"], row["thickness"] / metres, row["thick_sd"] / metres) for row in which)
        return listed((f"{well} ({value:.1f} ± {doubt:.1f})" for well, value, doubt in pairs), 30)

    if (far := max(measured, key=lambda row: row["reach"]))["reach"] > 1:
        job.info(
            f"Thickness is vertical, from the base pick up to the top, and allows for the dip between the picks. They "
            f"are up to {number(far['reach'], 3)} m apart sideways, in {far['well']}."
        )
    remedy = "Give a seismic SURFACE, or DIP and DIP_AZIMUTH."
    vague, inverted, doubtful = [], [], []
    for row in measured:
        share = row["thick_sd"] / (max(usual, row["thickness"]) or 1)
        if share > _USELESS:
            vague.append(row)
        elif row["thickness"] < -1e-6:
            inverted.append(row)
        elif share > _DOUBTFUL:
            doubtful.append(row)
    if doubtful:
        job.warn(f"The dip is poorly known, and so is the thickness, in {shown(doubtful)}. {remedy}")
    if vague:
        job.warn(f"The picks say too little of the dip to give a thickness in {shown(vague)}. {remedy}")
    if inverted:
        job.warn(f"The base lies above the top in {shown(inverted)}, so no thickness is given. Check those picks.")
    for row in measured:
        row["thickness"] = max(row["thickness"], 0.0)
    for which, note in ((vague, "dip unknown"), (inverted, "base above top")):
        for row in which:
            row.update(thickness=math.nan, thick_sd=math.nan, note=[*row["note"], note])


def _report(rows: list[dict[str, Any]], has_base: bool, logging: Logging | None, job: Job) -> None:
    tops, whole = (sum(math.isfinite(row.get(name, math.nan)) for row in rows) for name in ("top", "thickness"))
    job.info(f"Of {counted(len(rows), 'well')}, {tops:,} give a top and {whole:,} a thickness.")
    if noted := [f"{row['well']} ({', '.join(row['note'])})" for row in rows if row["note"] and has_base]:
        job.warn(f"Only picks that lie on their horizons are used. See the notes of {listed(noted, 30)}.")
    if not (logging and has_base):
        return
    if bare := [
        row["well"] for row in rows if row["well"] in logging.logs and "ntg" not in row and row.get("thickness") != 0
    ]:
        job.warn(
            f"There are no averages for {listed(bare, 30)}: the picks bound no measured depths in the zone, or no "
            "sample there has every curve that is needed."
        )
    if thin := [f"{row['well']} ({row['coverage']:.0%})" for row in rows if row.get("coverage", 1) < _LOW_COVERAGE]:
        job.warn(f"The logs cover only part of the zone in {listed(thin, 30)}. That part stands for the whole.")
