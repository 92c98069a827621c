"""Volumes from more picks than one system holds, against a sum over the true surface."""

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import box

import krigwell
from krigwell.core import limits
from krigwell.core.volumetrics import many_picks
from support.kriging import folded, on_lines
from support.reservoirs import EAST, NORTH


def test_the_range_is_close_about_the_true_volume(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ALL_WELLS", 1000)
    monkeypatch.setattr(many_picks, "_EVEN", 400)
    xy, cells = on_lines(90, 400, 30), np.stack(np.meshgrid(*[np.arange(505.0, 3500, 10)] * 2), -1).reshape(-1, 2)
    picks = pd.DataFrame({"x": EAST + xy[:, 0], "y": NORTH + xy[:, 1], "top": 2000 + folded(xy), "h": 500.0})
    given = {"top_field": "top", "thickness_field": "h", "porosity": 1, "saturation": 0, "bo": 1, "owc": 2000}
    given |= {"boundary": box(EAST + 500, NORTH + 500, EAST + 3500, NORTH + 3500), "cell_size": 75, "crs": 32631}
    found = krigwell.hipuncertainty(picks, **given, realizations=16, seed=1)
    truth = 100 * np.maximum(-folded(cells), 0).sum()
    assert any("tied to 400 of" in line for line in found.log)
    assert [found["OIL_P90"], found["OIL_P10"]] == pytest.approx([truth, truth], rel=0.02)
    assert not any("far from any well" in text for text in found.warnings)
