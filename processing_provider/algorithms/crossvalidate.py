from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import kriging, methods, wells
from ..translation import tr
from .simplekriging import SimpleKriging
from .universalkriging import UniversalKriging

if TYPE_CHECKING:
    from ...core.interpolation.interface import Interpolator
    from ...core.spatial.crs import Frame
    from ...core.workflows.kriging import KrigingSettings
    from ..call import Call

ORDINARY, IDW, SHEPARD, NEAREST, NATURAL, SIMPLE, UNIVERSAL = METHODS = (
    "Ordinary kriging",
    "IDW",
    "Shepard",
    "Nearest neighbour",
    "Natural neighbour",
    "Simple kriging",
    "Universal kriging",
)
_KRIGINGS = ORDINARY, SIMPLE, UNIVERSAL
_READERS: dict[str, Callable[[Call], Interpolator]] = {
    IDW: methods.read_idw,
    SHEPARD: methods.read_shepard,
    NEAREST: methods.read_nearest,
    NATURAL: methods.read_natural,
}
_VARIANTS = {SIMPLE: SimpleKriging, UNIVERSAL: UniversalKriging}
_USED_BY = {  # of the settings that are unset by default
    "MODEL": _KRIGINGS,
    "MEAN": (SIMPLE,),
    "DRIFT": (UNIVERSAL,),
    "SMOOTHING": (IDW,),
    "RADIUS": (*_KRIGINGS, IDW, SHEPARD),
    **dict.fromkeys(
        ("MAX_NEIGHBORS", "MIN_NEIGHBORS", "RADIUS_MINOR", "RADIUS_VERTICAL", "MAX_PER_SECTOR"), (*_KRIGINGS, IDW)
    ),
}
_SCORES = {
    "MSE": "Mean squared error",
    "RMSE": "Root mean squared error",
    "MAE": "Mean absolute error",
    "ME": "Mean error",
    "MRE": "Mean reduced error",
    "RVAR": "Variance of the reduced errors",
    "MSDR": "Mean square of the reduced errors",
}


class _MethodForm(Form):
    """Says in each label which method the setting belongs to."""

    def __init__(self, algorithm: Algorithm, method: str, advanced: bool = True) -> None:
        super().__init__(algorithm)
        self._method, self._advanced = method, advanced

    def _add(self, parameter: Any, tip: str, optional: bool = False, advanced: bool = False) -> Any:
        parameter.setDescription(f"{tr(self._method)}: {parameter.description()}")
        return super()._add(parameter, tip, optional, advanced or self._advanced)


class CrossValidate(Algorithm):
    """Tests a method by leaving wells out and estimating them from the rest. It gives each well's residual, the
    scores, and a verdict in plain words.

    For kriging it also tests the stated errors: MSDR, the mean square of residual ÷ error, should be near 1, and so
    should RVAR, its variance. Each method takes the settings of its own tool. The search serves kriging and IDW, and
    for Shepard the search radius is its fixed radius.

    Example: choose the Reservoir K wells, the field "porosity" and the method IDW, to get the published mean squared
    error of 0.0012.
    """

    key = "crossvalidate"
    title = "Cross-validate"
    section = "interpolation"
    keywords = "cross-validation, crossvalidation, leave one out, k-fold, jackknife, residual, RMSE, RVAR, accuracy"

    def declare(self, form: Form) -> None:
        wells.declare(form)
        form.choice("METHOD", "Method", "The method to test. The settings of other methods are ignored.", METHODS)
        tip = "0 leaves out one well at a time. 2 or more splits the wells at random into so many groups."
        form.number("FOLDS", "Folds", tip, 0, minimum=0, integer=True)
        methods.declare_seed(form)
        kriging.declare_model(_MethodForm(self, "Kriging", advanced=False))
        methods.declare_idw(_MethodForm(self, IDW, advanced=False))
        for name, variant in _VARIANTS.items():
            variant().declare_variant(_MethodForm(self, name))
        methods.declare_shepard(_MethodForm(self, SHEPARD))
        methods.declare_natural(_MethodForm(self, NATURAL))
        kriging.declare_limits(form)
        tip = "The wells with their estimate, error, residual (estimate − observed) and reduced (residual ÷ error)."
        form.layer_output("OUTPUT", "Residuals", tip, "point")
        form.report_output("The scores and the verdict, with a scatter plot, a map and a histogram of the residuals.")
        for name, label in _SCORES.items():
            form.number_result(name, label)
        form.text_result("VERDICT", "Verdict")

    def _method(self, name: str, call: Call, frame: Frame) -> Interpolator | KrigingSettings:
        for setting, users in _USED_BY.items():
            if name not in users and call.text(setting):
                call.job.warn(f"{setting} is ignored, since METHOD is {name}.")
        if name in _READERS:
            return kriging.read_clamp(call).around(_READERS[name](call))
        settings = kriging.read(call)
        return _VARIANTS[name]().vary(settings, call, frame) if name in _VARIANTS else settings

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.validation import validate_wells
        from .. import sinks

        name, located = call.choice("METHOD", METHODS), wells.read(call, on_globe=True)
        method, folds = self._method(name, call, located.frame), (call.integer_or(key, 0) for key in ("FOLDS", "SEED"))
        columns, results = validate_wells(located, wells.field(call), method, name, call.outputs, call.job, *folds)
        call.write("OUTPUT", sinks.extended_layer(call.source("INPUT"), columns, call.job))
        return results
