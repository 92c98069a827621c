"""Warning of rock that two zones both count."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...execution import Job
from ...wording import listed, number
from ..in_place import Overview
from .surfaces import stacks_of

_NEGLIGIBLE = 0.1  # in the unit of depth
_MOST_COMPARISONS = 20_000_000


def warn_of_overlaps(views: Sequence[Overview], job: Job) -> None:
    stacks = stacks_of([view.zone.wells for view in views])
    pairs = [(a, b) for one, other in combinations(stacks, 2) for a in one for b in other]
    if not pairs:
        return
    step = 1 + len(pairs) * views[0].areas.size // _MOST_COMPARISONS
    fluids, areas = views[0].zone.fluids, views[0].areas.ravel()[::step] * step
    tops = [fluids.down * view.rock.top.ravel()[::step] for view in views]
    bases = [top + view.rock.thickness.ravel()[::step] for top, view in zip(tops, views)]
    contacts = [fluids.down * view.water_contact.ravel()[::step] for view in views]
    found, twice = [], 0.0
    for a, b in pairs:
        top, base = np.maximum(tops[a], tops[b]), np.minimum(bases[a], bases[b])
        if (most := np.nan_to_num(base - top).max()) > _NEGLIGIBLE:
            found.append(f"{views[a].zone.name} and {views[b].zone.name} by up to {number(most, 3)} {fluids.unit}")
            filled = np.minimum(base, np.minimum(contacts[a], contacts[b])) - top
            twice += float(np.fmax(filled, 0.0) @ areas) * fluids.metres
    if found:
        counted = f"{number(twice, 2)} m³ of rock above the contact counts twice" if twice else "that is all in water"
        job.warn(
            f"The mapped zones overlap: {listed(found)}. So far as the maps go, {counted}. If the zones do not overlap "
            "in the wells, set STACK to yes."
        )
