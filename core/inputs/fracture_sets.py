"""The sets of the picks: as given, as found, or as a table of Kent distributions has them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..execution import Job
from ..fractures.sets import LEAST_PER_SET, Sets, find_sets
from ..simulation.seeds import generator
from ..wording import counted, listed
from .kent_table import KentTable
from .picks import Picks

LEAST_PICKS = 10
_STREAM = 20  # apart from those of the simulation, which may share the seed


def sets_of(picks: Picks, count: int, seed: int, job: Job, assign_all: bool = False) -> Sets:
    """The sets that the picks came with, or else `count` sets found among them; with 0, as many as they show."""
    sets = picks.sets
    if sets is None:
        picks.require(LEAST_PICKS, "Finding sets")
        picks.require(LEAST_PER_SET * count, f"Finding {counted(count, 'set')}", "Lower SETS, or add picks.")
        sets = find_sets(picks.planes, count, generator(seed, _STREAM), job, assign_all)
    elif count or assign_all:
        job.warn("SET_FIELD gives the sets, so SETS and ASSIGN_ALL are ignored.")
    replace(picks, sets=sets).require_full_sets()
    return sets


def sets_for(table: KentTable, picks: Picks, job: Job) -> Sets:
    """The picks' sets, which must be the table's. Picks without any go to the likeliest of the table's."""
    if picks.sets is None:
        job.info("There is no SET_FIELD, so each pick is counted in the set of KENT_TABLE that fits it best.")
        fits = np.array([kent.log_density(picks.planes.poles) for kent in table.kents.values()])
        if table.proportions is not None:
            fits += np.log(np.maximum(table.proportions, 1e-300))[:, None]
        codes = np.array(list(table.kents))[fits.argmax(axis=0)]
        return Sets(codes, {code: str(code) for code in table.kents}, picks.planes.weights)
    if not picks.sets.names or set(picks.sets.names) - set(table.kents):
        raise InputError(
            f"KENT_TABLE has the sets {listed(table.kents, 20)}, and the picks have "
            f"{listed(picks.sets.names, 20) or 'none'}. Give the table a row for each set of the picks."
        )
    return replace(picks.sets, names={code: picks.sets.names.get(code, str(code)) for code in table.kents})
