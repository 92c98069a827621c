"""Vendors' grids and lines land where they belong, and an unknown format gets no advice that would misplace it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import krigwell
from krigwell.core.errors import InputError
from krigwell.core.execution import Job
from krigwell.core.io.layer_files import Reading, open_layer
from support.vendor_files import FAULTS, LINES, SMALL_GRIDS


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("vendor") / "file.dat"

    def saved(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


def centres(raster):
    x, a, b, y, d, e = raster.transform
    rows, cols = np.indices(raster.values.shape) + 0.5
    return x + a * cols + b * rows + 1j * (y + d * cols + e * rows)


@pytest.mark.parametrize("name", SMALL_GRIDS)
def test_each_grid_is_placed(saved, name):
    made = krigwell.importgrid(saved(SMALL_GRIDS[name].replace("\n", "\r\n").encode("utf-8-sig")))["OUTPUT"]
    assert made.transform == pytest.approx((95, 10, 0, 215, 0, -10))
    np.testing.assert_array_equal(made.values, [[4, np.nan, 6], [1, 2, 3]])


@pytest.mark.parametrize("name", ["cps-3", "earthvision", "gxf by columns, scaled", "openworks"])
def test_python_takes_such_a_grid_as_a_raster(saved, name):
    top = saved(SMALL_GRIDS[name])
    found = krigwell.hipfromgrids(top, constant_thickness=2, porosity=0.2, saturation=0.5, bo=1, crs="EPSG:32631")
    assert found["OIL_SM3"] == pytest.approx(5 * 100 * 2 * 0.2 * 0.5)


@settings(max_examples=40)
@given(
    turn=st.integers(0, 359),
    sizes=st.tuples(*[st.sampled_from([12.5, 18.75, 25.0])] * 2),
    hand=st.sampled_from([1, -1]),
    steps=st.tuples(*[st.sampled_from([1, 2, 10])] * 2),
    seed=st.integers(0, 99),
)
def test_each_pick_of_a_horizon_is_the_centre_of_its_cell(saved, turn, sizes, hand, steps, seed):
    generator = np.random.default_rng(seed)
    i, j = generator.permutation(np.indices((9, 7)).reshape(2, -1), axis=1)[:, :40]
    xy = 450_000 + 6_500_000j + (i * sizes[0] + 1j * hand * j * sizes[1]) * np.exp(1j * np.radians(turn))
    rows = zip(1000 + steps[0] * i, 2000 + steps[1] * j, xy.real, xy.imag, range(40))
    made = krigwell.importgrid(saved("".join("{} {} {:.2f} {:.2f} {}\n".format(*row) for row in rows)))["OUTPUT"]
    is_known = np.isfinite(made.values)
    assert is_known.sum() == 40 and np.abs(centres(made)[is_known] - xy[made.values[is_known].astype(int)]).max() < 0.2


def test_a_gxf_is_turned_about_its_first_node_and_may_be_compressed(saved):
    made = krigwell.importgrid(saved("#ROTATION\n30\n" + SMALL_GRIDS["gxf"]))["OUTPUT"]
    assert centres(made)[made.values == 3] == pytest.approx(100 + 200j + 20 * np.exp(1j * np.pi / 6))
    packed = SMALL_GRIDS["gxf"].split("#GRID")[0] + "#GTYPE\n1\n#TRANSFORM\n2 100\n#GRID\n&'(\n)!+\n"  # % is 0
    np.testing.assert_array_equal(
        krigwell.importgrid(saved(packed))["OUTPUT"].values, [[108, np.nan, 112], [102, 104, 106]]
    )


def test_an_earthvision_grid_keeps_its_size_where_its_edge_is_blank(saved):
    made = krigwell.importgrid(saved(SMALL_GRIDS["earthvision"].replace("3 x 2", "5 x 4")))["OUTPUT"]
    assert made.values.shape == (4, 5) and made.transform == pytest.approx((95, 10, 0, 235, 0, -10))


@pytest.mark.parametrize(
    "content",
    [
        "GRID 3 4\nORIGIN 100 200\n1 2 3 4 5 6\n7 8 9 10 11 12\n",
        "A grid of 6 x 5\n" + "1693.9 1694.1 1694.1 1693.7 1692.9\n1691.5 1689.9 1688.4 1687.2 1686.6\n" * 15,
        "4 3\n100 200 10\n1 2 3 4\n5 6 7 8\n9 10 11 12\n",
        "a b c d\n1 2 3 4\n5 6 7 8\n",
        "GOCAD VSet 1\nVRTX 1 0 0 5.5\nVRTX 2 9 0 5.5\nVRTX 3 9 9 5.5\n",
        "Nothing but words\n",
        bytes(range(256)),
    ],
)
def test_an_unknown_grid_gets_the_list_of_known_ones(saved, content):
    with pytest.raises(InputError, match=r"not recognised.*Surfer.*CPS-3.*GXF") as refusal:
        krigwell.importgrid(saved(content))
    assert "FORMAT" not in str(refusal.value) and "-999" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("cps-3", ("FSXINC 10", "FSXINC 30"), "contradicts itself"),
        ("cps-3", ("6\n3\n", "6\n"), "5 values for 6 nodes"),
        ("cps-3", ("->", "! Rotation Angle: 30\n->"), "rotated"),
        ("gxf", ("4 -7 6", "4"), "4 values for 6 nodes"),
        ("openworks", ("EOB", " 498.0 1 100 200 9"), "several rows at .100, 200."),
    ],
)
def test_a_damaged_grid_gets_its_cause(saved, name, change, message):
    with pytest.raises(InputError, match=message):
        krigwell.importgrid(saved(SMALL_GRIDS[name].replace(*change)))


def test_the_public_horizon(field_data):
    picks = np.loadtxt(field_data / "vendor/ijxyz1.dat", comments=["#", "@", "EOB"])
    made = krigwell.importgrid(field_data / "vendor/ijxyz1.dat")["OUTPUT"]
    places, values = centres(made)[np.isfinite(made.values)], made.values[np.isfinite(made.values)]
    apart = np.abs(places - (picks[::9, 2:3] + 1j * picks[::9, 3:4]))
    assert len(values) == len(picks) and apart.min(axis=1).max() < 0.01
    np.testing.assert_allclose(values[apart.argmin(axis=1)], picks[::9, 4], rtol=1e-6)


POINT = st.tuples(*[st.integers(1000, 90_000).map(lambda number: number / 10)] * 3)


@settings(max_examples=40)
@given(st.sampled_from(LINES), st.lists(st.lists(POINT, min_size=2, max_size=5, unique=True), max_size=3))
def test_any_lines_come_back_with_their_z(saved, write, more):
    lines = [*FAULTS, *more]
    path = saved(write(lines))
    table = krigwell.importpolygon(path)["OUTPUT_LINES"]
    assert [list(line.coords) for line in table["geometry"]] == lines and table["closed"].tolist()[:3] == [1, 0, 0]
    faults = open_layer(str(path), "FAULTS", "line polygon", Reading(), Job())
    assert [list(line.coords) for line in faults.geometries()] == lines


@pytest.mark.parametrize("write", LINES)
def test_the_polygons_leave_out_a_line_of_two_points(saved, write):
    result = krigwell.importpolygon(saved(write(FAULTS)), crs="EPSG:32631")
    assert sum(shape.area for shape in result["OUTPUT"]["geometry"]) == 15_750 + 20_000
    assert "leave out 1 line" in result.warnings[-1]
    assert len(krigwell.importpolygon(saved(write(FAULTS[2:])))["OUTPUT"]) == 0
    with pytest.raises(InputError, match="under three corners"):
        open_layer(str(saved(write(FAULTS))), "BOUNDARY", "polygon", Reading(), Job())


@pytest.mark.parametrize("write", LINES)
def test_contours_keep_their_level(saved, write):
    contours = [FAULTS[1], [(x, y + 90, 1650.0) for x, y, _ in FAULTS[1]]]
    table = krigwell.importpolygon(saved(write(contours)))["OUTPUT_LINES"]
    assert [list(line.coords) for line in table["geometry"]] == contours


def test_the_public_fault_polygons(field_data):
    path = field_data / "vendor/topvolantis_faults.pol"
    lines, rows = krigwell.importpolygon(path)["OUTPUT_LINES"]["geometry"], np.loadtxt(path)
    assert len(lines) == 6
    np.testing.assert_array_equal(np.vstack([line.coords for line in lines]), rows[rows[:, 0] != 999])
