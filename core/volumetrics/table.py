"""The volume table: a row per zone, compartment and lease, and totals."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..simulation.summaries import STATISTICS, statistics
from .columns import VOLUMES
from .fluids import M3_PER_BARREL, M3_PER_CUBIC_FOOT, Fluids
from .sums import SPLIT, SUMS

TOTAL = "Total"
UNLEASED = "Outside leases"
OUTSIDE = "Outside compartments"
LABELS = ("zone", "compartment", "lease")
CASES = ("P90", "P50", "P10", "mean")
_AREAS = [SUMS.index(name) for name in ("area_m2", "productive_m2")]
_SLIVER = 1e-5


def breakdown(
    sums: Floats, zones: Sequence[str], leases: Sequence[str], compartments: Sequence[str] = ()
) -> tuple[pd.DataFrame, Floats]:
    """The `zone`, any `compartment` and `lease` of each row, and its sums, from (zones, parcels, ..., quantities) sums.

    Parcels of one name are one lease. The last row is the whole field. Zones lie above each other, so a total over
    them has the area of the largest. A compartment has rows only for the leases that it meets.
    """
    sums = np.roll(sums.reshape(len(sums), 1 + len(compartments), -1, *sums.shape[2:]), -1, axis=1)
    names = list(dict.fromkeys(leases))
    by_lease = [sums[:, :, 1:][:, :, np.array(leases) == name].sum(axis=2) for name in names]
    rest = sums[:, :, 0] - sum(by_lease)
    if names and (rest[:, -1, ..., 0] > _SLIVER * sums[:, -1, 0, ..., 0]).any():
        names.append(UNLEASED)
        by_lease.append(np.maximum(rest, 0.0))
    table = np.stack([*by_lease, sums[:, :, 0]], axis=2)
    zone_names = [zone or TOTAL for zone in zones]
    if zones[0]:
        table = np.concatenate([table, over_zones(table)[None]])
        zone_names.append(TOTAL)
    labels = pd.DataFrame(
        product(zone_names, [*compartments, TOTAL], [*names, TOTAL]), columns=["zone", "compartment", "lease"]
    )
    rows = table.reshape(-1, *table.shape[3:])
    if not compartments:
        return labels.drop(columns="compartment"), rows
    areas = rows[..., 0].reshape(*table.shape[:3], -1)[..., 0]
    is_met = areas > _SLIVER * areas[:, :, -1:]
    is_met[:, -1], is_met[:, :, -1] = True, True
    is_met[:, -2] &= (areas[:, -2, -1] > _SLIVER * areas[:, -1, -1]).any()
    return labels[is_met.ravel()].reset_index(drop=True), rows[is_met.ravel()]


def over_zones(sums: Floats) -> Floats:
    total = sums.sum(axis=0)
    total[..., _AREAS] = sums[..., _AREAS].max(axis=0)
    return total


def volume_columns(sums: Floats, fluids: Fluids, recovery: Floats | None = None) -> dict[str, Floats]:
    """The published columns, from (..., quantities) sums. Realizations may each have a `recovery` factor."""
    columns = dict(zip(VOLUMES, np.moveaxis(sums, -1, 0)))
    free, dissolved = columns.pop("free_gas_sm3"), columns.pop("solution_gas_sm3")
    columns.update(
        oil_stb=columns["oil_sm3"] / M3_PER_BARREL,
        gas_sm3=free + dissolved,
        gas_scf=(free + dissolved) / M3_PER_CUBIC_FOOT,
    )
    if fluids.rs is not None:
        columns.update(free_gas_sm3=free, solution_gas_sm3=dissolved)
    if fluids.recovery_factor is not None:
        for name in ("oil_sm3", "oil_stb", "gas_sm3", "gas_scf"):
            columns[f"recoverable_{name}"] = (fluids.recovery_factor if recovery is None else recovery) * columns[name]
    return columns


def extent_columns(sums: Floats, has_wells: bool) -> dict[str, Floats]:
    """The productive area and, with wells, each of `SPLIT` in its two parts, from (..., quantities) sums."""
    of = dict(zip(SUMS, np.moveaxis(sums, -1, 0)))
    of["gas_sm3"] = of["free_gas_sm3"] + of["solution_gas_sm3"]
    columns = {"productive_m2": of["productive_m2"]}
    for name, unit in SPLIT.items() if has_wells else ():
        whole, far = of[f"{name}_{unit}"], of[f"far_{name}"]
        far = np.where(far > whole * (1 - 1e-9), whole, far)  # so that no rounding is left as near
        columns |= {f"{name}_near_{unit}": whole - far, f"{name}_extrapolated_{unit}": far}
    return columns


def best_columns(sums: Floats, fluids: Fluids, has_wells: bool) -> dict[str, Floats]:
    return volume_columns(sums, fluids) | extent_columns(sums, has_wells)


def case_columns(sums: Floats, fluids: Fluids, recovery: Floats | None = None) -> dict[str, Floats]:
    """The mean of each published column, then the `CASES` of oil and gas, from (rows, realizations, quantities) sums.
    Last come the cases of the rock and the productive area, and the means of `extent_columns`.

    Each row's percentiles are of its own totals, so those of the parts do not add up to the whole's.
    """
    volumes = volume_columns(sums, fluids, recovery)
    columns = {name: values.mean(axis=1) for name, values in volumes.items()}
    for name, values in volumes.items():
        kind, _, unit = name.rpartition("_")
        if kind.removeprefix("recoverable_") in ("oil", "gas"):
            found = dict(zip(STATISTICS, statistics(values.T)))
            columns.update(
                {f"{kind}_{case.lower()}{'' if unit == 'sm3' else f'_{unit}'}": found[case] for case in CASES}
            )
    extents = extent_columns(sums, has_wells=True)
    for kind, values in (("grv", volumes["grv_m3"]), ("productive", extents["productive_m2"])):
        found = dict(zip(STATISTICS, statistics(values.T)))
        columns |= {f"{kind}_{case.lower()}": found[case] for case in CASES[:3]}
    columns |= {name: values.mean(axis=1) for name, values in extents.items()}
    return {name: values for name, values in columns.items() if "_mean_" not in name}
