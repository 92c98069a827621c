from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import abundance, grid, model, picks, runs, wells

if TYPE_CHECKING:
    from ...core.workflows.fracture_orientations import Method
    from ..call import Call


class FractureOrientations(Algorithm):
    """Fills a map, a volume or a vertical section with fractures whose orientations follow the picks. The sets are
    simulated as indicators, and the realizations averaged into a probability per set. Each fracture then takes an
    azimuth from its cell's mixture of the sets, and a dip that goes with that azimuth.

    The Kent method is the usual baseline: the same proportions everywhere, and a Kent distribution for each set. With
    one seed, both methods give the same centres and lengths. A section is a 3D grid of one row or one column.

    Example: choose the picks from "Find fracture sets", the field "depth" as the Z field with the Z direction Depth, a
    cell size of 10 and a length of 20. Pass the points on to "Fracture connectivity".
    """

    key = "fractureorientations"
    title = "Simulate fracture orientations"
    section = "fractures"
    keywords = (
        "fractures, orientation, DFN, discrete fracture network, indicator simulation, Kent, azimuth, dip, traces"
    )

    def declare(self, form: Form) -> None:
        picks.declare(form, "Picks", "A point for each fracture seen in a well or an outcrop.", "point")
        picks.declare_set(form, "Unset, the field set is used if there is one, or else the sets are found.")
        tip = "Indicator simulation follows the wells and the picks' own distributions. Kent is the baseline."
        form.choice("METHOD", "Method", tip, ["Indicator simulation", "Kent"])
        wells.declare_reading(form)
        wells.declare_3d(form)
        grid.declare(form, cells="about 100 cells on the longer side, or 40 in 3D")
        abundance.declare(form)
        model.declare_text(
            form,
            tip="The indicator variogram: one for all sets, or one for each with ; between them, such as nugget(0.17) "
            "+ hole(sill=0.1, range=180, vertical=30). Leave it empty to have them fitted.",
        )
        shapes = ["Automatic", "Spherical", "Exponential", "Hole effect"]
        form.choice("STRUCTURE", "Structure to fit", "Used when the model is empty.", shapes, advanced=True)
        form.number(
            "RANGE_RATIO",
            "Horizontal over vertical range (3D)",
            "The vertical range is fitted, or typed as the model's only range, and the horizontal one is this many "
            "times as long. Unset, it is 6 for a single well, and fitted for several.",
            minimum=0,
            advanced=True,
        )
        form.layer(
            "KENT_TABLE",
            "Kent distributions",
            "For the Kent method: a row for each set with azimuth, dip, kappa and beta, and perhaps set, proportion "
            "and major_axis, as Find fracture sets writes it. Unset, they are fitted to the picks.",
            "table",
            optional=True,
            advanced=True,
        )
        runs.declare_realizations(form, 50)
        runs.declare_seed(form)
        tip = "A point at each fracture's centre, with set, azimuth (the dip direction), dip and length."
        form.layer_output("OUTPUT", "Fractures", tip, "point")
        form.raster_output("OUTPUT_PROBABILITY", "Probability of each set", "A band per set, and per level in 3D.")
        tip = "A line for each fracture: along its strike, or on a section at its apparent dip."
        form.layer_output("OUTPUT_TRACES", "Traces", tip, "line")
        form.report_output("Stereonets, histograms, Q-Q plots and proportions of the picks and the result.")
        form.text_result("MODEL", "Variogram models used")
        form.number_result("FRACTURES", "Number of fractures")
        form.number_result("KS_AZIMUTH", "Kolmogorov–Smirnov distance of the azimuths from the picks'")
        form.number_result("KS_DIP", "Kolmogorov–Smirnov distance of the dips from the picks'")

    def execute(self, call: Call) -> dict[str, Any]:
        import pandas as pd

        from ...core.fractures.discs import trace_lines
        from ...core.fractures.network import across_section
        from ...core.inputs.abundance import read_abundance
        from ...core.workflows.fracture_orientations import fracture_domain, simulate_orientations
        from .. import sinks

        method, placing, area = _method(call), wells.options(call), grid.options(call)
        if picks.has_z(call) and not (placing.z_field or placing.z_from_geometry):
            call.job.warn("The picks have a Z, but the analysis is 2D. Set Z_FROM_GEOMETRY to make it 3D.")
        if not (area.template or area.extent or area.cell_size) and (raster := call.placement("DENSITY_GRID")):
            call.job.info("DENSITY_GRID sets the grid.")
            area = replace(area, template=raster)
        given = picks.read(call, picks.field_or_usual(call, "SET_FIELD", ["set"], needed=False), placing)
        domain = fracture_domain(given, area, call.job)
        amounts = read_abundance(abundance.options(call), domain, call.job)
        result = simulate_orientations(given, domain, amounts, method, runs.read(call), call.outputs, call.job)

        made, planes, crs = result.network, result.network.planes, domain.frame.crs
        table = pd.DataFrame({"set": made.sets, "azimuth": planes.azimuth, "dip": planes.dip, "length": made.lengths})
        call.write("OUTPUT", sinks.vertex_layer(table, made.coords, crs))
        if call.wants("OUTPUT_TRACES"):
            lines = trace_lines(made.coords, planes, made.lengths, across_section(domain.grid))
            call.write("OUTPUT_TRACES", sinks.vertex_layer(table, lines, crs))
        azimuth, dip = result.distances
        return {"MODEL": result.model, "FRACTURES": len(table), "KS_AZIMUTH": azimuth, "KS_DIP": dip}


def _method(call: Call) -> Method:
    from ...core.fractures.continuity import Continuity
    from ...core.inputs.kent_table import read_kent_table
    from ...core.variography.text import parse_model
    from ...core.workflows.fracture_orientations import Method

    models = [parse_model(text) for text in (call.text("MODEL") or "").split(";") if text.strip()]
    structure = call.choice("STRUCTURE", [None, "spherical", "exponential", "hole"])
    source, table = call.source("KENT_TABLE"), None
    if source is not None:
        table = read_kent_table(call.points("KENT_TABLE", source.fields().names(), "KENT_TABLE"), call.job)
    return Method(
        Continuity(models, structure, call.number("RANGE_RATIO")), call.choice("METHOD", [False, True]), table
    )
