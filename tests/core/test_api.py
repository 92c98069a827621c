import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import krigwell
from krigwell.core.tools import IDS
from support.slab import OIL_SM3, PARAMETERS, WELLS, write_outline

OPTIONS = {name.lower(): value for name, value in PARAMETERS.items()}


@pytest.fixture
def wells(tmp_path):
    WELLS.to_csv(tmp_path / "wells.csv", index=False)
    return tmp_path / "wells.csv"


def test_the_api_is_these_names_and_importing_it_is_cheap():
    assert krigwell.__all__ == ["KrigwellError", "Raster", "Result", "krige", "krige_points", *IDS]
    assert all(callable(getattr(krigwell, name)) for name in krigwell.__all__)
    check = "import sys, krigwell; print([name for name in ('scipy', 'pandas', 'qgis') if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "[]"


def test_hip_gives_the_volume_of_a_slab(wells, tmp_path, caplog):
    result = krigwell.hip(wells, boundary=write_outline(tmp_path / "outline.geojson"), owc=None, **OPTIONS)
    assert result["OIL_SM3"] == pytest.approx(OIL_SM3) == result["TABLE"]["oil_sm3"].iloc[-1]
    assert "taken to be in WGS 84 / UTM zone 33N" in result.warnings[0] and result.warnings[0] in caplog.text


def test_krige_takes_sequences_and_negative_numbers(wells, tmp_path):
    extent = (500_000, 501_000, 6_000_000, 6_000_500)
    result = krigwell.krige(wells, field="top", extent=extent, cell_size=100, nodata=-999, output=tmp_path / "top.tif")
    assert "10 × 5 cells" in "\n".join(result.log)
    assert set(result) == {"MODEL", "OUTPUT"} and (tmp_path / "top.tif").is_file()


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"cellsize": 5}, "cellsize"), ({"cell_size": "wide"}, "not a number"), ({"field": None}, "FIELD is not set")],
)
def test_a_wrong_option_is_an_error_and_no_exit(wells, tmp_path, options, cause):
    with pytest.raises(krigwell.KrigwellError, match=cause):
        krigwell.krige(wells, **{"field": "top", "output": tmp_path / "top.tif", **options})


@pytest.mark.parametrize("dim", [2, 3])
def test_points_follow_the_input_path(dim):
    coords = np.random.default_rng(1).uniform(0, 1000, (12, dim))
    coords[1], values = coords[0], np.array([4, 6, np.nan, *range(9)])
    result = krigwell.krige_points(coords, values, coords[[0, 5]], model="spherical(sill=4, range=500)")
    assert result["ESTIMATE"] == pytest.approx([5, 2]) and result["ERROR"] == pytest.approx([0, 0], abs=1e-6)
    assert "merged" in result.warnings[0]


@pytest.mark.parametrize(
    "given", [([1, 2], [1, 2], [(0, 0)]), ([(0, 0)], [1, 2], [(0, 0)]), ([(0, 0)], [1], [(0, np.nan)]), ([], [], [])]
)
def test_arrays_of_the_wrong_shape_are_refused(given):
    with pytest.raises(krigwell.KrigwellError, match="coords|targets"):
        krigwell.krige_points(*given)


XY, MODEL = [(0, 0), (50, 70), (100, 0)], "linear(slope=1)"


@pytest.mark.parametrize(
    "values",
    [
        np.ma.array([10, 1e5, 20], mask=[0, 1, 0]),
        [10, None, 20],
        pd.Series([10, pd.NA, 20], dtype="Int64"),
        [10, 7, 20],
    ],
)
def test_every_way_of_saying_missing_is_heard(values):
    coords = pd.DataFrame(XY).convert_dtypes()
    assert krigwell.krige_points(coords, values, [(50, 0)], model=MODEL, nodata=7)["ESTIMATE"] == pytest.approx([15])


@pytest.mark.parametrize(
    "wrong",
    [
        {"max_neighbors": 2.0},
        {"threads": "2"},
        {"model": 5},
        {"coords": [(0, 0), (1,), (2, 2)]},
        {"values": [1, "a", 3]},
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(wrong):
    with pytest.raises(krigwell.KrigwellError, match=next(iter(wrong))):
        krigwell.krige_points(**{"coords": XY, "values": [1, 2, 3], "targets": XY, "model": MODEL, **wrong})
