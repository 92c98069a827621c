"""Fills a map, a volume or a vertical section with fractures whose orientations follow the picks. The sets are
simulated as indicators, and the realizations averaged into a probability per set. Each fracture then takes an
azimuth from its cell's mixture of the sets, and a dip that goes with that azimuth.

The Kent method is the usual baseline: the same proportions everywhere, and a Kent distribution for each set. With
one seed, both methods give the same centres and lengths. A section is a 3D grid of one row or one column.

A table with depths and no positions is one vertical well, or lies along the well paths.

Example: choose the picks from "Find fracture sets", the field "depth" as the Z field with the Z direction Depth, a
cell size of 10 and a length of 20. Pass the points on to "Fracture connectivity".
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..wording import listed
from .base import Call, Form, Results
from .groups import density, grid, model, picks, runs, wells

if TYPE_CHECKING:
    from ..fractures.network import Distribution, Network
    from ..inputs.kent_table import KentTable
    from ..spatial.domain import Domain
    from ..variography.model import Model

TITLE = "Simulate fracture orientations"
SECTION = "fractures"
KEYWORDS = "fractures, orientation, DFN, discrete fracture network, indicator simulation, Kent, azimuth, dip, traces"


def declare(form: Form) -> None:
    picks.declare(
        form, "Picks", "A point for each fracture seen in a well or an outcrop, or a table with their depths.", "table"
    )
    picks.declare_set(form, "Unset, the field set is used if there is one, or else the sets are found.")
    tip = "Indicator simulation follows the wells and the picks' own distributions. Kent is the baseline."
    form.choice("METHOD", "Method", tip, ["Indicator simulation", "Kent"])
    wells.declare_reading(form)
    wells.declare_3d(form)
    grid.declare(form, cells="about 100 cells on the longer side, or 40 in 3D")
    grid.declare_blank(form, " Only the probabilities are blanked.")
    density.declare(form)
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
        "times as long. Unset, it is fitted for several wells, and the zones of one steep well cross the grid.",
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


def run(call: Call) -> Results:
    import numpy as np

    from ..fractures.comparison import compare_with_picks, kent_baseline
    from ..fractures.continuity import Continuity, set_models
    from ..fractures.network import simulate_network
    from ..fractures.observed import Observed
    from ..fractures.sampling import unbiased
    from ..fractures.sets import fit_sets
    from ..fractures.zoning import level_step, set_probabilities
    from ..inputs.fracture_density import picks_intensity, read_abundance
    from ..inputs.fracture_grids import fracture_domain
    from ..inputs.fracture_sets import sets_for, sets_of
    from ..simulation.indicator import LEAST_NUGGET
    from ..simulation.weights import usable_model
    from ..variography.text import format_model

    job, placing, area, is_kent = (
        call.job,
        wells.options(call),
        grid.options(call),
        call.choice("METHOD", [False, True]),
    )
    structure = call.choice("STRUCTURE", [None, "spherical", "exponential", "hole"])
    continuity, table = Continuity(model.read_each(call), structure, call["RANGE_RATIO"]), _kent_table(call, is_kent)
    if picks.has_z(call) and not (placing.z_field or placing.z_from_geometry or call["PATHS"]):
        job.warn("The picks have a Z, but the analysis is 2D. Set Z_FROM_GEOMETRY to make it 3D.")
    if not (area.template or area.extent or area.cell_size) and (raster := call.placement("DENSITY_GRID")):
        job.info("DENSITY_GRID sets the grid.")
        area = replace(area, template=raster)
    given = picks.read(call, picks.field_or_usual(call, "SET_FIELD", ["set"], needed=False), placing)
    first, wanted = fracture_domain(given, area, job.quiet()).grid, runs.read(call)
    finding, fitting, simulating, weighing, drawing, reporting = job.split(1, 3, 5, 0.2, 1, 2)
    sets = sets_for(table, given, job) if table else sets_of(given, 0, wanted.seed, finding)
    is_set = area.z_step or continuity.models or table or call["DENSITY_GRID"] or call["LENGTH_GRID"]
    if not is_set and (step := level_step(given.rows.coords, sets, first)):
        job.info(f"The sets come in thin zones, so Z_STEP is taken as {step:g}.")
        area = replace(area, z_step=step)
    domain = fracture_domain(given, area, job)
    shown, cells = grid.blanked(call, domain, given.rows.coords), domain.grid
    intensity = picks_intensity(given, sets.codes > 0, domain, job) if call["DENSITY_FROM_PICKS"] else None
    amounts = read_abundance(density.options(call), domain, job, intensity)
    given, sets = given.take(sets.codes > 0), sets.take(sets.codes > 0)
    coords = given.rows.coords
    proportions = table.proportions if table and table.proportions is not None else sets.proportions
    shares = (f"{share:.3f} for set {code}" for code, share in zip(sets.names, proportions))
    job.info(f"The proportions are {listed(shares, 20)}.")
    writer = None
    if call.wants("OUTPUT_PROBABILITY"):
        bands = cells.band_names([f"P({sets.label(code).replace('Set', 'set', 1)})" for code in sets.names])
        writer = call.outputs.raster("OUTPUT_PROBABILITY", shown, bands, "probability", seed=wanted.seed)

    models: list[Model] = []
    if is_kent or len(sets.names) == 1:
        why = "The Kent method has no spatial structure" if is_kent else "There is one set"
        job.info(f"{why}, so every cell has the same proportions, and no variogram model or realization is needed.")
        shape = len(proportions), cells.layers, cells.rows, cells.cols
        probabilities = np.broadcast_to(np.where(domain.mask(), proportions[:, None, None, None], np.nan), shape)
    else:
        found = set_models(coords, sets, continuity, cells, fitting)
        models = [usable_model(one, cells.dim, LEAST_NUGGET, job) for one in found]
        probabilities = set_probabilities(coords, given.rows.names, sets, models, domain, wanted, simulating)
        if given.holes and sets.weights is not None:
            probabilities = unbiased(probabilities, given.holes, coords, given.planes, sets, cells, weighing)
    text = "; ".join(map(format_model, models))
    if writer:
        writer.tags.update({"KRIGWELL_MODEL": text} if text else {})
        writer.write(probabilities)

    kents = table.kents if table else fit_sets(given.planes, sets, drawing.quiet())
    distributions: dict[int, Distribution] = {
        code: kents[code] if is_kent else Observed.of(given.planes.take(sets.codes == code)) for code in kents
    }
    flat = probabilities.reshape(len(proportions), -1)
    network = simulate_network(domain, amounts, flat, distributions, wanted.seed, drawing)
    series = {"Picks": given.planes, "Kent" if is_kent else "Indicator simulation": network.planes}
    if not is_kent:
        series["Kent, for comparison"] = kent_baseline(kents, proportions)
    azimuth, dip = compare_with_picks(series, domain, job)
    if call.wants("OUTPUT_HTML"):
        from ..reports.fracture_orientations import orientations_report

        page = orientations_report(series, (coords, sets), network, probabilities, domain, models, kents, reporting)
        call.outputs.text("OUTPUT_HTML", page)
    _write_fractures(call, network, domain)
    return {"MODEL": text, "FRACTURES": len(network.coords), "KS_AZIMUTH": azimuth, "KS_DIP": dip}


def _kent_table(call: Call, is_kent: bool) -> KentTable | None:
    from ..inputs.kent_table import read_kent_table

    if call["KENT_TABLE"] is None:
        return None
    table = read_kent_table(call.rows("KENT_TABLE", call["KENT_TABLE"].fields, "KENT_TABLE"), call.job)
    if not is_kent:
        call.job.warn("KENT_TABLE is ignored, since METHOD is indicator simulation.")
    return table if is_kent else None


def _write_fractures(call: Call, made: Network, domain: Domain) -> None:
    import pandas as pd

    from ..fractures.discs import trace_lines
    from ..fractures.network import across_section

    planes, crs = made.planes, domain.frame.crs
    table = pd.DataFrame({"set": made.sets, "azimuth": planes.azimuth, "dip": planes.dip, "length": made.lengths})
    call.write("OUTPUT", table, made.coords, crs)
    if call.wants("OUTPUT_TRACES"):
        lines = trace_lines(made.coords, planes, made.lengths, across_section(domain.grid))
        call.write("OUTPUT_TRACES", table, lines, crs)
