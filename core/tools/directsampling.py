"""Makes equally likely maps with the patterns of a training image, such as winding channels, which a variogram
cannot describe. Each cell is copied from a place in the image whose surroundings match its own.

The image is any raster, of facies codes or of a continuous quantity, and may lie anywhere. One of its cells
stands for one cell of the grid. Wells are optional, and must use the image's codes or unit. For a 3D grid, the
image's bands are its levels, from the top.

Example: choose samples/channels.asc from the plugin's folder as the image, the wells with a field of 0 for shale
and 1 for sand, and 50 realizations, to map the chance of meeting a channel.
"""

from functools import partial

from .. import limits
from ..wording import listed
from .base import Call, Form
from .groups import grid, runs, simulation, wells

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
        "A match passes if it differs by less than this: a share of the neighbours, or for a continuous image "
        "their mean difference over its range. Lower is cleaner and slower."
    )
    form.number("THRESHOLD", "Threshold", tip, 0.05, minimum=0, maximum=1)
    tip = "The most of the image that is searched for one cell. If nothing passes, the best match seen is taken."
    form.number("SCAN_FRACTION", "Scan fraction", tip, 0.25, minimum=0, maximum=1)
    tip = "The full width, in cells, that simulated neighbours lie in. Wells count beyond it. Unset: no limit."
    form.number("WINDOW", "Search window", tip, minimum=0, integer=True, advanced=True)
    simulation.declare_realizations_output(form)
    simulation.declare_class_summaries(form, " For a categorical image.")
    simulation.declare_value_summary(form, " For a continuous image.")
    form.report_output("The realizations' proportions or histogram and variogram beside the image's, and maps.")


def run(call: Call) -> None:
    import numpy as np

    from ..inputs.training import class_names, coded_wells, training_image
    from ..io.ensembles import EnsembleWriter
    from ..simulation.direct import Matching, sample_directly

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
    simulate = partial(sample_directly, image, samples, domain, matching, wanted)
    classes = {int(code): names.get(int(code), str(int(code))) for code in image.distinct if is_categorical}
    if classes:
        review, counts = writer.write_classes(simulate, classes, simulating)
    else:
        review, summary = writer.write_values(simulate, simulating)
    if not call.wants("OUTPUT_HTML"):
        return
    from ..reports.simulation import SimulationReport

    report = SimulationReport("Direct sampling", field, domain, wanted, review, samples, reporting)
    known, shown = image.values[np.isfinite(image.values)], list(classes.values())
    if classes:
        in_wells = None if samples is None else image.shares(samples.values)
        report.proportions(shown, image.shares(known), "training image", in_wells)
        report.image_variograms(image, shown)
        report.class_maps(shown, counts, image)
    else:
        report.histogram(known[:: 1 + len(known) // 200_000], None, "training image")
        report.image_variograms(image, [])
        report.value_maps(summary, image)
    call.outputs.text("OUTPUT_HTML", report.render())
