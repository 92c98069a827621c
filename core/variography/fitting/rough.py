"""A model in a few dozen evaluations of the likelihood, for trials that need no more."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...arrays import Floats
from ...blas import one_blas_thread
from ...spatial.samples import Samples
from ..model import Model
from ..structures import Anisotropy, Matern
from .likelihood import Likelihood

_NUGGETS, _SMOOTHNESS = (0.1, 0.4, 2.0, 0.01, 1e-4), (0.5, 1.5)
_RANGES = (0.4, 0.05, 0.15, 1.0, 2.5)  # of the samples' extent
_FLATNESS = (1.0, 0.1, 0.01, 0.001)  # the vertical range over the horizontal


@one_blas_thread()
def rough_model(samples: Samples, drift: Floats | None = None) -> Model:
    """The likeliest nugget and Matérn on a coarse lattice, searched one axis at a time. The samples must be exact."""
    likelihood, extent = Likelihood(samples, drift), float(np.linalg.norm(np.ptp(samples.coords, axis=0)))

    @cache
    def judged(flatness: float, reach: float, nu: float, nugget: float) -> tuple[float, Model]:
        shape = Anisotropy(vertical=flatness * reach * extent if flatness < 1 else None)
        model = Model(nugget, (Matern(1.0, reach * extent, nu, shape),))
        found = likelihood.evaluate(model)
        return found.deviance, model.scaled(found.scale) if found.scale > 0 else model

    axes = [_FLATNESS if samples.map_dim == 3 else _FLATNESS[:1], _RANGES, _SMOOTHNESS, _NUGGETS]
    best = [axis[0] for axis in axes]
    for index in [*range(len(axes))] * 3:
        best[index] = min(axes[index], key=lambda value: judged(*best[:index], value, *best[index + 1 :])[0])
    return judged(*best)[1]
