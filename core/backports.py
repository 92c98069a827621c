"""What the libraries of QGIS for macOS lack: shapely 1.7 and matplotlib 3.3.

Each function uses the library's own routine where there is one, and imports only the library that it needs.
"""

from __future__ import annotations

import copy
import importlib
from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Bools, Floats


def enclosed_by(ring: Any) -> Any:
    """A valid geometry of what a ring that may cross itself goes round an odd number of times."""
    from shapely import ops, validation
    from shapely.geometry import LineString, Polygon

    if hasattr(validation, "make_valid"):
        return validation.make_valid(Polygon(ring))
    (x0, y0), (x1, y1) = (corners := np.asarray(ring.coords)[:, :2])[:-1].T, corners[1:].T
    kept = []
    for face in ops.polygonize(ops.unary_union([LineString(corners)])):
        x, y = face.representative_point().coords[0]
        spans = (y0 > y) != (y1 > y)
        is_east = ((x1 - x0) * (y - y0) > (x - x0) * (y1 - y0)) == (y1 > y0)
        if np.count_nonzero(spans & is_east) % 2:
            kept.append(face)
    return ops.unary_union(kept)


def contains_xy(shape: Any, x: Floats, y: Floats) -> Bools:
    """Which points lie inside a geometry."""
    import shapely

    if not hasattr(shapely, "contains_xy"):
        from shapely.vectorized import contains

        return contains(shape, x, y)
    own = shapely.from_wkb(shape.wkb)  # a prepared geometry is not safe to share among threads
    shapely.prepare(own)
    return shapely.contains_xy(own, x, y)


def colour_map(name: str, **extremes: Any) -> Any:
    """A copy of matplotlib's colour map, with any colours for `under`, `over` and `bad`."""
    import matplotlib.cm

    if hasattr(matplotlib, "colormaps"):
        return matplotlib.colormaps[name].with_extremes(**extremes)
    colours = copy.copy(matplotlib.cm.get_cmap(name))
    for end, colour in extremes.items():
        getattr(colours, f"set_{end}")(colour)
    return colours


def contour_tracer(values: Floats) -> Callable[[float], list[Floats]]:
    """What gives the lines of a level in (rows, cols) values, each as (n, 2) columns and rows. NaN is a gap."""
    masked = np.ma.masked_invalid(values)
    try:
        contourpy = importlib.import_module("contourpy")  # which matplotlib has brought since 3.6
    except ImportError:
        from matplotlib.figure import Figure

        axes = Figure().subplots()
        return lambda level: list(axes.contour(masked, [level]).allsegs[0])
    tracer = contourpy.contour_generator(z=masked, line_type="Separate")
    return lambda level: list(tracer.lines(level))


def stairs(axes: Any, heights: Floats, edges: Floats, fill: bool = False, **style: Any) -> None:
    """Draw a histogram's outline, or its area, from the heights of its bins."""
    if hasattr(axes, "stairs"):
        axes.stairs(heights, edges, fill=fill, **style)
    else:
        axes.hist(edges[:-1], edges, weights=heights, histtype="stepfilled" if fill else "step", **style)
