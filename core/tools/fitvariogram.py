"""Fits a variogram model to the wells, and gives it as one line of text for the kriging and simulation tools.
With every default it is the model that they fit when their own is left empty.

The automatic method compares structures by how well they predict each well from the others (restricted maximum
likelihood, steadied for few wells), and adds anisotropy only where the data support it. It does not depend on the
lags, so its line may pass beside the plotted points. Weighted least squares follows the points instead. The
report says what was chosen and why, and lists the other candidates.

Example: choose the wells and the field "porosity", check the plot in the report, and paste the model into block
kriging. In the graphical modeler, connect this tool's model output to that tool's model input.
"""

from .base import Call, Form, Results
from .groups import faults, lags, wells

TITLE = "Fit variogram model"
SECTION = "variography"
KEYWORDS = "variogram, model, fit, automatic, REML, least squares, sill, range, nugget, anisotropy, geostatistics"

_STRUCTURES = (
    "spherical",
    "exponential",
    "gaussian",
    "matern",
    "linear",
    "power",
    "hole",
    "cyclic",
    "paddington",
    "nugget",
)


def declare(form: Form) -> None:
    wells.declare(form)
    wells.declare_error(form)
    form.choice(
        "STRUCTURE",
        "Structure",
        "The shape that is added to a nugget. Hole, cyclic and Paddington are tried only when chosen here.",
        ["Automatic", *(name.capitalize() for name in _STRUCTURES)],
    )
    form.choice(
        "METHOD",
        "Method",
        "Automatic is REML with weak priors, and gives the best maps. Least squares uses Cressie's weights.",
        ["Automatic", "Weighted least squares", "REML"],
    )
    form.choice("ANISOTROPY", "Anisotropy", "Whether the range depends on direction.", ["Automatic", "No", "Yes"])
    lags.declare(form)
    faults.declare(form)
    form.layer_output("OUTPUT", "Candidates", "Every model that was tried, with the chosen one first.", "table")
    faults.declare_output(form)
    form.report_output("The model over the variogram, and the reasons for it.")
    form.text_result("MODEL", "Variogram model")
    form.number_result("GOODNESS", "Cressie's goodness of fit")


def run(call: Call) -> Results:
    from ..reports.variogram_reports import fit_report
    from ..variography.fitting import Method
    from ..variography.fitting.on_request import fit_variogram, fitted_throws
    from ..variography.text import format_model

    settings = lags.read(call)
    located, samples = wells.read_samples(call, on_globe=True)
    samples = faults.read(call, samples, located.frame)
    fit = fit_variogram(
        samples,
        lags.settled(call, settings, samples, advise=True),
        call.job,
        call.choice("STRUCTURE", [None, *_STRUCTURES]),
        call.choice("METHOD", list(Method)),
        call.choice("ANISOTROPY", [None, False, True]),
    )
    if call.wants("OUTPUT_HTML"):
        call.outputs.text("OUTPUT_HTML", fit_report(fit, located.frame.unit, call.job))
    call.write("OUTPUT", fit.candidates)
    faults.write_throws(call, located.frame, lambda: {"": fitted_throws(samples, settings, fit)})
    return {"MODEL": format_model(fit.model), "GOODNESS": fit.goodness if fit.experimental.size else None}
