"""Krigwell: reservoir geostatistics, as a QGIS plugin and as a Python package."""

from __future__ import annotations

from typing import Any

from .core.version import VERSION

__version__ = VERSION


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls to load the plugin."""
    from .plugin import KrigwellPlugin

    return KrigwellPlugin(iface)
