from __future__ import annotations

from ..form import Form
from .ordinarykriging import OrdinaryKriging


class BlockKriging(OrdinaryKriging):
    """Maps the mean of a field over each cell, with the standard deviation of that mean. Use it when cells will be
    summed, as for volumes. Its errors are smaller than those of ordinary kriging, since variation within a cell
    averages out.

    Example: choose the wells, the field "thickness" and a cell size of 50 m, to get the mean thickness of each block.
    """

    key = "blockkriging"
    title = "Block kriging"
    keywords = "kriging, block, cell mean, interpolate, grid, map, upscale"

    def declare_variant(self, form: Form) -> None:
        tip = "Each cell is averaged over this many points along each axis."
        form.number("DISCRETIZATION", "Points along a cell", tip, 4, minimum=1, integer=True, advanced=True)
