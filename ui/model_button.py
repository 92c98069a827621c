"""A button for the variogram editor beside each MODEL field of an algorithm's dialog.

It is added to Processing's own dialog, so the parameter stays a plain string in the modeler and in batch.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeatureSourceDefinition, QgsProject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ..core.errors import KrigwellError
from ..core.tools.groups import wells
from ..processing_provider.translation import tr
from . import windows
from .processing_windows import new_tool_window, report_change, wrappers_of
from .resources import icon_path

_FIELDS = {
    "MODEL": "FIELD",
    **{f"MODEL_{name}": f"{name}_FIELD" for name in ("TOP", "THICKNESS", "POROSITY", "SATURATION", "NTG")},
}
_FRACTIONS = ("MODEL_POROSITY", "MODEL_SATURATION", "MODEL_NTG")
_NO_BUTTON = (
    "The Edit… button does not fit this QGIS's dialog. "
    "Use Plugins → Krigwell → Variogram editor, and paste its model into the tool."
)


def dialog_for(algorithm: Any, parent: Any) -> Any:
    names = [name for name in _FIELDS if algorithm.parameterDefinition(name)]
    if not names:
        return None
    dialog = None
    try:
        dialog = windows.track(new_tool_window(algorithm.create(), parent))
        for name in names:
            _add_button(dialog, name)
    except Exception as error:  # whatever a release changes, the tool must still open: Processing makes it if need be
        report_change(_NO_BUTTON, error, dialog and dialog.messageBar())
    return dialog


def _add_button(dialog: Any, name: str) -> None:
    field = wrappers_of(dialog)[name].wrappedWidget()
    row, edit = QWidget(), QPushButton(QIcon(icon_path("editor")), tr("Edit…"))
    field.parentWidget().layout().replaceWidget(field, row)
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(field)
    layout.addWidget(edit)
    edit.setObjectName(f"edit {name}")
    edit.setToolTip(tr("Shape the model against the wells' variogram."))
    edit.setAutoDefault(False)
    context = QgsProcessingContext()  # it owns any layer that is read from a path, so it lives as long as the button
    context.setProject(QgsProject.instance())
    edit.clicked.connect(lambda: _open(dialog, name, context))


def _open(dialog: Any, name: str, context: Any) -> None:
    def receive(editor: Any, text: str) -> None:
        wrappers_of(dialog)[name].wrappedWidget().setText(text)
        editor.accept()

    windows.open_editor(dialog, partial(_start, dialog, name, context), "Use this model", receive)


def _start(dialog: Any, name: str, context: Any) -> Any:
    """The wells and the values that this MODEL is of, as the dialog has them now."""
    from ..core.execution import Threads
    from ..core.inputs.reservoir import Interval
    from ..core.inputs.wells import Z_VALUE
    from ..core.interpolation.transform_choice import choose_transform
    from ..core.reports.editor_views import Subject
    from ..core.variography.lags import Lags
    from ..core.variography.transforms import Transform
    from ..processing_provider.call import ProcessingCall
    from .editor.data_panel import Start

    algorithm, wrappers = dialog.algorithm(), wrappers_of(dialog)
    given = {key: wrapper.parameterValue() for key, wrapper in wrappers.items() if not key.startswith("OUTPUT")}
    source = given.pop("INPUT")
    is_defined = isinstance(source, QgsProcessingFeatureSourceDefinition)
    layer = algorithm.parameterAsVectorLayer({"INPUT": source.source if is_defined else source}, "INPUT", context)
    call = ProcessingCall(algorithm, given, context, None, Threads())

    fields = dict.fromkeys(("FIELD", "TOP_FIELD"), Z_VALUE) if call["VALUE_FROM_Z"] else {}
    subject = Subject(field, name in _FRACTIONS) if (field := fields.get(_FIELDS[name], call[_FIELDS[name]])) else None
    top, base = fields.get("TOP_FIELD", call["TOP_FIELD"]), call["BASE_FIELD"]
    if name in ("MODEL_TOP", "MODEL_THICKNESS") and top and (other := base or call["THICKNESS_FIELD"]):
        interval = Interval(top, other, bool(base), call.choice("DEPTH_DIRECTION", [False, True]))
        subject = Subject(top if name == "MODEL_TOP" else other, interval=interval)
    chosen = call.settings()
    is_trended = algorithm.name() == "universalkriging" or chosen.get("METHOD") == "Universal kriging"
    lags = Lags(
        transform={"Log": Transform.LOG, "Normal score": Transform.NORMAL_SCORE}.get(
            chosen.get("TRANSFORM", ""), Transform.NONE
        ),
        cutoff=next(iter(call.numbers("CUTOFFS")), None),
        detrend=call.choice("TREND", [1, 2, 0]) if is_trended else 0,
    )
    if chosen.get("TRANSFORM") == "Automatic" and lags.cutoff is None:
        with suppress(KrigwellError):  # the editor says what is wrong with the wells
            whole = ProcessingCall(algorithm, {**given, "INPUT": source}, context, None, Threads())
            samples = wells.read_samples(whole, on_globe=True)[1]
            lags = replace(lags, transform=choose_transform(samples, whole.job, lags.detrend).transform)
    options = replace(wells.options(call), z_field=None, z_from_geometry=False)  # the editor works in 2D
    options = replace(options, group_field=call["GROUP_FIELD"] or None, value_from_z=bool(fields))
    return Start(layer, subject, options, lags, is_defined and source.selectedFeaturesOnly, call[name] or "", True)
