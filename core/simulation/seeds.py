"""Seeds, and the independent random streams that come from one."""

from __future__ import annotations

import secrets

import numpy as np

from ..errors import InputError
from ..execution import Job

LARGEST_SEED = 2**31 - 1  # what QGIS's integer parameters hold


def choose_seed(seed: int | None, job: Job) -> int:
    """The seed that was given, or one that is drawn and logged so that the run can be repeated."""
    if seed is None:
        seed = secrets.randbelow(LARGEST_SEED) + 1
        job.info(f"The random seed is {seed}. Set SEED to it to repeat this run.")
    if seed < 0:
        raise InputError(f"SEED is {seed}. Give a whole number of 0 or more, or leave it unset.")
    return seed


def generator(seed: int, *stream: int) -> np.random.Generator:
    """The generator of one stream, such as (purpose, realization). It depends on nothing else, so not on workers.

    >>> generator(1, 0).random() == generator(1, 0).random() != generator(1, 1).random()
    True
    """
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream)))


def derived_seed(seed: int, *stream: int) -> int:
    """A seed for a whole sub-task, such as one property of one zone, independent of those of other streams."""
    return int(np.random.SeedSequence(seed, spawn_key=stream).generate_state(1, np.uint64)[0])
