"""LAS files come back exactly, in every version, and one that lasio would misread is refused."""

import importlib.util
import sqlite3
import sys
from contextlib import closing, suppress

import lasio
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import krigwell
from krigwell.core.errors import InputError, KrigwellError
from krigwell.core.execution import Job
from krigwell.core.io import bulk_points
from krigwell.core.io.las import reading
from support.fuzzing import damaged
from support.las_files import las_text

MD = [1500.0, 1500.5, 1501.0]
CURVES = {"PHIE.v/v": [0.2, np.nan, 0.25], "SW.v/v": [0.3, 0.4, 0.5]}
PLAIN = las_text("A-1", MD, CURVES)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("las") / "from the file.las"


def read(path, text, **more):
    path.write_text(text, encoding="utf-8")
    return krigwell.importlas(path, **more)


def folder_of(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.LAS").write_text(text)
    return folder


@settings(max_examples=60)
@given(
    values=st.integers(1, 4).flatmap(
        lambda count: st.lists(
            st.lists(st.just(np.nan) | st.integers(-9000, 9000).map(lambda n: n / 100), min_size=count, max_size=count),
            min_size=1,
            max_size=5,
        )
    ),
    step=st.sampled_from([0.125, -0.5]),
    well=st.sampled_from(["15/9-F-1 A", "007", "1.10", "15_9", "Brønn 4"]),
    layout=st.sampled_from([("1.2", " "), ("2.0", "\t"), ("2.0", "   "), ("3.0", " "), ("3.0", ","), ("3.0", " , ")]),
    wrap=st.booleans(),
    end=st.sampled_from(["\n", "\r\n", "\n\n"]),
)
def test_any_log_comes_back(path, values, step, well, layout, wrap, end):
    md, curves = 900 + step * np.arange(len(values)), {f"C{n}.": column for n, column in enumerate(zip(*values))}
    table = read(path, las_text(well, md, curves, "M", layout[0], wrap, layout[1]).replace("\n", end))["OUTPUT"]
    assert list(table) == ["well", "md", *(name[:-1] for name in curves), "unit"] and set(table["well"]) == {well}
    np.testing.assert_array_equal(table.iloc[:, 1:-1], np.column_stack([md, values]))


@settings(max_examples=150)
@given(damaged([PLAIN, las_text("7", MD, CURVES, "F", "1.2", True), las_text("A", MD, CURVES, "M", "3.0", gap=",")]))
def test_a_damaged_file_gets_a_clean_error(path, data):
    path.write_bytes(data)
    with suppress(KrigwellError):
        assert np.isfinite(krigwell.importlas(path)["OUTPUT"]["md"]).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace(" 0.2 ", " ").replace("0.4", "0.4 7"), "a value for every curve"),  # lasio shifts these
        (PLAIN.replace("SW.v/v", "VSH.v/v : Lacks its column\nSW.v/v"), "a value for every curve"),
        (PLAIN.replace("PHIE.v/v : A curve\n", ""), "a value for every curve"),
        (PLAIN[:-5], "cut short"),
        (PLAIN.split("1500 0.2")[0], "no rows"),
        (PLAIN.replace("DEPT.M", "TIME.S"), "indexed by time"),
        (PLAIN + PLAIN, "several sections"),
        ("LASF\0\0\0\0", "LiDAR"),
        ("from the file.las", "no section ~A"),  # lasio would open a string of one line as a path or a URL
    ],
)
def test_the_cause_is_named(path, text, message):
    with pytest.raises(InputError, match=message):
        read(path, text)


def test_a_bad_file_is_named_and_the_rest_are_read(tmp_path):
    (tmp_path / "deeper").mkdir()
    folder_of(tmp_path / "deeper", c=las_text("", MD, {"GR.API": [50, -999, 70]}))
    result = krigwell.importlas(folder_of(tmp_path, a=PLAIN, b=PLAIN[:-5]), curves="phie; GR")
    assert "Skipped b.LAS" in result.warnings[0] and "-999 in GR" in result.warnings[1]
    assert result["OUTPUT"].fillna(0).to_dict("list") == {
        **{"well": ["A-1"] * 3 + ["c"] * 3, "md": MD * 2, "unit": ["m"] * 6},
        **{"PHIE": [0.2, 0, 0.25, 0, 0, 0], "GR": [0, 0, 0, 50, 0, 70]},
    }
    assert len(krigwell.importlas(tmp_path / "a.LAS", whole_folder=True)["OUTPUT"]) == 6
    with pytest.raises(InputError, match=r"No file has the curve RT.*PHIE, SW.*GR"):
        krigwell.importlas(tmp_path, curves="RT")


def test_files_in_other_units_are_converted(tmp_path):
    folder_of(tmp_path, a=PLAIN, b=las_text("B", [1000, 1001], {"PHIE.%": [20, 25]}, "FT"))
    table = krigwell.importlas(tmp_path)["OUTPUT"]
    np.testing.assert_allclose(table[["md", "PHIE"]][3:], [[304.8, 0.2], [305.1048, 0.25]])
    assert krigwell.importlas(tmp_path, depth_unit="feet")["OUTPUT"]["md"][3] == 1000


def test_files_of_one_well_are_joined_unless_they_repeat_a_curve(tmp_path):
    folder_of(tmp_path, a=PLAIN, b=las_text("a 01", MD[1:], {"GR.API": [60, 70]}))
    table = krigwell.importlas(tmp_path)["OUTPUT"]
    np.testing.assert_array_equal(table[["md", "SW", "GR"]].T, [MD, [0.3, 0.4, 0.5], [np.nan, 60, 70]])
    result = krigwell.importlas(folder_of(tmp_path, c=PLAIN))
    assert result["OUTPUT"]["file"].tolist()[3:] == ["c.LAS"] * 3 and "same depths of A-1" in result.warnings[0]


@pytest.mark.skipif(not any(map(importlib.util.find_spec, ["osgeo", "pyogrio"])), reason="nothing writes a GeoPackage")
def test_many_rows_are_written_as_few_are(tmp_path, monkeypatch):
    """The well leans 30° to the east, in feet, and the second has no path."""
    survey = pd.DataFrame({"well": "A 1", "md (ft)": [0, 6000], "inc": 30, "azi": 90})
    heads = pd.DataFrame({"well": ["A 1"], "x": 500_000, "y": 6_000_000, "kb": 100})
    paths = krigwell.wellpaths(survey, heads=heads, crs="EPSG:32631", depth_unit="feet")["OUTPUT"]
    folder_of(tmp_path, a=las_text("B", MD, {"FID.": [1, 1, 1]}), b=PLAIN)
    table = krigwell.importlas(tmp_path, paths=paths)["OUTPUT"]
    expected = [(500_000 + md / 2, 6_000_000, 30.48 - md * 0.75**0.5) for md in MD]
    np.testing.assert_allclose([point.coords[0] for point in table["geometry"][3:]], expected, atol=1e-3, rtol=0)
    np.testing.assert_allclose(table["md"][3:] * 0.3048, MD)

    read_back = []
    for many in (100, 2):
        monkeypatch.setattr(bulk_points, "MANY", many)
        krigwell.importlas(tmp_path, paths=paths, output=(file := tmp_path / f"{many}.gpkg"))
        with closing(sqlite3.connect(file)) as connection:
            read_back.append(connection.execute(f'SELECT * FROM "{many}"').fetchall())
    assert read_back[0] == read_back[1] and len(read_back[0]) == 6


def test_without_lasio_the_message_says_what_to_install(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "lasio", None)
    with pytest.raises(KrigwellError, match=r'lasio, which is not installed.* install .*"lasio>='):
        read(path, PLAIN)


def test_public_files_give_lasios_rows(field_data):
    for row in pd.read_csv(field_data / "las/expected.csv").itertuples():
        file = field_data / "las" / row.file
        table = krigwell.importlas(file)["OUTPUT"]
        assert (table.shape, table["md"][0], table["md"].iloc[-1]) == ((row.rows, row.curves + 2), row.first, row.last)
        with file.open(encoding="utf-16" if "utf16" in row.file else "utf-8-sig", errors="replace") as text:
            curves = lasio.read(text).curves
        for curve, name in zip(curves, table.columns[1:]):
            if curve.data.dtype == float:
                np.testing.assert_array_equal(table[name], curve.data, f"{name} of {row.file}")


def test_nornes_averages(field_data):
    table = krigwell.importlas(field_data / "las/norne_B-4AH_trimmed.las", curves="PHIF SW")["OUTPUT"].dropna()
    assert len(table) == 5447 and table["PHIF"].mean() == pytest.approx(0.2187, abs=5e-5)
    assert np.average(table["SW"], weights=table["PHIF"]) == pytest.approx(0.3585, abs=5e-5)


@pytest.mark.parametrize("piece", [1, 70])
@pytest.mark.parametrize("kind", ["plain", "commas", "wrapped", "words"])
def test_a_long_log_is_read_in_pieces_where_it_can_be(kind, piece, monkeypatch):
    values = np.where(np.arange(41) % 7, np.linspace(0.1, 0.3, 41), np.nan)
    form = {"commas": {"version": "3.0", "gap": ","}, "wrapped": {"wrap": True}}.get(kind, {})
    text = las_text("A-1", 1500 + np.arange(41) / 2, {"PHIE.v/v": values, "SW.v/v": 2 * values}, **form)
    text = text.replace("0.6\n", "(null)\n") if kind == "words" else text
    whole, checks = reading.parse_las(text, "a.las", Job()), []
    monkeypatch.setattr(reading, "_PIECE", piece)
    found = reading.parse_las(text, "a.las", Job(is_cancelled=lambda: checks.append(1)))
    pd.testing.assert_frame_equal(found.table(), whole.table())
    assert (len(checks) > 10) == (kind != "wrapped")


def test_a_short_row_in_a_late_piece_is_refused(monkeypatch):
    monkeypatch.setattr(reading, "_PIECE", 1)
    with pytest.raises(InputError, match="cut short"):
        reading.parse_las(PLAIN.replace(" 0.5\n", "\n"), "a.las", Job())
