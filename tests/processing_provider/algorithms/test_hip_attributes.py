"""Porosity and net-to-gross that follow an attribute raster."""

import numpy as np
import pytest
from scipy import ndimage

from support.qgis_tools import QgsProcessingException, points, polygons, run, write_map
from support.reservoirs import EAST, NORTH, square

SIDE, CELL = 50, 40
FIELDS = {"POROSITY": "phi", "NTG": "ntg"}


def smooth(seed):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(SIDE, SIDE)), 3)
    return (values - values.mean()) / values.std()


def field(seed, folder):
    """A slab full of oil, whose wells sought good rock. Its impedance falls as the rock improves."""
    quality, random = smooth(seed), np.random.default_rng(seed)
    rock = {"phi": 0.2 + 0.04 * quality + 0.008 * smooth(seed + 50), "ntg": 0.6 + 0.08 * quality + 0.02 * smooth(99)}
    cells = random.choice(SIDE**2, 14, False, np.exp(quality).ravel() / np.exp(quality).sum())
    rows, cols = np.divmod(cells, SIDE)
    places = np.column_stack([EAST + (cols + 0.5) * CELL, NORTH + (SIDE - rows - 0.5) * CELL])
    wells = points(places, top=[1000.0] * 14, h=[10.0] * 14, **{key: rock[key].flat[cells] for key in rock})
    given = {"INPUT": wells, "TOP_FIELD": "top", "THICKNESS_FIELD": "h", "SATURATION": 0.5, "BO": 1, "OWC": 1100}
    given |= {f"{name}_FIELD": column for name, column in FIELDS.items()}
    given |= {"BOUNDARY": polygons([square(0, 0, SIDE * CELL, SIDE * CELL)]), "CELL_SIZE": CELL}
    return given, attribute(7000 - 600 * quality, folder), (rock["phi"] * rock["ntg"]).sum() * 5 * CELL**2


def attribute(values, folder):
    path = write_map(folder / "attribute.tif", values, EAST, NORTH + SIDE * CELL, CELL)
    return {f"{name}_DRIFT": path for name in FIELDS}


@pytest.mark.parametrize("seed", range(3))
def test_an_attribute_shows_the_poor_rock_that_the_wells_avoided(seed, tmp_path):
    given, guides, truth = field(seed, tmp_path)
    plain, guided = run("hip", **given), run("hip", **given, **guides)
    assert guided["OIL_SM3"] == pytest.approx(truth, rel=0.05) and plain["OIL_SM3"] > 1.08 * truth
    assert "porosity follows POROSITY_DRIFT, with a correlation of -0.9" in guided.log
    assert "does not clearly help" not in guided.warnings


def test_the_range_narrows_about_the_truth(tmp_path):
    given, guides, truth = field(3, tmp_path)
    plain, guided = (run("hipuncertainty", **given, **more, REALIZATIONS=100, SEED=1) for more in ({}, guides))
    assert guided["OIL_P50"] == pytest.approx(truth, rel=0.05)
    assert 0 < guided["OIL_P10"] - guided["OIL_P90"] < 0.6 * (plain["OIL_P10"] - plain["OIL_P90"])


def test_an_unrelated_attribute_is_warned_of(tmp_path):
    given = field(0, tmp_path)[0]
    assert "does not clearly help" in run("hip", **given, **attribute(smooth(7), tmp_path)).warnings


def test_an_attribute_needs_a_field_and_a_value_at_each_well(tmp_path):
    given, guides, _ = field(0, tmp_path)
    with pytest.raises(QgsProcessingException, match="NTG_DRIFT is scaled to the wells' net-to-gross"):
        run("hip", **{**given, "NTG_FIELD": None}, **guides)
    with pytest.raises(QgsProcessingException, match="POROSITY_DRIFT has no value at"):
        run("hip", **given, **attribute(smooth(7)[:20], tmp_path))
