from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, kriging, model, runs, simulation, wells

if TYPE_CHECKING:
    from ..call import Call


class GaussianSimulation(Algorithm):
    """Makes equally likely maps of a continuous field, each as rough as the real one and true to the wells. Together
    they give the mean, the standard deviation, and the low, middle and high case (P90, P50, P10) of every cell.

    A layer and a field are enough: the values are turned into normal scores, a variogram model is fitted to those,
    and the realizations are turned back, so they keep the wells' declustered histogram. Without wells, give a model
    and a place for the grid.

    Example: choose the wells, the field "porosity", the outline as the boundary and 100 realizations, to see how low
    the porosity may be at a planned well.
    """

    key = "gaussiansimulation"
    title = "Sequential Gaussian simulation"
    section = "simulation"
    keywords = "simulation, sgs, sgsim, gaussian, stochastic, realization, uncertainty, P90, P10, random field"

    def declare(self, form: Form) -> None:
        wells.declare(form, optional=True)
        model.declare(form)
        tip = "What is simulated, and what the model describes. The results are always in the field's unit."
        form.choice("TRANSFORM", "Transform", tip, ["Normal score", "None", "Log"])
        tip = "In the field's unit, also with a transform. Unset, it follows the wells; without wells it is 0."
        form.number("MEAN", "Mean", tip, advanced=True)
        simulation.declare_decluster(form, "the histogram and the mean")
        tip = "Unticked, the wells give only the histogram and the model, and the realizations ignore where they are."
        form.flag("CONDITIONAL", "Honour the wells", tip, default=True, advanced=True)
        kriging.declare_clamp(form, "simulated values")
        grid.declare(form)
        runs.declare(form)
        simulation.declare_realizations_output(form)
        simulation.declare_value_summary(form)
        form.report_output("The realizations' histogram and variogram beside their input, and maps.")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.variography.transforms import Transform
        from ...core.workflows.gaussian_simulation import GaussianSettings, simulate_gaussian

        settings = GaussianSettings(
            model.read(call),
            call.choice("TRANSFORM", [Transform.NORMAL_SCORE, Transform.NONE, Transform.LOG]),
            call.number("MEAN"),
            call.flag("DECLUSTER"),
            call.flag("CONDITIONAL"),
            kriging.read_clamp(call),
        )
        wanted = runs.read(call)
        located, domain = simulation.read_place(call)
        samples = located.samples(wells.field(call), call.job) if located else None
        return {"MODEL": simulate_gaussian(samples, domain, call.outputs, call.job, settings, wanted)}
