"""The few hundred points at which a top is judged, and what the wells' places say of it.

Wells that seek high ground fall with an intensity of exp(β·u), where u is the top's height above the contact over the
greatest column in a well. So n wells are likelier than wells drilled anywhere by

    Π exp(β·uᵢ) / (mean of exp(β·u) over the field)ⁿ

and undrilled ground is evidence of depth (Diggle, Menezes and Su 2010).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint, box

from ...arrays import Floats, Ints
from ...backports import contains_xy
from ...spatial.domain import Domain
from ...spatial.samples import Samples
from ...spatial.thinning import farthest_first
from ..parcels import Field
from ..zones import WellZone

_NODES, _KNOTS, _RIM = 220, 64, 48
_MOST_CANDIDATES = 250_000
_EAGERNESS = {1: 0.2, 2: 0.4, 4: 0.4}  # each β, and its prior chance
_HIGHEST = 1.5  # a u beyond which higher ground draws no more wells
_MOST_CHOICES = 40  # more wells than this follow a pattern, and are not each a choice of their own
_SLACK = 0.04  # the u by which a top may be on the wrong side of the contact
_DRY, _FILLED = 0.05, 0.3  # hydrocarbon saturations


def outline_of(domain: Domain) -> Any:
    bounds = box(*domain.grid.bounds)
    return bounds if domain.boundary is None else domain.boundary.intersection(bounds)


def lattice(outline: Any, count: int) -> tuple[Floats, float]:
    """About `count` points that each stand for as much of a shape, and their spacing."""
    west, south, east, north = outline.bounds
    step = math.sqrt(max(outline.area / count, (east - west) * (north - south) / _MOST_CANDIDATES))
    axes = (
        np.arange(low + ((high - low) % step or step) / 2, high, step) for low, high in ((west, east), (south, north))
    )
    x, y = (part.ravel() for part in np.meshgrid(*axes))
    return np.column_stack([x, y])[contains_xy(outline, x, y)], step


def contacts_at(points: Floats, zone: WellZone, area: Field) -> Floats:
    """The lowest contact at each point, or NaN where there is none."""
    found = np.full(len(points), np.nan)
    parts = [(item.shape, item.fluids) for item in area.compartments.get(zone.name, ())] or [(None, zone.fluids)]
    for shape, fluids in reversed(parts):
        level = fluids and (fluids.goc if fluids.owc is None else fluids.owc)
        found[slice(None) if shape is None else contains_xy(shape, *points.T)] = np.nan if level is None else level
    return found


def _rim(outline: Any, step: float) -> Floats:
    """Points just inside a shape's outer edges."""
    inner = outline.buffer(-step / 50)
    rings = [part.exterior for part in getattr(inner, "geoms", [inner]) if not part.is_empty]
    gap = sum(ring.length for ring in rings) / _RIM
    return np.reshape(
        [ring.interpolate(at).coords[0] for ring in rings for at in np.arange(gap / 2, ring.length, gap)], (-1, 2)
    )


def _unpicked(zone: WellZone) -> tuple[Floats, Floats]:
    """The wells that have a saturation and no top, with 1 for a dry one and −1 for one in hydrocarbons."""
    if (wells := zone.sampled.get("saturation")) is None:
        return np.zeros((0, 2)), np.zeros(0)
    tops, filling = zone.sampled["top"].coords, 1 - wells.values if zone.is_water_saturation else wells.values
    is_apart = cKDTree(tops).query(wells.coords)[0] > np.ptp(tops, axis=0).max() / math.sqrt(len(tops)) / 4
    sides = (1.0 * (filling < _DRY) - (filling > _FILLED)) * is_apart
    kept = np.flatnonzero(sides)[:_RIM]
    return wells.coords[kept], sides[kept]


@dataclass(frozen=True, eq=False)
class Ground:
    """`points` start with `nodes` that cover the field evenly. The rest must be on given `sides` of the contact.

    `rim` of those are along the boundary. `knots` number the points that are enough to shape a map.
    """

    points: Floats
    nodes: int
    rim: int
    sides: Floats  # 1 for below the contact
    knots: Ints
    contacts: Floats
    column: float  # the greatest in a well, with the sign that makes u positive above the contact
    thickness: float  # in the wells on average, as u
    drilled: Floats  # u at the wells in the field
    open_share: float  # of the field, which lies outside the wells' hull

    @classmethod
    def of(cls, zone: WellZone, area: Field, is_closed: bool) -> Ground | None:
        """None if the field has no contact, or the wells leave no room for knots."""
        outline, top = outline_of(area.domain), zone.sampled["top"]
        nodes, step = lattice(outline, _NODES)
        rim, (others, sides) = _rim(outline, step) if is_closed else nodes[:0], _unpicked(zone)
        points, kinds = np.vstack([nodes, rim, others]), np.repeat([0, 1, 2], [len(nodes), len(rim), len(others)])
        sides = np.concatenate([1.0 * (kinds[kinds < 2] == 1), sides])
        levels = contacts_at(np.vstack([points, top.coords]), zone, area)
        if np.isnan(levels).all() or not len(nodes):
            return None
        usable = np.isfinite(zone.drift_terms("top", points)).all(axis=1) & (
            (kinds == 0) | ~np.isnan(levels[: len(points)])
        )
        levels[np.isnan(levels)] = np.nanmedian(levels)
        contacts, at_wells = levels[: len(points)][usable], levels[len(points) :]
        points, kinds, sides = points[usable], kinds[usable], sides[usable]
        is_clear = cKDTree(top.coords).query(points)[0] > step / 2
        free = np.flatnonzero(is_clear & (kinds == 0))
        if len(free) < 0.05 * _NODES and not (is_clear & (kinds > 0)).any():
            return None
        knots = free[farthest_first(points[free], _KNOTS)[0]] if len(free) > _KNOTS else free
        knots = np.concatenate([knots, np.flatnonzero(is_clear & (kinds > 0))])
        heights = zone.fluids.down * (at_wells - top.values)
        column, count = max(float(heights.max()), float(top.values.std())), int((kinds == 0).sum())
        drilled, thickness = heights[_inside(outline, top)] / column, zone.properties["thickness"]
        beyond = 1 - MultiPoint(top.coords).convex_hull.intersection(outline).area / outline.area
        return cls(
            points,
            count,
            int((kinds == 1).sum()),
            sides[count:],
            knots,
            contacts,
            zone.fluids.down * column,
            (float(thickness.values.mean()) if isinstance(thickness, Samples) else thickness) / column,
            drilled,
            beyond,
        )

    def heights(self, tops: Floats) -> Floats:
        """u of (draws, points) tops."""
        return (self.contacts.astype(tops.dtype) - tops) / tops.dtype.type(self.column)

    def fill(self, tops: Floats) -> Floats:
        """The mean column above the contact of each draw, which ranks their volumes."""
        return np.clip(self.heights(tops)[:, : self.nodes], 0, self.thickness).mean(axis=1)

    def of_sides(self, heights: Floats) -> Floats:
        """The log chance of each draw that every point is on its side of the contact."""
        return special.log_ndtr(heights[:, self.nodes :] * (-self.sides / _SLACK)).sum(axis=1)

    def of_siting(self, heights: Floats) -> Floats:
        """The log of how much likelier the wells' places are on each draw if they sought high ground."""
        draw, count = np.exp(np.clip(heights[:, : self.nodes], -20, _HIGHEST)), len(self.drilled)
        at_wells, logs = float(np.clip(self.drilled, -20, _HIGHEST).sum()), []
        for eagerness, chance in _EAGERNESS.items():
            ratio = eagerness * at_wells - count * np.log(draw.mean(axis=1, dtype=float))
            logs.append(math.log(chance) + ratio * _MOST_CHOICES / max(count, _MOST_CHOICES))
            draw *= draw  # each β is twice the last
        return np.logaddexp.reduce(logs, axis=0)


def _inside(outline: Any, wells: Samples) -> Ints:
    """The picks in the field. A well that crosses the top again was still sited once."""
    inside = np.flatnonzero(contains_xy(outline.buffer(1e-6 * math.sqrt(outline.area)), *wells.coords.T))
    if wells.groups is None or wells.groups.noun != "well" or wells.groups.is_guess:
        return inside
    return inside[np.unique(wells.groups.codes[inside], return_index=True)[1]]
