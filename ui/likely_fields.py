"""The likely fields of a layer of wells."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest

from ..core.inputs import likely_fields as guessing
from ..processing_provider.compat import plain_value

_MOST_ROWS = 2000
_MOST_VALUES = 40_000  # since the GUI's thread reads them


def likely_fields(layer: Any) -> dict[str, Any]:
    """Values by parameter name, such as {"TOP_FIELD": "TOIT", "DEPTH_DIRECTION": 1}. What is not found is absent."""
    if layer is None or not layer.isValid() or not (names := layer.fields().names()):
        return {}
    request = QgsFeatureRequest().setLimit(min(_MOST_ROWS, _MOST_VALUES // len(names)))
    rows = [list(map(plain_value, feature.attributes())) for feature in layer.getFeatures(request)]
    return guessing.likely_fields(dict(zip(names, zip(*rows))))
