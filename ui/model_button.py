"""A button for the variogram editor beside each MODEL field of an algorithm's dialog.

It is added to Processing's own dialog, so the parameter stays a plain string in the modeler and in batch.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ..processing_provider.compat import tr
from ..processing_provider.parameters import wells
from . import windows
from .resources import icon_path

_FIELDS = {
    "MODEL": "FIELD",
    **{f"MODEL_{name}": f"{name}_FIELD" for name in ("TOP", "THICKNESS", "POROSITY", "SATURATION", "NTG")},
}
_FRACTIONS = ("MODEL_POROSITY", "MODEL_SATURATION", "MODEL_NTG")


def dialog_for(algorithm: Any, parent: Any) -> Any:
    names = [name for name in _FIELDS if algorithm.parameterDefinition(name)]
    if not names:
        return None
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
    except ImportError:  # it is no part of QGIS's stable API, and Processing then makes its own
        return None
    dialog = windows.track(AlgorithmDialog(algorithm.create(), parent=parent))
    for name in names:
        field = dialog.mainWidget().wrappers[name].wrappedWidget()
        row, edit = QWidget(), QPushButton(QIcon(icon_path("editor")), tr("Edit…"))
        field.parentWidget().layout().replaceWidget(field, row)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(field)
        layout.addWidget(edit)
        edit.setObjectName(f"edit {name}")
        edit.setToolTip(tr("Shape the model against the wells' variogram."))
        edit.setAutoDefault(False)
        edit.clicked.connect(lambda checked, name=name: _open(dialog, name))
    return dialog


def _open(dialog: Any, name: str) -> None:
    def receive(editor: Any, text: str) -> None:
        dialog.mainWidget().wrappers[name].wrappedWidget().setText(text)
        editor.accept()

    windows.open_editor(dialog, partial(_start, dialog, name), "Use this model", receive)


def _start(dialog: Any, name: str) -> Any:
    """The wells and the values that this MODEL is of, as the dialog has them now."""
    from ..core.execution import Threads
    from ..core.inputs.reservoir import Interval
    from ..core.variography.lags import Lags
    from ..core.variography.transforms import Transform
    from ..core.workflows.tuning import Subject
    from ..processing_provider.call import Call
    from .editor.data_panel import Start

    algorithm, panel = dialog.algorithm(), dialog.mainWidget()
    given = {key: wrapper.parameterValue() for key, wrapper in panel.wrappers.items() if not key.startswith("OUTPUT")}
    source = given.pop("INPUT")
    is_defined = isinstance(source, QgsProcessingFeatureSourceDefinition)
    layer = algorithm.parameterAsVectorLayer(
        {"INPUT": source.source if is_defined else source}, "INPUT", panel.processing_context
    )
    call = Call(algorithm, given, panel.processing_context, None, Threads())

    def option(key: str, meanings: dict[str, Any]) -> Any:
        chosen = panel.wrappers[key].wrappedWidget().currentText() if key in panel.wrappers else ""
        return {tr(label): meaning for label, meaning in meanings.items()}.get(chosen, 0)

    subject = Subject(field, name in _FRACTIONS) if (field := call.text(_FIELDS[name])) else None
    top, base = call.text("TOP_FIELD"), call.text("BASE_FIELD")
    if name in ("MODEL_TOP", "MODEL_THICKNESS") and top and (other := base or call.text("THICKNESS_FIELD")):
        interval = Interval(top, other, bool(base), call.choice("DEPTH_DIRECTION", [False, True]))
        subject = Subject(top if name == "MODEL_TOP" else other, interval=interval)
    is_trended = algorithm.name() == "universalkriging" or option("METHOD", {"Universal kriging": True})
    lags = Lags(
        transform=Transform(option("TRANSFORM", {"Log": Transform.LOG, "Normal score": Transform.NORMAL_SCORE})),
        cutoff=next(iter(call.numbers("CUTOFFS")), None),
        detrend=option("TREND", {"Linear": 1, "Quadratic": 2}) if is_trended else 0,
    )
    options = replace(wells.options(call), z_field=None, z_from_geometry=False)  # the editor works in 2D
    return Start(layer, subject, options, lags, is_defined and source.selectedFeaturesOnly, call.text(name) or "", True)
