"""Margins for plain figures, from the sizes of their labels. Lengths are in points.

matplotlib's own layout measures every artist twice, which takes as long as the drawing.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

_EDGE, _TICK, _GAP = 4.0, 7.0, 4.0  # round a panel, from an axis to its numbers, and from those to its label
_BAR_GAP, _BAR_SHARE, _BAR_ASPECT = 12.0, 0.85, 20


def arrange_plots(figure: Figure, above: float = 0.0, right: float = 0.0) -> Figure:
    """Place a finished grid of plots, with extra room `above` each and on the `right` of all."""
    panels, (width, height) = figure.axes, 72 * figure.get_size_inches()
    rows, cols = panels[0].get_subplotspec().get_gridspec().get_geometry()
    bottom = max(_room_beside(axes.xaxis) for axes in panels)
    top = max(_room_above(axes) for axes in panels) + above
    # The number of ticks follows the length of an axis, so the heights come first.
    tall = height / rows - bottom - top
    figure.subplots_adjust(bottom=bottom / height, top=1 - top / height, hspace=(bottom + top) / tall)
    lefts, places = np.zeros(cols), [axes.get_subplotspec().colspan.start for axes in panels]
    np.maximum.at(lefts, places, [_room_beside(axes.yaxis) for axes in panels])
    last = _EDGE + max(_numbers(axes.xaxis)[0] for axes in panels) / 2
    wide = (width - max(right - last, 0) - lefts.sum()) / cols - last
    for axes, col in zip(panels, places):
        left = lefts[: col + 1].sum() + col * (wide + last)
        axes.set_position([left / width, axes.get_position().y0, wide / width, tall / height])
    return figure


def arrange_map(figure: Figure, below: float = 0.0) -> Figure:
    """Centre a map and its colour bar, which are the figure's two axes, with extra room `below`."""
    (axes, bar), (width, height) = figure.axes, 72 * figure.get_size_inches()
    left, bottom = _room_beside(axes.yaxis), _room_beside(axes.xaxis) + below
    room = height - bottom - _room_above(axes)

    def place(which: Any, x: float, wide: float, tall: float) -> None:
        which.set_position([x / width, (bottom + (room - tall) / 2) / height, wide / width, tall / height])

    long = _BAR_SHARE * room
    place(bar, 0, long / _BAR_ASPECT, long)
    gap = max(_BAR_GAP, _numbers(axes.xaxis)[0] / 2 + _GAP)
    right = gap + long / _BAR_ASPECT + _room_beside(bar.yaxis)
    if multiplier := bar.yaxis.get_major_formatter().get_offset():
        bar.yaxis.set_offset_position("left")
        bar.yaxis.offsetText.set(text=multiplier, fontsize=8)
        right = max(right, gap + _size(bar.yaxis.offsetText)[0] + _EDGE)
    aspect = np.ptp(axes.get_xlim()) / np.ptp(axes.get_ylim())
    wide = min(width - left - right, room * aspect)
    left += (width - left - right - wide) / 2
    place(axes, left, wide, wide / aspect)
    place(bar, left + wide + gap, long / _BAR_ASPECT, long)
    return figure


def _size(text: Any) -> tuple[float, float]:
    box, scale = text.get_window_extent(text.figure.canvas.get_renderer()), 72 / text.figure.dpi
    return scale * box.width, scale * box.height


def _numbers(axis: Any) -> tuple[float, float]:
    """The width and the height of the longest label of a tick."""
    tick = axis.get_major_ticks(1)[0]
    shown = tick.label1 if tick.label1.get_visible() else tick.label2
    shown.set_text(max(axis.get_major_formatter().format_ticks(axis.get_majorticklocs()), key=len, default=""))
    return _size(shown)


def _room_beside(axis: Any) -> float:
    """What an axis takes up, once its label is fixed next to its numbers."""
    is_x = axis.axis_name == "x"
    reach = _TICK + _numbers(axis)[is_x] + _GAP
    shift = offset_copy(axis.axes.transAxes, axis.figure, *((0, -reach) if is_x else (-reach, 0)), units="points")
    axis.set_label_coords(*((0.5, 0) if is_x else (0, 0.5)), shift)
    return reach + (_size(axis.label)[is_x] + _EDGE if axis.label.get_text() else 0.0)


def _room_above(axes: Any) -> float:
    """What a title takes up, once it is fixed, or else a multiplier such as 1e6, or half of the highest number."""
    title = axes.set_title(axes.get_title(), y=1.0, fontsize=axes.title.get_fontsize())
    if title.get_text():
        return _EDGE + _TICK + title.get_fontsize()
    height = _numbers(axes.yaxis)[1]
    return _EDGE + (_GAP + height if axes.yaxis.get_major_formatter().get_offset() else height / 2)
