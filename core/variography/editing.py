"""Changing a model by hand: handles to drag, and structures to add or swap."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

from .model import Model
from .structures import STRUCTURES, Structure

NUGGET = -1
_DIGITS = 4
_SHORTEST = 1e-3  # of the plot's reach
_ON_SLOPE = 0.7  # where along the plot a structure without a sill has its handle


@dataclass(frozen=True)
class Handle:
    """A point of the plot that stands for the structure of this `index`, or for the `NUGGET`."""

    index: int
    distance: float
    gamma: float


def _share_across(structure: Structure, azimuth: float | None) -> float:
    """The squared sine of the angle from the major axis. All directions count as half-way."""
    return 0.5 if azimuth is None else math.sin(math.radians(azimuth - structure.anisotropy.azimuth)) ** 2


def _length_along(structure: Structure, azimuth: float | None) -> float:
    across, minor = _share_across(structure, azimuth), structure.anisotropy.minor or structure.length
    return float(((1 - across) / structure.length**2 + across / minor**2) ** -0.5)


def handles(model: Model, azimuth: float | None, reach: float) -> list[Handle]:
    """The nugget, and each structure at its range and on top of the sills before it.

    >>> from krigwell.core.variography.text import parse_model
    >>> handles(parse_model("nugget(1) + spherical(sill=4, range=800, minor=200)"), 90, 1000)[1]
    Handle(index=0, distance=200.0, gamma=5.0)
    """
    found, below = [Handle(NUGGET, 0.0, model.nugget)], model.nugget
    for index, structure in enumerate(model.structures):
        length = _length_along(structure, azimuth)
        if math.isfinite(structure.variance):
            below += structure.variance
            found.append(Handle(index, length, below))
        else:
            rise = float(structure.gamma(_ON_SLOPE * reach / length))  # type: ignore[arg-type]
            found.append(Handle(index, _ON_SLOPE * reach, below + rise))
    return found


def dragged(model: Model, to: Handle, azimuth: float | None, reach: float) -> Model:
    """The model with one handle moved. The nugget takes from the first sill, so that the total stays."""
    parts: list[Any] = list(model.structures)
    before = handles(model, azimuth, reach)
    if to.index == NUGGET:
        nugget = to.gamma if to.gamma > _SHORTEST * before[-1].gamma else 0.0
        if parts and math.isfinite(parts[0].variance):
            nugget = min(nugget, 0.999 * before[1].gamma)
            parts[0] = _scaled(parts[0], before[1].gamma - nugget, parts[0].variance)
        return Model(nugget, tuple(parts)).rounded(_DIGITS)
    old, part = before[to.index + 1], parts[to.index]
    below = model.nugget + sum(other.variance for other in parts[: to.index] if math.isfinite(other.variance))
    part = _scaled(part, max(to.gamma - below, _SHORTEST * old.gamma), old.gamma - below)
    if math.isfinite(part.variance):
        part = _with_length(part, max(to.distance, _SHORTEST * reach), azimuth)
    parts[to.index] = part
    return Model(model.nugget, tuple(parts)).rounded(_DIGITS)


def _scaled(part: Any, new: float, old: float) -> Any:
    if old > 0:
        return Model(0.0, (part,)).scaled(new / old).structures[0]
    return replace(part, sill=new) if hasattr(part, "sill") else part


def _with_length(part: Any, length: float, azimuth: float | None) -> Any:
    """With anisotropy, a direction moves the axis that is nearer to it. Otherwise every length moves."""
    shape, across, factor = part.anisotropy, _share_across(part, azimuth), length / _length_along(part, azimuth)
    minor = shape.minor and shape.minor * factor
    if shape.minor and azimuth is not None:
        other, share = (part.length, across) if across > 0.5 else (shape.minor, 1 - across)
        own = math.sqrt(share / max(length**-2 - (1 - share) / other**2, 0.01 * length**-2))
        factor, minor = (1.0, own) if across > 0.5 else (own / part.length, shape.minor)
    lengths = {key: getattr(part, key) * factor for key in ("range", "period", "decay") if getattr(part, key, None)}
    return replace(part, anisotropy=replace(shape, minor=minor), **lengths)


def new_structure(name: str, sill: float, length: float) -> Structure:
    """A valid structure of this name that rises by about `sill` within `length`."""
    exponent, kind = 1.5, STRUCTURES[name]
    usual = {"sill": sill, "range": length, "nu": 1.5, "exponent": exponent, "cyclic_sill": sill / 5}
    usual |= {
        "slope": sill / length ** (exponent if name == "power" else 1),
        "period": 2 * length,
        "decay": 0.3 * length,
    }
    made = kind(**{item.name: usual[item.name] for item in fields(kind) if item.name in usual})  # type: ignore[arg-type]
    return Model(0.0, (made,)).rounded(_DIGITS).structures[0]


def with_kind(model: Model, index: int, name: str, reach: float) -> Model:
    """The model with one structure swapped for another kind, of about the same size and shape."""
    parts, old = list(model.structures), model.structures[index]
    length = old.length if math.isfinite(old.variance) else _ON_SLOPE * reach
    rise = old.variance if math.isfinite(old.variance) else float(old.gamma(length))  # type: ignore[arg-type]
    new: Any = new_structure(name, rise, length)
    sizes = {
        key: size * new.length / old.length for key in ("minor", "vertical") if (size := getattr(old.anisotropy, key))
    }
    parts[index] = replace(new, anisotropy=replace(old.anisotropy, **sizes))
    return replace(model, structures=tuple(parts)).rounded(6)
