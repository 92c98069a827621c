"""Krigwell: reservoir geostatistics, as a QGIS plugin and as a Python package."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .core.errors import KrigwellError
from .core.tools import IDS
from .core.version import VERSION

if TYPE_CHECKING:
    from .core.api import Raster, Result, krige_points

__version__ = VERSION
__all__ = ["KrigwellError", "Raster", "Result", "krige", "krige_points"]
__all__ += IDS


def __getattr__(name: str) -> Any:
    """The API loads on first use, so that QGIS starts without scipy and pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .core.requirements import require_packages

    require_packages()
    from .core import api

    return api.function(name) if name in (*IDS, "krige") else getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls to load the plugin."""
    from .plugin import KrigwellPlugin

    return KrigwellPlugin(iface)
