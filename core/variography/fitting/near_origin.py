"""The nugget of samples that leave wide gaps, from the close ones that the likelihood passed over.

At the lags of the gaps, noise looks the same as detail that is finer than the gaps. Taking detail for noise makes a map
miss its picks, and taking noise for detail makes it swing between the lines.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...execution import Job
from ...spatial.samples import Samples
from ...spatial.thinning import Gaps
from ...wording import number
from ..model import Model
from ..pairs import shuffled_order
from ..structures import Exponential
from .forms import LEAST_NUGGET
from .likelihood import Likelihood

_CLUMPS, _CLUMP = 24, 10  # and the samples in each
_REACH = 5.0  # of the detail, in typical gaps. It is exponential: a spherical one would draw rings at its range.
_TRIED = 30  # nuggets
_EVIDENCE = 6.0  # the gain in deviance that it takes to change the model
_SLIGHT = 1e-4  # of the variance: less detail is not worth a structure


def with_nugget_of_close_samples(model: Model, samples: Samples, job: Job) -> Model:
    """The model with the nugget that clumps of neighbours favour. What that loses becomes a short structure."""
    tree = cKDTree(samples.coords, 64, False, balanced_tree=False)
    clumps = samples.take(np.unique(tree.query(samples.coords[shuffled_order(samples.coords)[:_CLUMPS]], _CLUMP)[1]))
    likelihood, reach, variance = Likelihood(clumps), _REACH * Gaps.of(samples).width, float(samples.values.var())

    def changed(nugget: float) -> Model:
        detail = (Exponential(model.nugget - nugget, reach),) if model.nugget - nugget > _SLIGHT * variance else ()
        return replace(model, nugget=nugget, structures=model.structures + detail)

    def deviance(tried: Model) -> float:
        """At the model's own sill, which the gaps have fixed."""
        found = likelihood.evaluate(tried)
        squares = found.scale * float(found.errors @ found.errors)
        return 2 * float(found.log_deviations.sum()) + squares if math.isfinite(found.deviance) else math.inf

    least = LEAST_NUGGET * (model.sill if model.is_bounded else variance)
    best = min(map(changed, np.geomspace(least, variance, _TRIED).tolist()), key=deviance)
    if not deviance(best) < deviance(model) - _EVIDENCE:
        return model
    job.info(
        f"Close samples show a nugget of {number(best.nugget, 2)}, where the gaps suggest {number(model.nugget, 2)}."
        + " The rest is fine detail, with a short structure of its own." * (best.structures != model.structures)
    )
    return best
