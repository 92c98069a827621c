"""The probability of each set in each cell, by indicator simulation."""

from __future__ import annotations

from ..arrays import Floats, Texts
from ..execution import Job
from ..simulation.indicator import Indicators, class_probabilities
from ..simulation.runs import Runs
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..variography.model import Model
from ..wording import counted
from .sets import Sets


def set_probabilities(
    coords: Floats, names: Texts, sets: Sets, models: list[Model], domain: Domain, runs: Runs, job: Job
) -> Floats:
    samples = Samples(coords, sets.codes.astype(float), names, "set")
    job.info(
        f"Each probability is a share of {counted(runs.realizations, 'realization')}. A cell with several picks takes "
        "the set of one of them, drawn anew for each realization."
    )
    quiet = job.quiet()  # it would warn of picks that differ within a cell, which is usual
    # Picks crowd where fractures are dense or well seen, so their counts are no target for the volume's proportions.
    indicators = Indicators(list(sets.names), sets.proportions, models, leeway=1.0)
    found = class_probabilities(samples, domain, indicators, runs, quiet)
    for message in quiet.messages:
        if not message.is_warning:
            job.info(message.text)
    return found
