"""Makes equally likely maps with the patterns of a training image, such as winding channels, which a variogram
cannot describe. Each cell is copied from a place in the image whose surroundings match its own.

The image is any raster, of facies codes or of a continuous quantity, and may lie anywhere. One of its cells
stands for one cell of the grid. Wells are optional, and must use the image's codes or unit. For a 3D grid, the
image's bands are its levels, from the top.

Facies keep their shares in the image, unless you give other proportions: for the whole grid, as a map, or by
depth. The patterns can be turned and scaled, and a trend can say which part of the image each cell copies.

Example: choose samples/channels.asc from the plugin's folder as the image, the wells with a field of 0 for shale
and 1 for sand, and 50 realizations, to map the chance of meeting a channel.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from .. import limits
from ..errors import InputError
from ..wording import listed
from .base import Call, Form
from .groups import grid, proportions, runs, simulation, wells

if TYPE_CHECKING:
    from ..simulation.guides import Guides
    from ..simulation.training import TrainingImage
    from ..spatial.domain import Domain

TITLE = "Direct sampling (training image)"
SECTION = "simulation"
KEYWORDS = "simulation, mps, multiple-point, training image, direct sampling, facies, channel, pattern, realization"

_CLASS_OUTPUTS = ("OUTPUT_PROBABILITY", "OUTPUT_MODE", "OUTPUT_ENTROPY")


def declare(form: Form) -> None:
    form.raster("TRAINING_IMAGE", "Training image", "A raster with the patterns to reproduce. It may hold nodata.")
    form.band("BAND", "Band of the training image", "For a 2D grid. Unset, it is the first.", "TRAINING_IMAGE")
    tip = "Whether the image holds codes of facies, or a quantity such as porosity."
    form.choice("VARIABLE", "Variable", tip, ["Categorical", "Continuous"])
    wells.declare(form, optional=True)
    grid.declare(form)
    grid.declare_blank(form)
    runs.declare(form, default=10)
    tip = (
        "A match passes if it differs by less than this: a share of the neighbours, the furthest, or for a continuous "
        "image their mean difference over its range. Lower is cleaner and slower."
    )
    form.number("THRESHOLD", "Threshold", tip, 0.05, minimum=0, maximum=1)
    tip = "The most of the image that is searched for one cell. If nothing passes, the best match seen is taken."
    form.number("SCAN_FRACTION", "Scan fraction", tip, 0.25, minimum=0, maximum=1)
    tip = "The full width, in cells, that simulated neighbours lie in. Wells count beyond it. Unset: no limit."
    form.number("WINDOW", "Search window", tip, minimum=0, integer=True, advanced=True)
    _declare_guides(form)
    simulation.declare_realizations_output(form)
    simulation.declare_class_summaries(form, " For a categorical image.")
    simulation.declare_value_summary(form, " For a continuous image.")
    form.report_output("The realizations' proportions or histogram and variogram beside the image's, and maps.")


def _declare_guides(form: Form) -> None:
    tip = "The share of each class in ascending order, such as 0.3, 0.7. Leave it empty to take the image's."
    form.numbers("PROPORTIONS", "Proportions", tip)
    proportions.declare(form)
    tip = "Without proportions, lead each realization to the image's shares. Off, they vary more, and rare ones drift."
    form.flag("KEEP_SHARES", "Keep the image's shares", tip, default=True, advanced=True)
    form.number("ROTATION", "Rotation", "Turns the patterns clockwise on the map, by so many degrees.")
    tip = "Degrees clockwise for each cell, which are added to ROTATION."
    form.raster("ROTATION_GRID", "Map of rotation", tip, optional=True, advanced=True)
    tip = (
        "2 makes the patterns twice as large on the map. 2; 1 stretches them along the image's x, and a third is for z."
    )
    form.numbers("SCALE", "Scale", tip)
    tip = "A factor for each cell, which multiplies SCALE on the map."
    form.raster("SCALE_GRID", "Map of scale", tip, optional=True, advanced=True)
    tip = "A quantity such as the distance from the shore. Each cell is copied from where the image's trend is alike."
    form.raster("TREND", "Trend", tip, optional=True, advanced=True)
    tip = (
        "The same quantity as TREND, on the cells of the training image. Unset, it is the image's local mean, or with "
        "two classes the local share of the second."
    )
    form.raster("TRAINING_TREND", "Trend of the training image", tip, optional=True, advanced=True)


def _read_guides(call: Call, image: TrainingImage, names: list[str], domain: Domain) -> Guides:
    from ..inputs.guides import read_trend, read_warp
    from ..inputs.simulation import read_proportions
    from ..inputs.training import upright
    from ..simulation.guides import Guides

    given = [name for name in ("PROPORTIONS", "PROPORTION_GRID", "PROPORTION_CURVE") if call[name]]
    if given and not image.is_categorical:
        raise InputError(f"{given[0]} is for classes, and VARIABLE is continuous. Leave it unset, or give a TREND.")
    overall = None
    if call["PROPORTIONS"]:
        overall = read_proportions(call.numbers("PROPORTIONS", "shares"), names, False, call.job)
    shares = proportions.read(call, overall, names, domain)
    if shares is None and overall is not None:
        shares = overall.reshape(-1, 1, 1, 1)
    in_image = call["TRAINING_TREND"] and upright(list(proportions.bands(call, "TRAINING_TREND")))
    trend = read_trend(proportions.read_map(call, "TREND", domain), in_image, image, call.job)
    turns, sizes = (
        proportions.read_map(call, "ROTATION_GRID", domain, True),
        proportions.read_map(call, "SCALE_GRID", domain),
    )
    warp = read_warp(call["ROTATION"] or 0.0, turns, call.numbers("SCALE"), sizes)
    return Guides(shares, call["KEEP_SHARES"], trend, warp)


def run(call: Call) -> None:
    import numpy as np

    from ..inputs.training import class_names, coded_wells, training_image
    from ..io.ensembles import EnsembleWriter
    from ..simulation.direct import sample_directly
    from ..simulation.matching import Matching
    from ..simulation.share_keeping import check_shares, target_shares

    job, wanted, info = call.job, runs.read(call), call["TRAINING_IMAGE"].info
    matching = Matching(call["THRESHOLD"], call["SCAN_FRACTION"], call["WINDOW"] or None)
    located, domain = simulation.read_place(call, info.placement)
    numbers = range(1, len(info.band_names) + 1) if domain.grid.layers > 1 else [call["BAND"] or 1]
    cells = info.placement.rows * info.placement.cols * len(numbers)
    limits.require_within(cells, limits.MAX_TRAINING_CELLS, "cells in the training image", "Clip or resample it.")
    is_categorical = call.choice("VARIABLE", [True, False])
    bands = (call.raster("TRAINING_IMAGE", number, "data" if is_categorical else "either") for number in numbers)
    image, names = training_image(list(filter(None, bands)), is_categorical, domain, job), class_names(info.tags)
    field = wells.field(call) if located else "facies" if is_categorical else "value"
    simulating, reporting = job.split(12, call.wants("OUTPUT_HTML"))
    samples = None
    if located and is_categorical:
        samples, names = coded_wells(image, names, located, field, job)
    elif located:
        samples = located.samples(field, job)
        image.check(samples, {}, job)
    if unfit := [name for name in (("OUTPUT_SUMMARY",) if is_categorical else _CLASS_OUTPUTS) if call.wants(name)]:
        job.info(f"Skipped {listed(unfit)}: VARIABLE is {'categorical' if is_categorical else 'continuous'}.")
    blanked = grid.blanked(call, domain, samples.coords if samples else None)
    writer = EnsembleWriter(field, blanked, wanted, call.outputs)
    classes = {int(code): names.get(int(code), str(int(code))) for code in image.distinct if is_categorical}
    shown = list(classes.values())
    guides = _read_guides(call, image, shown, domain)
    simulate = partial(sample_directly, image, samples, domain, matching, wanted, guides=guides)
    if classes:
        review, counts = writer.write_classes(simulate, classes, simulating)
        targets = target_shares(image, guides, domain)
        check_shares(shown, counts.proportions(), targets, image, samples, guides, job)
    else:
        review, summary = writer.write_values(simulate, simulating)
    if not call.wants("OUTPUT_HTML"):
        return
    from ..reports.simulation import SimulationReport

    report = SimulationReport("Direct sampling", field, domain, wanted, review, samples, reporting)
    if classes:
        in_wells = None if samples is None else image.shares(samples.values)
        report.proportions(shown, targets, "training image" if guides.shares is None else "target", in_wells)
        report.image_variograms(image, shown, guides.warp is not None)
        report.class_maps(shown, counts, image)
    else:
        known = image.values[np.isfinite(image.values)]
        report.histogram(known[:: 1 + len(known) // 200_000], None, "training image")
        report.image_variograms(image, [], guides.warp is not None)
        report.value_maps(summary, image)
    call.outputs.text("OUTPUT_HTML", report.render())
