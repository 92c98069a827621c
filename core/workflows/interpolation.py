"""From samples to the map of a method that needs no variogram."""

from __future__ import annotations

from ..execution import Job
from ..interpolation.interface import Interpolator
from ..interpolation.shapes import Overshoot
from ..io.outputs import Outputs
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from .maps import write_map


def interpolate_map(method: Interpolator, samples: Samples, domain: Domain, outputs: Outputs, job: Job) -> None:
    """Write OUTPUT, and warn if it leaves the range of the data."""
    fitting, mapping = job.split(1, 4)
    low, high = write_map(method.fit(samples, fitting), domain, [samples.field], outputs, mapping)
    overshoot = Overshoot.of(low, high, samples)
    if overshoot.share:
        job.warn(f"The map of {samples.field} {overshoot}. MINIMUM and MAXIMUM can hold it within that range.")
