"""Makes equally likely maps of facies or other categories, true to the wells and to the classes' proportions.
Together they give the probability of each class, the most likely class, and how uncertain that is.

The field holds whole-number codes or names. With cutoffs it is continuous instead: the classes are the intervals
between the cutoffs, and the realizations hold values drawn within them. Without wells, give a model, the
proportions and a place for the grid. The proportions may vary in space: over the map, by depth, or both.

Example: choose the wells, the field "facies" and 100 realizations, to map the chance of sand between the wells.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from .. import limits
from ..errors import InputError
from ..wording import listed
from .base import Call, Form, Results
from .groups import grid, model, proportions, runs, simulation, wells

if TYPE_CHECKING:
    from ..arrays import Floats
    from ..execution import Job

TITLE = "Sequential indicator simulation"
SECTION = "simulation"
KEYWORDS = "simulation, sis, sisim, indicator, facies, lithology, category, stochastic, realization, probability"


_TOLERANCE = 0.03  # of a proportion


def declare(form: Form) -> None:
    wells.declare(form, optional=True)
    form.numbers("CUTOFFS", "Cutoffs", "Values such as 2.5; 10; 45. Leave it empty for a field of categories.")
    tip = "Leave it empty to have them fitted. Or type one for all, or one for each class or cutoff with ; between."
    model.declare_text(form, label="Variogram models of the indicators", tip=tip)
    form.text_result("MODEL", "Variogram models used")
    tip = "The share of each class in ascending order, such as 0.3, 0.7. Leave it empty to take the wells'."
    form.numbers("PROPORTIONS", "Proportions", tip)
    proportions.declare(form)
    simulation.declare_decluster(form, "the proportions")
    tip = "Removes the specks that make bodies rougher than the model. Probabilities then need more realizations."
    form.flag("SHARPEN", "Keep bodies as smooth as the model", tip)
    grid.declare(form)
    grid.declare_blank(form)
    runs.declare(form)
    simulation.declare_realizations_output(form)
    simulation.declare_class_summaries(form)
    form.report_output("The realizations' proportions and variograms beside their input, and maps.")


def run(call: Call) -> Results:
    from ..inputs.indicators import Classes
    from ..inputs.simulation import read_proportions
    from ..interpolation.model_check import check_indicator_models
    from ..io.ensembles import EnsembleWriter
    from ..simulation.indicator import ANY_LEEWAY, LEAST_NUGGET, SOME_LEEWAY, Indicators, simulate_classes
    from ..simulation.path import cells_to_fill
    from ..simulation.proportions import mean_shares
    from ..simulation.weights import usable_model
    from ..variography.fitting import FitSettings, fit_model
    from ..variography.text import format_model

    job, given, wanted = call.job, model.read_each(call), runs.read(call)
    cutoffs, typed = call.numbers("CUTOFFS"), call.numbers("PROPORTIONS", "shares")
    located, domain = simulation.read_place(call)
    field = wells.field(call) if located else "class"
    fitting, simulating, reporting = job.split(1 if given else 6, 8, call.wants("OUTPUT_HTML"))
    count = len(typed) or proportions.count_classes(call, domain)
    if located:
        classes = Classes.of(located, field, cutoffs, call["DECLUSTER"], domain, job)
    elif cutoffs or not (given and count):
        raise InputError("Without wells, only categories can be simulated. Give MODEL and PROPORTIONS, and no CUTOFFS.")
    else:
        limits.require_within(count, limits.MAX_CLASSES, "categories", "Give fewer PROPORTIONS.")
        job.info("There are no wells, so the classes are numbered from 1 in the order of their proportions.")
        classes = Classes({code: str(code) for code in range(1, count + 1)})
    blanked = grid.blanked(call, domain, classes.samples.coords if classes.samples else None)
    names = list(classes.names.values())
    shares: Any = read_proportions(typed, names, bool(cutoffs), job) if typed else classes.shares(classes.weights)
    local = proportions.read(call, shares if typed else None, names, domain)
    if local is not None:
        shares = mean_shares(local, cells_to_fill(domain))
    elif not typed:
        found = listed((f"{name}: {share:.3f}" for name, share in zip(names, shares)), 30)
        job.info(f"The proportions are those of the wells{', declustered' * call['DECLUSTER']}: {found}.")
    each = classes.indicators(domain, local)
    steps = zip(each, fitting.split(*[1] * len(each)))
    models = given or [fit_model(one, step, FitSettings(bounded=True)).model for one, step in steps]
    models = [usable_model(one, domain.grid.dim, LEAST_NUGGET, job) for one in models]
    leeway = ANY_LEEWAY if typed else SOME_LEEWAY
    indicators = Indicators(list(classes.names), shares, models, bool(cutoffs), leeway, local, call["SHARPEN"])
    if given and located:
        check_indicator_models(models, each, job)
    writer = EnsembleWriter(field, blanked, wanted, call.outputs, "; ".join(map(format_model, models)))
    simulate = partial(simulate_classes, classes.samples, domain, indicators, wanted)
    to_values = partial(classes.values, domain, wanted.seed) if cutoffs else None
    review, summary = writer.write_classes(simulate, classes.names, simulating, to_values)
    _check_proportions(names, summary.proportions(), shares, job)
    if call.wants("OUTPUT_HTML"):
        from ..reports.simulation import SimulationReport

        report = SimulationReport("Indicator simulation", field, domain, wanted, review, classes.samples, reporting)
        report.proportions(names, shares, "target", classes.shares(None))
        report.indicator_variograms(names, indicators)
        report.class_maps(names, summary)
        call.outputs.text("OUTPUT_HTML", report.render())
    return {"MODEL": writer.model}


def _check_proportions(names: list[str], reached: Floats, shares: Floats, job: Job) -> None:
    rows = zip(names, reached, shares)
    if missed := [f"{name} has {got:.3f} for {aim:.3f}" for name, got, aim in rows if abs(got - aim) > _TOLERANCE]:
        job.warn(
            f"The realizations differ from the target proportions: {listed(missed)}. "
            "The wells in and near the simulated area outweigh the target there."
        )
