from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import grid, kriging, model, search, wells

if TYPE_CHECKING:
    from ..call import Call


class IndicatorKriging(Algorithm):
    """Maps the probability of each category, or that a field is at most each cutoff. Probabilities lie between 0
    and 1. Those of categories add up to 1, and those of cutoffs never fall from one cutoff to the next.

    Without cutoffs the field holds categories: whole-number codes, or names.

    Example: choose the wells, the field "porosity" and the cutoffs 0.08, 0.12, to map the chance that the rock is
    tight by each of the two standards.
    """

    key = "indicatorkriging"
    title = "Indicator kriging"
    section = "kriging"
    keywords = "kriging, indicator, probability, cutoff, threshold, facies, category, risk, map"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        form.text("CUTOFFS", "Cutoffs", "Values such as 2.5; 10; 45. Leave it empty for a field of categories.")
        tip = "Leave it empty to have one fitted for each band. Or type one for all, or one for each with ; between."
        model.declare_text(form, label="Variogram models of the indicators", tip=tip)
        form.text_result("MODEL", "Variogram models used")
        model.declare_transform(form, "It changes nothing here: no transform moves a well across a cutoff.", True)
        grid.declare(form)
        kriging.declare_limits(form, "probabilities")
        form.raster_output("OUTPUT", "Probability", "A band for each cutoff or category, ascending, and each level.")
        tip = "The kriging error of each indicator, before the probabilities are corrected."
        form.raster_output("OUTPUT_ERROR", "Standard deviation", tip, by_default=False)

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.indicator_kriging import krige_indicators, read_indicators

        cutoffs, settings = (
            call.numbers("CUTOFFS"),
            (model.read_each(call), search.read(call), kriging.read_clamp(call)),
        )
        located = wells.read(call, on_globe=True)
        indicators = read_indicators(located, wells.field(call), cutoffs, call.job)
        domain = grid.read(call, located)
        return {"MODEL": krige_indicators(indicators, not cutoffs, domain, call.outputs, call.job, *settings)}
