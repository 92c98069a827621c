"""Declaring parameters and outputs. Each takes a name, a label and a tooltip."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis import core

from . import compat
from .translation import tr


class _Range(core.QgsProcessingParameterRange):  # type: ignore[misc]
    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        """A text is judged when it is read, since QGIS would refuse decimal commas and not say why."""
        return isinstance(value, str) or bool(super().checkValueIsAcceptable(value, context))


class Form:
    """Numbers, distances, texts, CRSs and extents are optional. Layers, fields and files are so on request."""

    def __init__(self, algorithm: Any) -> None:
        self._algorithm = algorithm

    def _add(self, parameter: Any, tip: str, optional: bool = False, advanced: bool = False) -> Any:
        parameter.setHelp(tr(tip))
        if optional:
            parameter.setFlags(parameter.flags() | compat.OPTIONAL)
        if advanced:
            parameter.setFlags(parameter.flags() | compat.ADVANCED)
        self._algorithm.addParameter(parameter)
        return parameter

    def layer(self, name: str, label: str, tip: str, kind: str, optional: bool = False, advanced: bool = False) -> None:
        """`kind` is point, line, polygon, any, or table (with or without geometry)."""
        parameter = core.QgsProcessingParameterFeatureSource(name, tr(label), [compat.SOURCE_TYPES[kind]])
        self._add(parameter, tip, optional, advanced)

    def raster(self, name: str, label: str, tip: str, optional: bool = False, advanced: bool = False) -> None:
        self._add(core.QgsProcessingParameterRasterLayer(name, tr(label)), tip, optional, advanced)

    def band(self, name: str, label: str, tip: str, parent: str, advanced: bool = True) -> None:
        self._add(core.QgsProcessingParameterBand(name, tr(label), None, parent), tip, True, advanced)

    def file(self, name: str, label: str, tip: str, file_filter: str = "All files (*.*)") -> None:
        self._add(core.QgsProcessingParameterFile(name, tr(label), fileFilter=file_filter), tip)

    def field(
        self, name: str, label: str, tip: str, parent: str = "INPUT", optional: bool = False, advanced: bool = False
    ) -> None:
        """A field of any type, since numbers often come as text."""
        self._add(core.QgsProcessingParameterField(name, tr(label), None, parent), tip, optional, advanced)

    def number(
        self,
        name: str,
        label: str,
        tip: str,
        default: float | None = None,
        *,
        minimum: float | None = None,
        maximum: float | None = None,
        integer: bool = False,
        advanced: bool = False,
    ) -> None:
        """A number with a default always has a value. Without one it may be unset."""
        parameter = core.QgsProcessingParameterNumber(
            name, tr(label), compat.INTEGER if integer else compat.DOUBLE, default
        )
        if minimum is not None:
            parameter.setMinimum(minimum)
        if maximum is not None:
            parameter.setMaximum(maximum)
        self._add(parameter, tip, default is None, advanced)

    def distance(
        self,
        name: str,
        label: str,
        tip: str,
        default: float | None = None,
        parent: str = "INPUT",
        advanced: bool = False,
    ) -> None:
        """A length in the working CRS's unit."""
        parameter = core.QgsProcessingParameterDistance(name, tr(label), default, parent, minValue=0)
        self._add(
            parameter,
            f"{tip} In the unit of the working CRS: metres for a layer in degrees.",
            default is None,
            advanced,
        )

    def range(self, name: str, label: str, tip: str) -> None:
        self._add(_Range(name, tr(label), compat.DOUBLE), tip, True)

    def choice(self, name: str, label: str, tip: str, options: Sequence[str], advanced: bool = False) -> None:
        """The first option is the default. Their order is a promise: add new ones at the end."""
        shown = [tr(option) for option in options]
        self._add(core.QgsProcessingParameterEnum(name, tr(label), shown, defaultValue=0), tip, False, advanced)

    def flag(self, name: str, label: str, tip: str, default: bool = False, advanced: bool = False) -> None:
        self._add(core.QgsProcessingParameterBoolean(name, tr(label), default), tip, False, advanced)

    def text(self, name: str, label: str, tip: str, default: str | None = None, advanced: bool = False) -> Any:
        return self._add(core.QgsProcessingParameterString(name, tr(label), default), tip, True, advanced)

    def crs(self, name: str, label: str, tip: str, advanced: bool = False) -> None:
        self._add(core.QgsProcessingParameterCrs(name, tr(label)), tip, True, advanced)

    def extent(self, name: str, label: str, tip: str, advanced: bool = False) -> None:
        self._add(core.QgsProcessingParameterExtent(name, tr(label)), tip, True, advanced)

    def _destination(self, parameter: Any, tip: str, optional: bool | None, by_default: bool) -> None:
        parameter.setCreateByDefault(by_default)
        self._add(parameter, tip, parameter.name() != "OUTPUT" if optional is None else optional)

    def raster_output(
        self, name: str, label: str, tip: str, by_default: bool = True, optional: bool | None = None
    ) -> None:
        """Every destination but OUTPUT is optional, unless `optional` says otherwise."""
        self._destination(core.QgsProcessingParameterRasterDestination(name, tr(label)), tip, optional, by_default)

    def layer_output(
        self, name: str, label: str, tip: str, kind: str, by_default: bool = True, optional: bool | None = None
    ) -> None:
        parameter = core.QgsProcessingParameterFeatureSink(name, tr(label), compat.SOURCE_TYPES[kind])
        self._destination(parameter, tip, optional, by_default)

    def file_output(
        self, name: str, label: str, tip: str, file_filter: str, by_default: bool = True, optional: bool | None = None
    ) -> None:
        self._destination(
            core.QgsProcessingParameterFileDestination(name, tr(label), file_filter), tip, optional, by_default
        )

    def report_output(self, tip: str, by_default: bool = True) -> None:
        self.file_output("OUTPUT_HTML", "Report", tip, "HTML files (*.html)", by_default)

    def number_result(self, name: str, label: str) -> None:
        self._algorithm.addOutput(core.QgsProcessingOutputNumber(name, tr(label)))

    def text_result(self, name: str, label: str) -> None:
        self._algorithm.addOutput(core.QgsProcessingOutputString(name, tr(label)))
