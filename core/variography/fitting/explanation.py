"""What a fit chose and why, in words."""

from __future__ import annotations

import numpy as np

from ...execution import Job
from ...spatial.groups import census, group_count
from ...spatial.samples import Samples
from ...wording import counted
from .forms import DIPPING, ELONGATED, LAYERED
from .likelihood import EXACT_UP_TO
from .scoring import Candidate
from .second_look import Choice
from .selection import Selection
from .settings import Method

_STRUCTURE_EVIDENCE = 4.0  # the gain in deviance over pure noise that noise itself seldom reaches
_HEAVY_TAILS = 2.0
_WHY_APART = (
    "The likelihood follows how near samples differ, which is what kriging uses between them. The points at long "
    "lags follow the shape of this one field, such as a dome or a slope, and where it was drilled. So trust the map "
    "between the samples, and not far beyond them."
)
_METHODS = {
    Method.AUTOMATIC: "restricted maximum likelihood with weak priors",
    Method.LEAST_SQUARES: "weighted least squares",
    Method.REML: "restricted maximum likelihood",
}


def explain(
    samples: Samples, selection: Selection, ranked: list[Candidate], choice: Choice, departure: str, job: Job
) -> str:
    """Log and return the reasons for the first of the `ranked` candidates, and warn if the samples look like noise."""
    method, terms, best = selection.settings.method, selection.scoring.likelihood.terms, ranked[0]
    basis = counted(len(samples), "sample")
    if samples.groups and group_count(samples) < len(samples):
        basis = f"{'the normal scores of ' * selection.by_rank}{census(samples)}, told apart by {samples.groups.basis}"
    if method != Method.LEAST_SQUARES and selection.scoring.likelihood.is_thinned:
        basis += f" (they leave wide gaps, so {terms:,} of them, spread evenly to span those)"
    elif method != Method.LEAST_SQUARES and len(samples) > EXACT_UP_TO:
        basis += f" ({'each' if terms == len(samples) else f'{terms:,} of them'} predicted from its neighbours)"
    reason = f"Chose {best.form.label} by {_METHODS[method]} on {basis}"
    if rival := next((c for c in ranked if c.form.families != best.form.families and c.form.families), None):
        if method == Method.LEAST_SQUARES:
            reason += f": Cressie's goodness is {best.cost:.3g}, against {rival.cost:.3g} for {rival.form.label}"
        elif best is selection.best and (lead := selection.score(rival) - selection.score(best)) >= 0:
            reason += f": it scores {lead:.1f} better than {rival.form.label}{', a near tie' if lead < 2 else ''}"
    reason = " ".join(filter(None, [f"{reason}.", _anisotropy(selection, choice.best), *choice.notes]))
    if selection.dispersion > _HEAVY_TAILS and method != Method.LEAST_SQUARES:
        reason += " A few values are far from their neighbours', so smoothness and anisotropy needed more evidence."
    if departure and method != Method.LEAST_SQUARES:
        reason += f" {departure}. {_WHY_APART}"
    job.info(reason)
    if choice.doubt:
        job.warn(choice.doubt)
    if samples.dim == 3 and not np.ptp(samples.coords[:, :2], axis=0).any():
        job.warn("All the samples are in one vertical well, so the model's horizontal range is only a guess.")
    structured = [candidate.cost for candidate in selection.tried if candidate.form.families]
    if structured and selection.tried[0].cost - min(structured) < _STRUCTURE_EVIDENCE:
        job.warn(
            f"{samples.field} shows no spatial structure that {census(samples)} can tell from noise: "
            "near wells differ about as much as far ones, so a map says little beyond the mean. "
            "Look for outliers, try a transform, or give a MODEL from a similar field."
        )
    return f"{reason} {choice.doubt}".rstrip()


def _anisotropy(selection: Selection, best: Candidate) -> str:
    form = best.form
    if selection.settings.anisotropy is not None or not form.families:
        return ""
    if not form.anisotropy:
        return "The data do not support anisotropy."
    plainer = [c for c in selection.ranked() if len(c.form.anisotropy) < len(form.anisotropy)]
    plainer = [c for c in plainer if c.form.families]
    if not plainer or (lead := selection.score(plainer[0]) - selection.score(best)) < 0:
        return ""
    kinds = {LAYERED: "a vertical range of its own", ELONGATED: "a direction of longest range", DIPPING: "a dip"}
    *others, last = (kinds[kind] for kind in form.anisotropy)
    found = f"{', '.join(others)} and {last}" if others else last
    return f"The data support anisotropy, with {found}: it scores {lead:.1f} better than the next simpler model."
