"""A tool offers only the remedies that it has. `support.qgis_tools.run` checks the same in every other test."""

import numpy as np
import pytest

from krigwell.core.tools.base.remedies import within_reach
from support.qgis_tools import TEMPORARY, QgsProcessingException, points, run, write_map

COORDS = np.random.default_rng(1).uniform(0, 1000, (40, 2)) + np.array([500_000, 5_000_000])


def test_only_advice_is_cut():
    for text in ("No field is z. The fields are DIP, MEAN.", "No map. Use variogram with DIP 90.", "A. Set 'DIP'."):
        assert within_reach(text, {"DIP", "MEAN"}, ["variogram"]) == text
    assert within_reach("Too few. Widen RADIUS, or lower MIN_NEIGHBORS.", {"RADIUS", "MIN_NEIGHBORS"}) == "Too few."


def test_a_volume_names_the_model_of_the_property():
    wells = points(COORDS[:2], top=[1000.0, 1010.0], h=[10.0, 10.0])
    constants = {"POROSITY": 0.2, "SATURATION": 0.3, "BO": 1.2, "CELL_SIZE": 50}
    assert "Give MODEL_TOP" in run("hip", INPUT=wells, TOP_FIELD="top", THICKNESS_FIELD="h", **constants).log


def test_a_shared_error_offers_each_tool_its_own_remedies(tmp_path):
    given = {"INPUT": points(COORDS, z=np.linspace(0.1, 2, 40)), "FIELD": "z", "OUTPUT": TEMPORARY}
    with pytest.raises(QgsProcessingException, match="Give CUTOFFS, or choose a field"):
        run("indicatorkriging", **given)
    image = write_map(tmp_path / "image.tif", np.indices((30, 30))[0] // 5 % 2, 500_000, 5_001_000, 50)
    with pytest.raises(QgsProcessingException, match=r"categories\. Choose a field"):
        run("directsampling", TRAINING_IMAGE=image, **given)
