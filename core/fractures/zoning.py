"""The probability of each set in each cell, by indicator simulation."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Texts
from ..execution import Job
from ..simulation.indicator import Indicators, class_probabilities
from ..simulation.runs import Runs
from ..spatial.domain import Domain
from ..spatial.grid import Grid, round_size
from ..spatial.samples import Samples
from ..variography.model import Model
from ..wording import counted
from .sets import Sets

_MOST_REFINED_CELLS = 250_000


def level_step(coords: Floats, sets: Sets, grid: Grid) -> float | None:
    """Thinner levels than the grid's, if the picks have zones that those would blur.

    Each pick's set is foretold from the other picks of its cell, and a step must clearly lower the Brier score.
    """
    if not (levels := grid.levels) or len(sets.names) < 2:
        return None
    coords, is_of = coords[sets.codes > 0], 1.0 * (sets.codes[sets.codes > 0, None] == list(sets.names))
    column = np.unique(np.floor(coords[:, :2] / [grid.dx, grid.dy]), axis=0, return_inverse=True)[1].ravel()

    def errors(step: float) -> Floats:
        level = np.floor(-coords[:, 2] / (step * levels.vertical.scale))
        cells = np.unique(column * (np.ptp(level) + 1) + level, return_inverse=True)[1]
        others = np.column_stack([np.bincount(cells, each) for each in is_of.T])[cells] - is_of + is_of.mean(axis=0)
        return np.square(others / others.sum(axis=1, keepdims=True) - is_of).sum(axis=1)

    usual = levels.step / levels.vertical.scale
    best, least = usual, errors(usual)
    for step in (round_size(usual / 2), round_size(usual / 4)):
        gains = least - (found := errors(step))
        if gains.mean() > 2 * gains.std() / np.sqrt(len(gains)) and grid.cells * usual / step <= _MOST_REFINED_CELLS:
            best, least = step, found
    return None if best == usual else best


def set_probabilities(
    coords: Floats, names: Texts, sets: Sets, models: list[Model], domain: Domain, runs: Runs, job: Job
) -> Floats:
    """These are the chances that a pick is of a set, so they are not weighted."""
    samples = Samples(coords, sets.codes.astype(float), names, "set")
    job.info(
        f"Each probability is a share of {counted(runs.realizations, 'realization')}. A cell with several picks takes "
        "the set of one of them, drawn anew for each realization."
    )
    quiet = job.quiet()  # it would warn of picks that differ within a cell, which is usual
    # Picks crowd where fractures are dense or well seen, so their counts are no target for the volume's proportions.
    indicators = Indicators(list(sets.names), sets.counts / sets.counts.sum(), models, leeway=1.0)
    found = class_probabilities(samples, domain, indicators, runs, quiet)
    for message in quiet.messages:
        if not message.is_warning:
            job.info(message.text)
    return found
