"""Gives P90, P50, P10 and the mean of the oil and gas in place, by zone and lease. It simulates top, thickness,
porosity, saturation and net-to-gross through the wells many times, and sums each realization as "Oil and gas in
place" does. P90 is the low case.

The range allows for wells that sought high ground. It carries the trend of the structure, the link between
porosity and saturation, and how little a few wells say of the mean and the variogram. Leave the models empty to carry
their uncertainty. Contacts, factors, constants and a seismic map's error may have ranges.

Example: fill it in as for "Oil and gas in place" on the sample wells, and give the water contact a range of 1575 to
1588. The report's tornado chart shows that the contact matters most.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from .. import limits
from ..errors import InputError
from ..wording import number
from .base import Call, Form, Results
from .groups import constants, faults, fluids, reservoir, runs, search, siting, volumes
from .groups.wells import declare_error

if TYPE_CHECKING:
    from ..arrays import Floats
    from ..execution import Job
    from ..spatial.search import Search
    from ..volumetrics.parcels import Field
    from ..volumetrics.ranges import Range
    from ..volumetrics.zones import WellZone

TITLE = "In place with uncertainty"
SECTION = "volumes"
KEYWORDS = "P90, P50, P10, Monte Carlo, probabilistic, STOIIP, GIIP, reserves, risk, tornado, volume"


_ENOUGH_REALIZATIONS = 100
_WAVES_AS_WELLS = 400  # a realization's waves take as much memory as its weights for so many wells
_FLUIDS, _MODELS, _FIELDS, _TOPS = range(4)  # random streams


def declare(form: Form) -> None:
    reservoir.declare(form)
    declare_error(form, "top")
    faults.declare(form, "top")
    fluids.declare_ranges(form)
    constants.declare_ranges(form)
    tip = (
        "The lowest and the highest standard deviation that the error of DRIFT may have, in the unit of the tops. "
        "Unset, the wells' mis-ties give it. Set it if the map was tied to the wells."
    )
    form.under("Structure").range("DRIFT_ERROR_RANGE", "Range of the seismic top's error", tip)
    runs.declare_realizations(form, 500)
    runs.declare_seed(form)
    volumes.declare_tables(form)
    tip = "The field's volumes in each realization, with the contacts, factors and constants that it drew."
    form.layer_output("OUTPUT_REALIZATIONS", "Realizations", tip, "table", by_default=False)
    tip = "The share of realizations with oil or gas in each cell, with a band per zone."
    form.raster_output("OUTPUT_PROBABILITY", "Probability of hydrocarbons", tip)
    tip = "Mean, standard deviation, P90, P50 and P10 of the oil (or a gas field's gas) in Sm³/m², for each zone."
    form.raster_output("OUTPUT_SUMMARY", "Volume per area", tip)
    volumes.declare_report(form, "The tables, exceedance curves, a tornado chart, maps and every warning, in one file.")
    for fluid in ("Oil", "Gas"):
        for case in ("P90", "P50", "P10", "mean"):
            form.number_result(f"{fluid}_{case}".upper(), f"{fluid} in place, {case} (Sm³)")
    faults.declare_output(form)


def run(call: Call) -> Results:
    import numpy as np

    from ..io.volume_maps import gather, start_uncertainty_maps
    from ..simulation.seeds import derived_seed, generator
    from ..volumetrics.ensemble import Ensemble, Plan
    from ..volumetrics.property_models import form_beliefs, likeness, review_certainties
    from ..volumetrics.ranges import Draws
    from ..volumetrics.stacking.realizations import stacked
    from ..volumetrics.stacking.surfaces import stacks_of
    from ..volumetrics.sums import SUMS
    from ..volumetrics.table import CASES
    from ..volumetrics.totals import about, best_estimate, tabulate
    from ..volumetrics.uncertainty import Study

    job, realizations, seed = call.job, runs.read_realizations(call), runs.read_seed(call)
    ranges, models = fluids.read_ranges(call) + constants.read_ranges(call), reservoir.read_models(call)
    wants_report = call.wants("OUTPUT_HTML")
    fitting, kriging, simulating, reporting = job.split(1, 0.5, realizations / 40, 2 * wants_report)
    wells, area = reservoir.read(call, min(limits.MAX_CELLS, limits.MAX_VOLUME_CELLS // realizations))
    _check(search.read(call), wells, area, ranges, realizations, job)
    wells = _with_map_error(call, wells, area)
    zones = reservoir.krige(call, wells, area, fitting)
    kriged, views = best_estimate(zones, area, kriging)
    draws = Draws.of(ranges, realizations, generator(seed, _FLUIDS), job, len(area.compartment_names))
    coords = np.vstack([samples.coords for zone in wells for samples in zone.sampled.values()])
    plan = Plan.of(area.domain.grid, coords, realizations, derived_seed(seed, _FIELDS), likeness(wells, job))
    writers = start_uncertainty_maps(zones, area, call.outputs, seed)
    sums, maps = np.zeros((len(zones), area.parcel_count, realizations, len(SUMS))), {}
    swings: dict[str, Floats] = defaultdict(lambda: np.zeros(realizations))

    def ensemble_of(index: int, job: Job) -> Ensemble:
        zone, (placing, believing, conditioning) = zones[index], about(zones[index], job).split(1, 1, 1)
        review_certainties(wells[index], draws.constants, placing)
        site = None if wells[index].follows_stack("top") else siting.read(call).site(zone, area, models, job.quiet())
        tops_seed, own_seed = derived_seed(seed, _TOPS, index), derived_seed(seed, _MODELS, index)
        top = site.realized(plan.batches, plan.top_scores(index), tops_seed, placing) if site else None
        beliefs = form_beliefs(zone, wells[index], models, realizations, own_seed, believing, top)
        return Ensemble.of(plan, wells[index], index, beliefs, conditioning)

    stacks = stacks_of(wells)
    for stack, step in zip(stacks, simulating.split(*map(len, stacks))):
        steps = step.split(*[3] * len(stack), 0.1, *[realizations / 40] * len(stack))
        apart = list(map(ensemble_of, stack, steps))
        ensembles = stacked(apart, [zones[index] for index in stack], steps[len(stack)])
        for index, ensemble, summing in zip(stack, ensembles, steps[-len(stack) :]):
            zone, summing = zones[index], about(zones[index], summing)
            parcels = area.parcels(zone.name, zone.fluids)
            wants_summary = wants_report or "OUTPUT_SUMMARY" in writers
            view = views[index]
            mapped = view.rock if wants_report and view.step == 1 else None
            study = Study(ensemble, zone, draws, parcels, view.control, wants_summary, wants_report, mapped)
            if area.only_tested:
                seeking, summing = summing.split(1, 1)
                study = study.of_tested_closures(seeking)
            maps[index] = gather(study, view, writers, sums[index], swings, summing)
    found = tabulate(sums, zones, area, draws)
    for fluid in ("OIL", "GAS"):
        if found.totals[f"{fluid}_MEAN"] > 0:
            cases = ", ".join(f"{case} {number(found.totals[f'{fluid}_{case.upper()}'])}" for case in CASES)
            job.info(f"{fluid.capitalize()} in place, in Sm³: {cases}. P90 is the low case.")
    if (total := found.table.iloc[-1]).hcpv_m3 > 0:
        share = round(100 * total.hcpv_extrapolated_m3 / total.hcpv_m3)
        job.info(f"Of the realizations' mean, {100 - share} % is near wells, and {share} % is extrapolated.")
    if wants_report:
        from ..reports.uncertainty import Findings, uncertainty_report

        findings = Findings(found.table, found.realizations, kriged, swings, views, [maps[at] for at in sorted(maps)])
        call.outputs.text("OUTPUT_HTML", uncertainty_report(findings, area, volumes.record(call, SEED=seed), reporting))
    reservoir.write_throws(call, zones, area)
    call.write("OUTPUT_REALIZATIONS", found.realizations)
    return volumes.write_tables(call, found)


def _with_map_error(call: Call, zones: list[WellZone], area: Field) -> list[WellZone]:
    from ..volumetrics.map_error import MapError

    if not (ends := call.range("DRIFT_ERROR_RANGE")):
        return zones
    if not zones[0].drift:
        raise InputError("DRIFT_ERROR_RANGE is the error of a seismic map, but DRIFT is not set. Give it, or neither.")
    if call["MODEL_TOP"]:
        raise InputError("DRIFT_ERROR_RANGE and MODEL_TOP both give the error of DRIFT. Clear one of them.")
    error = MapError.over(area.domain.grid.bounds, *ends)
    return [replace(zone, drift_error=error) for zone in zones]


def _check(around: Search, zones: list[WellZone], area: Field, ranges: list[Range], count: int, job: Job) -> None:
    from ..spatial.search import Search
    from ..volumetrics.ranges import check_ranges

    most = min(max(len(samples) for zone in zones for samples in zone.sampled.values()), limits.MAX_ALL_WELLS)
    for size, limit, what in (
        (len(zones) * area.parcel_count, limits.MAX_VOLUME_TOTALS, "totals of a zone, compartment and lease"),
        (max(most, _WAVES_AS_WELLS), limits.MAX_WELL_REALIZATIONS, "weights of wells"),
        (area.domain.grid.cells * area.only_tested or 1, limits.MAX_TESTED_CELLS, "cells to seek closures in"),
    ):
        limits.require_within(size * count, limit, what, f"Use at most {limit // size:,} REALIZATIONS.")
    for zone in zones:
        own = {item.name: item.fluids for item in area.compartments.get(zone.name, ())} or {"": zone.fluids}
        for name, contents in own.items():
            if contents:
                check_ranges(ranges, contents, zone.name, name)
    if most == 1 and not ranges:
        raise InputError("One well says nothing of how the reservoir varies. Add wells, or give ranges.")
    if around != Search():
        job.info("The search applies to the kriged best estimate. Realizations are conditioned on all wells.")
    if count < _ENOUGH_REALIZATIONS:
        job.warn(f"P90 and P10 are rough with under {_ENOUGH_REALIZATIONS} REALIZATIONS. Use 500 to book volumes.")
