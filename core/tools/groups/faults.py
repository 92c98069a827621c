"""The faults group."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...arrays import Floats
    from ...execution import Job
    from ...spatial.crs import Frame
    from ...spatial.domain import Domain
    from ...spatial.faults.network import Network
    from ...spatial.samples import Samples
    from ...variography.throws import ThrowEstimate


def declare_layer(form: Form, effect: str) -> None:
    """`effect` is a sentence on what faults do in this tool."""
    tip = f"Fault lines or fault polygons, in any CRS. {effect}"
    form.under("Faults").layer("FAULTS", "Faults", tip, "line polygon", optional=True)


def declare_barriers(form: Form) -> None:
    declare_layer(form, "A well counts only where no fault lies in between.")


def declare(form: Form, what: str = "surface") -> None:
    declare_layer(form, f"The {what} steps across each, and the step dies out at a free tip.")
    tip = (
        f"Each fault's largest throw, or a list of throws along it, in the unit of the {what}. Unset or empty, it "
        "comes from a polygon's Z, or else is estimated from the wells."
    )
    form.under("Faults").field("THROW_FIELD", "Throw of each fault", tip, "FAULTS", optional=True, advanced=True)


def declare_output(form: Form) -> None:
    tip = "Short lines along the faults, with the throw of each and its standard deviation."
    form.layer_output("OUTPUT_THROWS", "Throws", tip, "line", by_default=False, needs="FAULTS")


def read_network(call: Call, frame: Frame, places: Floats, values: Floats | None = None) -> Network | None:
    """The joined faults of the map that holds the (n, 2) `places`. Its `lines` are a shapely geometry."""
    from ...inputs import faults

    if call["FAULTS"] is None:
        return None
    field = call.field("THROW_FIELD")
    return faults.read_network(call.points("FAULTS", [field], "the faults"), frame, places, call.job, field, values)


def read(
    call: Call,
    samples: Samples,
    frame: Frame,
    around: Domain | Floats | None = None,
    drift: Callable[[Floats], Floats] | None = None,
    job: Job | None = None,
) -> Samples:
    """The samples with their faults. The map is the samples and what lies `around`: a domain, or more points."""
    from ...inputs import faults

    if call["FAULTS"] is None:
        if call["THROW_FIELD"]:
            call.job.warn("THROW_FIELD is ignored, since FAULTS is not set.")
        return samples
    has_throws = "THROW_FIELD" in call.tool.parameters
    network = read_network(call, frame, faults.places_of(samples, around), samples.values if has_throws else None)
    if network is None:
        return samples
    call.outputs.tags["faults"] = network.gaps.wkt
    return faults.faulted(samples, network, drift, job or call.job)


def write_throws(call: Call, frame: Frame, estimates: Callable[[], Mapping[str, ThrowEstimate | None]]) -> None:
    """OUTPUT_THROWS, if it is wanted, from an estimate for each zone. A tool without zones names its one ""."""
    import numpy as np
    import pandas as pd

    if not call.wants("OUTPUT_THROWS"):
        return
    found = {zone: estimate.table() for zone, estimate in estimates().items() if estimate}
    if not found:
        call.job.info("OUTPUT_THROWS is not written, since no FAULTS are kriged across.")
        return
    table = pd.concat([rows.assign(zone=zone) if zone else rows for zone, (rows, _) in found.items()])
    call.write("OUTPUT_THROWS", table.reset_index(drop=True), np.vstack([xy for _, xy in found.values()]), frame.crs)
