"""Maps the probability of each category, or that a field is at most each cutoff. Probabilities lie between 0
and 1. Those of categories add up to 1, and those of cutoffs never fall from one cutoff to the next.

Without cutoffs the field holds categories: whole-number codes, or names.

Example: choose the wells, the field "porosity" and the cutoffs 0.08, 0.12, to map the chance that the rock is
tight by each of the two standards.
"""

from dataclasses import replace

from .base import Call, Form, Results
from .groups import faults, grid, kriging, model, search, wells

TITLE = "Indicator kriging"
SECTION = "kriging"
KEYWORDS = "kriging, indicator, probability, cutoff, threshold, facies, category, risk, map"


def declare(form: Form) -> None:
    wells.declare(form)
    form.numbers("CUTOFFS", "Cutoffs", "Values such as 2.5; 10; 45. Leave it empty for a field of categories.")
    faults.declare_layer(form, "The probabilities may step across each.")
    tip = "Leave it empty to have one fitted for each band. Or type one for all, or one for each with ; between."
    model.declare_text(form, label="Variogram models of the indicators", tip=tip)
    form.text_result("MODEL", "Variogram models used")
    model.declare_transform(form, "It changes nothing here: no transform moves a well across a cutoff.", True)
    grid.declare(form)
    grid.declare_blank(form)
    kriging.declare_limits(form, "probabilities")
    form.raster_output("OUTPUT", "Probability", "A band for each cutoff or category, ascending, and each level.")
    tip = "The kriging error of each indicator, before the probabilities are corrected."
    form.raster_output("OUTPUT_ERROR", "Standard deviation", tip, by_default=False)


def run(call: Call) -> Results:
    from ..inputs.indicators import read_indicators
    from ..interpolation.indicators import krige_indicators
    from ..interpolation.overshoot import SET_BOUNDS, Overshoot
    from ..io.maps import write_map
    from ..variography.text import format_model

    job, cutoffs, models = call.job, call.numbers("CUTOFFS"), model.read_each(call)
    around, clamp, located = search.read(call), kriging.read_clamp(call), wells.read(call, on_globe=True)
    indicators, domain = read_indicators(located, wells.field(call), cutoffs, job), grid.read(call, located)
    domain, (fitting, mapping) = grid.blanked(call, domain, indicators[0].coords), job.split(1, 2)
    steps = faults.read(call, indicators[0], located.frame, domain).faults
    indicators = [replace(samples, faults=steps) for samples in indicators]
    surface, used = krige_indicators(indicators, not cutoffs, models, around, clamp, fitting)
    text, names = "; ".join(map(format_model, used)), [f"P({samples.field})" for samples in indicators]
    tally = Overshoot("corrected probability", len(indicators[0]), 0.0, 1.0)
    tally = write_map(surface, domain, names, tally, call.outputs, mapping, "probability", model=text)
    tally.report(job, [SET_BOUNDS])
    return {"MODEL": text}
