"""More picks than one system holds: realizations are tied to an even part of them, and then shifted to honour the rest.

Kriging is a projection, so the map of a part, plus the map of what that misses at every pick, is the map of them all.
The spread about it is the part's, which is a little wider than that of all the picks.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..execution import Job
from ..interpolation.kriging import Kriging
from ..simulation.spectral.fields import System
from ..spatial.neighbours import canonical_order
from ..spatial.thinning import farthest_first
from ..spatial.trend import with_constant
from .property_models import Belief

_EVEN = 2000  # picks
_MOST_EXACT = 1000  # among noisy ones; so few are all kept
_RUN = 512


def thinned(belief: Belief, label: str, job: Job) -> Belief:
    """The belief, which has one model, in an even part of its samples, with the `shift` that the others call for."""
    samples, plausible = belief.samples.less_given_throws(), belief.models[0]
    order, exact = canonical_order(samples.coords), samples.noise == 0
    kept = order[farthest_first(samples.coords[order], _EVEN)[0]]
    if exact.sum() <= _MOST_EXACT:
        kept = np.append(kept[~exact[kept]], order[exact[order]])
    part, terms = samples.take(kept), belief.terms(plausible.trend)
    system = System(plausible.model, part.coords, terms[kept], part.errors, part.faults)
    weights, coefficients = (column[:, 0] for column in system.dual(part.values[:, None]))
    covariance, misses = system.covariance, samples.values - with_constant(terms) @ coefficients
    tied, placed = covariance.place(part.coords), covariance.place(samples.coords)
    for first in range(0, len(samples), _RUN):
        job.check()
        misses[first : first + _RUN] -= system.modes @ weights @ covariance.modes(placed[:, first : first + _RUN])
        misses[first : first + _RUN] -= weights @ covariance.table(tied, placed[:, first : first + _RUN])
    misses[kept] = 0.0  # what is left there is their own noise, which the part's system has filtered
    job.info(
        f"The realizations of {label} are tied to {len(part):,} of its {len(samples):,} samples, spread evenly, and "
        "shifted so that their mean honours them all."
    )
    shift = Kriging(system.model).fit(samples.with_values(misses), job.quiet())
    return replace(belief, samples=belief.samples.take(kept), drift=belief.drift[kept], shift=shift)
