"""Each ready-made model, with the inputs of its example and the layers that it gives."""

import json

from .qgis_tools import SAMPLES
from .reservoirs import ANTICLINE, ANTICLINE_TRUTH, HORST, HORST_TRUTH

_WELLS = ANTICLINE / "wells_upper.geojson"
_FIELDS = {"TOP_FIELD": "top", "BASE_FIELD": "base", "POROSITY_FIELD": "porosity", "SATURATION_FIELD": "sw"}
_RESERVOIR = {"SEISMIC": ANTICLINE / "seismic_top.asc", "LEASES": ANTICLINE / "leases.geojson", **_FIELDS}
_PICKS = {"INPUT": SAMPLES / "fractures" / "picks.geojson", "AZIMUTH_FIELD": "azimuth", "DIP_FIELD": "dip"}
RAW = SAMPLES / "raw"
RAW_TRUTH = json.loads((RAW / "truth.json").read_text())
_RAW_FILES = {name: RAW / f"{name.lower()}.csv" for name in ("SURVEYS", "HEADS", "PICKS")}
_RAW_FIELD = {"LOGS": RAW / "logs" / "1.las", "BOUNDARY": RAW / "outline.geojson", "NORTH": 1, **RAW_TRUTH["settings"]}
_HORST = {"INPUT": "wells", "FAULTS": "faults", "COMPARTMENTS": "compartments"}
_FAULTED = {name: HORST / f"{file}.geojson" for name, file in _HORST.items()} | _FIELDS | HORST_TRUTH["settings"]
MODELS = {
    "wellstomap": ({"INPUT": _WELLS, "FIELD": "top"}, ["Map", "Contours"]),
    "seismictovolumes": ({"INPUT": _WELLS, **_RESERVOIR, **ANTICLINE_TRUTH["settings"]}, ["Volumes", "Oil"]),
    "rawfilestovolumes": ({**_RAW_FILES, **_RAW_FIELD}, ["Paths", "Zones at wells", "Volumes", "Oil"]),
    "faultstovolumes": (_FAULTED, ["Volumes", "Fluids", "Closures"]),
    "pickstoconnectivity": ({**_PICKS, "CELL_SIZE": 10, "LENGTH": 15}, ["Traces", "Intersections", "Clusters"]),
}
