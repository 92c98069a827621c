"""Where each fluid contact applies. A map of a top carries this as a tag, for sections and printed maps."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely import wkt
from shapely.errors import ShapelyError

from ..arrays import Floats
from ..backports import contains_xy
from ..errors import InputError
from .compartments import Compartment
from .fluids import Fluids

GAS_LINE, WATER_LINE = "#8f1111", "#0b3fd1"  # the colours that contacts are drawn in


@dataclass(frozen=True, eq=False)
class Contacts:
    """Those of a zone, or of every zone, in a shape, or else in all that earlier shapes leave."""

    zone: str = ""
    shape: Any = None
    owc: float | None = None
    goc: float | None = None
    fluid: str = "oil"  # above the water contact: oil, gas, or water if there is nothing else


def of_zone(zone: str, fluids: Fluids, compartments: Sequence[Compartment]) -> list[Contacts]:
    return [
        Contacts(zone, item.shape, own.owc, own.goc, own.main)
        if (own := item.fluids)
        else Contacts(zone, item.shape, fluid="water")
        for item in compartments or [Compartment("", None, fluids)]
        if item.shape is None or not item.shape.is_empty
    ]


def to_text(contacts: Sequence[Contacts], tolerance: float) -> str:
    return json.dumps([vars(item) | {"shape": item.shape and item.shape.simplify(tolerance).wkt} for item in contacts])


def from_text(text: str) -> list[Contacts]:
    try:
        return [Contacts(**item | {"shape": item["shape"] and wkt.loads(item["shape"])}) for item in json.loads(text)]
    except (ValueError, TypeError, KeyError, ShapelyError) as error:
        raise InputError("The contacts that the raster carries cannot be read. Make the raster again.") from error


def levels_at(contacts: Sequence[Contacts], zone: str, points: Floats, down: float) -> tuple[Floats, Floats]:
    """Where gas ends and where water starts, at (n, 2) points. Either may be infinitely high or deep, or unknown."""
    levels, is_free = np.full((2, len(points)), np.nan), np.ones(len(points), dtype=bool)
    for item in (item for item in contacts if item.zone in ("", zone)):
        inside = is_free if item.shape is None else is_free & contains_xy(item.shape, *points.T)
        water = -down * np.inf if item.fluid == "water" else down * np.inf if item.owc is None else item.owc
        gas = water if item.fluid == "gas" else -down * np.inf if item.goc is None else item.goc
        levels[:, inside], is_free = [[gas], [water]], is_free & ~inside
    return levels[0], levels[1]
