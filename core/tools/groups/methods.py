"""The settings of the methods that need no variogram. Each method's own tool and crossvalidate share them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form, Results
from . import faults, grid, search, wells

if TYPE_CHECKING:
    from ...interpolation.idw import InverseDistance
    from ...interpolation.interface import Interpolator
    from ...interpolation.natural import NaturalNeighbour
    from ...interpolation.shepard import Shepard


def declare_idw(form: Form) -> None:
    tip = "Weights fall with distance to this power. Higher powers give wider flat spots around the wells."
    form.number("POWER", "Power", tip, 2.0, minimum=0)
    tip = "Softens the peaks at wells, as if each lay this far off the map. The map then no longer passes through them."
    form.distance("SMOOTHING", "Smoothing distance", tip, advanced=True)


def read_idw(call: Call) -> InverseDistance:
    from ...interpolation.idw import InverseDistance

    return InverseDistance(call["POWER"], call["SMOOTHING"] or 0.0, search.read(call))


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
    from ...interpolation.shepard import Shepard

    return Shepard(
        quadratic_neighbors=call["QUADRATIC_NEIGHBORS"],
        weight_neighbors=call["WEIGHT_NEIGHBORS"],
        degree=call.choice("NODAL_FUNCTION", [2, 1, 0]),
        radius=call["RADIUS"] or None,
        ratio=call["ANISOTROPY_RATIO"],
        azimuth=call["ANISOTROPY_AZIMUTH"],
        vertical_ratio=call["VERTICAL_RATIO"],
    )


def declare_natural(form: Form) -> None:
    tip = "Outside the wells' convex hull, take the value at the nearest point of the hull, in place of nodata."
    form.flag("EXTRAPOLATE", "Fill outside the wells' hull", tip)


def read_natural(call: Call) -> NaturalNeighbour:
    from ...interpolation.natural import NaturalNeighbour

    return NaturalNeighbour(call["EXTRAPOLATE"])


def declare_blocks(form: Form) -> None:
    tip = (
        "For clustered wells: leave out all that lie in a square of this side together. 0 chooses the side. Unset, "
        "there are no blocks."
    )
    form.distance("BLOCK_SIZE", "Size of left-out blocks", tip, advanced=True)


def declare_seed(form: Form) -> None:
    tip = "Fixes which wells fall in which fold. Keep it the same to compare runs."
    form.number("SEED", "Seed of the folds", tip, 0, minimum=0, integer=True, advanced=True)


def declare_map(form: Form) -> None:
    grid.declare(form)
    grid.declare_blank(form)
    form.raster_output("OUTPUT", "Estimate", "The map, with a band per level in 3D.")


def interpolate(call: Call, method: Interpolator) -> Results:
    """Write OUTPUT, and say how far it leaves the range of the data."""
    from ...interpolation.overshoot import SET_BOUNDARY, SET_BOUNDS, Overshoot
    from ...io.maps import write_map

    located, samples = wells.read_samples(call, on_globe=True)
    domain, (fitting, mapping) = grid.blanked(call, grid.read(call, located), samples.coords), call.job.split(1, 4)
    surface = method.fit(faults.read(call, samples, located.frame, domain), fitting)
    tally = write_map(surface, domain, [samples.field], Overshoot.of(samples), call.outputs, mapping)
    tally.report(call.job, [SET_BOUNDS, SET_BOUNDARY])  # only Shepard can leave the range, and it has the bounds
    return {}
