"""What a section shows, and which of its surfaces bound a reservoir."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..spatial.crs import Frame, Vertical
from ..spatial.raster import Raster
from ..spatial.transect import Crossing, Transect
from .contacts import Contacts, levels_at

_BASE = re.compile(r"(?<![a-z])(base|basis|bottom|bot|mur|fondo|piso)(?![a-z])|подошв", re.IGNORECASE)
_TOP = re.compile(r"(?<![a-z])(top|toit|tope|topo|techo|tetto)(?![a-z])|кровл", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Profile:
    """A surface at the stations. `error` is a standard deviation."""

    name: str
    z: Floats
    zone: str = ""
    error: Floats | None = None
    is_realization: bool = False


@dataclass(frozen=True, eq=False)
class Slice:
    """A 3D property: (levels, stations) values, and the z of each level's middle."""

    name: str
    z: Floats
    values: Floats
    classes: dict[int, str]


@dataclass(frozen=True, eq=False)
class ProjectedWell:
    """The (n,) distances and z of its picks or samples, or of its path. `offset` is its nearest approach."""

    name: str
    along: Floats
    z: Floats
    offset: float
    places: Floats
    is_path: bool = False
    values: Floats | None = None


@dataclass(eq=False)
class Section:
    """Every z is as the user measures it. `plan` is a map to draw the line on, and `faults` are named shapes."""

    line: Transect
    along: Floats
    frame: Frame
    vertical: Vertical
    plan: Raster
    faults: list[tuple[str, Any]]
    crossings: list[Crossing]
    profiles: list[Profile] = field(default_factory=list)
    cut: Slice | None = None
    contacts: list[Contacts] = field(default_factory=list)
    wells: list[ProjectedWell] = field(default_factory=list)

    @property
    def down(self) -> float:
        return 1.0 if self.vertical.is_depth else -1.0

    @property
    def heights(self) -> Floats:
        """Every known z of the surfaces and the slice."""
        z = np.concatenate([item.z for item in (*self.profiles, self.cut) if item])
        return z[np.isfinite(z)]

    def reservoirs(self) -> list[tuple[Profile, Profile]]:
        """Each surface named as a base, with the nearest above it, of its own zone if there is one.

        Two lone surfaces are a top and a base, unless the lower is named as a top.
        """
        named = [item for item in self.profiles if not item.is_realization]
        bases = [item for item in named if _BASE.search(item.name)]
        if not bases and len(named) == 2:
            bases = [item for item in named if not _TOP.search(item.name)]
        pairs = []
        for base in bases:
            others = [item for item in named if item is not base and not _BASE.search(item.name)]
            others = [item for item in others if item.zone == base.zone] or others
            gaps = [self.down * (base.z - item.z) for item in others]
            means = [gap[np.isfinite(gap)].mean() if np.isfinite(gap).any() else 0.0 for gap in gaps]
            if above := [(mean, index) for index, mean in enumerate(means) if mean > 0]:
                pairs.append((others[min(above)[1]], base))
        return pairs

    def levels(self, zone: str) -> tuple[Floats, Floats]:
        """Where a zone's gas ends and its water starts, at the stations.

        Beside a fault they are read a little way off, since a compartment's edge is never drawn exactly on it.
        """
        along, gap = self.along.copy(), np.median(np.diff(self.along)) / 2
        for start, _, _ in self.crossings:
            near = np.abs(self.along - start) < gap
            along[near] = start + gap * np.sign(self.along[near] - start)
        return levels_at(self.contacts, zone, self.line.at(along), self.down)

    def table(self) -> pd.DataFrame:
        """A row for each station on each surface, and on each level of the slice."""
        places = dict(zip(("distance", "x", "y"), (self.along, *self.line.at(self.along).T)))
        parts = []
        for item in self.profiles:
            own: dict[str, Any] = {"surface": item.name, "z": item.z}
            own |= {} if item.error is None else {"error": item.error}
            gas, water = self.levels(item.zone)
            for name, level in (("owc", water), ("goc", np.where(gas == water, np.nan, gas))):
                own |= {name: np.where(np.isinf(level), np.nan, level)} if np.isfinite(level).any() else {}
            parts.append(pd.DataFrame(places | own)[np.isfinite(item.z)])
        if cut := self.cut:
            for z, values in zip(cut.z, cut.values):
                parts.append(pd.DataFrame({**places, "surface": cut.name, "z": z, "value": values}).dropna())
        return pd.concat(parts, ignore_index=True)
