"""A reservoir zone, as wells describe it and as surfaces do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Union

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..interpolation.globe import lifted
from ..interpolation.gridding import predict_window
from ..interpolation.interface import Prediction, Surface
from ..interpolation.kriging import Kriging
from ..interpolation.kriging.method import check_system_size
from ..interpolation.model_check import check_model
from ..interpolation.overshoot import SET_BOUNDARY, Overshoot
from ..spatial.grid import Grid, Window
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.fitting import fit_model
from ..variography.model import Model
from ..variography.text import format_model
from ..variography.throws import ThrowEstimate, estimate_throws
from ..wording import listed
from . import ties
from .columns import Rock
from .fluids import Fluids
from .map_error import MapError

Drift = Callable[[Floats], Floats]
Property = Union[Samples, float]  # values at wells, or one constant

LABELS = {
    "top": "top",
    "thickness": "thickness",
    "porosity": "porosity",
    "saturation": "saturation",
    "net_to_gross": "net-to-gross",
}
MODEL_PARAMETERS = {name: "MODEL_NTG" if name == "net_to_gross" else f"MODEL_{name.upper()}" for name in LABELS}


@dataclass(frozen=True, eq=False)
class Ties:
    """Picks that a stack is bent to: their depths, the `levels` of their horizons, and how far a bend reaches."""

    places: Floats
    depths: Floats
    levels: Ints
    reach: float


@dataclass(frozen=True, eq=False)
class WellZone:
    """A zone at its wells. `properties` has each of `Rock`'s, with saturation as the user gave it.

    `drift` is a surface, such as a seismic map, whose shape the top follows. `bases` are the picks of the base.
    `attributes` are maps that other properties follow in the same way. Logs' saturations were `averaged_to` a depth.
    In a stack the first zone has the `ties`. Each other lies `under` the one that it names, perhaps with a `gap`.
    """

    name: str
    properties: Mapping[str, Property]
    fluids: Fluids
    is_water_saturation: bool = True
    drift: Drift | None = None
    drift_error: MapError | None = None
    bases: Samples | None = None
    under: str | None = None
    gap: Samples | None = None
    ties: Ties | None = None
    attributes: Mapping[str, Drift] = field(default_factory=dict)
    averaged_to: Samples | None = None

    def follows_stack(self, name: str) -> bool:
        """Whether a property comes from the zones above, and so has no model of its own."""
        return name == "top" and self.under is not None

    def drift_of(self, name: str) -> Drift | None:
        return self.drift if name == "top" else self.attributes.get(name)

    def drift_terms(self, name: str, points: Floats) -> Floats:
        """The drift of a property as (points, 1) trend terms, or (points, 0) if it has none."""
        drift = self.drift_of(name)
        return drift(points)[:, None] if drift else np.zeros((len(points), 0))

    @property
    def sampled(self) -> dict[str, Samples]:
        return {name: item for name, item in self.properties.items() if isinstance(item, Samples)}

    @property
    def coords(self) -> Floats:
        return self.sampled["top"].plan


@dataclass(frozen=True)
class Lookup(Surface):
    """The surface of a constant, or of a function of points."""

    source: Drift | float
    tile = 128

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        return Prediction(self.source(targets) if callable(self.source) else np.full(len(targets), self.source))


@dataclass(frozen=True, eq=False)
class TopErrors:
    """The (draws, n) tops that a zone may have at (n, 2) places, where its kriging error does not say it all."""

    places: Floats
    tops: Floats


@dataclass(frozen=True, eq=False)
class Zone:
    """A zone everywhere: a surface for each of `Rock`'s properties. A "base" may stand in for "thickness"."""

    name: str
    surfaces: Mapping[str, Surface]
    fluids: Fluids
    is_water_saturation: bool = True
    wells: WellZone | None = None
    models: Mapping[str, Model] = field(default_factory=dict)
    top_errors: TopErrors | None = None
    gap: Zone | None = None  # between it and the zone above

    def rock(self, grid: Grid, window: Window, mask: Bools) -> tuple[Rock, Counter[str], dict[str, Overshoot]]:
        """The properties at the cells of `mask` within their physical bounds, what the user must hear of, and how far
        each that has wells left their range before it was bounded."""
        values, notes = {}, Counter[str]()
        for name, surface in self.surfaces.items():
            block = predict_window(surface, grid, window, mask)
            values[name] = block.estimate[0][mask]
            notes |= block.notes
            if isinstance(surface, Lookup):
                notes[f"The {LABELS.get(name, name)} raster has no value in {{count}} cells."] = int(
                    np.isnan(values[name]).sum()
                )
        sampled = self.wells.sampled if self.wells else {}
        tallies = {name: Overshoot.of(samples).counting(values[name]) for name, samples in sampled.items()}
        if "base" in values:
            values["thickness"] = self.fluids.down * (values.pop("base") - values["top"])
            notes["The base is above the top in {count} cells, which count as having no thickness."] = int(
                (values["thickness"] < 0).sum()
            )
        if self.is_water_saturation:
            values["saturation"] = 1 - values["saturation"]
        return Rock(**values).bounded(), notes, tallies

    def throws(self) -> ThrowEstimate | None:
        """Those of any faults in the top."""
        if self.wells is None or self.wells.follows_stack("top"):
            return None
        top = self.wells.sampled["top"]
        return estimate_throws(top, self.models["top"], self.wells.drift_terms("top", top.coords))

    def report(self, tallies: Mapping[str, Overshoot], job: Job) -> None:
        """Say how far each kriged property leaves the range of its wells."""
        for name, tally in tallies.items():
            remedies = [SET_BOUNDARY, f"give a less smooth {MODEL_PARAMETERS[name]}, such as a spherical one"]
            is_free = name == "top" and bool(self.top_errors or (self.wells and (self.wells.drift or self.wells.under)))
            is_free |= bool(self.wells and name in self.wells.attributes)
            tally.report(job, remedies, is_free=is_free, is_cut=name != "top")


def krige_zone(zone: WellZone, grid: Grid, models: Mapping[str, Model], search: Search, job: Job) -> Zone:
    """Block-krige each property, with a fitted model where none is given. Kriging thickness keeps base below top."""
    surfaces: dict[str, Surface] = {}
    used = {}
    for (name, item), step in zip(zone.properties.items(), job.split(*[1] * len(zone.properties))):
        if not isinstance(item, Samples):
            surfaces[name] = Lookup(item)
            continue
        if zone.follows_stack(name):
            continue
        check_system_size(search, len(item))
        tied, step = zone.drift_of(name), step.reworded(partial(re.compile(r"\bMODEL\b").sub, MODEL_PARAMETERS[name]))
        if name in models:
            used[name] = models[name]
            job.info(f"The model given for {LABELS[name]} is {format_model(used[name])}")
            check_model(Kriging(used[name], drift=tied), item, job, MODEL_PARAMETERS[name])
        else:
            used[name] = fit_model(item, step, drift=zone.drift_terms(name, item.coords)).model
            if name in ties.TIED and (through := ties.tied(used[name], item)) != used[name]:
                used[name] = through
                job.info(f"To pass through the picks, the model of {LABELS[name]} becomes {format_model(through)}")
        if np.ptp(item.values) == 0 and not tied:
            surfaces[name] = Lookup(float(item.values[0]))
        else:
            method = Kriging(used[name], search, None if item.globe else grid.cell, drift=tied)
            surfaces[name] = lifted(method.fit(item, step.about(LABELS[name])), item.globe)
    return Zone(zone.name, surfaces, zone.fluids, zone.is_water_saturation, zone, used)


def require_cover(drift: Drift, wells: Samples, parameter: str) -> None:
    if (missed := np.isnan(drift(wells.coords))).any():
        raise InputError(
            f"{parameter} has no value at {listed(wells.names_of(missed))}. Use a raster that covers every well, "
            "or leave those wells out."
        )


def following(zones: list[WellZone], drift: Drift, job: Job) -> list[WellZone]:
    """The zones, with tops that follow a seismic map."""
    for zone in zones:
        require_cover(drift, zone.sampled["top"], "DRIFT")
    job.info("The top follows the DRIFT raster, scaled and tied to the wells.")
    return [replace(zone, drift=drift) for zone in zones]
