"""A second look at the likelihood's choice, by what a map is for: predicting away from the samples.

Down wells and along lines the likelihood is ruled by the many close pairs, which say little of the gaps. And a very
smooth field lets it raise the range and the sill together almost for free, which tells only beyond the wells.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from scipy.spatial import cKDTree

from ...spatial.groups import census, group_codes, group_count
from ...spatial.samples import Samples
from ...wording import number
from .forms import AREAL, DIPPING, LAYERED
from .rehearsal import Rehearsal
from .scoring import Candidate
from .selection import Selection

_RIVALS = 3
_WIDTHS = (0.25, 0.5, 2.0)  # of the horizontal range
_GAIN, _TURNED_GAIN = 0.02, 0.15  # in mean square. A direction was fitted to the very wells that test them.
_NO_SKILL = 0.98  # of the plain mean's RMSE
_FEWEST_WELLS, _MANY_WELLS = 5, 15
_CAUTIOUS = 0.125  # of the wells' spacing
_TRUST = 8.0  # the wells at which their misses count as much as the likelihood does, in the sill
_WILD = 5.0  # times the samples' variance
_SHORTER, _SHORTEST = 0.8, 0.15  # a step in range, and its least in extents
_ALIKE, _AS_TAME = 1.07, 1.25  # ratios of RMSEs, and of expected variances


@dataclass(frozen=True, eq=False)
class Choice:
    """The candidate to use, a factor for its sill, and what to tell the user."""

    best: Candidate
    notes: tuple[str, ...] = ()
    factor: float = 1.0
    doubt: str = ""


def second_look(samples: Samples, selection: Selection, rehearsal: Rehearsal) -> Choice:
    choice = Choice(selection.best)
    if not (choice.best.form.families and rehearsal.is_possible):
        return choice
    if 3 <= group_count(samples) < len(samples):
        choice = _by_left_out_groups(samples, selection, rehearsal)
    if choice.best.form.scales.wells:
        return _between_wells(choice, samples, selection, rehearsal)
    return _tamed(choice, selection, rehearsal)


def _by_left_out_groups(samples: Samples, selection: Selection, rehearsal: Rehearsal) -> Choice:
    """A rival takes over if it clearly predicts left-out groups better."""
    first, leaders = selection.best, dict[object, Candidate]()
    worst = selection.score(first) + 0.2 * selection.scoring.likelihood.terms
    ranked = [c for c in selection.ranked() if c.form.families and selection.allows(c.form)]
    for candidate in ranked:
        leaders.setdefault((candidate.form.anisotropy, candidate.form.zones), candidate)
    rivals = [c for c in dict.fromkeys([*ranked[:_RIVALS], *leaders.values()]) if c is not first]
    rivals = [c for c in rivals if selection.score(c) < worst]
    if _has_own_width(first):
        rivals += [_widened(first, width) for width in _WIDTHS if width < 1 or not first.form.scales.bounded]
    usual, trials = rehearsal(first.model), [(rehearsal(rival.model), rival) for rival in rivals]
    better = [
        (m, c) for m, c in trials if m.clearly_beats(usual, _TURNED_GAIN if selection.is_turned(c.form) else _GAIN)
    ]
    if not better:
        return Choice(first)
    misses, best = min(better, key=lambda trial: trial[0].rmse)
    note = (
        f"It was preferred to the likelihood's first choice because it misses a left-out "
        f"{samples.groups and samples.groups.noun} by {number(misses.rmse, 3)}, against {number(usual.rmse, 3)}."
    )
    return Choice(best, (note,))


def _has_own_width(candidate: Candidate) -> bool:
    form = candidate.form
    return LAYERED in form.anisotropy and DIPPING not in form.anisotropy and form.families[0].has_range


def _widened(candidate: Candidate, width: float) -> Candidate:
    """The same model down the wells, with the horizontal ranges of its layers so many times as long."""
    parts: list[Any] = list(candidate.model.structures)
    for index, part in enumerate(parts[: len(candidate.form.families)]):
        shape = part.anisotropy
        shape = replace(shape, minor=shape.minor and shape.minor * width, vertical=shape.vertical or part.range)
        parts[index] = replace(part, range=part.range * width, anisotropy=shape)
    return replace(candidate, model=replace(candidate.model, structures=tuple(parts)))


def _tamed(choice: Choice, selection: Selection, rehearsal: Rehearsal) -> Choice:
    """In place of a model that expects far more variance than there is, take a tamer one that predicts alike."""
    first = choice.best
    if (swing := rehearsal.swing(first.model)) <= _WILD:
        return choice
    usual, found = rehearsal(first.model), []
    leaders = {c.form.families: c for c in reversed(selection.ranked()) if c.form.anisotropy == first.form.anisotropy}
    rivals = sorted((c for c in leaders.values() if "range" in c.values), key=selection.score)[:_RIVALS]
    for candidate in rivals:
        while math.isfinite(candidate.cost):
            misses = rehearsal(candidate.model)
            if not misses.rmse <= _ALIKE * usual.rmse < math.inf or usual.clearly_beats(misses, _GAIN):
                break
            found.append((max(rehearsal.swing(candidate.model), _WILD), misses.rmse, candidate))
            shorter = candidate.values["range"] + math.log(_SHORTER)
            if found[-1][0] == _WILD or shorter < math.log(_SHORTEST):
                break
            candidate = selection.scoring(replace(candidate.form, longest=shorter), [candidate.values])
    least = min((trial[0] for trial in found), default=swing)
    if _AS_TAME * least >= swing:
        return choice
    _, rmse, best = min((trial for trial in found if trial[0] <= _AS_TAME * least), key=lambda trial: trial[1])
    note = (
        f"The likelihood's first choice expects {number(swing, 2)} times the variance that the samples have. This one "
        f"predicts about as well (RMSE {number(rmse, 3)}, against {number(usual.rmse, 3)}) and strays less beyond them."
    )
    return replace(choice, best=best, notes=(*choice.notes, note))


def _between_wells(choice: Choice, samples: Samples, selection: Selection, rehearsal: Rehearsal) -> Choice:
    """Bring the stated errors towards those of a left-out well, and say what the wells can tell of the gaps."""
    misses, wells, plain = rehearsal(choice.best.model), group_count(samples), rehearsal.of_the_mean().rmse
    if not 0 < misses.rmse < math.inf:
        return choice
    has_skill = misses.rmse < _NO_SKILL * plain
    result = f"A left-out well is missed by {number(misses.rmse, 3)}, and by {number(plain, 3)} with the plain mean."
    if wells >= _FEWEST_WELLS and has_skill:
        choice = replace(choice, notes=(*choice.notes, result))
    else:
        guess = "only a guess" if wells < _MANY_WELLS else "too short for them to measure well"
        if not has_skill and wells < _MANY_WELLS and (cautious := _cautious(samples, selection)):
            choice, misses, guess = Choice(cautious), rehearsal(cautious.model), "unknown, and was set short"
        doubt = (
            f"The wells are too few or too far apart to tell how {samples.field} varies between them: there are "
            f"{census(samples)}. {result} The vertical range is measured, but the horizontal one is {guess}. Add "
            "wells, measure Z from the top of the layer, or use a model from a similar field."
        )
        choice = replace(choice, doubt=doubt)
    ratio = float(misses.real.mean() / misses.stated.mean())
    return replace(choice, factor=ratio ** ((wells - 2) / (wells - 2 + _TRUST)) if math.isfinite(ratio) else 1.0)


def _cautious(samples: Samples, selection: Selection) -> Candidate | None:
    """A model that carries the wells' means across the gaps, but not their layers, which were not seen to match."""
    found = next((c for c in selection.ranked() if c.form.zones == (AREAL,) and selection.allows(c.form)), None)
    if found is None or not _has_own_width(found) or not math.isfinite(found.cost):
        return None
    places = pd.DataFrame(samples.plan).groupby(group_codes(samples)).mean().to_numpy()
    spacing = float(cKDTree(places).query(places, 2)[0][:, 1].mean())
    reach = max(part.length for part in found.model.structures[:-1])
    shortest = (found.model.structures[0].anisotropy.vertical or reach) / reach  # no taller than it is wide
    return _widened(found, min(max(_CAUTIOUS * spacing / reach, shortest), 1.0))
