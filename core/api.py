"""The Python API: a function for each tool, made from its declaration. docs/python.md is the manual."""

from __future__ import annotations

import logging
import shutil
import tempfile
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache
from inspect import Parameter as Argument
from inspect import Signature
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import limits
from .cluster import open_workers
from .errors import InputError
from .execution import Job, Message
from .inputs.tables import PointTable
from .inputs.wells import WellOptions, Wells
from .interpolation.clamping import Clamp
from .interpolation.kriging_settings import KrigingSettings
from .io.raster_reading import raster_info
from .spatial.search import Search
from .standalone.call import FileCall
from .standalone.options import main_input, named, options_of, plain
from .standalone.rasters import Raster
from .standalone.results import Document, Result, as_frame
from .tools import Tool
from .tools.base import Parameter
from .variography.text import parse_model

_WORKERS = {
    "THREADS": Parameter("integer", "THREADS", "Threads", "Unset, one for each core.", optional=True),
    "SCHEDULER": Parameter("text", "SCHEDULER", "Dask scheduler", "Such as tcp://host:8786.", optional=True),
}
_TYPES = {
    "layer": "path, DataFrame, GeoDataFrame or shapely geometries",
    "raster": "path, Raster or (array, transform)",
    "rasters": "list of path or Raster",
    "range": "(low, high)",
    "extent": "(xmin, xmax, ymin, ymax)",
    "numbers": "list of float",
    "file": "path",
    "crs": "str, int or pyproj.CRS",
    "flag": "bool",
    **dict.fromkeys(("number", "distance"), "float"),
    **dict.fromkeys(("integer", "band"), "int"),
}
_KINDS: dict[type, str] = {str: "a text", Integral: "a whole number", Real: "a number"}
_log = logging.getLogger("krigwell")


@cache
def function(name: str) -> Callable[..., Result]:
    tool = named(name)
    options = options_of(tool) | _WORKERS

    def run(input: Any = None, **parameters: Any) -> Result:
        given = {key.upper().replace("-", "_"): value for key, value in parameters.items() if value is not None}
        if name in ("hip", "krige") and input is None:
            input = given.pop("WELLS", None)
        if name == "krige" and "OUTPUT" in given:  # an error map takes most of the time
            given.setdefault("OUTPUT_ERROR", False)
        if "CONTOUR_INTERVAL" in given.keys() & options.keys():
            given.setdefault("OUTPUT_CONTOURS", True)
        for key in given.keys() - options.keys():
            near = "".join(f" Did you mean {other.lower()}?" for other in get_close_matches(key, options, 1))
            raise InputError(f"{name} has no parameter {key.lower()}.{near} help(krigwell.{name}) lists them.")
        return _run(
            tool, {**{key: _default(item) for key, item in options.items()}, main_input(tool).name: input, **given}
        )

    arguments = [
        Argument(
            key.lower(),
            Argument.KEYWORD_ONLY if place else Argument.POSITIONAL_OR_KEYWORD,
            default=Argument.empty if item.is_required and not item.is_output else _default(item),
        )
        for place, (key, item) in enumerate(options.items())
    ]
    run.__name__, run.__qualname__, run.__module__, run.__doc__ = name, name, "krigwell", _docstring(tool, options)
    vars(run)["__signature__"] = Signature(arguments, return_annotation=Result)
    return run


def _default(item: Parameter) -> Any:
    """Every output is kept in memory, but for a report and contours, which take a while to draw."""
    if item.is_output:
        return not (item.kind == "file_output" and item.optional) and item.name != "OUTPUT_CONTOURS"
    return item.words[item.default] if item.kind == "choice" else item.default


def _docstring(tool: Tool, options: dict[str, Parameter]) -> str:
    def entry(name: str, kind: str, text: str) -> str:
        return f"{name} : {kind}\n{textwrap.indent(textwrap.fill(text, 96), '    ')}"

    taken = [
        entry(
            key.lower(),
            "path or bool" if item.is_output else _TYPES.get(item.kind, "str"),
            item.explanation(item.words),
        )
        for key, item in options.items()
    ]
    results = "".join(f" {name}: {item.label}." for name, item in tool.results.items())
    gives = entry("result", "Result", f"Each output by name: its path, or for True the thing itself.{results}")
    paragraphs = [textwrap.fill(text, 100) for text in tool.help]
    return "\n\n".join([*paragraphs, "\n".join(["Parameters\n----------", *taken]), f"Returns\n-------\n{gives}"])


def _run(tool: Tool, given: dict[str, Any]) -> Result:
    workers = (None if given[key] is None else plain(_WORKERS[key], given[key]) for key in ("SCHEDULER", "THREADS"))
    with _job(*workers) as job, tempfile.TemporaryDirectory(prefix="krigwell-") as folder:
        call = FileCall(tool, given, job, Path(folder))
        outputs = call.run() | {name: as_frame(layer) for name, layer in call.layers.items() if given[name] is True}
        for name, path in call.outputs.written.items():
            outputs[name] = _loaded(tool.parameters[name], Path(path), job) if given[name] is True else path
    if tool.id == "hip":
        outputs["TABLE"] = (
            outputs["OUTPUT_TABLE"] if given["OUTPUT_TABLE"] is True else call.layers["OUTPUT_TABLE"].table
        )
    return _result(outputs, job)


def _loaded(output: Parameter, path: Path, job: Job) -> Any:
    if output.kind == "file_output":
        return Document(path.read_bytes())
    info = raster_info(path)
    if info.placement.rows * info.placement.cols * len(info.band_names) <= limits.MAX_MEMORY_CELLS:
        return Raster.read(path)
    kept = str(shutil.move(path, path.parent.with_suffix(f".{path.name}")))
    job.warn(f"{output.name} is too large to return in memory, and is kept as {kept}. Give it a path, or False.")
    return kept


def krige_points(
    coords: Any,
    values: Any,
    targets: Any,
    *,
    model: str | None = None,
    max_neighbors: int | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    nodata: float | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
) -> Result:
    """Ordinary kriging from (n, 2) or (n, 3) Cartesian `coords` to `targets`. Gives ESTIMATE, ERROR and MODEL.

    >>> found = krige_points([(0, 0), (100, 0)], [10, 20], [(50, 0)], model="linear(slope=0.02)")
    >>> found["ESTIMATE"].round(6).tolist(), found["ERROR"].round(6).tolist()
    ([15.0], [1.0])
    """
    known, wanted = _coordinates(coords, "coords"), _coordinates(targets, "targets")
    _check_kinds(
        model=(model, str),
        scheduler=(scheduler, str),
        max_neighbors=(max_neighbors, Integral),
        threads=(threads, Integral),
        nodata=(nodata, Real),
        minimum=(minimum, Real),
        maximum=(maximum, Real),
    )
    if (values := _numbers(values, "values")).shape != (len(known),) or known.shape[1] != wanted.shape[1]:
        raise InputError("Give a value for each row of coords, and targets with as many columns as coords.")
    settings = KrigingSettings(parse_model(model) if model else None, Search(max_neighbors), Clamp(minimum, maximum))
    options = WellOptions(nodata, z_from_geometry=known.shape[1] == 3)
    with _job(scheduler, threads) as job:
        # Arrays have no CRS to warn of.
        wells = Wells.locate(_table(known, {"value": values}, "coords"), options, job.quiet())
        places = Wells.locate(_table(wanted, {}, "targets"), options, job.quiet(), wells.frame)
        found, text = settings.at_points(wells.samples("value", job), places.points, 1.0, job)
    return _result({"ESTIMATE": found["estimate"].to_numpy(), "ERROR": found["error"].to_numpy(), "MODEL": text}, job)


def _numbers(given: Any, name: str) -> Any:
    """An array of floats, with NaN for what is masked or missing."""
    try:
        if isinstance(given, (pd.Series, pd.DataFrame)):
            return given.to_numpy(dtype=float, na_value=np.nan)
        return np.ma.asarray(given, dtype=float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is no array of numbers. Give numbers, in rows of one length.") from error


def _coordinates(points: Any, name: str) -> Any:
    array = _numbers(points, name)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or not (abs(array) < 1e12).all():
        raise InputError(f"{name} must be finite numbers: a row for each point, with x, y and perhaps z.")
    return array


def _check_kinds(**settings: tuple[Any, type]) -> None:
    for name, (value, kind) in settings.items():
        if value is not None and not isinstance(value, kind):
            raise InputError(f"{name} is {value!r}. Give {_KINDS[kind]}, or None.")


def _table(coords: Any, columns: dict[str, Any], source: str) -> PointTable:
    xyz = np.pad(coords, [(0, 0), (0, 3 - coords.shape[1])], constant_values=np.nan)
    return PointTable(xyz, pd.DataFrame(columns, index=range(len(xyz))), source=source)


@contextmanager
def _job(scheduler: str | None, threads: int | None) -> Iterator[Job]:
    def show(message: Message) -> None:
        _log.log(logging.WARNING if message.is_warning else logging.INFO, "%s", message.text)

    with open_workers(scheduler, threads) as workers:
        yield Job(on_message=show, workers=workers)


def _result(outputs: dict[str, Any], job: Job) -> Result:
    return Result(outputs, [message.text for message in job.messages], job.warnings)
