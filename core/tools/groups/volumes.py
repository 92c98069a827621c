"""The outputs of the volume tools."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ...wording import number
from ..base import Call, Form, Results

if TYPE_CHECKING:
    from ...execution import Job
    from ...reports.volumes import Record
    from ...volumetrics.parcels import Field
    from ...volumetrics.totals import UncertainVolumes, Volumes
    from ...volumetrics.zones import Zone


def declare(form: Form) -> None:
    declare_tables(form)
    form.raster_output("OUTPUT_OIL", "Oil per area", "Sm³ of oil per m², with a band per zone.")
    form.raster_output(
        "OUTPUT_GAS", "Gas per area", "Sm³ of free and solution gas per m², with a band per zone.", by_default=False
    )
    form.raster_output("OUTPUT_TOP", "Top", "The top of each zone.")
    form.raster_output("OUTPUT_BASE", "Base", "The base of each zone, for a section.", by_default=False)
    form.raster_output("OUTPUT_PAY", "Net pay", "The net thickness above the water contact.", by_default=False)
    form.raster_output("OUTPUT_FLUIDS", "Fluids", "1 gas, 2 gas over oil, 3 oil, 4 water, 5 no reservoir.")
    declare_report(form, "The inputs, tables, maps, sections, mis-ties and every warning, in one file.")
    form.number_result("OIL_SM3", "Oil in place (Sm³)")
    form.number_result("OIL_STB", "Oil in place (STB)")
    form.number_result("GAS_SM3", "Gas in place (Sm³)")
    form.number_result("GAS_SCF", "Gas in place (scf)")
    form.number_result("GRV_M3", "Gross rock volume above the water contact (m³)")


def declare_tables(form: Form) -> None:
    form.layer_output("OUTPUT_TABLE", "Volumes", "A row per zone, compartment and lease, and totals.", "table")
    form.layer_output(
        "OUTPUT_LEASES",
        "Leases with volumes",
        "Each lease polygon, with its volumes over all zones.",
        "polygon",
        False,
        "LEASES",
    )


def declare_report(form: Form, tip: str) -> None:
    form.report_output(tip)
    units = "Field units are acres, acre-feet, MMSTB and Bcf. Depths keep their own unit, and no other output changes."
    form.choice("REPORT_UNITS", "Units of the report", units, ["Metric", "Field"], advanced=True)


def record(call: Call, **decided: Any) -> Record:
    """What a report says of this run. `decided` are values that the run chose for parameters."""
    from ...reports.units import Units
    from ...reports.volumes import Record

    labels = {name: item.label for name, item in call.tool.parameters.items() if not item.is_output}
    units = Units(is_field=call.choice("REPORT_UNITS", [False, True]))
    return Record(f"krigwell:{call.tool.id}", call.tool.title, labels, call.outputs.parameters | decided, units)


def write_tables(call: Call, volumes: Volumes | UncertainVolumes) -> dict[str, Any]:
    call.write("OUTPUT_TABLE", volumes.table)
    if call["LEASES"]:
        call.extend("OUTPUT_LEASES", "LEASES", volumes.leases)
    elif call.wants("OUTPUT_LEASES"):
        call.job.warn("No LEASES are given, so OUTPUT_LEASES is not written.")
    return volumes.totals


def in_place(call: Call, zones: list[Zone], area: Field, job: Job) -> Results:
    """Sum the volumes of zones over a field, and write whichever outputs are wanted."""
    from ...io.volume_maps import start_maps, write_block
    from ...volumetrics.totals import best_estimate

    summing, reporting = job.split(1, call.wants("OUTPUT_HTML"))
    write = partial(write_block, start_maps(zones, area, call.outputs), zones[0].fluids.down)
    volumes, views = best_estimate(zones, area, summing, write)
    totals = {name: number(value) for name, value in volumes.totals.items()}
    job.info(
        "In place: {OIL_SM3} Sm³ ({OIL_STB} STB) of oil, and {GAS_SM3} Sm³ ({GAS_SCF} scf) of gas.".format(**totals)
    )
    if call.wants("OUTPUT_HTML"):
        from ...reports.volumes import volume_report

        call.outputs.text("OUTPUT_HTML", volume_report(volumes, views, area, record(call), reporting))
    return write_tables(call, volumes)
