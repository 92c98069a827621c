"""From samples to the map of a method that needs no variogram."""

from __future__ import annotations

from ..execution import Job
from ..interpolation.interface import Interpolator
from ..interpolation.overshoot import SET_BOUNDARY, SET_BOUNDS, Overshoot
from ..io.outputs import Outputs
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from .maps import write_map


def interpolate_map(method: Interpolator, samples: Samples, domain: Domain, outputs: Outputs, job: Job) -> None:
    """Write OUTPUT, and say how far it leaves the range of the data."""
    fitting, mapping = job.split(1, 4)
    tally = write_map(method.fit(samples, fitting), domain, [samples.field], Overshoot.of(samples), outputs, mapping)
    tally.report(job, [SET_BOUNDS, SET_BOUNDARY])  # only Shepard can leave the range, and it has the bounds
