"""The options that a tool has outside QGIS, and the plain value of each from a text or a Python object."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..execution import Job
from ..tools import Tool, tool
from ..tools.base import Form, Parameter
from ..tools.groups import text_file


def named(name: str) -> Tool:
    """A tool by its id. `krige` is ordinary kriging, or block kriging if it is given a discretization."""
    if name != "krige":
        return tool(name)
    block, tip = tool("blockkriging"), "Krige each cell's mean from this many points a side, such as 4."
    points = replace(block.parameters["DISCRETIZATION"], tip=tip, default=None, optional=True)
    paragraphs = ["Maps a field by ordinary or block kriging.", tool("ordinarykriging").help[-1]]
    return replace(block, id=name, help=paragraphs, parameters={**block.parameters, points.name: points})


def main_input(tool: Tool) -> Parameter:
    """The one that may be given without its name."""
    return tool.parameters.get("INPUT") or next(iter(tool.parameters.values()))


def options_of(tool: Tool) -> dict[str, Parameter]:
    """The main input, the other parameters, and what a QGIS layer knows of itself and a file may not."""
    form, first = Form().under("Reading"), main_input(tool)
    tip = "The CRS of any input that names none, such as EPSG:32631. Unset, the wells take the polygons'."
    form.crs("CRS", "CRS of the inputs", tip)
    if any(item.kind == "layer" and item.geometry != "polygon" for item in tool.parameters.values()):
        text_file.declare_columns(form)
    own = {first.name: first, **tool.parameters}
    return own | {name: item for name, item in form.parameters.items() if name not in own}


def is_given(value: Any) -> bool:
    return value is not None and not (isinstance(value, str) and not value.strip())


def plain(parameter: Parameter, value: Any) -> Any:
    """A setting as a `Call` holds it. A path becomes a text, and other inputs and outputs are left as they are."""
    if parameter.is_output or parameter.kind in ("layer", "raster", "file"):
        return os.path.expanduser(value) if isinstance(value, (str, os.PathLike)) else value
    if parameter.kind == "rasters":
        is_array = isinstance(value, tuple) and getattr(value[0] if value else None, "ndim", 0) > 1
        each = value if isinstance(value, (list, tuple)) and not is_array else [value]
        return [plain(replace(parameter, kind="raster"), item) for item in each] or None
    kind, shown = parameter.kind, f"{parameter.name} is {value!r:.60}"
    is_several = isinstance(value, Iterable) and not isinstance(value, str)
    if kind in ("number", "distance", "integer", "band"):
        number = _number(value, shown)
        if kind in ("integer", "band") and number % 1:
            raise InputError(f"{shown}. Give a whole number.")
        return number if kind in ("number", "distance") else int(value if str(value).isdecimal() else number)
    if kind == "choice":
        for index, names in enumerate(zip(parameter.words, parameter.options)):
            if _key(value) in (*map(_key, names), str(index)):
                return index
        raise InputError(f"{shown}. Choose one of: {', '.join(parameter.words)}.")
    if kind == "flag":
        if is_several or value not in (True, False):
            raise InputError(f"{shown}. Give True or False.")
        return bool(value)
    if kind in ("numbers", "range", "extent"):
        items = value if is_several else [value]
        text = value if isinstance(value, str) else "; ".join(f"{_number(item, shown):.17e}" for item in items)
        return _extent(text, parameter.name) if kind == "extent" else text
    if kind in ("text", "field"):
        return "; ".join(map(str, value)) if is_several and kind == "text" else str(value)
    return value


def _number(value: Any, shown: str) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{shown}, which is not a number. Write it with a decimal point, such as 1.25.")
    return number


def _key(option: Any) -> str:
    """The same for every spelling of an option."""
    return re.sub(r"(?!^-)[\W_]", "", str(option).lower()).replace("bour", "bor").replace("metre", "meter")


def _extent(text: str, name: str) -> tuple[tuple[float, ...], None]:
    from ..inputs.lists import read_exactly

    x_min, x_max, y_min, y_max = read_exactly(text, name, Job(), 4, "xmin,xmax,ymin,ymax")
    return (x_min, y_min, x_max, y_max), None


def check_bounds(parameter: Parameter, value: float) -> None:
    low, high = parameter.minimum, parameter.maximum
    if (low is not None and value < low) or (high is not None and value > high):
        allowed = f"{low:g} or more" if high is None else f"a number from {low:g} to {high:g}"
        raise InputError(f"{parameter.name} is {value:g}. Give {allowed}, or leave it unset.")
