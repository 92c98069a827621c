"""Makes equally likely maps of a continuous field, each as rough as the real one and true to the wells. Together
they give the mean, the standard deviation, and the low, middle and high case (P90, P50, P10) of every cell.

A layer and a field are enough: the values are turned into normal scores, a variogram model is fitted to those,
and the realizations are turned back, so they keep the wells' declustered histogram. Without wells, give a model
and a place for the grid. With a secondary, such as a seismic attribute, the realizations follow that too.

Example: choose the wells, the field "porosity", the outline as the boundary and 100 realizations, to see how low
the porosity may be at a planned well.
"""

from dataclasses import replace
from functools import partial

from ..errors import InputError
from .base import Call, Form, Results
from .groups import faults, grid, kriging, model, runs, secondary, simulation, wells

TITLE = "Sequential Gaussian simulation"
SECTION = "simulation"
KEYWORDS = "simulation, sgs, sgsim, gaussian, stochastic, realization, uncertainty, P90, P10, random field, cosim"


def declare(form: Form) -> None:
    wells.declare(form, optional=True)
    wells.declare_error(form)
    secondary.declare(form)
    faults.declare(form)
    model.declare(form)
    tip = "What is simulated, and what the model describes. The results are always in the field's unit. "
    form.choice("TRANSFORM", "Transform", tip + model.AUTOMATIC, ["Normal score", "None", "Log", "Automatic"])
    tip = "In the field's unit, also with a transform. Unset, it follows the wells; without wells it is 0."
    form.number("MEAN", "Mean", tip, advanced=True)
    simulation.declare_decluster(form, "the histogram and the mean")
    tip = "Unticked, the wells give only the histogram and the model, and the realizations ignore where they are."
    form.flag("CONDITIONAL", "Honour the wells", tip, default=True, advanced=True)
    kriging.declare_clamp(form, "simulated values")
    grid.declare(form)
    grid.declare_blank(form)
    runs.declare(form)
    simulation.declare_realizations_output(form)
    simulation.declare_value_summary(form)
    faults.declare_output(form)
    form.report_output("The realizations' histogram and variogram beside their input, and maps.")


def run(call: Call) -> Results:
    import numpy as np

    from ..interpolation.transform_choice import settle_transform
    from ..io.ensembles import EnsembleWriter
    from ..simulation.cosimulation import cosimulate, joint_field
    from ..simulation.gaussian import simulate_values
    from ..simulation.gaussian_setup import GaussianSettings, bounded, gaussian_field, model_values
    from ..spatial.declustering import declustering_weights
    from ..variography.text import format_model
    from ..variography.transforms import Transform

    asked = call.choice("TRANSFORM", [Transform.NORMAL_SCORE, Transform.NONE, Transform.LOG, None])
    settings = GaussianSettings(
        None if secondary.is_set(call) else model.read(call),
        asked or Transform.NONE,
        call["MEAN"],
        call["DECLUSTER"],
        call["CONDITIONAL"],
        kriging.read_clamp(call),
    )
    wanted, (located, domain) = runs.read(call), simulation.read_place(call)
    fitting, simulating, reporting = call.job.split(1, 8, call.wants("OUTPUT_HTML"))
    samples = weights = joint = None
    if located:
        samples = located.samples(wells.field(call), call.job)
        other = secondary.read(call, located, samples) if secondary.is_set(call) else None
        samples = faults.read(call, samples, located.frame, domain)
        settings = replace(
            settings, transform=settle_transform(asked, samples, call.job, has_model=bool(call["MODEL"]))
        )
        weights = declustering_weights(samples.coords) if settings.decluster else np.ones(len(samples)) / len(samples)
        joint = other and joint_field(samples, weights, other, secondary.read_model(call), settings, fitting)
    elif secondary.is_set(call):
        raise InputError("A secondary needs wells, which say how the field follows it. Give INPUT.")
    elif call["FAULTS"] is not None:
        raise InputError("FAULTS needs wells, which say how large the throws are. Give INPUT, or leave FAULTS unset.")
    field = joint.field if joint else gaussian_field(samples, weights, domain.grid.dim, settings, fitting)
    data = samples if settings.is_conditional else None
    blanked = grid.blanked(call, domain, data.coords if data else None)
    text = str(joint.surface.method.model) if joint else format_model(field.model)
    writer = EnsembleWriter(samples.field if samples else "value", blanked, wanted, call.outputs, text)
    draw = partial(cosimulate, data, domain, joint) if joint and data else partial(simulate_values, data, domain, field)
    review, summary = writer.write_values(lambda step: bounded(draw(wanted, step), samples, settings, step), simulating)
    if call.wants("OUTPUT_HTML"):
        from ..reports.simulation import SimulationReport

        report = SimulationReport("Gaussian simulation", writer.field, domain, wanted, review, data, reporting)
        if samples is None:
            report.histogram(model_values(field), None, "model")
        else:
            report.histogram(samples.values, weights, "wells, declustered" if settings.decluster else "wells")
        report.gaussian_variogram(field)
        report.value_maps(summary)
        call.outputs.text("OUTPUT_HTML", report.render())
    if call.wants("OUTPUT_THROWS") and field.faults and settings.transform == Transform.LOG:
        call.job.info("The estimated throws in OUTPUT_THROWS are of the logarithms.")
    if call.wants("OUTPUT_THROWS") and field.faults and settings.transform == Transform.NORMAL_SCORE:
        call.job.info("OUTPUT_THROWS has kriging's estimates. In normal scores the realizations' steps may vary more.")
    faults.write_throws(call, domain.frame, lambda: {"": field.throws})
    return {"MODEL": writer.model}
