"""Run every tool through the command and through Python, with QGIS out of reach. Results go to the given folder."""

import contextlib
import io
import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import krigwell
from krigwell.core.cli import main
from krigwell.core.tools import IDS, tool

from .small_field import UTM, SmallField


def output_files(name, given, folder, layers):
    """A file for each output that the inputs allow. `layers` is their extension."""
    extensions = {
        "raster_output": ".tif",
        "layer_output": layers,
        "file_output": ".png" if name in ("stereonet", "section") else ".dat",
    }
    return {
        key: folder / (key + (".html" if key == "OUTPUT_HTML" else extensions[item.kind]))
        for key, item in tool(name).parameters.items()
        if item.is_output and (not item.parent or item.parent in given) and key != "OUTPUT_HTML"
    }


def by_command(name, folder):
    given = SmallField().files(name, folder / "in")
    given |= output_files(name, given, folder, ".geojson")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        code = main([name, "--json", "--quiet", *(f"--{key.lower().replace('_', '-')}={given[key]}" for key in given)])
    assert code == 0, name
    return json.loads(printed.getvalue())


def by_python(name, folder, **more):
    given = {key.lower(): value for key, value in SmallField().objects(name, folder / "objects").items()}
    return getattr(krigwell, name)(**{"crs": UTM, **given, **more})


def _vertices(shape):
    parts = (
        [ring for part in getattr(shape, "geoms", [shape]) for ring in (part.exterior, *part.interiors)]
        if shape.area
        else [shape]
    )
    return np.vstack([np.array(part.coords) for part in parts])


def _plain(value):
    if isinstance(value, pd.DataFrame):
        return {
            key: list(map(_vertices, column)) if key == "geometry" else column.tolist() for key, column in value.items()
        }
    return vars(value) if isinstance(value, krigwell.Raster) else bytes(value) if isinstance(value, bytes) else value


if __name__ == "__main__":
    sys.modules.update(dict.fromkeys(["qgis", "processing", "PyQt5", "PyQt6"]))
    for name in IDS:
        (folder := Path(sys.argv[1]) / name).mkdir()
        (folder / "command.json").write_text(json.dumps(by_command(name, folder)))
        more = {"output_contours": True} if "OUTPUT_CONTOURS" in tool(name).parameters else {}
        outputs = {key: _plain(value) for key, value in by_python(name, folder, **more).items()}
        (folder / "python.pickle").write_bytes(pickle.dumps(outputs))
