"""Vendors' tables and fixed-width ones are read exactly, whatever they hold, and damaged ones get clean errors."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import krigwell
from krigwell.core.errors import InputError
from support.vendor_files import RMS_WELL, ROWS, TABLES, aligned, petrel_tops, ruled


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("vendor") / "file.txt"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return krigwell.importgslib(path, crs="EPSG:32631")["OUTPUT"]

    return read


def check(table, rows):
    expected = np.array([row[:4] for row in rows], dtype=float)
    np.testing.assert_array_equal(table[["X", "Y", "Z", "Porosity"]].to_numpy(float), expected)
    assert table["Well"].tolist() == [row[4] for row in rows]
    assert [point.coords[0] for point in table["geometry"]] == [row[:2] for row in rows]


@pytest.mark.parametrize("write", TABLES)
def test_each_layout_gives_its_rows(read, write):
    check(read(write(ROWS)), ROWS)
    check(read(write(ROWS).replace("\n", " \r\n\r\n"), "utf-16"), ROWS)


def tenths(low, high):
    return st.integers(10 * low, 10 * high).map(lambda number: number / 10)


@settings(max_examples=80)
@given(
    st.sampled_from(TABLES),
    st.lists(
        st.tuples(
            tenths(400_000, 600_000),
            tenths(900_000, 7_000_000),
            tenths(-900, 3000),
            st.none() | tenths(0, 40),
            st.from_regex(r"[A-Z][A-Z0-9/_-]{1,4}( [A-Z0-9]{1,2})?", fullmatch=True),
        ),
        max_size=5,
    ),
)
def test_any_rows_come_back(read, write, rows):
    rows = [ROWS[0], *rows, *ROWS[1:]]
    check(read(write(rows)), rows)


def test_an_rms_well(read):
    table = read(RMS_WELL)
    assert table["Well"].tolist() == ["OP 1"] * 3
    np.testing.assert_array_equal(
        table[["X", "Z", "MD", "Zone"]], [[1000, 1500, 1525, np.nan], [1001, 1510, 1535.5, 1], [1002, 1520, np.nan, 2]]
    )


def test_tops_by_measured_depth_alone_are_rows_without_a_position(read):
    table = read('VERSION 2\nBEGIN HEADER\nMD\nSurface\nWell\nEND HEADER\n1500.5 "Top A" "7"\n-999 "Top B" "7"\n')
    assert table["Well"].tolist() == ["7", "7"] and table["MD"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (petrel_tops(ROWS)[:-12], "Line 16 .* 7 values.*Petrel well tops.* 8 columns"),
        (petrel_tops([]), "no rows"),
        (petrel_tops(ROWS).replace("END HEADER\n", ""), "END HEADER"),
        (ruled(ROWS).replace("  A-2   ", "  A-2 with a long name"), "Line 11 .* out of line"),
        (ruled(ROWS).replace("Porosity", "Sw      ", 1), "second table"),
        (aligned([ROWS[0], ROWS[0], ROWS[0], ROWS[0]])[:-16], "values for 5 columns"),
        (
            "GOCAD TSurf 1\nHEADER {\nname:top\n}\nVRTX 1 0 0 5\nVRTX 2 9 0 6\nVRTX 3 9 9 7\nTRGL 1 2 3\n",
            "not recognised",
        ),
        ("Nothing but words\nin this file\n", "not recognised.*Petrel.*EarthVision"),
        ("DSAA\n3 2\n100 120\n200 210\n1 6\n1 2 3\n4 5 6\n", "Surfer grid.*importgrid"),
    ],
)
def test_the_cause_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_dashes_over_rows_that_are_not_lined_up_are_an_ornament(read):
    table = read("x y z\n==== ==== ====\n452703.8 6480329.6 1\n453124.8 6480226.1 2\n")
    assert table["z"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("name", "count", "column", "first"),
    [
        ("Well_picks_Volve_v1.dat", 409, "MD", 4098.1),
        ("55_33-A-1_trimmed.rmswell", 600, "MDepth", 1639.066),
        ("reek_OP_6.w", 1766, "Az", 86.49675928),
        ("ijxyz1.dat", 2578, "X", 655615.240284),
        ("poi_attr.rmsattr", 8, "SegName", "SEGA"),
    ],
)
def test_public_files(field_data, name, count, column, first):
    table = krigwell.importgslib(field_data / "vendor" / name, crs="EPSG:23031")["OUTPUT"]
    assert len(table) == count and table[column][0] == first


def test_volves_picks_are_what_pandas_reads_when_told_the_widths(field_data):
    path = field_data / "vendor/Well_picks_Volve_v1.dat"
    rows = "".join(line[2:] + "\n" for line in path.read_text().splitlines() if line.startswith("  NO "))
    expected = pd.read_fwf(io.StringIO(rows), widths=[25, 41, 6, 4, 9, 9, 9, 9, 7, 7, 10, 10, 6], header=None)
    table = krigwell.importgslib(path, crs="EPSG:23031")["OUTPUT"].drop(columns="geometry")
    assert table.to_csv(header=False) == expected.to_csv(header=False)
