"""A tool's dialog, with all that is added to it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessing, QgsProcessingOutputLayerDefinition

from ...processing_provider import compat
from ...processing_provider.translation import tr
from .. import windows
from ..processing_windows import fold_away, new_tool_window, report_change
from .inputs import Inputs
from .model_button import ModelButton, model_names
from .preselection import Preselection

# What stands in place of "[optional]" where a parameter is optional only because another can stand for it.
_NEEDS = {
    **dict.fromkeys(("FIELD", "TOP_FIELD"), ""),
    **dict.fromkeys(("BASE_FIELD", "BASE"), "or a thickness"),
    **dict.fromkeys(("THICKNESS_FIELD", "THICKNESS"), "or a base"),
    **dict.fromkeys(("POROSITY_FIELD", "SATURATION_FIELD"), "or a constant, under Advanced"),
    **dict.fromkeys(("POROSITY_GRID", "SATURATION_GRID"), "or a constant"),
    "BO": "needed for oil",
    "BG": "needed for free gas",
}
_NO_ADDITIONS = (
    "The Edit… button and the choice of likely fields do not fit this QGIS's dialog. "
    "Use Plugins → Krigwell → Variogram editor, and paste its model into the tool."
)


def dialog_for(algorithm: Any, parent: Any) -> Any:
    names = {item.name() for item in algorithm.parameterDefinitions()}
    if not names & {"FIELD", "TOP_FIELD", "OUTPUT_CONTOURS", *model_names(algorithm)}:
        return None
    dialog = None
    try:
        dialog = windows.track(new_tool_window(algorithm.create(), parent))
        inputs = Inputs(dialog)
        _say_what_is_needed(algorithm, inputs)
        if names & {"FIELD", "TOP_FIELD"}:
            inputs.followers.append(Preselection(inputs))
        inputs.followers += [ModelButton(inputs, name) for name in model_names(algorithm)]
        if "OUTPUT_CONTOURS" in names and names & {"OUTPUT_TOP", "OUTPUT"}:
            _keep_contours_with_map(inputs, "OUTPUT_TOP" if "OUTPUT_TOP" in names else "OUTPUT")
        for item in algorithm.destinationParameterDefinitions():
            if not item.createByDefault():
                fold_away(dialog, item.name())
    except Exception as error:  # whatever a release changes, the tool must still open: Processing makes it if need be
        report_change(_NO_ADDITIONS, error, dialog and dialog.messageBar())
    return dialog


def _say_what_is_needed(algorithm: Any, inputs: Inputs) -> None:
    for item in algorithm.parameterDefinitions():
        if item.defaultValue() is not None and not item.isDestination() and item.name() in inputs:
            wrapper = inputs.wrappers[item.name()]
            (wrapper.wrappedLabel() or wrapper.wrappedWidget()).setText(item.description())
    wells = algorithm.parameterDefinition("INPUT")
    if wells is not None and wells.flags() & compat.OPTIONAL:
        return
    for name, need in _NEEDS.items():
        is_alternative = name in ("FIELD", "TOP_FIELD") or "BO" in inputs
        if (
            name in inputs
            and is_alternative
            and (item := algorithm.parameterDefinition(name)).flags() & compat.OPTIONAL
        ):
            inputs.wrappers[name].wrappedLabel().setText(item.description() + f" [{tr(need)}]" * bool(need))


def _keep_contours_with_map(inputs: Inputs, traced: str) -> None:
    """When the map is given a file, temporary contours are given one beside it, so that a saved project has both."""
    offered = [QgsProcessing.TEMPORARY_OUTPUT]

    def path(name: str) -> str:
        value = inputs[name]
        return str((value.sink.staticValue() if isinstance(value, QgsProcessingOutputLayerDefinition) else value) or "")

    def follow(name: str) -> None:
        if name == traced and not inputs.is_loading and path("OUTPUT_CONTOURS") in offered:
            file = Path(path(traced))
            beside = file.with_name(f"{file.stem}_contours.gpkg") if file.is_absolute() and file.suffix else None
            is_free = beside is not None and not beside.exists()  # the user named no file that this could replace
            offered[1:] = [str(beside)] * is_free
            inputs.set("OUTPUT_CONTOURS", offered[-1])

    inputs.changed.connect(follow)
