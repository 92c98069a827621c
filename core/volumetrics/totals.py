"""From zones to the tables of their volumes: one best estimate, or the cases of many realizations."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..execution import Job
from .accumulations import Terrain, Tested, Witnesses
from .closure_review import review_closures
from .expected import expected_sums
from .fluids import Fluids
from .in_place import Overview, ZoneBlock, ZoneVolumes, sum_zone
from .parcels import Field
from .plausibility import review
from .ranges import Draws
from .stacking.overlaps import warn_of_overlaps
from .table import CASES, best_columns, breakdown, case_columns, over_zones, volume_columns
from .zones import WellZone, Zone

TOTALS = ("OIL_SM3", "OIL_STB", "GAS_SM3", "GAS_SCF", "GRV_M3")
EXPECTED = ("OIL_EXPECTED_SM3", "GAS_EXPECTED_SM3", "GRV_EXPECTED_M3")


@dataclass(frozen=True, eq=False)
class Volumes:
    """`table` has a row per zone and lease, and ends with the field's. `leases` is indexed by feature number.

    `terrains` has each zone's, for its spill points.
    """

    table: pd.DataFrame
    leases: pd.DataFrame
    expected: dict[str, float]
    terrains: list[Terrain]

    @property
    def totals(self) -> dict[str, float]:
        return {name: float(self.table[name.lower()].iloc[-1]) for name in TOTALS} | self.expected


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
    results, terrains, likely = [], [], []
    for band, (zone, step) in enumerate(zip(zones, job.split(*[1] * len(zones)))):
        found, terrain = _zone_volumes(zone, area, about(zone, step), partial(write, band))
        results.append(found)
        terrains.append(terrain)
        likely += [expected_sums(found, about(zone, job))] if zone.wells else []
    warn_of_overlaps([result.overview for result in results], job)
    published = partial(best_columns, has_wells=bool(zones[0].wells))
    table, leases, _ = _tables(np.array([result.sums for result in results]), zones, area, published)
    columns = volume_columns(np.sum(likely, axis=0), zones[0].fluids) if likely else {}
    expected = {name: float(columns[name.lower().replace("_expected", "")]) for name in EXPECTED if columns}
    return Volumes(table, leases, expected, terrains), [result.overview for result in results]


def _zone_volumes(zone: Zone, area: Field, job: Job, write: Callable[[ZoneBlock], None]) -> tuple[ZoneVolumes, Terrain]:
    parcels = area.parcels(zone.name, zone.fluids)
    mapping, summing, surveying, reviewing = job.split(20 * area.only_tested, 20, 1, 1)
    tested = Tested.of(zone, parcels, area.wells, mapping) if area.only_tested else None
    found = sum_zone(zone, parcels, tested.counted if tested else None, summing, write)
    review(found, job)
    terrain = tested.terrain if tested else Terrain.seen_in(found.overview, parcels, surveying)
    wells = tested.wells if tested else Witnesses.of(zone, area.wells, parcels, terrain)
    review_closures(found.overview, terrain, wells, area.only_tested, reviewing)
    return found, terrain.sampled(found.overview.step)


def _tables(
    sums: Floats, zones: list[Zone], area: Field, columns: Callable[[Floats, Fluids], dict[str, Floats]]
) -> tuple[pd.DataFrame, pd.DataFrame, Floats]:
    """The table of volumes, that of the lease features, and the field's own sums."""
    fluids, features = zones[0].fluids, [lease.feature for lease in area.leases]
    labels, rows = breakdown(sums, [zone.name for zone in zones], area.lease_names, area.compartment_names)
    leases = pd.DataFrame(columns(over_zones(sums)[1 : 1 + len(features)], fluids), features)
    return labels.assign(**columns(rows, fluids)), leases, rows[-1]


def tabulate(sums: Floats, zones: list[Zone], area: Field, draws: Draws) -> UncertainVolumes:
    recovery = draws.constants.get("recovery_factor")
    table, leases, whole = _tables(sums, zones, area, partial(case_columns, recovery=recovery))
    each = {"realization": np.arange(len(whole)) + 1, **volume_columns(whole, zones[0].fluids, recovery)}
    for name in draws.departures:
        each |= _drawn(name, draws.departures[name], zones, area)
    return UncertainVolumes(table, leases, pd.DataFrame({**each, **draws.constants}))


def _drawn(name: str, departures: Floats, zones: list[Zone], area: Field) -> dict[str, Floats]:
    """A column for each draw of a contact or a factor: its value if all that it moves have the same, or its shift."""
    by_zone = [[item.fluids for item in area.compartments.get(zone.name, ())] or [zone.fluids] for zone in zones]
    groups = {"": [fluids for own in by_zone for fluids in own]}
    if departures.shape[1] > 1:
        words = [re.sub(r"\W+", "_", own).strip("_")[:40] for own in area.compartment_names]
        are_distinct = len({word.casefold() for word in words} | {"", "shift"}) == len(words) + 2
        groups = {f"_{word if are_distinct else at + 1}": [own[at] for own in by_zone] for at, word in enumerate(words)}
    columns = {}
    for (suffix, members), moves in zip(groups.items(), departures.T):
        values = {getattr(fluids, name) for fluids in members if fluids} - {None}
        if len(values) == 1:
            columns[name + suffix] = values.pop() + moves
        elif values:
            columns[f"{name}_shift{suffix}"] = moves
    return columns
