"""The layers of a printed map. They are its own, in files beside the raster, so that it stays as it was made."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from qgis import core
from qgis.core import QgsProcessingContext, QgsProcessingFeatureSource, QgsProject, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ...core import palette
from ...core.errors import InputError
from ...core.execution import Job
from ...core.inputs.polygons import read_boundary
from ...core.io.features import Features
from ...core.io.map_sheet import GAS_CONTACT, WATER_CONTACT, Sheet
from ...core.io.raster_reading import RasterFile
from ...core.io.staging import cannot_write
from ...core.spatial.crs import Frame
from ...core.volumetrics.contacts import GAS_LINE, WATER_LINE
from ...processing_provider import compat, layers, sinks
from ...processing_provider.translation import tr
from ..origin import Origin, band_name, shown_band
from ..styles import contours, vectors
from ..styles.lines import line_symbol, plain_lines
from ..styles.stacking import CONTOURS, SEE_THROUGH

_MOST_POSTED, _MOST_WELLS = 300, 20_000
_PALER = 0.35


@dataclass
class MapLayers:
    """`drawn` runs from the top down, and ends with the raster. `notes` say what could not be found."""

    folder: Path
    drawn: list[Any] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, made: Features, geometry: str, stem: str, name: str) -> Any:
        """None if there are no features."""
        if not len(made.table):
            return None
        path = self.folder / f"{stem}.gpkg"
        try:
            self.folder.mkdir(exist_ok=True)
            sinks.write_file(path, sinks.new_layer(made, geometry), QgsProject.instance().transformContext(), Job())
        except OSError as error:
            raise cannot_write(path, error) from error
        self.drawn.append(layer := QgsVectorLayer(str(path), name, "ogr"))
        return layer


def map_layers(origin: Origin) -> MapLayers:
    """A volume tool's map gets the contours and the contacts of its top."""
    raster, job, band = origin.layer, Job(), shown_band(origin.layer)
    file, top = Path(raster.source()), origin.horizon("Top")
    folders = (file.with_name(f"{file.stem} map {number}") for number in count(1))
    made = MapLayers(next(folder for folder in folders if not folder.exists()))
    is_own = top is None or (origin.tags.get("KIND") in ("depth", "elevation") and top is not raster)
    contoured, crs = raster if is_own else top, layers.to_pyproj(raster.crs())
    areas = next(filter(origin.settings.get, ("BOUNDARY", "LEASES", "COMPARTMENTS")), None)
    outline, boundary = _source(origin, areas, made), None
    if outline is not None:
        boundary = read_boundary(layers.read_polygons(outline[0], None, job, "the boundary"), Frame(crs), job)
    sheet = Sheet.read(RasterFile(contoured.source(), contoured.name(), crs), band, boundary, job)
    _add_wells(made, origin, sheet, job)
    if (faults := made.add(sheet.faults(), "line", "faults", tr("Fault"))) is not None:
        plain_lines(faults, palette.INK, 0.8)
    if (contacts := made.add(sheet.contact_lines(job), "line", "contacts", tr("Contacts"))) is not None:
        _style_contacts(contacts)
    if not is_own or "CLASSES" not in origin.tags:
        lines, step = sheet.contours(float(origin.settings.get("CONTOUR_INTERVAL", 0)), job)
        name = f"{band_name(contoured, band).rpartition(': ')[2] or tr('Contours')}, every {step or 0:g}"
        if (drawn := made.add(lines, "line", "contours", name)) is not None:
            contours.style(drawn)
            _label(drawn, '"level"', 6, 3, is_italic=True)
            drawn.removeCustomProperty(CONTOURS)
    if (mask := made.add(sheet.outline(), "polygon", "boundary", tr("Boundary"))) is not None:
        look = {"color": "white", "outline_color": palette.INK, "outline_width": "0.3"}
        white = core.QgsSingleSymbolRenderer(core.QgsFillSymbol.createSimple(look))
        mask.setRenderer(core.QgsInvertedPolygonRenderer(white))  # which hides the steps of the cells at the edge
        mask.setCustomProperty(SEE_THROUGH, True)
    made.drawn.append(copy := raster.clone())
    copy.setName(band_name(raster, band) or raster.name())
    if copy.renderer().type() == "singlebandpseudocolor":
        copy.renderer().setClassificationMin(raster.renderer().classificationMin())  # which 3.22 does not clone
        copy.renderer().setClassificationMax(raster.renderer().classificationMax())
        _lighten(copy.renderer().shader().rasterShaderFunction())
    if raster.renderer().type() != "paletted":
        compat.resample_smoothly(copy)
    return made


def _lighten(shader: Any) -> None:
    """So that lines and labels stand out. With opacity in its place, a PDF's legend would be paler than its map."""
    items = shader.colorRampItemList()
    for item in items:
        *shades, alpha = item.color.getRgb()
        item.color = QColor(*(round(shade + _PALER * (255 - shade)) for shade in shades), alpha)
    shader.setColorRampItemList(items)


def _source(origin: Origin, parameter: str | None, made: MapLayers) -> tuple[Any, Any] | None:
    """An input as a feature source, with the context that it needs."""
    if parameter is None or parameter not in origin.settings:
        return None
    if (layer := origin.input(parameter)) is None:
        made.notes.append(f"The layer '{origin.settings[parameter]}' is not in the project, so the map lacks it.")
        return None
    return QgsProcessingFeatureSource(layer, context := QgsProcessingContext()), context


def _add_wells(made: MapLayers, origin: Origin, sheet: Sheet, job: Job) -> None:
    if (source := _source(origin, "INPUT", made)) is None or (
        wells := origin.input("INPUT")
    ).geometryType() != compat.POINTS:
        return
    if wells.featureCount() > _MOST_WELLS:
        made.notes.append(f"There are over {_MOST_WELLS:,} points, so they are not drawn.")
        return
    is_top = "KRIGWELL_CONTACTS" in sheet.tags
    is_value = sheet.tags.get("KRIGWELL_KIND") == "value" and "Z_FIELD" not in origin.settings
    value = origin.well_field("TOP_FIELD", "top") if is_top else origin.well_field("FIELD", "") if is_value else None
    zone, nodata = origin.well_field("ZONE_FIELD", "zone"), origin.settings.get("NODATA")
    try:
        table = layers.read_points(source[0], list(filter(None, (value, zone))), job, "the wells")
        posted = sheet.posted(table, value, zone, None if nodata is None else float(nodata), job)
    except InputError as error:
        made.notes.append(f"The wells are not drawn. {error}")
        return
    is_posted = len(posted.table) <= _MOST_POSTED
    name = f"{tr('Well, with its')} {value}" if value and is_posted else tr("Well")
    if (layer := made.add(posted, "point", "wells", name)) is None:
        return
    vectors.dots(layer, size=1.5 if is_posted else 0.8)
    if is_posted:
        _label(layer, """trim(concat("name", '\\n', "text"))""", 6, 9)
    else:
        made.notes.append(f"There are over {_MOST_POSTED} wells, so their values are not posted.")


def _style_contacts(layer: Any) -> None:
    present = layer.uniqueValues(layer.fields().lookupField("contact"))
    kinds = [
        (name, colour) for name, colour in ((GAS_CONTACT, GAS_LINE), (WATER_CONTACT, WATER_LINE)) if name in present
    ]
    lines = [core.QgsRendererCategory(name, line_symbol(colour, 0.6), tr(name)) for name, colour in kinds]
    layer.setRenderer(core.QgsCategorizedSymbolRenderer("contact", lines))
    _label(layer, f"""if("contact" = '{WATER_CONTACT}', 'OWC ', 'GOC ') || "level" """, 7, 7)


def _label(layer: Any, expression: str, size: float, priority: int, is_italic: bool = False) -> None:
    is_line = layer.geometryType() != compat.POINTS
    vectors._label(layer, expression, is_line)
    settings = core.QgsPalLayerSettings(layer.labeling().settings())
    text = settings.format()
    (font := text.font()).setItalic(is_italic)
    text.setFont(font)
    text.setSize(size)
    settings.setFormat(text)
    settings.priority, settings.dist = priority, 0 if is_line else 0.9
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
