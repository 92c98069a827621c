"""Saying what to install when a Python package is missing."""

from __future__ import annotations

import importlib.util
import os
import sys

PACKAGES = ("numpy", "scipy", "pandas", "shapely", "pyproj", "matplotlib")


def _is_missing(name: str) -> bool:
    try:
        return importlib.util.find_spec(name) is None
    except (ImportError, ValueError):
        return True


def missing_packages() -> list[str]:
    return [name for name in PACKAGES if _is_missing(name)]


def how_to_install(packages: list[str], platform: str = sys.platform) -> str:
    names = " ".join(packages)
    system_names = " ".join(f"python3-{name}" for name in packages)
    if platform == "win32":
        step = f"Run OSGeo4W Setup and add {system_names}; or in the OSGeo4W Shell run: python -m pip install {names}"
    elif platform == "darwin":
        step = f"In a terminal run: /Applications/QGIS.app/Contents/MacOS/bin/python3 -m pip install {names}"
    elif os.environ.get("FLATPAK_ID"):
        step = f"In a terminal run: flatpak run --command=pip3 org.qgis.qgis install --user {names}"
    else:
        step = f"On Debian or Ubuntu run: sudo apt install {system_names}"
    return f"Krigwell needs Python packages that this QGIS lacks: {', '.join(packages)}.\n{step}\nThen restart QGIS."
