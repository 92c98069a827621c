"""Oil and gas in place, from wells or from any zones, to maps, tables and a report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from .. import limits
from ..errors import InputError
from ..execution import Job
from ..inputs.domain import GridOptions, build_domain
from ..inputs.leases import Field, bounded_by_leases, read_field
from ..inputs.reservoir import ContactTable, ReservoirOptions, read_zones
from ..inputs.tables import PolygonTable
from ..inputs.wells import Wells
from ..io.outputs import Outputs
from ..io.raster_writing import RasterWriter
from ..spatial.raster import Raster
from ..spatial.search import Search
from ..variography.model import Model
from ..variography.text import format_model
from ..volumetrics.columns import FLUID_CLASSES
from ..volumetrics.fluids import Fluids
from ..volumetrics.in_place import Overview, ZoneBlock, sum_zone
from ..volumetrics.review import review
from ..volumetrics.table import over_zones, volume_columns, volume_table
from ..volumetrics.zones import WellZone, Zone, krige_zone
from ..wording import listed, number

TOTALS = ("OIL_SM3", "OIL_STB", "GAS_SM3", "GAS_SCF", "GRV_M3")


@dataclass(frozen=True, eq=False)
class HipRequest:
    """`models` is keyed by top, thickness, porosity, saturation and net_to_gross; any that is absent is fitted."""

    wells: Wells
    reservoir: ReservoirOptions
    fluids: Fluids
    grid: GridOptions = field(default_factory=GridOptions)
    leases: PolygonTable | None = None
    models: Mapping[str, Model] = field(default_factory=dict)
    search: Search = field(default_factory=Search)
    seismic_top: Raster | None = None
    contacts: ContactTable | None = None

    def read(self, job: Job, limit: int = limits.MAX_CELLS) -> tuple[list[WellZone], Field]:
        """The checked zones, and the field."""
        zones = read_zones(self.wells, self.reservoir, self.fluids, job, self.contacts)
        domain = build_domain(bounded_by_leases(self.grid, self.leases, job), self.wells, job, limit=limit)
        if self.seismic_top:
            drift = partial(self.seismic_top.sample, frame=domain.frame)
            zones = [replace(zone, drift=drift) for zone in zones]
            for top in (zone.sampled["top"] for zone in zones):
                if (missed := np.isnan(drift(top.coords))).any():
                    raise InputError(
                        f"DRIFT has no value at {listed(top.names_of(missed))}. Use a raster that covers every well, "
                        "or leave those wells out."
                    )
            job.info("The top follows the DRIFT raster, scaled and tied to the wells.")
        return zones, read_field(domain, self.leases, job)

    def krige(self, zones: list[WellZone], area: Field, job: Job) -> list[Zone]:
        return [
            krige_zone(zone, area.domain.grid, self.models, self.search, about(zone, step))
            for zone, step in zip(zones, job.split(*[1] * len(zones)))
        ]


@dataclass(frozen=True, eq=False)
class Volumes:
    """`table` has a row per zone and lease, and ends with the field's. `leases` is indexed by feature number."""

    table: pd.DataFrame
    leases: pd.DataFrame

    @property
    def totals(self) -> dict[str, float]:
        return {name: float(self.table[name.lower()].iloc[-1]) for name in TOTALS}


def about(zone: Zone | WellZone, job: Job) -> Job:
    return job.about(f"Zone {zone.name}" if zone.name else "")


def hip(request: HipRequest, outputs: Outputs, job: Job) -> Volumes:
    """Krige the wells, and write whichever of `hip`'s rasters and report are wanted."""
    fitting, summing = job.split(1, 3)
    zones, area = request.read(job)
    return in_place(request.krige(zones, area, fitting), area, outputs, summing)


def best_estimate(
    zones: list[Zone], area: Field, job: Job, writers: Mapping[str, RasterWriter]
) -> tuple[Volumes, list[Overview]]:
    """Sum and review each zone's volumes, while its maps stream to `writers`."""
    parcels, fluids, results = area.parcels(), zones[0].fluids, []
    for band, (zone, step) in enumerate(zip(zones, job.split(*[1] * len(zones)))):
        results.append(sum_zone(zone, parcels, about(zone, step), partial(_write_block, writers, band)))
        review(results[-1], about(zone, job))
    sums = np.array([result.sums for result in results])
    by_feature = pd.DataFrame(volume_columns(over_zones(sums)[1:], fluids), [lease.feature for lease in area.leases])
    table = volume_table(sums, [zone.name for zone in zones], area.lease_names, fluids)
    return Volumes(table, by_feature), [result.overview for result in results]


def in_place(zones: list[Zone], area: Field, outputs: Outputs, job: Job) -> Volumes:
    """Sum the volumes of zones over a field, and write whichever rasters and report are wanted."""
    summing, reporting = job.split(1, outputs.wants("OUTPUT_HTML"))
    volumes, views = best_estimate(zones, area, summing, _start_maps(zones, area, outputs))
    totals = {name: number(value) for name, value in volumes.totals.items()}
    job.info(
        "In place: {OIL_SM3} Sm³ ({OIL_STB} STB) of oil, and {GAS_SM3} Sm³ ({GAS_SCF} scf) of gas.".format(**totals)
    )
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.volumes import volume_report

        outputs.text("OUTPUT_HTML", volume_report(volumes.table, views, area, outputs.parameters, reporting))
    return volumes


def band_names(zones: list[Zone], labels: list[str]) -> list[str]:
    return [f"{zone.name}: {label}" if zone.name else label for zone in zones for label in labels]


def _start_maps(zones: list[Zone], area: Field, outputs: Outputs) -> dict[str, RasterWriter]:
    fluids = zones[0].fluids
    maps = {
        "OUTPUT_OIL": ("Oil in place (Sm³/m²)", "volume"),
        "OUTPUT_GAS": ("Gas in place (Sm³/m²)", "volume"),
        "OUTPUT_TOP": (f"Top {fluids.direction} ({fluids.unit})", fluids.direction),
        "OUTPUT_PAY": (f"Net pay ({fluids.unit})", "thickness"),
        "OUTPUT_FLUIDS": ("Fluids", "fluids"),
    }
    models = "; ".join(
        f"{zone.name} {name}: {format_model(model)}".strip() for zone in zones for name, model in zone.models.items()
    )
    return {
        name: outputs.raster(
            name,
            area.domain,
            band_names(zones, [label]),
            kind,
            classes=FLUID_CLASSES if kind == "fluids" else None,
            model=models,
        )
        for name, (label, kind) in maps.items()
        if outputs.wants(name)
    }


def _write_block(writers: Mapping[str, RasterWriter], band: int, block: ZoneBlock) -> None:
    columns = block.columns
    maps = {
        "OUTPUT_OIL": lambda: columns.oil,
        "OUTPUT_GAS": lambda: columns.gas,
        "OUTPUT_TOP": lambda: columns.rock.top,
        "OUTPUT_PAY": lambda: columns.net_pay,
        "OUTPUT_FLUIDS": columns.classes,
    }
    for name, writer in writers.items():
        writer.write(block.spread(maps[name]()), block.window, band)
