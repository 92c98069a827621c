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
    return guessing.likely_fields(_columns(layer))


def implied_choices(layer: Any, fields: dict[str, str]) -> dict[str, int]:
    """SATURATION_KIND, DEPTH_DIRECTION and DEPTH_UNIT, where these fields need other than the default."""
    return guessing.implied_choices(fields, _columns(layer))


def _columns(layer: Any) -> dict[str, Any]:
    if layer is None or not layer.isValid() or not (names := layer.fields().names()):
        return {}
    request = QgsFeatureRequest().setLimit(min(_MOST_ROWS, _MOST_VALUES // len(names)))
    rows = [list(map(plain_value, feature.attributes())) for feature in layer.getFeatures(request)]
    return dict(zip(names, zip(*rows)))
