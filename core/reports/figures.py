"""What every figure shares. Figures are made without pyplot, since they are drawn on worker threads."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

DPI = 110


def new_figure(width: float = 6.4, height: float = 4.0, *, lays_itself_out: bool = True) -> Figure:
    """An empty figure, sized in inches. One that does not lay itself out is finished by `margins`."""
    figure = Figure(figsize=(width, height), dpi=DPI, constrained_layout=lays_itself_out)
    FigureCanvasAgg(figure)
    return figure


def plain(text: object, most: int = 60) -> str:
    """Users' text for a label: shortened, never read as matplotlib's mathtext, and never left out of a legend.

    >>> print(plain("cost in $ per $"))
    cost in \\$ per \\$
    """
    shown = " ".join(str(text).split())
    shown = f" {shown}" if shown.startswith("_") else shown  # which is matplotlib's mark for no entry
    return (shown if len(shown) <= most else shown[: most - 1] + "…").replace("$", r"\$")


def image(draw: Callable[[], Figure], kind: str) -> bytes:
    """A figure as png, svg or pdf, fine enough to print."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        draw().savefig(buffer, format=kind, dpi=200)
    return buffer.getvalue()


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.canvas.print_png(buffer, pil_kwargs={"compress_level": 3})  # savefig would draw it twice
    return buffer.getvalue()
