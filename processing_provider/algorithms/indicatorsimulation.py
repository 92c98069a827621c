from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, model, runs, simulation, wells

if TYPE_CHECKING:
    from ..call import Call


class IndicatorSimulation(Algorithm):
    """Makes equally likely maps of facies or other categories, true to the wells and to the classes' proportions.
    Together they give the probability of each class, the most likely class, and how uncertain that is.

    The field holds whole-number codes or names. With cutoffs it is continuous instead: the classes are the intervals
    between the cutoffs, and the realizations hold values drawn within them. Without wells, give a model, the
    proportions and a place for the grid.

    Example: choose the wells, the field "facies" and 100 realizations, to map the chance of sand between the wells.
    """

    key = "indicatorsimulation"
    title = "Sequential indicator simulation"
    section = "simulation"
    keywords = "simulation, sis, sisim, indicator, facies, lithology, category, stochastic, realization, probability"

    def declare(self, form: Form) -> None:
        wells.declare(form, optional=True)
        form.text("CUTOFFS", "Cutoffs", "Values such as 2.5; 10; 45. Leave it empty for a field of categories.")
        tip = "Leave it empty to have them fitted. Or type one for all, or one for each class or cutoff with ; between."
        model.declare_text(form, label="Variogram models of the indicators", tip=tip)
        form.text_result("MODEL", "Variogram models used")
        tip = "The share of each class in ascending order, such as 0.3, 0.7. Leave it empty to take the wells'."
        form.text("PROPORTIONS", "Proportions", tip)
        simulation.declare_decluster(form, "the proportions")
        grid.declare(form)
        runs.declare(form)
        simulation.declare_realizations_output(form)
        simulation.declare_class_summaries(form)
        form.report_output("The realizations' proportions and variograms beside their input, and maps.")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.indicator_simulation import IndicatorSettings, simulate_indicators

        settings = IndicatorSettings(
            call.numbers("CUTOFFS"),
            model.read_each(call),
            call.numbers("PROPORTIONS", "shares"),
            call.flag("DECLUSTER"),
        )
        wanted = runs.read(call)
        located, domain = simulation.read_place(call)
        field = wells.field(call) if located else "class"
        return {"MODEL": simulate_indicators(located, field, domain, call.outputs, call.job, settings, wanted)}
