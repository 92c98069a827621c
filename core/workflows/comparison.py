"""From samples to a ranking of the methods, and the best map."""

from __future__ import annotations

import pandas as pd

from ..execution import Job
from ..interpolation.advice import advice, cautions
from ..interpolation.clamping import Clamp, ClampedSurface
from ..interpolation.comparison import Comparison, compare
from ..interpolation.kriging.surface import KrigingSurface
from ..interpolation.overshoot import SET_BOUNDARY, SET_BOUNDS, Overshoot
from ..io.outputs import Outputs
from ..spatial.domain import Domain
from ..spatial.samples import Samples
from ..variography.text import format_model
from .maps import write_map


def compare_methods(
    samples: Samples, domain: Domain, outputs: Outputs, job: Job, folds: int | None, seed: int, clamp: Clamp
) -> tuple[pd.DataFrame, str]:
    """The ranked table and the best method's name. Writes OUTPUT_HTML, and its map to OUTPUT within `clamp`."""
    comparing, mapping, reporting = job.split(7, 2, 1)
    comparison = compare(samples, domain, comparing, folds, seed)
    best = comparison.best
    for trial in comparison.trials:
        about = job.about(trial.candidate.name)
        for message in trial.job.messages:
            (about.warn if message.is_warning and trial is best else about.info)(message.text)
    for caution in cautions(comparison):
        job.warn(caution)
    tally = best.overshoot
    if outputs.wants("OUTPUT"):
        clamp.check(samples, job)
        model = format_model(best.surface.method.model) if isinstance(best.surface, KrigingSurface) else None
        surface, name, empty = ClampedSurface(best.surface, clamp), best.candidate.name, Overshoot.of(samples)
        tally = write_map(surface, domain, [samples.field], empty, outputs, mapping, method=name, model=model)
    tally.report(job, [SET_BOUNDS, SET_BOUNDARY])
    table = ranking(comparison)
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.comparison import comparison_report

        outputs.text("OUTPUT_HTML", comparison_report(comparison, table, reporting))
    for sentence in advice(comparison):  # after the report, which has them at its top
        job.info(sentence)
    return table, best.candidate.name


def ranking(comparison: Comparison) -> pd.DataFrame:
    rows = []
    for rank, trial in enumerate(comparison.trials, 1):
        scores = trial.validation.scores
        rows.append(
            {
                "rank": rank,
                "method": trial.candidate.name,
                "verdict": "best" if trial is comparison.best else trial.objection or "usable",
                **{name: getattr(scores, name) for name in ("rmse", "mse", "mae", "me")},
                "wells": trial.estimated,
                "bulls_eyes": len(trial.eyes),
                "at_wells": sum(eye.at_well for eye in trial.eyes),
                "overshoot": trial.overshoot.share,
                "minimum": trial.overshoot.low,
                "maximum": trial.overshoot.high,
                "cover": trial.cover,
                "tool": trial.candidate.tool,
            }
        )
    return pd.DataFrame(rows)
