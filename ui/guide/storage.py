"""The panel's state in the project."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject

_ENTRY = ("krigwell", "volumes")


def read_state() -> dict[str, Any]:
    """Empty for a project that has none."""
    try:
        state = json.loads(QgsProject.instance().readEntry(*_ENTRY, "{}")[0])
    except ValueError:
        return {}
    return state if isinstance(state, dict) else {}


def write_state(state: dict[str, Any]) -> None:
    QgsProject.instance().writeEntry(*_ENTRY, json.dumps(state))
