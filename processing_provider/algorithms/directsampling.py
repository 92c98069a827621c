from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, runs, simulation, wells

if TYPE_CHECKING:
    from ...core.inputs.blanks import Zero
    from ..call import Call

_ZEROS: tuple[Zero, Zero] = ("data", "either")  # in a categorical image, and in a continuous one


class DirectSampling(Algorithm):
    """Makes equally likely maps with the patterns of a training image, such as winding channels, which a variogram
    cannot describe. Each cell is copied from a place in the image whose surroundings match its own.

    The image is any raster, of facies codes or of a continuous quantity, and may lie anywhere. One of its cells
    stands for one cell of the grid. Wells are optional, and must use the image's codes or unit. For a 3D grid, the
    image's bands are its levels, from the top.

    Example: choose samples/channels.asc from the plugin's folder as the image, the wells with a field of 0 for shale
    and 1 for sand, and 50 realizations, to map the chance of meeting a channel.
    """

    key = "directsampling"
    title = "Direct sampling (training image)"
    section = "simulation"
    keywords = "simulation, mps, multiple-point, training image, direct sampling, facies, channel, pattern, realization"

    def declare(self, form: Form) -> None:
        form.raster("TRAINING_IMAGE", "Training image", "A raster with the patterns to reproduce. It may hold nodata.")
        form.band("BAND", "Band of the training image", "For a 2D grid. Unset, it is the first.", "TRAINING_IMAGE")
        tip = "Whether the image holds codes of facies, or a quantity such as porosity."
        form.choice("VARIABLE", "Variable", tip, ["Categorical", "Continuous"])
        wells.declare(form, optional=True)
        grid.declare(form)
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

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core import limits
        from ...core.errors import InputError
        from ...core.io.raster_reading import raster_info
        from ...core.simulation.direct import Matching
        from ...core.workflows import direct_sampling

        matching = Matching(
            call.number_or("THRESHOLD", 0.05), call.number_or("SCAN_FRACTION", 0.25), call.integer("WINDOW") or None
        )
        wanted, is_categorical = runs.read(call), call.choice("VARIABLE", [True, False])
        if (layer := call.raster_layer("TRAINING_IMAGE")) is None:
            raise InputError("TRAINING_IMAGE is not set. Choose a raster with the patterns to reproduce.")
        located, domain = simulation.read_place(call, call.placement("TRAINING_IMAGE"))
        count, zero = len(call.band_names("TRAINING_IMAGE")), call.choice("VARIABLE", _ZEROS)
        numbers = range(1, count + 1) if domain.grid.layers > 1 else [call.integer("BAND") or 1]
        cells = layer.width() * layer.height() * len(numbers)
        limits.require_within(cells, limits.MAX_TRAINING_CELLS, "cells in the training image", "Clip or resample it.")
        bands = [band for number in numbers if (band := call.raster("TRAINING_IMAGE", number, zero))]
        image = direct_sampling.training_image(bands, is_categorical, domain, call.job)
        names = direct_sampling.class_names(raster_info(layer.source()).tags)
        field = wells.field(call) if located else "facies" if is_categorical else "value"
        direct_sampling.sample_image(image, names, located, field, domain, call.outputs, call.job, matching, wanted)
        return {}
