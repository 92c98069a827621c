"""Declaring parameters and outputs. Each takes a name, a label and a tooltip."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Parameter:
    """`kind` is the name of the method of `Form` that declared it, or "integer"."""

    kind: str
    name: str
    label: str
    tip: str = ""
    optional: bool = False
    advanced: bool = False
    default: Any = None
    group: str = ""
    parent: str = ""  # the input that a field, a band or a distance is of, or that an output needs
    geometry: str = ""  # of a layer: any, table (with or without geometry), or some of point, line and polygon
    options: Sequence[str] = ()
    words: Sequence[str] = ()  # the options, as the command and Python take them
    minimum: float | None = None
    maximum: float | None = None
    file_filter: str = ""
    takes_files: bool = False  # whether a layer may be a text file that QGIS would misread or refuse
    by_default: bool = True  # whether a dialog makes this output unasked

    @property
    def is_output(self) -> bool:
        return self.kind.endswith("_output")

    @property
    def is_required(self) -> bool:
        return not self.optional and self.default is None

    def explanation(self, options: Sequence[str]) -> str:
        """The label, the tip and the default, with the options as a front end spells them."""
        if self.kind == "choice":
            return f"{self.label}. {self.tip} One of: {', '.join(options)}. The first is the default."
        return f"{self.label}. {self.tip}" + ("" if self.default is None else f" Default: {self.default}.")


@dataclass(frozen=True)
class Form:
    """Numbers, distances, texts, CRSs and extents are optional. Layers, fields and files are so on request."""

    parameters: dict[str, Parameter] = dataclasses.field(default_factory=dict)
    results: dict[str, Parameter] = dataclasses.field(default_factory=dict)
    group: str = "Settings"
    method: str = ""
    is_advanced: bool = False

    def under(self, group: str) -> Form:
        """This form, for parameters that the command's help lists under a heading."""
        return self if self.method else replace(self, group=group)

    def of_method(self, method: str, advanced: bool = True) -> Form:
        """This form, for settings whose labels say which one of a tool's methods they belong to."""
        return replace(self, group=method, method=method, is_advanced=advanced)

    def _add(self, kind: str, name: str, label: str, tip: str, optional: bool, advanced: bool, **more: Any) -> None:
        label = f"{self.method}: {label}" if self.method else label
        self.parameters[name] = Parameter(
            kind, name, label, tip, optional, advanced or self.is_advanced, group=self.group, **more
        )

    def layer(self, name: str, label: str, tip: str, kind: str, optional: bool = False, advanced: bool = False) -> None:
        self._add("layer", name, label, tip, optional, advanced, geometry=kind)

    def table(self, name: str, label: str, tip: str, optional: bool = False) -> None:
        """A layer with or without geometry, or a file that Krigwell's own readers open, in QGIS too."""
        self._add("layer", name, label, tip, optional, False, geometry="table", takes_files=True)

    def raster(self, name: str, label: str, tip: str, optional: bool = False, advanced: bool = False) -> None:
        self._add("raster", name, label, tip, optional, advanced)

    def rasters(self, name: str, label: str, tip: str, optional: bool = False) -> None:
        self._add("rasters", name, label, tip, optional, False)

    def band(self, name: str, label: str, tip: str, parent: str) -> None:
        self._add("band", name, label, tip, True, True, parent=parent)

    def file(self, name: str, label: str, tip: str, file_filter: str) -> None:
        self._add("file", name, label, tip, False, False, file_filter=file_filter)

    def field(
        self, name: str, label: str, tip: str, parent: str = "INPUT", optional: bool = False, advanced: bool = False
    ) -> None:
        """A field of any type, since numbers often come as text."""
        self._add("field", name, label, tip, optional, advanced, parent=parent)

    def number(
        self,
        name: str,
        label: str,
        tip: str,
        default: float | None = None,
        *,
        integer: bool = False,
        advanced: bool = False,
        **bounds: Any,
    ) -> None:
        """A number with a default always has a value. `bounds` are its `minimum` and `maximum`."""
        self._add(
            "integer" if integer else "number", name, label, tip, default is None, advanced, default=default, **bounds
        )

    def distance(
        self,
        name: str,
        label: str,
        tip: str,
        default: float | None = None,
        parent: str = "INPUT",
        advanced: bool = False,
    ) -> None:
        tip += " In the unit of the working CRS: metres for a layer in degrees."
        self._add("distance", name, label, tip, default is None, advanced, default=default, parent=parent, minimum=0)

    def range(self, name: str, label: str, tip: str) -> None:
        self._add("range", name, label, tip, True, False)

    def choice(
        self, name: str, label: str, tip: str, options: Sequence[str], advanced: bool = False, words: Sequence[str] = ()
    ) -> None:
        """The first option is the default. Their order and their words are promises: add new ones at the end."""
        words = words or ["-".join(re.findall(r"\w+", option.lower())) for option in options]
        self._add("choice", name, label, tip, False, advanced, default=0, options=options, words=words)

    def flag(self, name: str, label: str, tip: str, default: bool = False, advanced: bool = False) -> None:
        self._add("flag", name, label, tip, False, advanced, default=default)

    def text(self, name: str, label: str, tip: str, advanced: bool = False) -> None:
        self._add("text", name, label, tip, True, advanced)

    def numbers(self, name: str, label: str, tip: str) -> None:
        self._add("numbers", name, label, tip, True, False)

    def crs(self, name: str, label: str, tip: str, advanced: bool = False) -> None:
        self._add("crs", name, label, tip, True, advanced)

    def extent(self, name: str, label: str, tip: str, advanced: bool = False) -> None:
        self._add("extent", name, label, tip, True, advanced)

    def _output(self, kind: str, name: str, label: str, tip: str, optional: bool = False, **more: Any) -> None:
        """Every destination but OUTPUT is optional."""
        self.under("Outputs")._add(kind, name, label, tip, optional or name != "OUTPUT", False, **more)

    def raster_output(self, name: str, label: str, tip: str, by_default: bool = True, optional: bool = False) -> None:
        self._output("raster_output", name, label, tip, optional, by_default=by_default)

    def layer_output(
        self, name: str, label: str, tip: str, kind: str, by_default: bool = True, needs: str = ""
    ) -> None:
        self._output("layer_output", name, label, tip, geometry=kind, by_default=by_default, parent=needs)

    def file_output(self, name: str, label: str, tip: str, file_filter: str) -> None:
        self._output("file_output", name, label, tip, file_filter=file_filter)

    def report_output(self, tip: str) -> None:
        self.file_output("OUTPUT_HTML", "Report", tip, "HTML files (*.html)")

    def number_result(self, name: str, label: str) -> None:
        self.results[name] = Parameter("number", name, label)

    def text_result(self, name: str, label: str) -> None:
        self.results[name] = Parameter("text", name, label)
