"""A tool, and one run of it: its parameters' values, its job, and its outputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from ...errors import InputError, KrigwellError, LimitError
from ...limits import require_within
from .form import Parameter
from .remedies import within_reach

if TYPE_CHECKING:
    import pandas as pd
    from pyproj import CRS

    from ...execution import Job
    from ...inputs.blanks import Zero
    from ...inputs.tables import Layer, PointTable, PolygonTable
    from ...io.outputs import Outputs
    from ...spatial.raster import Placement, Raster

Option = TypeVar("Option")
Results = dict[str, Any]  # the outputs that are numbers or text


@dataclass(frozen=True, eq=False)
class Tool:
    """`parameters` include the destinations. `results` are the outputs that are numbers or text."""

    id: str
    title: str
    section: str
    keywords: str
    help: list[str]
    parameters: Mapping[str, Parameter]
    results: Mapping[str, Parameter]
    run: Callable[[Call], Results | None]
    catalogue: Callable[[], Mapping[str, Tool]]  # all the tools

    @property
    def purpose(self) -> str:
        return self.help[0].split(". ")[0].rstrip(".") + "."


def _within_reach(tool: Tool, values: Mapping[str, Any], message: str) -> str:
    tools = tool.catalogue()
    fields = (name for value in values.values() for name in getattr(value, "fields", ()))
    own = {"CRS", *tool.parameters, *tool.results, *fields}
    return within_reach(message, {name for item in tools.values() for name in item.parameters} - own, tools)


class Call:
    """`call[name]` is a parameter's value, and None if it is unset or the tool has no such parameter.

    A front end gives the values: a `Layer`, a `RasterFile`, a `Path`, a `CRS`, an extent's bounds and CRS, a choice's
    index, a number, a flag, or else a text. It also sets `outputs`, and says how a layer is stored.
    """

    outputs: Outputs

    def __init__(self, tool: Tool, values: dict[str, Any], job: Job) -> None:
        # No method of its own: a cycle would leave QGIS's objects to the collector, which frees them on any thread.
        self._within_reach = partial(_within_reach, tool, values)
        self.tool, self._values, self.job = tool, values, job.reworded(self._within_reach)

    def run(self) -> Results:
        """Do the work, and put the files in place."""
        for name, item in self.tool.parameters.items():
            if item.is_required and not item.is_output and self[name] is None:
                raise InputError(f"{name} is not set, and is required. {item.label}: {item.tip}")
        try:
            with self.outputs:
                with self.job.heard():
                    results = self.tool.run(self)
                self.outputs.finish_rasters()
                self.job.progress(1.0)
                self.finish()
            return results or {}
        except KrigwellError as error:
            error.args = (self._within_reach(str(error)),)
            raise
        except MemoryError:
            problem = "This computer ran out of memory. Use larger cells, fewer neighbours or fewer realizations."
        raise LimitError(problem)  # outside the handler, whose traceback holds the arrays

    def finish(self) -> None:
        """What a front end does once nothing else can fail."""

    def __getitem__(self, name: str) -> Any:
        return self._values.get(name)

    def choice(self, name: str, meanings: Sequence[Option]) -> Option:
        """What the chosen option means."""
        return meanings[self[name] or 0]

    def numbers(self, name: str, kind: str = "values") -> tuple[float, ...]:
        """A list of values, azimuths or shares."""
        from ...inputs.lists import read_list

        return read_list(self[name], name, self.job, kind) if self[name] else ()

    def range(self, name: str) -> tuple[float, ...] | None:
        from ...inputs.lists import read_exactly

        example = "its lowest and its highest value, such as 985; 995"
        return read_exactly(self[name], name, self.job, 2, example) if self[name] else None

    def field(self, name: str) -> str | None:
        """A field's name, as its layer spells it."""
        layer: Layer | None = self[self.tool.parameters[name].parent] if self[name] else None
        return None if layer is None else layer.find(self[name], name)

    def limit_rows(self, name: str, limit: int, what: str, remedy: str) -> None:
        """Refuse a layer of too many rows, before any is read."""
        if self[name] is not None:
            require_within(self[name].row_count, limit, f"{what} in {name}", remedy)

    def points(self, name: str, fields: Sequence[str | None], what: str = "the wells") -> PointTable:
        """The rows of a layer with these of its fields."""
        return self[name].points([field for field in fields if field], self.job, what)

    def rows(self, name: str, fields: Sequence[str | None], what: str) -> PointTable:
        """As `points`, for a layer that needs no positions."""
        return self[name].points([field for field in fields if field], self.job, what, placed=False)

    def polygons(self, name: str, what: str, name_field: str | None = None) -> PolygonTable | None:
        return self[name] and self[name].polygons(name_field, self.job, what)

    def placement(self, name: str) -> Placement | None:
        return self[name] and self[name].info.placement

    def raster(self, name: str, band: int | None = None, zero: Zero = "either") -> Raster | None:
        """One band. Without `band` it is the first, with a warning if there are more."""
        if self[name] is None:
            return None
        if band is None and (count := len(self[name].info.band_names)) > 1:
            self.job.warn(f"The {name} raster has {count} bands, and only the first is used.")
        return self[name].read(1 if band is None else band, f"the {name} raster", self.job, self["NODATA"], zero)

    def settings(self) -> dict[str, str]:
        """What rasters and reports record. Inputs go by name, since a source may hold a password."""
        recorded = {}
        for name, item in self.tool.parameters.items():
            if (value := self[name]) is None or item.is_output or item.kind == "file":
                continue
            if item.kind in ("layer", "raster"):
                value = value.name
            elif item.kind == "rasters":
                value = "; ".join(each.name for each in value)
            elif item.kind == "choice":
                value = item.options[value]
            elif item.kind == "extent":
                value = "{0:.12g},{2:.12g},{1:.12g},{3:.12g}".format(*value[0]) + (f" [{value[1]}]" if value[1] else "")
            elif item.kind == "range":
                value = "{:.10g},{:.10g}".format(*self.range(name) or ())
            elif isinstance(value, (bool, float)):
                value = str(value).lower().removesuffix(".0")
            recorded[name] = str(value)
        return recorded

    def wants(self, *names: str) -> bool:
        """Whether any of these outputs is asked for."""
        raise NotImplementedError

    def store(self, name: str, layer: Any) -> None:
        """Keep `Features`, or what a layer's `extended` gave, as an output if that is wanted."""
        raise NotImplementedError

    def write(self, name: str, table: pd.DataFrame, shapes: Any = None, crs: CRS | None = None) -> None:
        """Write a table, or features: (n, dim) points, (n, vertices, dim) lines, or a list of shapely polygons."""
        from ...io.features import Features
        from ...io.wkb import encode

        self.store(name, Features(table, None if shapes is None else encode(shapes), crs))

    def extend(self, name: str, source: str, columns: pd.DataFrame) -> None:
        """Write the layer `source` as it is, plus columns that are indexed by feature number."""
        if self.wants(name):
            self.store(name, self[source].extended(columns, self.job))
