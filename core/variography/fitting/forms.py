"""Forms of model: which structures and which anisotropy, as a few free parameters without units, with their priors."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Floats
from ...spatial.anisotropy import axes
from ..model import Model
from ..pairs import shuffled_order
from ..structures import STRUCTURES, Anisotropy, Spherical, Structure

Values = Mapping[str, float]

LAYERED, ELONGATED, DIPPING = "vertical", "horizontal", "dipping"  # the kinds of anisotropy
AREAL, LEVEL = "areal", "level"  # the zonal structures

LEAST_NUGGET = 1e-6  # of a smooth structure's sill, which keeps kriging systems well conditioned
_NUGGET_PRIOR = (0.25, 1.0)  # the beta distribution of the nugget's share
_RANGE_PRIOR = (0.5, 1.0)  # the median in extents, and the deviation of the logarithm
# What faults cut is a horizon: continuous, and with a γ that grows about as the lag to the power 1.5.
_EXPONENT_PRIOR = {False: (0.0, 1.2), True: (1.2, 0.4)}  # of its logit, by whether there are faults
_FAULTED_NUGGET = -3.0  # added to the logarithm of the nugget's usual share
_ELONGATION_DEVIATION = 0.35  # of half the logarithm of the ratio of the axes
_SPACING_SAMPLES = 20_000
_ENDLESS = 20  # extents, which a zonal structure hardly changes over


@dataclass(frozen=True)
class Scales:
    """The lengths that parameters are measured in, so that a fit does not depend on units."""

    extent: float  # the side of a square of evenly spread wells
    spacing: float  # between nearest neighbours
    flatness: float  # the logarithm of the horizontal extent over the vertical one, if it is larger
    bounded: bool  # the sill is reached among the wells, and the model is valid everywhere
    dim: int
    is_on_line: bool
    height: float  # of a layer of evenly spread samples
    wells: int = 0  # if the samples are logs
    is_faulted: bool = False

    @classmethod
    def of(cls, coords: Floats, bounded: bool) -> Scales:
        variances = coords.var(axis=0)
        some = coords if len(coords) <= _SPACING_SAMPLES else coords[shuffled_order(coords)[:_SPACING_SAMPLES]]
        gaps = cKDTree(some).query(some, 2)[0][:, 1]
        spacing = float(np.median(gaps)) * len(some) / len(coords)
        flatness = 0.0
        if len(variances) == 3 and variances[2] > 0:
            flatness = 0.5 * math.log(max(variances[:2].mean() / variances[2], 1.0))
        *_, across, along = np.linalg.eigvalsh(np.cov(coords.T))
        is_on_line = bool(across <= 1e-10 * along)
        extent, height = math.sqrt(6 * variances.sum()), math.sqrt(12 * variances[2:].sum())
        return cls(extent, spacing, flatness, bounded, len(variances), is_on_line, height)


class Parameter(NamedTuple):
    """Bounds, and a normal prior. The nugget's prior is its own, moved by `mean`."""

    name: str
    low: float
    high: float
    mean: float = 0.0
    deviation: float = math.inf

    def penalty(self, value: float) -> float:
        """−2 log of the prior density, 0 at its mode."""
        if self.name != "nugget":
            return ((value - self.mean) / self.deviation) ** 2
        (a, b), value = _NUGGET_PRIOR, value - self.mean
        return 2 * ((a + b) * math.log((1 + math.exp(value)) / (1 + a / b)) - a * (value - math.log(a / b)))


class Family(NamedTuple):
    """A structure, with its order if it is a Matérn."""

    name: str
    nu: float | None = None

    @property
    def label(self) -> str:
        return self.name if self.nu is None else f"{self.name} {self.nu:g}"

    @property
    def is_smooth(self) -> bool:
        return self.name in ("gaussian", "hole") or (self.nu or 0) > 0.5

    @property
    def has_range(self) -> bool:
        return self.name not in ("linear", "power")


@dataclass(frozen=True)
class Form:
    """A nugget, then no, one or two structures. The second shares the first's anisotropy, but for its flatness.

    `zones` add what is common to a whole well, or to a whole level. `longest` caps the logarithm of the range.
    """

    scales: Scales
    families: tuple[Family, ...] = ()
    anisotropy: tuple[str, ...] = ()
    zones: tuple[str, ...] = ()
    longest: float = math.inf

    @property
    def label(self) -> str:
        return " + ".join([family.label for family in self.families] + [*self.zones]) or "nugget"

    def adding(self, kind: str) -> Form:
        return replace(self, anisotropy=(*self.anisotropy, kind))

    def parameters(self) -> list[Parameter]:
        if not self.families:
            return []
        scales, name = self.scales, self.families[0].name
        longest = math.log(1.5 if scales.bounded else 10.0)
        shortest = min(math.log(scales.spacing / scales.extent), longest - 2)
        found = [Parameter("nugget", -18, 6, _FAULTED_NUGGET * scales.is_faulted)]
        if self.families[0].has_range:
            low, high = min(shortest, self.longest), min(longest, self.longest)
            found.append(Parameter("range", low, high, math.log(_RANGE_PRIOR[0]), _RANGE_PRIOR[1]))
        if name == "power":
            found.append(Parameter("exponent", -3, 3, *_EXPONENT_PRIOR[scales.is_faulted]))
        if name in ("cyclic", "paddington"):
            is_free = scales.is_on_line and not scales.bounded  # on a line, a cosine is valid however slowly it decays
            found.append(Parameter("decay", -3, 7, 2, 2) if is_free else Parameter("decay", -3, 0, 0, 1))
        if name == "paddington":
            found += [Parameter("period", shortest, longest + 1, 0, 1.5), Parameter("cyclic", -6, 6, -1, 1.5)]
        if len(self.families) == 2:
            found += [Parameter("range2", shortest, longest, -1.5, 1.5), Parameter("share2", -14, 8, -1, 3)]
        if LAYERED in self.anisotropy:
            tallest = -0.7 if scales.wells else -4  # or a well's own offset would pass for a tall, thin body
            found.append(Parameter("flatness", tallest, 12, scales.flatness / 2, 1.5 + scales.flatness / 2))
            found += [Parameter("flatness2", -6, 6, 0, 1.5)] * (len(self.families) - 1)
        if ELONGATED in self.anisotropy:
            found += [Parameter(name, -1.5, 1.5, 0, _ELONGATION_DEVIATION) for name in ("north", "northeast")]
        if DIPPING in self.anisotropy:
            found += [Parameter(name, -6, 6, 0, 0.7) for name in ("east_slope", "north_slope")]
        for zone in self.zones:
            found += [Parameter(zone, -10, 4, -1.9, 1.2), Parameter(f"{zone}_range", -4, longest, -0.7, 0.6)]
        return found

    def model(self, values: Values) -> Model:
        """The model at these parameters, in the samples' unit of length and with a γ of the order of 1."""
        if not self.families:
            return Model(1.0)
        structures = [self._structure(self.families[0], values, values.get("range", 0.0), 1.0, 0.0)]
        if len(self.families) == 2:
            share, flatter = math.exp(values["share2"]), values.get("flatness2", 0.0)
            structures.append(self._structure(self.families[1], values, values["range2"], share, flatter))
        smooth = sum(part.variance for part, family in zip(structures, self.families) if family.is_smooth)
        for zone in self.zones:
            reach = math.exp(values[f"{zone}_range"])
            across, up = (reach, _ENDLESS) if zone == AREAL else (_ENDLESS, reach)
            shape = Anisotropy(None, up * self.scales.height)
            structures.append(Spherical(math.exp(values[zone]), across * self.scales.extent, shape))
        return Model(math.exp(values["nugget"]) + LEAST_NUGGET * smooth, tuple(structures))

    def _structure(self, family: Family, values: Values, log_range: float, share: float, flatter: float) -> Structure:
        kind: Any = STRUCTURES[family.name]
        extent = self.scales.extent
        major, minor, vertical, angles = _ellipsoid(values, flatter, self.scales.dim) if self.anisotropy else _SPHERE
        length = extent * math.exp(log_range) * major
        size = length if family.has_range else 1.0
        shape = Anisotropy(minor and minor * size, vertical and vertical * size, *angles)
        if family.name == "linear":
            return kind(share / length, shape)
        if family.name == "power":
            exponent = 2 / (1 + math.exp(-values["exponent"]))
            return kind(share / length**exponent, exponent, shape)
        if family.name in ("cyclic", "paddington"):
            period = extent * major * math.exp(values.get("period", log_range + 1))
            decay = period * math.exp(values["decay"]) / (2 * math.pi * (3**0.5 if self.scales.dim == 3 else 1))
            if family.name == "paddington":
                return kind(share, length, math.exp(values["cyclic"]), period, decay, shape)
            return kind(
                share, period, decay, Anisotropy(minor and minor * period, vertical and vertical * period, *angles)
            )
        order = () if family.nu is None else (family.nu,)
        # The nugget is measured against the variance that the wells see, which a long range does not reach.
        seen = kind(1.0, 1.0, *order).gamma(np.float64(min(math.exp(-log_range) * 0.7, 1.0)))
        return kind(share / float(seen), length, *order, shape)


_Ellipsoid = tuple[float, Any, Any, tuple[float, ...]]
_SPHERE: _Ellipsoid = (1.0, None, None, ())


def _ellipsoid(values: Values, flatter: float, dim: int) -> _Ellipsoid:
    """The major axis in ranges, the other two as ratios of it (None for 1), and the angles.

    The elongation is a vector at twice the azimuth, so that it passes smoothly through isotropy.
    """
    north, northeast = values.get("north", 0.0), values.get("northeast", 0.0)
    major = math.exp(math.hypot(north, northeast))
    azimuth = math.degrees(math.atan2(northeast, north)) / 2 % 180
    height = math.exp(-values.get("flatness", 0.0) - flatter)
    if "east_slope" not in values:
        return major, major**-2 if major > 1 else None, height / major if dim == 3 else None, (azimuth,)
    # The level ellipsoid is sheared, so that its equator lies in the dipping plane.
    shear = np.array([[1, 0, values["east_slope"]], [0, 1, values["north_slope"]], [0, 0, 1]])
    _, lengths, rows = np.linalg.svd(np.array([[major], [1 / major], [height]]) * axes(azimuth) @ shear)
    along = rows[0] if rows[0, 2] <= 0 else -rows[0]
    azimuth = math.degrees(math.atan2(along[0], along[1])) % 360
    dip = math.degrees(math.atan2(-along[2], math.hypot(along[0], along[1])))
    _, left, up = axes(azimuth, dip)
    rake = (math.degrees(math.atan2(rows[1] @ up, rows[1] @ left)) + 90) % 180 - 90
    return float(lengths[0]), float(lengths[1] / lengths[0]), float(lengths[2] / lengths[0]), (azimuth, dip, rake)
