"""Running the algorithms in real QGIS, and building and reading their layers."""

import atexit
import os
import re
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

import krigwell
from krigwell.core.tools import IDS, tool
from krigwell.processing_provider.compat import new_field, plain_value

from .gdal_maps import UTM
from .gdal_maps import read_map as read_map
from .gdal_maps import write_map as write_map

ROOT = Path(krigwell.__file__).resolve().parent
SAMPLES = ROOT / "samples"
TEMPORARY = "TEMPORARY_OUTPUT"


@cache
def start_qgis():
    """QGIS in a throwaway profile, with Processing and the plugin loaded. Inside the desktop, that one."""
    if QgsApplication.instance() is not None:
        return QgsApplication.instance(), None
    profile = tempfile.mkdtemp(prefix="krigwell-profile-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = os.environ["XDG_RUNTIME_DIR"] = profile
    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = krigwell.classFactory(None)
    plugin.initProcessing()
    return application, plugin


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos, self.warnings = [], []

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.warnings.append(text)


class Results(dict):
    """An algorithm's outputs, with `log` (every message) and `warnings` as text."""

    log = warnings = ""


def _check_names(algorithm, messages, given):
    """In every run of every test, no message names a parameter that its tool lacks, unless it names that other tool."""
    if algorithm not in IDS:
        return
    fields = [name for item in given.values() if isinstance(item, QgsVectorLayer) for name in item.fields().names()]
    if isinstance(text_file := given.get("INPUT"), str) and os.path.isfile(text_file):
        with open(text_file, errors="replace") as file:
            fields += re.findall(r"\w+", file.read(4000))
    own = {"CRS", *tool(algorithm).parameters, *tool(algorithm).results, *fields}
    for sentence in (part for text in messages if not text.startswith("Results: ") for part in str(text).split(". ")):
        plain = sentence.replace(" kriging", "kriging")
        others = [name for name in IDS if name != algorithm and re.search(rf"\b{name}\b", plain)]
        lacking = {key for name in IDS if name not in others for key in tool(name).parameters} - own
        lacking -= {key for name in others for key in tool(name).parameters}
        named = lacking.intersection(re.findall(r"(?<!['\w])[A-Z_]{2,}(?!['\w])", sentence))
        assert not named, f"{algorithm} has no {named}, but says: {sentence}"


def run(algorithm, feedback=None, **parameters):
    """Run an algorithm by id, as `processing.run` does for users. Paths may be `Path`s."""
    start_qgis()
    import processing

    feedback = feedback or Feedback()
    given = {name: str(value) if isinstance(value, Path) else value for name, value in parameters.items()}
    try:
        results = Results(
            processing.run(algorithm if ":" in algorithm else f"krigwell:{algorithm}", given, feedback=feedback)
        )
    except QgsProcessingException as error:
        _check_names(algorithm, [str(error)], given)
        raise
    _check_names(algorithm, feedback.infos + feedback.warnings, given)
    results.log, results.warnings = "\n".join(feedback.infos + feedback.warnings), "\n".join(feedback.warnings)
    return results


def layer(kind, wkts, crs=UTM, **columns):
    """A memory layer. A column's type is that of its first value; None is NULL, or no geometry."""
    start_qgis()
    made = QgsVectorLayer(kind, "layer", "memory")
    made.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    columns = {
        name: [getattr(value, "item", lambda v=value: v)() for value in values] for name, values in columns.items()
    }
    kinds = {
        name: next((type(value) for value in values if value is not None), float) for name, values in columns.items()
    }
    made.dataProvider().addAttributes([new_field(name, kinds[name]) for name in columns])
    made.updateFields()
    features = []
    for row, wkt in enumerate(wkts):
        feature = QgsFeature(made.fields())
        if wkt is not None:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes([values[row] for values in columns.values()])
        features.append(feature)
    assert made.dataProvider().addFeatures(features)[0]
    return made


def points(coords, crs=UTM, **columns):
    """A layer of points from (n, 2) or (n, 3) coordinates."""
    coords = np.asarray(coords, dtype=float)
    kind = "PointZ" if coords.ndim == 2 and coords.shape[1] == 3 else "Point"
    return layer(kind, [f"{kind} ({' '.join(map(repr, row))})" for row in coords.tolist()], crs, **columns)


def polygons(shapes, crs=UTM, **columns):
    """A layer of polygons from shapely geometries or WKT."""
    return layer("MultiPolygon", [getattr(shape, "wkt", shape) for shape in shapes], crs, **columns)


def delimited(path, x, y, crs, delimiter=",", as_text=False):
    """A text file, added as the Delimited Text dialog adds it."""
    start_qgis()
    from urllib.parse import quote

    delimiter = delimiter.replace("\t", "\\t")
    options = f"delimiter={quote(delimiter, ',;')}&xField={quote(x)}&yField={quote(y)}&crs={crs}"
    uri = f"{Path(path).resolve().as_uri()}?type=csv&{options}&detectTypes={'no' if as_text else 'yes'}"
    made = QgsVectorLayer(uri, Path(path).stem, "delimitedtext")
    assert made.isValid()
    return made


def table(output):
    """A vector output, a layer or a path, as a DataFrame. Its geometries are in the column `geometry`."""
    source = output if isinstance(output, QgsVectorLayer) else QgsVectorLayer(str(output), "output", "ogr")
    assert source.isValid()
    features = list(source.getFeatures())
    frame = pd.DataFrame(
        [list(map(plain_value, item.attributes())) for item in features], columns=source.fields().names()
    )
    if source.isSpatial():
        frame["geometry"] = [item.geometry() for item in features]
    return frame
