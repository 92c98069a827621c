"""From samples to a kriged map."""

from __future__ import annotations

from ..execution import Job
from ..interpolation.clamping import Clamp, ClampedSurface
from ..interpolation.kriging import Kriging
from ..interpolation.kriging.method import check_system_size
from ..io.outputs import Outputs
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..spatial.search import Search
from ..variography.fitting import fit_model
from ..variography.model import Model
from ..variography.text import format_model
from .maps import write_map


def krige_map(
    samples: Samples,
    domain: Domain,
    outputs: Outputs,
    job: Job,
    model: Model | None,
    search: Search,
    clamp: Clamp,
    discretization: int | None = None,
) -> str:
    """Write OUTPUT and OUTPUT_ERROR, of cell means if `discretization` is given. Returns the text of the model."""
    fitting, mapping = job.split(1, 4)
    check_system_size(search, len(samples))
    clamp.check(samples, job)
    model = model or fit_model(samples, fitting).model
    block = None if discretization is None else domain.grid.cell
    surface = Kriging(model, search, block, discretization or 1).fit(samples, fitting)
    write_map(ClampedSurface(surface, clamp), domain, [samples.field], outputs, mapping, model=format_model(model))
    return format_model(model)
