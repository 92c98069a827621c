"""What a comparison of methods means, in plain words."""

from __future__ import annotations

from itertools import takewhile

from ..spatial.groups import census, group_count
from ..wording import counted, listed, number
from .comparison import FEWEST_TO_INTERPOLATE, NATURAL, NEAREST, WORST_OVERSHOOT, Comparison, Trial

_FEW_WELLS = 20


def _rmse(trial: Trial) -> float:
    return trial.validation.scores.rmse


def cautions(comparison: Comparison) -> list[str]:
    """What must be known before the best map is used."""
    samples, best, baseline = comparison.samples, comparison.best, comparison.baseline
    said = []
    if len(samples) < FEWEST_TO_INTERPOLATE:
        said.append(
            f"Fewer than five wells support only zonal estimates, and {samples.field} has a value in {len(samples)}. "
            "The map gives each well's value to the zone nearest to it: draw no contours from it."
        )
    elif _rmse(best) >= _rmse(baseline) > 0:
        said.append(
            f"No usable method predicts {samples.field} better than the plain mean, {number(samples.values.mean())} "
            f"(RMSE {number(_rmse(baseline))}, against {number(_rmse(best))} for {best.candidate.name}). The map "
            "honours the wells, but its shapes between them are not supported. For volumes, the mean is as good."
        )
    return said


def advice(comparison: Comparison) -> list[str]:
    samples, best, baseline = comparison.samples, comparison.best, comparison.baseline
    name = best.candidate.name
    if not _rmse(baseline):
        return [f"{samples.field} is {number(samples.values[0])} in every well, so every method gives the same map."]
    if len(samples) < FEWEST_TO_INTERPOLATE:
        return [
            f"Use {name}, or the mean of {number(samples.values.mean())} for the whole field, until there are more."
        ]
    noun = best.validation.folds.noun if best.validation.folds else "well"
    said = [f"{name} gives the best map: it misses a left-out {noun} by about {number(_rmse(best), 3)} (RMSE)."]
    if _rmse(best) < _rmse(baseline):
        doubt = "" if comparison.clearly_beats(best, baseline) else ", though a gain of this size could be chance"
        said[0] += f" That is {100 * (1 - _rmse(best) / _rmse(baseline)):.3g} % less than the plain mean does{doubt}."
    said += _rivals(comparison)
    for trial in comparison.trials:
        if trial.overshoot.share > WORST_OVERSHOOT:
            said.append(
                f"{trial.candidate.name} is ruled out. Its map {trial.overshoot}. If you still want its shapes, run "
                f"{trial.candidate.tool} with MINIMUM and MAXIMUM, or with a boundary nearer to the wells."
            )
        elif trial.cover < 1:
            said.append(f"{trial.candidate.name} leaves {number(100 * (1 - trial.cover), 2)} % of the area empty.")
    if best.candidate == NEAREST:
        said.append("Its map is zonal: flat around each well, with steps between. Draw no contours from it.")
    if best.candidate == NATURAL:
        said.append("Outside the wells' convex hull, its map carries the value at the nearest point of the hull.")
    if group_count(samples) < _FEW_WELLS:
        said.append(
            f"With {census(samples)} one more can change this ranking, and a variogram is weak, so check the shapes "
            "against the geology." + " Fewer than five wells would support only zonal estimates." * (noun == "well")
        )
    return said


def _rivals(comparison: Comparison) -> list[str]:
    best = comparison.best
    usable = (trial for trial in comparison.trials if trial is not best and not trial.objection)
    close = list(takewhile(lambda trial: not comparison.clearly_beats(best, trial), usable))
    if not close:
        return []
    said = [
        f"Its lead could be chance against {listed(trial.candidate.name for trial in close)}, so let the shapes decide."
    ]
    calmest = min([best, *(trial for trial in close if trial.candidate != NEAREST)], key=lambda trial: len(trial.eyes))
    if calmest is not best:
        eyes = counted(len(calmest.eyes), "bull's-eye")
        said[0] += f" {calmest.candidate.name} has {eyes}, against {len(best.eyes):,} for {best.candidate.name}."
    return said
