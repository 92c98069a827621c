"""The settings of the methods that need no variogram. Each method's own tool and crossvalidate share them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..form import Form
from . import search

if TYPE_CHECKING:
    from ...core.interpolation.idw import InverseDistance
    from ...core.interpolation.natural import NaturalNeighbour
    from ...core.interpolation.nearest import NearestNeighbour
    from ...core.interpolation.shepard import Shepard
    from ..call import Call


def declare_idw(form: Form) -> None:
    tip = "Weights fall with distance to this power. Higher powers give wider flat spots around the wells."
    form.number("POWER", "Power", tip, 2.0, minimum=0)
    tip = "Softens the peaks at wells, as if each lay this far off the map. The map then no longer passes through them."
    form.distance("SMOOTHING", "Smoothing distance", tip, advanced=True)


def read_idw(call: Call) -> InverseDistance:
    from ...core.interpolation.idw import InverseDistance

    return InverseDistance(call.number_or("POWER", 2.0), call.number_or("SMOOTHING", 0.0), search.read(call))


def declare_shepard(form: Form) -> None:
    """All but RADIUS and the bounds, which crossvalidate has for other methods too."""
    tip = "The function that each well carries. Simpler ones overshoot less, and a constant never does."
    form.choice("NODAL_FUNCTION", "Nodal function", tip, ["Quadratic", "Linear", "Constant"])
    tip = "How many of the nearest wells each nodal function is fitted to. 17 suits 3D."
    form.number("QUADRATIC_NEIGHBORS", "Neighbours of a nodal fit", tip, 13, minimum=1, integer=True, advanced=True)
    tip = "Each well's influence reaches just beyond this many others. 32 suits 3D."
    form.number("WEIGHT_NEIGHBORS", "Neighbours within a radius", tip, 19, minimum=1, integer=True, advanced=True)
    tip = "How many times further a well's influence reaches along the azimuth than across it."
    form.number("ANISOTROPY_RATIO", "Anisotropy ratio", tip, 1.0, minimum=0, advanced=True)
    tip = "The direction of the longer reach, in degrees clockwise from north."
    form.number("ANISOTROPY_AZIMUTH", "Anisotropy azimuth", tip, 0.0, advanced=True)
    tip = "How many times further a well's influence reaches along the azimuth than vertically."
    form.number("VERTICAL_RATIO", "Vertical anisotropy ratio (3D)", tip, 1.0, minimum=0, advanced=True)


def read_shepard(call: Call) -> Shepard:
    from ...core.interpolation.shepard import Shepard

    return Shepard(
        quadratic_neighbors=call.integer_or("QUADRATIC_NEIGHBORS", 13),
        weight_neighbors=call.integer_or("WEIGHT_NEIGHBORS", 19),
        degree=call.choice("NODAL_FUNCTION", [2, 1, 0]),
        radius=call.number("RADIUS") or None,
        ratio=call.number_or("ANISOTROPY_RATIO", 1.0),
        azimuth=call.number_or("ANISOTROPY_AZIMUTH", 0.0),
        vertical_ratio=call.number_or("VERTICAL_RATIO", 1.0),
    )


def read_nearest(call: Call) -> NearestNeighbour:
    from ...core.interpolation.nearest import NearestNeighbour

    return NearestNeighbour()


def declare_natural(form: Form) -> None:
    tip = "Outside the wells' convex hull, take the value at the nearest point of the hull, in place of nodata."
    form.flag("EXTRAPOLATE", "Fill outside the wells' hull", tip)


def read_natural(call: Call) -> NaturalNeighbour:
    from ...core.interpolation.natural import NaturalNeighbour

    return NaturalNeighbour(call.flag("EXTRAPOLATE"))


def declare_seed(form: Form) -> None:
    tip = "Fixes which wells fall in which fold. Keep it the same to compare runs."
    form.number("SEED", "Seed of the folds", tip, 0, minimum=0, integer=True, advanced=True)
