"""Grids that come as a table: a row for each node, with or without a vendor's header, or a plain matrix."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence

import numpy as np

from ... import limits
from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...inputs.number_columns import AmbiguousNumbers, parse_numbers
from ...inputs.sentinels import matches
from ...wording import counted
from ..columns import axis_columns, names_coordinates
from ..delimited import Misfit, TextTable, parse_table
from ..points import coordinate_columns, holds_numbers, line_names
from ..terminators import ends_of_points
from ..vendor import horizons
from ..vendor.formats import NotRecognised
from ..vendor.layout import Layout
from . import xyz
from .nodes import Nodes, checked_counts

KNOWN_GRIDS = (
    "Surfer, ZMAP+, Irap, CPS-3, EarthVision, GXF, Esri ASCII, GeoTIFF, GSLIB, XYZ, horizons by inline and "
    "crossline, and a matrix of nothing but numbers"
)
_SEISMIC_COLUMNS = 5  # inline, crossline, x, y and a value


def parse_declared(text: str, layout: Layout, source: str, job: Job) -> Nodes:
    """The nodes of a table whose header names its columns."""
    numbers, names = _plain_numbers(layout.body(text)), layout.names
    if numbers is None or numbers.shape[1] != len(names):
        table = _table(text, source, job.quiet())
        names = [name for name in table.names if name not in table.texts and holds_numbers(table, name)]
        numbers = _numbers(table, names, job)
    for null in layout.nulls:
        numbers[matches(numbers, null)] = np.nan
    axes = [names.index(name) for axis in (0, 1) for name in axis_columns(names, axis)[:1]]
    if len(axes) < 2:
        raise InputError(f"{source} ({layout.kind}) has no columns of x and y. Export it with them.")
    indices, size = horizons.named_indices(names), layout.grid_size
    return _nodes(numbers, names, axes, indices, source, job, size if len(size) == 2 else ())


def parse_undeclared(text: str, layout: str | None, source: str, job: Job) -> tuple[str, Nodes]:
    """What the table is taken for, and its nodes. `layout` is "matrix" or "xyz", or None to tell by its shape."""
    numbers, names = _plain_numbers(text), []
    named, skipped, has_title = False, [], False
    if numbers is None:
        table, lines = _table(text, source, job), text.split("\n")
        skipped = [
            n for n in np.setdiff1d(np.arange(table.lines[0], table.lines[-1]), table.lines) if lines[n - 1].strip()
        ]
        has_title, names = any(map(str.strip, lines[: table.lines[0] - 1])), table.names
        if named := table.has_header and (layout == "xyz" or (not layout and names_coordinates(names))):
            xy = coordinate_columns(table, job, None)
            names = [*xy, *(name for name in names if name not in xy and holds_numbers(table, name))]
        elif table.has_header and not layout and len(names) != 3:
            raise NotRecognised(source, KNOWN_GRIDS, "It has column names, but none for x and y.")
        try:
            numbers = _numbers(table, names, job)
        except InputError as error:
            if named or isinstance(error, AmbiguousNumbers):
                raise
            raise NotRecognised(source, KNOWN_GRIDS, "It has words among its numbers.") from error
    numbers[np.isinf(numbers)] = np.nan

    # Text above the numbers may say where the grid lies and which way up, so nothing advises to pass over it.
    unknown = NotRecognised(source, KNOWN_GRIDS, "It has text above its numbers, in no format that is known here.")
    rows, cols = numbers.shape
    horizon = None if named or layout == "matrix" else horizons.unnamed_columns(numbers)
    is_long = cols == 3 or (cols <= _SEISMIC_COLUMNS and rows > 4 * cols)
    if not (named or horizon) and (layout == "matrix" or not (layout or is_long)):
        checked_counts(source, cols, rows)
        if has_title and not layout:
            raise unknown
        # A row of bare separators may be a row of blanks, and skipping it would shift the rest.
        if skipped:
            raise InputError(f"Line {skipped[0]} of {source} holds no numbers. Fill it with NaN, or delete it.")
        return "a matrix", Nodes(numbers[None], 0, 0, 1, 1, is_placed_by_file=False)

    axes, indices = horizon or ([0, 1], horizons.named_indices(names) if named else [])
    if horizon:
        job.info(f"{source}: columns {indices[0] + 1} and {indices[1] + 1} are taken as inline and crossline.")
    elif not named and cols == _SEISMIC_COLUMNS and not (numbers[:, :2] % 1).any():
        job.warn(f"{source} has five columns, which are taken as inline, crossline, x, y and the value.")
        axes, indices = [2, 3], [0, 1]
    names = names if named else [f"{source}, column {place}" for place in range(1, cols + 1)]
    try:
        return "XYZ", _nodes(numbers, names, axes, indices, source, job)
    except xyz.NoGrid:
        if has_title and not (named or layout):
            raise unknown from None
        raise


def _nodes(
    numbers: Floats,
    names: list[str],
    axes: list[int],
    indices: list[int],
    source: str,
    job: Job,
    size: Sequence[int] = (),
) -> Nodes:
    """`axes` are the places of x and y, and `indices` those of a node's column and row. The rest are bands."""
    bands = [place for place in range(len(names)) if place not in (*axes, *indices)]
    if not bands:
        raise xyz.NoGrid(f"{source} needs columns of x, y and a value.")
    numbers = numbers[~ends_of_points(numbers, source, job)]
    if (unplaced := ~np.isfinite(numbers[:, axes]).all(axis=1)).any():
        job.warn(f"{source}: skipped {counted(int(unplaced.sum()), 'row')} without x or y.")
        numbers = numbers[~unplaced]
    xy, values, names = numbers[:, axes], numbers[:, bands], [names[place] for place in bands]
    nodes = xyz.nodes_from_indices(xy, numbers[:, indices], size, values, names, source) if indices else None
    return nodes or xyz.nodes_from_points(xy, values, names, source)


def _table(text: str, source: str, job: Job) -> TextTable:
    remedy = f"Save {source} as bare numbers with spaces between them, or convert it to GeoTIFF."
    limits.require_within(len(text), limits.MAX_TABLE_BYTES, "characters of a table", remedy)
    try:
        return parse_table(text.split("\n"), source, job)
    except (Misfit, NotRecognised) as error:  # filling out a header's short line would make it a row of the map
        raise NotRecognised(source, KNOWN_GRIDS, error.cause) from None


def _numbers(table: TextTable, names: list[str], job: Job) -> Floats:
    labels = line_names(table)
    columns = [parse_numbers(table.column(name), labels, job)[0] for name in names]
    return np.array(columns).reshape(len(names), len(labels)).T


def _plain_numbers(text: str) -> Floats | None:
    """The quick way, for nothing but rows of numbers with spaces between."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            numbers = np.loadtxt(io.StringIO(text), ndmin=2, comments=None)
    except ValueError:
        return None
    return numbers if numbers.size else None
