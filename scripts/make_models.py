"""Write the ready-made models. Run it with the oldest supported QGIS, so that every release reads them."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from qgis import core
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.PyQt.QtCore import QPointF

from krigwell.processing_provider.compat import OPTIONAL

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))

from support.qgis_tools import start_qgis  # noqa: E402

FOLDER = ROOT / "processing_provider" / "models"
_CONTOURS = {"OUTPUT_CONTOURS": "Contours"}


def tool(name: str) -> Any:
    return core.QgsApplication.processingRegistry().algorithmById(name if ":" in name else f"krigwell:{name}")


class Builder:
    """Inputs go in a column on the left, and steps down the middle with their results on the right."""

    def __init__(self, title: str, purpose: str, example: str) -> None:
        self.model = core.QgsProcessingModelAlgorithm(title, "Ready-made models")
        self.help = {"ALG_DESC": f"{purpose} Example: {example}", "SHORT_DESCRIPTION": purpose.split(". ")[0] + "."}
        self.rows = 0

    def take(
        self,
        owner: str,
        name: str,
        called: str | None = None,
        label: str | None = None,
        tip: str = "",
        optional: bool = False,
    ) -> Any:
        """Make an input of the model from a parameter of a tool."""
        parameter = tool(owner).parameterDefinition(name).clone()
        parameter.setName(called or name)
        parameter.setDescription(label or parameter.description())
        parameter.setFlags(type(parameter.flags())(OPTIONAL if optional else 0))
        parameter.setHelp(tip or parameter.help())
        self.help[parameter.name()] = parameter.help()
        place = core.QgsProcessingModelParameter(parameter.name())
        place.setPosition(QPointF(130, 50 + 50 * len(self.model.parameterComponents())))
        self.model.addModelParameter(parameter, place)
        self.model.setParameterOrder([key for key in self.help if key in self.model.parameterComponents()])
        return Source.fromModelParameter(parameter.name())

    def step(self, name: str, owner: str, results: dict[str, str], **given: Any) -> Any:
        """Add a step, and return a function that gives its outputs to later steps."""
        child = core.QgsProcessingModelChildAlgorithm(tool(owner).id())
        child.setChildId(name.lower().replace(" ", "_"))
        child.setDescription(name)
        child.setPosition(QPointF(520, 70 + 60 * self.rows))
        required = [item for item in tool(owner).parameterDefinitions() if not item.flags() & OPTIONAL]
        defaults = {item.name(): item.defaultValue() for item in required if not item.isDestination()}
        for key, value in (defaults | given).items():
            child.addParameterSources(key, [value if isinstance(value, Source) else Source.fromStaticValue(value)])
        outputs = {}
        for row, (key, label) in enumerate(results.items()):
            outputs[label] = output = core.QgsProcessingModelOutput(label, label)
            output.setChildId(child.childId())
            output.setChildOutputName(key)
            output.setPosition(QPointF(850, 100 + 60 * (self.rows + 0.75 * row)))
        self.rows += max(len(results), 1) * 3 // 4 + 2
        child.setModelOutputs(outputs)
        self.model.addChildAlgorithm(child)
        return lambda output: Source.fromChildOutput(child.childId(), output)

    def save(self, name: str) -> None:
        self.model.setHelpContent(self.help)
        self.model.updateDestinationParameters()
        is_valid, problems = self.model.validate()
        if not is_valid or not self.model.toFile(str(FOLDER / f"{name}.model3")):
            sys.exit(f"{name}: {problems}")


def wells_to_map() -> None:
    model = Builder(
        "Wells to map and contours",
        "Fits a variogram, kriges a field, and contours the map. The variogram comes as a report.",
        'the sample wells of the upper zone, the field "top", and the field outline.',
    )
    wells = {name: model.take("ordinarykriging", name) for name in ("INPUT", "FIELD")}
    boundary = model.take("ordinarykriging", "BOUNDARY", optional=True)
    interval = model.take("ordinarykriging", "CONTOUR_INTERVAL", "INTERVAL", optional=True)
    fit = model.step("Fit", "fitvariogram", {"OUTPUT_HTML": "Variogram"}, **wells)
    results = {"OUTPUT": "Map", "OUTPUT_ERROR": "Standard deviation"}
    given = {"MODEL": fit("MODEL"), "BOUNDARY": boundary, "CONTOUR_INTERVAL": interval}
    kriged = model.step("Krige", "ordinarykriging", results, **wells, **given)
    # Scripts know the contours as the file "contour:Contours", with the ID that GDAL's Contour tool gave them.
    numbered = model.step(
        "Number", "native:addautoincrementalfield", {}, INPUT=kriged("OUTPUT_CONTOURS"), FIELD_NAME="ID"
    )
    model.step("Contour", "gdal:convertformat", {"OUTPUT": "Contours"}, INPUT=numbered("OUTPUT"))
    model.save("wellstomap")


def seismic_to_volumes() -> None:
    model = Builder(
        "Seismic surface and wells to volumes by lease",
        "Checks the wells' tops, ties a seismic depth map to them, kriges the other properties, and "
        "sums the oil and gas in each lease. Depths are in metres, and the wells are those of one zone.",
        "the sample wells of the upper zone, the seismic top and the leases, with GOC 1525, OWC 1580, Bo 1.25 and "
        "Bg 0.006.",
    )
    wells = model.take("hip", "INPUT", tip="A point for each well, all of one zone.")
    top, base, porosity, saturation = (
        model.take("hip", f"{name}_FIELD", label=label)
        for name, label in (
            ("TOP", "Top"),
            ("BASE", "Base"),
            ("POROSITY", "Porosity"),
            ("SATURATION", "Water saturation"),
        )
    )
    seismic = model.take(
        "universalkriging", "DRIFT", "SEISMIC", "Seismic top", tip="A depth map that covers the wells."
    )
    leases = model.take("hip", "LEASES")
    fluids = {name: model.take("hip", name, optional=name != "BO") for name in ("NTG", "GOC", "OWC", "BO", "BG")}
    checked = model.step("Check the tops", "describe", {"OUTPUT_HTML": "Statistics"}, INPUT=wells, FIELD=top)
    fields = {"TOP_FIELD": top, "BASE_FIELD": base, "POROSITY_FIELD": porosity, "SATURATION_FIELD": saturation}
    results = {"OUTPUT_TABLE": "Volumes", "OUTPUT_LEASES": "Leases", "OUTPUT_TOP": "Top", "OUTPUT_OIL": "Oil"}
    given = {"INPUT": checked("OUTPUT"), "DRIFT": seismic, "LEASES": leases, **fields, **fluids}
    model.step("Sum", "hip", {**results, **_CONTOURS, "OUTPUT_HTML": "Report"}, **given)
    model.save("seismictovolumes")


def raw_files_to_volumes() -> None:
    model = Builder(
        "Surveys, picks and logs to volumes",
        "Places picks and logs on the wells' paths, averages each zone, and sums the oil and gas in place. Columns "
        "are found by their names.",
        "the sample's raw files and their outline, with EPSG:32631, true north, cutoffs of 0.1 for porosity and 0.4 "
        "for shale, OWC 2090 and Bo 1.3.",
    )
    surveys, heads, picks = (
        model.take("importgslib", "INPUT", name, label, tip)
        for name, label, tip in (
            ("SURVEYS", "Surveys", "A file with well, measured depth, inclination and azimuth."),
            ("HEADS", "Well heads", "A file with well, X, Y and the datum's elevation, such as KB."),
            ("PICKS", "Picks", "A file with well, horizon and measured depth."),
        )
    )
    las = model.take("importlas", "INPUT", "LOGS", "Logs", "One LAS file. All those of its folder are read.")
    reading = {name: model.take("wellpaths", name) for name in ("CRS", "DEPTH_UNIT")}
    north = model.take("wellpaths", "NORTH")
    zoning = {
        name: model.take("zonewells", name, optional=True) for name in ("HORIZONS", "POROSITY_CUTOFF", "VSH_CUTOFF")
    }
    field = {name: model.take("hip", name, optional=name != "BO") for name in ("BOUNDARY", "GOC", "OWC", "BO", "BG")}
    given = {"INPUT": surveys, "HEADS": heads, "NORTH": north, **reading}
    paths = model.step("Trace", "wellpaths", {"OUTPUT_PATHS": "Paths"}, **given)("OUTPUT_PATHS")
    logs = model.step("Read logs", "importlas", {}, INPUT=las, WHOLE_FOLDER=True, PATHS=paths)
    given = {"INPUT": picks, "PATHS": paths, "LOGS": logs("OUTPUT"), "OWC": field["OWC"], **zoning, **reading}
    zones = model.step("Average", "zonewells", {"OUTPUT": "Zones at wells"}, **given)
    results = {"OUTPUT_TABLE": "Volumes", "OUTPUT_TOP": "Top", "OUTPUT_OIL": "Oil", "OUTPUT_HTML": "Report"}
    model.step("Sum", "hip", results | _CONTOURS, INPUT=zones("OUTPUT"), DEPTH_UNIT=reading["DEPTH_UNIT"], **field)
    model.save("rawfilestovolumes")


def faults_to_volumes() -> None:
    model = Builder(
        "Faulted field to volumes by compartment and traps",
        "Kriges the top across the faults, sums the oil and gas in each compartment at its own contacts, and finds the "
        "traps of that top with the faults as seals. Depths are in metres, and the wells are those of one zone.",
        "the wells, faults and compartments in the plugin's folder samples/horst, with Bg 0.005.",
    )
    wells = model.take("hip", "INPUT", tip="A point for each well, all of one zone.")
    labels = {"TOP": "Top", "BASE": "Base", "POROSITY": "Porosity", "SATURATION": "Water saturation"}
    fields = {f"{name}_FIELD": model.take("hip", f"{name}_FIELD", label=label) for name, label in labels.items()}
    faults = model.take("hip", "FAULTS")
    tip = "Polygons that together are the field. Their fields owc, goc and bo, if any, overrule the numbers below."
    blocks = model.take("hip", "COMPARTMENTS", tip=tip)
    fluids = {name: model.take("hip", name, optional=True) for name in ("NTG", "GOC", "OWC", "BO", "BG")}
    results = {"OUTPUT_TABLE": "Volumes", "OUTPUT_TOP": "Top", "OUTPUT_FLUIDS": "Fluids", "OUTPUT_HTML": "Report"}
    results |= _CONTOURS
    summed = model.step("Sum", "hip", results, INPUT=wells, FAULTS=faults, COMPARTMENTS=blocks, **fields, **fluids)
    results = {"OUTPUT": "Closures", "OUTPUT_SPILL_POINTS": "Spill points"}
    model.step("Find traps", "traps", results, TOP=summed("OUTPUT_TOP"), FAULTS=faults, WELLS=wells)
    model.save("faultstovolumes")


def picks_to_connectivity() -> None:
    model = Builder(
        "Fracture picks to connectivity",
        "Groups picks into sets, simulates fractures over a map, and finds which of them connect.",
        'the sample fracture picks, with "azimuth" and "dip", cells of 10 m and fractures of 15 m.',
    )
    picks = model.take("fracturesets", "INPUT")
    angles = {name: model.take("fracturesets", name) for name in ("AZIMUTH_FIELD", "DIP_FIELD")}
    grid = {name: model.take("fractureorientations", name, optional=True) for name in ("BOUNDARY", "CELL_SIZE")}
    sizes = {
        name: model.take("fractureorientations", name, optional=name == "LENGTH") for name in ("DENSITY", "LENGTH")
    }
    sets = model.step("Find sets", "fracturesets", {"OUTPUT_HTML": "Sets"}, INPUT=picks, **angles)
    given = {"INPUT": sets("OUTPUT"), "SET_FIELD": "set", **angles, **grid, **sizes}
    network = model.step("Simulate", "fractureorientations", {"OUTPUT_TRACES": "Traces"}, **given)
    given = {"AZIMUTH_FIELD": "azimuth", "DIP_FIELD": "dip", "LENGTH_FIELD": "length", **grid}
    results = {"OUTPUT": "Intersections", "OUTPUT_FRACTURES": "Clusters", "OUTPUT_HTML": "Connectivity"}
    model.step("Connect", "fractureconnectivity", results, INPUT=network("OUTPUT"), **given)
    model.save("pickstoconnectivity")


if __name__ == "__main__":
    start_qgis()
    FOLDER.mkdir(exist_ok=True)
    wells_to_map()
    seismic_to_volumes()
    raw_files_to_volumes()
    faults_to_volumes()
    picks_to_connectivity()
