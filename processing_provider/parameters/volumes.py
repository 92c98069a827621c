"""The outputs of the tools that give one volume."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..form import Form

if TYPE_CHECKING:
    import pandas as pd

    from ...core.workflows.hip import Volumes
    from ..call import Call


def declare(form: Form) -> None:
    declare_tables(form)
    form.raster_output("OUTPUT_OIL", "Oil per area", "Sm³ of oil per m², with a band per zone.")
    form.raster_output(
        "OUTPUT_GAS", "Gas per area", "Sm³ of free and solution gas per m², with a band per zone.", by_default=False
    )
    form.raster_output("OUTPUT_TOP", "Top", "The top of each zone.")
    form.raster_output("OUTPUT_PAY", "Net pay", "The net thickness above the water contact.", by_default=False)
    form.raster_output("OUTPUT_FLUIDS", "Fluids", "1 gas, 2 gas over oil, 3 oil, 4 water, 5 no reservoir.")
    form.report_output("The inputs, table, maps, cross-section and every warning, in one file.")
    form.number_result("OIL_SM3", "Oil in place (Sm³)")
    form.number_result("OIL_STB", "Oil in place (STB)")
    form.number_result("GAS_SM3", "Gas in place (Sm³)")
    form.number_result("GAS_SCF", "Gas in place (scf)")
    form.number_result("GRV_M3", "Gross rock volume above the water contact (m³)")


def declare_tables(form: Form) -> None:
    form.layer_output("OUTPUT_TABLE", "Volumes", "A row per zone and lease, and totals.", "table")
    form.layer_output(
        "OUTPUT_LEASES", "Leases with volumes", "Each lease polygon, with its volumes over all zones.", "polygon", False
    )


def write_tables(call: Call, table: pd.DataFrame, leases: pd.DataFrame) -> None:
    from .. import sinks

    call.write("OUTPUT_TABLE", sinks.table_layer(table))
    if (source := call.source("LEASES")) is not None:
        if call.wants("OUTPUT_LEASES"):
            call.write("OUTPUT_LEASES", sinks.extended_layer(source, leases, call.job))
    elif call.wants("OUTPUT_LEASES"):
        call.job.warn("No LEASES are given, so OUTPUT_LEASES is not written.")


def write(call: Call, volumes: Volumes) -> dict[str, Any]:
    write_tables(call, volumes.table, volumes.leases)
    return volumes.totals
