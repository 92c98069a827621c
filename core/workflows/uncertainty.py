"""Oil and gas in place as P90, P50 and P10, from wells to tables, maps and a report."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..inputs.leases import Field
from ..io.outputs import Outputs
from ..io.raster_writing import RasterWriter
from ..simulation.seeds import derived_seed, generator
from ..simulation.summaries import STATISTICS
from ..spatial.search import Search
from ..volumetrics.columns import QUANTITIES
from ..volumetrics.ensemble import Ensemble, Plan
from ..volumetrics.in_place import Overview, spread
from ..volumetrics.property_models import form_beliefs, likeness
from ..volumetrics.ranges import Draws, Range, check_contacts
from ..volumetrics.table import CASES, breakdown, case_columns, over_zones, volume_columns
from ..volumetrics.uncertainty import Study, simulate_zone
from ..volumetrics.zones import WellZone, Zone
from ..wording import number
from .hip import HipRequest, about, band_names, best_estimate

_ENOUGH_REALIZATIONS = 100
_WAVES_AS_WELLS = 400  # a realization's waves take as much memory as its weights for so many wells
_FLUIDS, _MODELS, _FIELDS = range(3)  # random streams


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


def hip_uncertainty(
    request: HipRequest, ranges: list[Range], realizations: int, seed: int, outputs: Outputs, job: Job
) -> UncertainVolumes:
    """Simulate the wells' properties, and write whichever of `hipuncertainty`'s rasters and report are wanted."""
    wants_report = outputs.wants("OUTPUT_HTML")
    fitting, kriging, simulating, reporting = job.split(1, 0.5, realizations / 40, 2 * wants_report)
    wells, area = request.read(job, min(limits.MAX_CELLS, limits.MAX_VOLUME_CELLS // realizations))
    _check(request, wells, area, ranges, realizations, job)
    zones = request.krige(wells, area, fitting)
    kriged, views = best_estimate(zones, area, kriging, {})
    draws = Draws.of(ranges, realizations, generator(seed, _FLUIDS), job)
    coords = np.vstack([samples.coords for zone in wells for samples in zone.sampled.values()])
    plan = Plan.of(area.domain.grid, coords, realizations, derived_seed(seed, _FIELDS), likeness(wells, job))
    writers, parcels = _start_maps(zones, area, outputs, seed), area.parcels()
    sums, maps = np.zeros((len(zones), len(parcels), realizations, len(QUANTITIES))), []
    swings: dict[str, Floats] = defaultdict(lambda: np.zeros(realizations))
    for index, (zone, step) in enumerate(zip(zones, simulating.split(*[1] * len(zones)))):
        believing, conditioning, summing = about(zone, step).split(2, 1, realizations / 40)
        own_seed = derived_seed(seed, _MODELS, index)
        beliefs = form_beliefs(zone, wells[index], request.models, realizations, own_seed, believing)
        ensemble = Ensemble.of(plan, wells[index], index, beliefs, conditioning)
        study = Study(ensemble, zone, draws, parcels, wants_report or "OUTPUT_SUMMARY" in writers, wants_report)
        maps.append(_gather(study, views[index], writers, sums[index], swings, summing))
    volumes = _tabulate(sums, zones, area, draws)
    for fluid in ("OIL", "GAS"):
        if volumes.totals[f"{fluid}_MEAN"] > 0:
            cases = ", ".join(f"{case} {number(volumes.totals[f'{fluid}_{case.upper()}'])}" for case in CASES)
            job.info(f"{fluid.capitalize()} in place, in Sm³: {cases}. P90 is the low case.")
    if wants_report:
        from ..reports.uncertainty import Findings, uncertainty_report

        findings = Findings(volumes.table, volumes.realizations, kriged.table, swings, views, maps)
        outputs.text("OUTPUT_HTML", uncertainty_report(findings, area, outputs.parameters | {"SEED": seed}, reporting))
    return volumes


def _check(request: HipRequest, zones: list[WellZone], area: Field, ranges: list[Range], count: int, job: Job) -> None:
    most = max(len(samples) for zone in zones for samples in zone.sampled.values())
    limits.require_within(most, limits.MAX_ALL_WELLS, "wells in one zone", "Select the wells in and around the field.")
    for size, limit, what in (
        (len(zones) * (1 + len(area.leases)), limits.MAX_VOLUME_TOTALS, "totals of a zone and lease"),
        (max(most, _WAVES_AS_WELLS), limits.MAX_WELL_REALIZATIONS, "weights of wells"),
    ):
        limits.require_within(size * count, limit, what, f"Use at most {limit // size:,} REALIZATIONS.")
    for zone in zones:
        check_contacts(ranges, zone.fluids, zone.name)
    if most == 1 and not ranges:
        raise InputError("One well says nothing of how the reservoir varies. Add wells, or give ranges.")
    if request.search != Search():
        job.info("The search applies to the kriged best estimate. Realizations are conditioned on all wells.")
    if count < _ENOUGH_REALIZATIONS:
        job.warn(f"P90 and P10 are rough with under {_ENOUGH_REALIZATIONS} REALIZATIONS. Use 500 to book volumes.")


def _start_maps(zones: list[Zone], area: Field, outputs: Outputs, seed: int) -> dict[str, RasterWriter]:
    fluid = zones[0].fluids.main.capitalize()
    maps = {
        "OUTPUT_PROBABILITY": (["Probability of hydrocarbons"], "probability"),
        "OUTPUT_SUMMARY": ([f"{fluid} in place (Sm³/m²), {name}" for name in STATISTICS], "volume"),
    }
    return {
        name: outputs.raster(name, area.domain, band_names(zones, labels), kind, classes=None, seed=seed)
        for name, (labels, kind) in maps.items()
        if outputs.wants(name)
    }


def _gather(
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


def _tabulate(sums: Floats, zones: list[Zone], area: Field, draws: Draws) -> UncertainVolumes:
    fluids = zones[0].fluids
    labels, rows = breakdown(sums, [zone.name for zone in zones], area.lease_names)
    leases = pd.DataFrame(case_columns(over_zones(sums)[1:], fluids), [lease.feature for lease in area.leases])
    each = pd.DataFrame({"realization": np.arange(rows.shape[1]) + 1, **volume_columns(rows[-1], fluids)})
    for name, values in draws.values(fluids).items():
        is_shared = len({getattr(zone.fluids, name) for zone in zones}) == 1
        each[name if is_shared else f"{name}_shift"] = values[:, 0] if is_shared else draws.departures[name]
    return UncertainVolumes(labels.assign(**case_columns(rows, fluids)), leases, each)
