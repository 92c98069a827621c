"""From zones to the tables of their volumes: one best estimate, or the cases of many realizations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..execution import Job
from .in_place import Overview, ZoneBlock, sum_zone
from .parcels import Field
from .plausibility import review
from .ranges import Draws
from .table import CASES, breakdown, case_columns, over_zones, volume_columns, volume_table
from .zones import WellZone, Zone

TOTALS = ("OIL_SM3", "OIL_STB", "GAS_SM3", "GAS_SCF", "GRV_M3")


@dataclass(frozen=True, eq=False)
class Volumes:
    """`table` has a row per zone and lease, and ends with the field's. `leases` is indexed by feature number."""

    table: pd.DataFrame
    leases: pd.DataFrame

    @property
    def totals(self) -> dict[str, float]:
        return {name: float(self.table[name.lower()].iloc[-1]) for name in TOTALS}


@dataclass(frozen=True, eq=False)
class UncertainVolumes:
    """`table` and `leases` are as in `Volumes`. `realizations` has the field's totals in each."""

    table: pd.DataFrame
    leases: pd.DataFrame
    realizations: pd.DataFrame

    @property
    def totals(self) -> dict[str, float]:
        names = (f"{fluid}_{case.lower()}" for fluid in ("oil", "gas") for case in CASES)
        return {name.upper(): float(self.table[name].iloc[-1]) for name in names}


def about(zone: Zone | WellZone, job: Job) -> Job:
    return job.about(f"Zone {zone.name}" if zone.name else "")


def best_estimate(
    zones: list[Zone], area: Field, job: Job, write: Callable[[int, ZoneBlock], None] = lambda zone, block: None
) -> tuple[Volumes, list[Overview]]:
    """Sum and review each zone's volumes, while its blocks stream to `write`."""
    parcels, fluids, results = area.parcels(), zones[0].fluids, []
    for band, (zone, step) in enumerate(zip(zones, job.split(*[1] * len(zones)))):
        results.append(sum_zone(zone, parcels, about(zone, step), partial(write, band)))
        review(results[-1], about(zone, job))
    sums = np.array([result.sums for result in results])
    by_feature = pd.DataFrame(volume_columns(over_zones(sums)[1:], fluids), [lease.feature for lease in area.leases])
    table = volume_table(sums, [zone.name for zone in zones], area.lease_names, fluids)
    return Volumes(table, by_feature), [result.overview for result in results]


def tabulate(sums: Floats, zones: list[Zone], area: Field, draws: Draws) -> UncertainVolumes:
    fluids = zones[0].fluids
    labels, rows = breakdown(sums, [zone.name for zone in zones], area.lease_names)
    leases = pd.DataFrame(case_columns(over_zones(sums)[1:], fluids), [lease.feature for lease in area.leases])
    each = pd.DataFrame({"realization": np.arange(rows.shape[1]) + 1, **volume_columns(rows[-1], fluids)})
    for name, values in draws.values(fluids).items():
        is_shared = len({getattr(zone.fluids, name) for zone in zones}) == 1
        each[name if is_shared else f"{name}_shift"] = values[:, 0] if is_shared else draws.departures[name]
    return UncertainVolumes(labels.assign(**case_columns(rows, fluids)), leases, each)
