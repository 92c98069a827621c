"""Damaged files get clean errors, and tables in any dialect are read exactly or refused."""

import json
import struct
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import krigwell
from krigwell.core.errors import KrigwellError
from krigwell.core.execution import Job
from krigwell.core.inputs.wells import WellOptions, Wells
from krigwell.core.io.layer_files import Reading, open_layer
from support import vendor_files
from support.fuzzing import damaged

RING = [[0, 0], [9, 0], [9, 5], [0, 0]]
TABLES = [
    "well,x,y,v\nA,10,20,0.5\nB,30,40,-999\nC,50,10,1.5\n",
    "Title\n\nx;y;v\nm;m;%\n1,5;2,5;3\n4,5;5,5;6\nTotal;;9\n",
    "Title\n3\nx\ny\nv\n1 2 3\n4 5 1E31\n",
    "1\t10\t20\t5\n2\t30\t40\t6\n",
    *(write(vendor_files.ROWS) for write in vendor_files.TABLES),
    vendor_files.RMS_WELL,
]
POLYGONS = [
    *(write(vendor_files.FAULTS) for write in vendor_files.LINES),
    "0 0\n9 0\n9 5\n0 5\n0 0\n1 1\n2 1\n2 2\n",
    "4,1\n0,0\n9,0\n9,5\n0,0\n",
    "x,y,name\n0,0,A\n9,0,A\n9,5,A\n20,0,B\n29,0,B\n29,5,B\n",
    json.dumps({"type": "Feature", "properties": {"name": 1}, "geometry": {"type": "Polygon", "coordinates": [RING]}}),
    json.dumps({"type": "MultiPolygon", "crs": {"properties": {"name": "EPSG:32633"}}, "coordinates": [[RING, RING]]}),
]
GRIDS = [
    *vendor_files.SMALL_GRIDS.values(),
    "DSAA\n3 2\n100 120\n200 210\n1 6\n1 2 3\n4 5 6\n",
    "-996 2 10 10\n100 120 200 210\n3 30 100 200\n0 0 0 0 0 0 0\n1 2 3 4 5 6\n",
    "@top, GRID, 4\n10, -99.0, , 1, 1\n2, 3, 100, 120, 200, 210\n0, 0, 0\n@\n4.0 1.0\n5.0 2.0\n6.0 3.0\n",
    "Run\n1 2 2 1 100 200 0 10 10 1\nv\n1\n2\n3\n4\n",
    "2 2 1 5 5 1 0 0 0\n2\na\nb\n1 2\n3 4\n5 6\n7 8\n",
    "x y z\n0 0 1\n10 0 2\n0 10 3\n10 10 4\n",
    "1 2 3 4\n5 6 NaN 8\n",
    "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2\n3 4\n",
    struct.pack(
        ">3i6f3i3f2i28x2i4fi", 32, -996, 2, 0, 9, 0, 9, 9, 9, 32, 16, 2, 30, 0, 0, 16, 28, 28, 16, 1, 2, 3, 4, 16
    ),
    struct.pack("<4s2h6d4f", b"DSBB", 2, 2, 0, 9, 0, 9, 1, 4, 1, 2, 3, 4),
]
EXAMPLES = 150


def read_wells(path, field):
    layer = open_layer(str(path), "INPUT", "point", Reading(), Job())
    table = layer.points([field := layer.find(field, "FIELD")], Job(), "")
    wells = Wells.locate(table, WellOptions(), Job())
    wells.samples(field, Job())
    return table, wells.numbers(field, Job())


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file.txt"


@settings(max_examples=EXAMPLES)
@given(damaged(TABLES))
def test_damaged_tables(path, data):
    path.write_bytes(data)
    with suppress(KrigwellError):
        krigwell.importgslib(path)
    with suppress(KrigwellError):
        read_wells(path, "3")


@settings(max_examples=EXAMPLES)
@given(damaged(POLYGONS))
def test_damaged_polygons(path, data):
    path.write_bytes(data)
    with suppress(KrigwellError):
        assert all(
            shape.is_valid and not shape.is_empty for shape in krigwell.importpolygon(path)["OUTPUT"]["geometry"]
        )


@settings(max_examples=2 * EXAMPLES)
@given(damaged(GRIDS))
def test_damaged_grids(path, data):
    path.write_bytes(data)
    with suppress(KrigwellError):
        krigwell.importgrid(path, output=path.with_suffix(".tif"))


@settings(max_examples=EXAMPLES)
@given(
    rows=st.lists(
        st.tuples(*[st.integers(1, 10**6)] * 2, st.none() | st.integers(-900, 10**6)), min_size=1, max_size=8
    ),
    decimals=st.integers(0, 4),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    order=st.permutations(["well", "x", "y", "v"]),
    title=st.sampled_from(["", "Field report\n", "Wells, 2019, 3\n\n"]),
)
def test_a_table_is_read_exactly_or_refused(path, rows, decimals, separator, mark, order, title):
    numbers = pd.DataFrame(rows, columns=["x", "y", "v"], dtype=float) / 10**decimals
    frame = numbers.assign(well=[f"W {number}" for number in range(len(rows))])[order]
    path.write_text(title + frame.to_csv(index=False, sep=separator, decimal=mark, float_format=f"%.{decimals}f"))
    try:
        table, found = read_wells(path, "v")
    except KrigwellError as error:
        assert "ambiguous" in str(error) or numbers["v"].isna().all()
    else:
        np.testing.assert_array_equal(np.column_stack([table.xyz[:, :2], found]), numbers)
