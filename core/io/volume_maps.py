"""Streaming the maps of the volume tools."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..execution import Job
from ..simulation.summaries import STATISTICS
from ..variography.text import format_model
from ..volumetrics import contacts
from ..volumetrics.columns import FLUID_CLASSES
from ..volumetrics.in_place import Overview, ZoneBlock, spread
from ..volumetrics.parcels import Field
from ..volumetrics.uncertainty import Study, simulate_zone
from ..volumetrics.zones import Zone
from .outputs import Outputs
from .raster_writing import RasterWriter


def _band_names(zones: list[Zone], labels: list[str]) -> list[str]:
    return [f"{zone.name}: {label}" if zone.name else label for zone in zones for label in labels]


def start_maps(zones: list[Zone], area: Field, outputs: Outputs) -> dict[str, RasterWriter]:
    fluids = zones[0].fluids
    maps = {
        "OUTPUT_OIL": ("Oil in place (Sm³/m²)", "volume"),
        "OUTPUT_GAS": ("Gas in place (Sm³/m²)", "volume"),
        "OUTPUT_TOP": (f"Top {fluids.direction} ({fluids.unit})", fluids.direction),
        "OUTPUT_BASE": (f"Base {fluids.direction} ({fluids.unit})", fluids.direction),
        "OUTPUT_PAY": (f"Net pay ({fluids.unit})", "thickness"),
        "OUTPUT_FLUIDS": ("Fluids", "fluids"),
    }
    models = "; ".join(
        f"{zone.name} {name}: {format_model(model)}".strip() for zone in zones for name, model in zone.models.items()
    )
    own = area.compartments
    levels = [item for zone in zones for item in contacts.of_zone(zone.name, zone.fluids, own.get(zone.name, ()))]
    return {
        name: outputs.raster(
            name,
            area.domain,
            _band_names(zones, [label]),
            kind,
            classes=FLUID_CLASSES if kind == "fluids" else None,
            model=models,
            contacts=contacts.to_text(levels, area.domain.grid.dx / 100) if name == "OUTPUT_TOP" else None,
        )
        for name, (label, kind) in maps.items()
        if outputs.wants(name)
    }


def write_block(writers: Mapping[str, RasterWriter], down: float, band: int, block: ZoneBlock) -> None:
    columns = block.columns
    maps = {
        "OUTPUT_OIL": lambda: columns.oil,
        "OUTPUT_GAS": lambda: columns.gas,
        "OUTPUT_TOP": lambda: columns.rock.top,
        "OUTPUT_BASE": lambda: columns.rock.top + down * columns.rock.thickness,
        "OUTPUT_PAY": lambda: columns.net_pay,
        "OUTPUT_FLUIDS": columns.classes,
    }
    for name, writer in writers.items():
        writer.write(block.spread(maps[name](), name == "OUTPUT_FLUIDS"), block.window, band)


def start_uncertainty_maps(zones: list[Zone], area: Field, outputs: Outputs, seed: int) -> dict[str, RasterWriter]:
    fluid = zones[0].fluids.main.capitalize()
    maps = {
        "OUTPUT_PROBABILITY": (["Probability of hydrocarbons"], "probability"),
        "OUTPUT_SUMMARY": ([f"{fluid} in place (Sm³/m²), {name}" for name in STATISTICS], "volume"),
    }
    return {
        name: outputs.raster(name, area.domain, _band_names(zones, labels), kind, classes=None, seed=seed)
        for name, (labels, kind) in maps.items()
        if outputs.wants(name)
    }


def gather(
    study: Study, view: Overview, writers: dict[str, RasterWriter], sums: Floats, swings: dict[str, Floats], job: Job
) -> Floats:
    """Add up a zone's `sums` and `swings`, stream its maps, and give the overview of its probability and summary."""
    shown, band = np.full((1 + len(STATISTICS), *view.areas.shape), np.nan), study.ensemble.number
    for found in simulate_zone(study, job):
        sums += found.sums
        for name, departures in found.swings.items():
            swings[name] += departures
        maps = {"OUTPUT_PROBABILITY": (found.probability[None], 0), "OUTPUT_SUMMARY": (found.summary, 1)}
        for name, (values, first) in maps.items():
            if values is not None:
                view.paint(shown[first : first + len(values)], found.window, found.mask, values)
                if name in writers:
                    writers[name].write(spread(values, found.mask), found.window, band * len(values))
    return shown
