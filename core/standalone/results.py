"""What a Python function returns, and how that shows in a notebook."""

from __future__ import annotations

import base64
import importlib
import importlib.util
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ..io.features import Features
from ..wording import counted, number


def as_frame(features: Features) -> pd.DataFrame:
    """With geometry, it has a column of shapely objects, and is a GeoDataFrame if geopandas is installed."""
    frame = features.table.drop(columns=features.table.index.names, errors="ignore")
    if features.shapes is not None:
        shapes = np.empty(len(frame), dtype=object)
        for row, shape in enumerate(features.geometries()):  # shapely 1 would be taken apart by numpy
            shapes[row] = shape
        frame["geometry"] = shapes
        if importlib.util.find_spec("geopandas"):
            return importlib.import_module("geopandas").GeoDataFrame(frame, geometry="geometry", crs=features.crs)
    frame.attrs = {"crs": features.crs.to_wkt()} if features.crs else {}
    return frame


class Document(bytes):
    """The bytes of a report, an image or an exported file."""

    def __repr__(self) -> str:
        return f"<Document of {counted(len(self), 'byte')}>"

    def _repr_png_(self) -> bytes | None:
        return bytes(self) if self.startswith(b"\x89PNG") else None

    def _repr_html_(self) -> str | None:
        if not self.startswith(b"<!DOCTYPE html>"):
            return None
        return f'<iframe sandbox srcdoc="{escape(self.decode())}" style="width:100%;height:640px;border:0"></iframe>'


@dataclass(frozen=True, eq=False, repr=False)
class Result(Mapping[str, Any]):
    """The outputs by the algorithm's names, such as `result["OIL_SM3"]`, with the `log` and its `warnings`."""

    outputs: dict[str, Any]
    log: list[str]
    warnings: list[str]

    def __getitem__(self, name: str) -> Any:
        return self.outputs[str(name).upper()]

    def __iter__(self) -> Iterator[str]:
        return iter(self.outputs)

    def __len__(self) -> int:
        return len(self.outputs)

    def __repr__(self) -> str:
        lines = [f"{name}: {_brief(value)}" for name, value in self.items()]
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        warned = "".join(f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings)
        facts, shown, seen = "", "", set()
        for name, value in self.items():
            if id(value) in seen and isinstance(value, pd.DataFrame):
                continue
            seen.add(id(value))
            if not (view := _view(value)):
                facts += f'<tr><th>{name}</th><td style="text-align:left">{escape(_brief(value))}</td></tr>'
            else:
                width = "" if view.startswith("<img") else "width:100%;"
                shown += f'<div style="{width}display:inline-block;overflow-x:auto"><b>{name}</b><br>{view}</div>'
        logged = "".join(f"<li>{escape(text)}</li>" for text in self.log)
        return f"{warned}<table>{facts}</table>{shown}<details><summary>Log</summary><ul>{logged}</ul></details>"


def _brief(value: Any) -> str:
    if isinstance(value, pd.DataFrame):
        return f"<DataFrame of {counted(len(value), 'row')}>"
    return number(value) if isinstance(value, float) else value if isinstance(value, str) else repr(value)


def _view(value: Any) -> str | None:
    if isinstance(value, pd.DataFrame):
        return str(value.drop(columns="geometry", errors="ignore").to_html(max_rows=12, float_format=number))
    if image := getattr(value, "_repr_png_", lambda: None)():
        return f'<img src="data:image/png;base64,{base64.b64encode(image).decode()}">'
    return value._repr_html_() if isinstance(value, Document) else None
