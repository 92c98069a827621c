"""A figure as a tool's main output."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...errors import OutputError
from ..base import Call, Form


def declare(form: Form, what: str) -> None:
    kinds = "PNG files (*.png);;SVG files (*.svg);;PDF files (*.pdf)"
    form.file_output("OUTPUT", "Image", f"{what}, as PNG, SVG or PDF.", kinds)


def write(call: Call, draw: Callable[[], Any], what: str) -> None:
    from ...reports.figures import image

    if call.wants("OUTPUT"):
        path = call.outputs.destinations["OUTPUT"]
        if (kind := path.suffix.lower()[1:] or "png") not in ("png", "svg", "pdf"):
            raise OutputError(f"{what} cannot be saved as {path.name}. Name it .png, .svg or .pdf.")
        with call.outputs.file("OUTPUT") as staged:
            staged.write_bytes(image(draw, kind))
