"""What the three simulations share: optional wells, and their outputs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form
from . import grid, wells

if TYPE_CHECKING:
    from ...inputs.wells import Wells
    from ...spatial.domain import Domain
    from ...spatial.raster import Placement


def declare_decluster(form: Form, what: str) -> None:
    tip = f"Give less weight in {what} to wells that crowd together, as they do in the best part of a field."
    form.flag("DECLUSTER", "Decluster the wells", tip, default=True, advanced=True)


def declare_realizations_output(form: Form) -> None:
    tip = "A band for each realization, and each level in 3D. Skip it to get the summaries alone."
    form.raster_output("OUTPUT", "Realizations", tip, optional=True)


def declare_value_summary(form: Form, note: str = "") -> None:
    tip = "Five bands: the mean, the standard deviation, P90 (the low case), P50 and P10 (the high case)."
    form.raster_output("OUTPUT_SUMMARY", "Summary", tip + note)


def declare_class_summaries(form: Form, note: str = "") -> None:
    tip = "The share of realizations with each class: a band for each, in ascending order."
    form.raster_output("OUTPUT_PROBABILITY", "Probability", tip + note)
    form.raster_output("OUTPUT_MODE", "Most likely class", "The class that most realizations have." + note)
    tip = "0 where all realizations agree, and 1 where every class is equally likely."
    form.raster_output("OUTPUT_ENTROPY", "Entropy", tip + note, by_default=False)


def read_place(call: Call, image: Placement | None = None) -> tuple[Wells | None, Domain]:
    """The wells, if there are any, and the grid. `image` is where a training image lies."""
    from ...inputs.simulation import simulation_domain

    located = None if call["INPUT"] is None else wells.read(call)
    return located, simulation_domain(grid.options(call), located, wells.options(call), call.job, image)
