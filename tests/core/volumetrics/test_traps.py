"""The tree of closures, against scipy's labelling of the cells above every level."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from shapely.geometry import Point

from krigwell.core.execution import Job
from krigwell.core.spatial.domain import Domain
from krigwell.core.spatial.grid import Grid
from krigwell.core.volumetrics.fluids import Fluids
from krigwell.core.volumetrics.traps import basins, measures
from krigwell.core.volumetrics.traps.roof import Roof, Structure
from krigwell.core.volumetrics.traps.selection import Least
from krigwell.core.volumetrics.traps.survey import survey


def traps_of(top, thickness=None, relief=0, owc=None):
    floor = None if thickness is None else np.pad(top + thickness, 1)
    domain = Domain(Grid(0, 0, 1, 1, *top.shape[::-1]))
    return survey(Structure(domain, Roof.of(top), floor, Fluids(owc, is_partial=True)), Least(relief, 0), None, Job())


def by_flooding(top, relief):
    """Each closure's spill level and cells. It spills where it first meets the edge, or another that has `relief`."""
    found, edge = [], np.pad(np.zeros(np.subtract(top.shape, 2), bool), 1, constant_values=True)
    for level in np.unique(top):
        (above, count), joined = ndimage.label(top < level), ndimage.label(top <= level)[0]
        parts = [above == number for number in range(1, count + 1)]
        parts = [cells for cells in parts if not (cells & edge).any() and level - top[cells].min() >= relief]
        for cells in parts:
            whole = joined == joined[cells][0]
            if (whole & edge).any() or sum(whole[other].all() for other in parts) > 1:
                found.append((level, cells))
    return found


@settings(max_examples=40)
@given(st.integers(0, 9999), st.sampled_from([1.0, 0.01]), st.sampled_from([0, 1.505]), st.sampled_from([4, 7, 99]))
def test_closures_are_those_of_flooding_on_rough_and_terraced_surfaces(seed, terrace, relief, tile):
    rng = np.random.default_rng(seed)
    shape = rng.integers(5, 15, 2)
    bowl = np.hypot(*(np.indices(shape).T - shape / 2).T) * rng.uniform(0, 1)
    top, thickness = np.round((bowl + rng.uniform(0, 5, shape)) / terrace) * terrace, rng.uniform(0, 3, shape)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(basins, "TILE", tile)
        found = traps_of(top, thickness, relief, owc=3.3)
    expected = by_flooding(top, relief)
    assert len(found.table) == len(expected)
    cells_of = {}
    for row, outline in zip(found.table.itertuples(), found.outlines):
        crest = int(-row.crest_y), int(row.crest_x)
        (cells,) = [cells for level, cells in expected if level == row.spill and cells[crest]]
        cells_of[row.closure] = cells
        assert (row.crest, row.area_m2) == (top[cells].min(), cells.sum())
        for volume, level in ((row.grv_m3, row.spill), (row.filled_m3, min(row.spill, 3.3))):
            assert volume == pytest.approx(np.clip(level - top, 0, thickness)[cells].sum(), abs=1e-9)
        inside = [outline.contains(Point(col + 0.5, -line - 0.5)) for line, col in np.ndindex(*shape)]
        assert outline.is_valid and inside == cells.ravel().tolist()
    links = found.table.set_index("closure").fillna(0)
    for closure, cells in cells_of.items():
        around = [other for other in cells_of if other != closure and cells_of[other][cells].all()]
        assert links.parent[closure] == min(around, key=lambda other: cells_of[other].sum(), default=0)
        if target := links.spills_into[closure]:
            assert not (cells & cells_of[target]).any()


def test_outlines_that_cost_too_much_are_coarser_and_the_figures_stay(monkeypatch):
    rng = np.random.default_rng(1)
    top = np.hypot(*(np.indices((120, 120)) - 60.0)) / 4 + rng.normal(0, 1, (120, 120))
    exact = traps_of(top, relief=3)
    monkeypatch.setattr(measures, "_VERTICES", 2000)
    monkeypatch.setattr(measures, "_CELLS", 30_000)
    coarse = traps_of(top, relief=3)
    assert coarse.table.equals(exact.table) and all(outline.is_valid for outline in coarse.outlines)
    assert len(coarse.outlines[0].wkb) < len(exact.outlines[0].wkb) / 2
    assert coarse.outlines[0].area == pytest.approx(exact.table.area_m2[0], rel=0.15)
