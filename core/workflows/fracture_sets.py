"""From picks to a stereonet, and to their sets."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..errors import OutputError
from ..execution import Job
from ..fractures.sets import LEAST_PER_SET, Sets, find_sets, fit_sets, set_table
from ..inputs.picks import Picks
from ..io.outputs import Outputs
from ..simulation.seeds import generator
from ..wording import counted

LEAST_PICKS = 10

_STREAM = 20  # apart from those of the simulation, which may share the seed
_IMAGE_KINDS = ("png", "svg", "pdf")


def draw_stereonet(picks: Picks, outputs: Outputs, job: Job) -> None:
    """Write the image OUTPUT and the report OUTPUT_HTML."""
    from ..reports.fracture_sets import orientation_report
    from ..reports.stereonets import image, net_and_rose_figure

    if outputs.wants("OUTPUT"):
        path = outputs.destinations["OUTPUT"]
        if (kind := path.suffix.lower()[1:] or "png") not in _IMAGE_KINDS:
            raise OutputError(f"The stereonet cannot be saved as {path.name}. Name it .png, .svg or .pdf.")
        with outputs.file("OUTPUT") as staged:
            staged.write_bytes(image(net_and_rose_figure(picks.planes, picks.sets), kind))
    job.progress(0.5)
    if outputs.wants("OUTPUT_HTML"):
        outputs.text("OUTPUT_HTML", orientation_report("Stereonet", picks.planes, picks.sets, None, job))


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


def describe_sets(picks: Picks, sets: Sets, outputs: Outputs, job: Job) -> pd.DataFrame:
    """The table of the sets. Writes OUTPUT_HTML."""
    table = set_table(picks.planes, sets, fit_sets(picks.planes, sets, job))
    if outputs.wants("OUTPUT_HTML"):
        from ..reports.fracture_sets import orientation_report

        outputs.text("OUTPUT_HTML", orientation_report("Fracture sets", picks.planes, sets, table, job))
    return table
