"""The panel's runs as a script or as commands."""

from __future__ import annotations

import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ...core.errors import InputError
from .steps import inputs

Runs = Mapping[str, Mapping[str, Any]]  # the parameters of each tool


def _portable(name: str, value: Any) -> Any:
    """A layer goes by its source, without any password, so that no project is needed."""
    if name not in inputs() or inputs()[name].kind not in ("layer", "raster"):
        return value
    layer = QgsProject.instance().mapLayer(value)
    if (provider := layer.providerType()) == "memory":
        raise InputError(f"'{layer.name()}' is a temporary layer, which a script cannot open. Make it permanent first.")
    return layer.publicSource() if provider in ("ogr", "gdal") else f"{provider}://{layer.publicSource()}"


def as_python(runs: Runs, folder: Path) -> str:
    calls = []
    for tool, given in runs.items():
        lines = "".join(f"    {name!r}: {_portable(name, value)!r},\n" for name, value in given.items())
        calls.append(f"{tool} = processing.run('krigwell:{tool}', {{\n{lines}}})\n")
    return "\n".join([f"import os\n\nimport processing\n\nos.makedirs({str(folder)!r}, exist_ok=True)\n", *calls])


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""')) if os.name == "nt" else shlex.quote(text)


def as_commands(runs: Runs, folder: Path) -> str:
    def word(name: str, value: Any) -> str:
        return _quoted(f"{name}={str(value).lower() if isinstance(value, bool) else _portable(name, value)}")

    return f"mkdir {'-p ' * (os.name != 'nt')}{_quoted(str(folder))}\n" + "".join(
        f"qgis_process run krigwell:{tool} -- {' '.join(word(*item) for item in given.items())}\n"
        for tool, given in runs.items()
    )
