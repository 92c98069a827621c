"""importgslib, importpolygon and exportgslib."""

import codecs
import json

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import Polygon

from krigwell.core.cli import main
from support import vendor_files
from support.qgis_tools import TEMPORARY, UTM, points, polygons, run, table
from support.slab import FLAGS, OUTLINE, PARAMETERS, WELLS, write_outline

VARIED = WELLS.assign(porosity=np.linspace(0.175, 0.255, 9).round(3), sw=np.linspace(0.2, 0.36, 9).round(3))
CLEAN = VARIED.to_csv(index=False)
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = VARIED.to_csv(index=False, sep=";", decimal=",")
NAMELESS = VARIED.drop(columns="well")
GEO_EAS = "Wells of 2019\n6\n" + "\n".join(NAMELESS) + "\n"
SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": VARIED.to_csv(index=False, sep="\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": EUROPEAN.encode("cp1252"),
    "bom and a stray byte": codecs.BOM_UTF8 + CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": VARIED.to_csv(index=False, decimal=","),
    "thousands": VARIED.to_csv(index=False, sep="\t", float_format=lambda value: f"{value:,.4f}"),
    "declared separator": "sep=;\n" + EUROPEAN,
    "spaces": NAMELESS.to_string(index=False),
    "capitals": HEADER.upper().replace(",", " , ") + "\n" + BODY,
    "title": "Slab field, 9 wells, 2019\nExported by,someone\n\n" + CLEAN,
    "units": f"{HEADER}\n,m,m,m,m,v/v,v/v\n{BODY}",
    "blank rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "total": CLEAN + "Total,4508411,54004455,9156,9268,1.935,2.52\n",
    "statistics": CLEAN + "Moyenne,500934,6000495,1017,1030,0.215,0.28\nStd dev,700,320,28,28,0.03,0.05\n",
    "numbered wells": CLEAN.replace("Brønn ", "#"),
    "repeated header": CLEAN.replace("Brønn 5", f"{HEADER}\nBrønn 5"),
    "pandas index": VARIED.to_csv(),
    "columns reversed": VARIED.iloc[:, ::-1].to_csv(index=False),
    "percent": VARIED.assign(porosity=[f"{100 * value:.1f}%" for value in VARIED["porosity"]]).to_csv(index=False),
    **{f"geo-eas {gap!r}": GEO_EAS + NAMELESS.to_csv(index=False, header=False, sep=gap) for gap in " \t,"},
}


def save(folder, content, name="wells.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def imported(path, algorithm="importgslib", **more):
    results = run(algorithm, INPUT=path, OUTPUT=TEMPORARY, **more)
    return table(results["OUTPUT"]), results


def volume(wells):
    return run("hip", INPUT=wells, BOUNDARY=polygons([Polygon(OUTLINE)]), **PARAMETERS)["OIL_SM3"]


@pytest.fixture(scope="module")
def clean_volume():
    return volume(points(VARIED[["x", "y"]], **VARIED))


@pytest.mark.parametrize("name", SAVED_AS)
def test_any_way_of_saving_gives_the_same_volume(tmp_path, capsys, clean_volume, name):
    path = save(tmp_path, SAVED_AS[name])
    assert volume(imported(path, CRS=UTM)[1]["OUTPUT"]) == pytest.approx(clean_volume, rel=1e-12)
    assert main(["hip", str(path), "--boundary", write_outline(tmp_path / "a.geojson"), "--json", *FLAGS]) == 0
    assert json.loads(capsys.readouterr().out)["OIL_SM3"] == pytest.approx(clean_volume, rel=1e-12)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.205", "0,205"), "Line 5 .* 8 values for 7 columns"),
        (CLEAN.replace(",0.205", ""), "Line 5 .* 6 values for 7 columns"),
        (CLEAN.replace(",0.205", "").replace(",", "\t"), "Line 5 .* 6 values for 7 columns"),
        (
            CLEAN + VARIED[["well", "x", "y", "top", "base", "sw", "porosity"]].to_csv(index=False),
            "Line 11 .* second table",
        ),
        (CLEAN.replace("Brønn 3", '"Brønn 3'), "Line 4 .* quote"),
        (CLEAN.replace("well,x,y", "well,a,b"), "Set X_FIELD"),
        (CLEAN.replace("well,x,y", "X,x,y"), "Several columns .* could be x"),
        ('x,y,v\n"1,250","2,500",1\n"1,750","2,250",2\n', "'x' is ambiguous"),
        ("x;y;v\n1,250;2;1\n1,750;3;2\n", "'x' is ambiguous"),
        ("x;y;v\n1.250;2;1\n1.750;3;2\n", "'x' is ambiguous"),
        (HEADER, "no rows"),
        ("", "empty"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, content, message):
    with pytest.raises(QgsProcessingException, match=message):
        imported(save(tmp_path, content))


@pytest.mark.parametrize(("name", "warning"), [("#B", "starts like a comment"), ("Average", "may sum up")])
def test_a_row_that_may_be_no_well_is_named(tmp_path, name, warning):
    rows, results = imported(save(tmp_path, CLEAN.replace("Brønn 4", name)))
    assert len(rows) == 9 and f"line 5 {warning}" in results.warnings


def test_columns_by_number_a_code_page_and_a_marker(tmp_path):
    path = save(tmp_path, "скважина;N;E;v;api\nА;20;10;-1;007\nБ;40;30;5;008\n".encode("cp1251"))
    rows, _ = imported(path, X_FIELD="3", Y_FIELD="n", ENCODING="cp1251", NODATA=-1)
    assert [shape.asWkt() for shape in rows["geometry"]] == ["Point (10 20)", "Point (30 40)"]
    assert rows["скважина"].tolist() == ["А", "Б"] and rows["api"].tolist() == ["007", "008"]
    np.testing.assert_array_equal(rows["v"], [np.nan, 5])


def test_exported_wells_come_back(tmp_path):
    columns = {"well": list("ABCD"), "top": [-999.0, None, -950.5, -1020.0], "rock": ["sand", "clay", "sand", "sand"]}
    xy = VARIED[["x", "y"]][:4]
    rows, _ = imported(run("exportgslib", INPUT=points(xy, **columns), OUTPUT=tmp_path / "wells.dat")["OUTPUT"])
    np.testing.assert_array_equal(rows[["X", "Y"]], xy)
    np.testing.assert_array_equal(rows[["top", "rock"]].T, [[-999, np.nan, -950.5, -1020], [2, 1, 2, 2]])


@pytest.mark.parametrize(
    ("name", "count", "skipped", "separator", "x"),
    [
        *((f"kinkasi/Z{layer}.txt", 42, 1, "\t", 1) for layer in range(1, 7)),
        ("reservoir_k/wells.csv", 19, 1, ",", 1),
        ("teapot/second_wall_creek.csv", 254, 1, ",", 2),
        ("teapot/shannon.csv", 648, 1, ",", 2),
        ("classic/ZoneA.dat", 85, 10, r"\s+", 0),
        ("classic/cluster.dat", 140, 7, r"\s+", 0),
        ("classic/walker.dat", 470, 8, r"\s+", 1),
        ("classic/res21_wells.csv", 1460, 1, ",", 1),
        ("classic/franke100.csv", 100, 1, ",", 0),
        ("sic97/sic_full.dat", 467, 6, ",", 1),
        ("sic97/sic_obs.dat", 100, 0, ",", 1),
        ("fractures/grimsel_structures.csv", 591, 1, ",", 2),
    ],
)
def test_public_tables_load_as_pandas_reads_them_when_told_how(field_data, name, count, skipped, separator, x):
    rows, _ = imported(field_data / name)
    expected = pd.read_csv(
        field_data / name, sep=separator, skiprows=skipped, header=None, na_values=["-999.9999", "1E31"]
    )
    expected = expected.dropna(how="all").select_dtypes("number")
    assert len(rows) == len(expected) == count
    np.testing.assert_allclose(rows.iloc[:, list(expected)].astype(float), expected, rtol=1e-12)
    np.testing.assert_allclose([tuple(shape.asPoint()) for shape in rows["geometry"]], expected[[x, x + 1]], rtol=1e-12)


def test_public_polygons(field_data):
    for name, names in (("outline", ["Kinkasi"]), ("leases", ["North", "South"])):
        rows, results = imported(field_data / f"kinkasi/{name}.geojson", "importpolygon")
        assert rows["name"].tolist() == names and results["OUTPUT"].crs().authid() == "EPSG:32733"
        assert sum(shape.area() for shape in rows["geometry"]) == pytest.approx(14_932_633)


BOX = "0 0\n900 0\n900 500\n0 500\n"
HOLE = "100 100\n200 100\n200 200\n100 200\n"
ISLAND = "1000 0\n1100 0\n1100 100\n1000 100\n"


def with_column(rows, value):
    return rows.replace("\n", f" {value}\n")


@pytest.mark.parametrize(
    ("name", "text", "areas"),
    [
        ("plain.txt", BOX, [450_000]),
        ("header.csv", "Northing;Easting\n0;0\n0;900,5\n500;900,5\n500;0\n", [450_250]),
        ("closed.txt", f"{BOX}0 0\n{HOLE}100 100\n", [440_000]),
        ("geo-eas.dat", f"Outline\n2\nx\ny\n{BOX}", [450_000]),
        ("surfer.bln", f"4,1\n{BOX}4,0\n{ISLAND}".replace(" ", ","), [460_000]),
        ("irap.pol", f"{with_column(BOX, 1500)}999.0 999.0 999.0\n{with_column(ISLAND, 1500)}999 999 999\n", [460_000]),
        ("gmt.xy", f"> outer\n{BOX}> inner\n{HOLE}", [440_000]),
        ("blank lines.txt", f"{BOX}\n{ISLAND}", [460_000]),
        ("named.txt", f"x y lease\n{with_column(BOX, 'A')}{with_column(HOLE, 'B')}", [450_000, 10_000]),
        ("bow-tie.txt", "0 0\n900 500\n900 0\n0 500\n", [225_000]),
    ],
)
def test_lists_of_vertices(tmp_path, name, text, areas):
    rows, results = imported(save(tmp_path, text, name), "importpolygon", CRS=UTM)
    assert [shape.area() for shape in rows["geometry"]] == areas and results["OUTPUT"].crs().authid() == UTM


@pytest.mark.parametrize(
    ("text", "message"), [("0 0\n5 5\n", "under three corners"), ("x,y\n0,0\n9,\n9,9\n0,9\n", "Line 3"), ("{", "JSON")]
)
def test_a_list_that_is_no_polygon_is_refused(tmp_path, text, message):
    with pytest.raises(QgsProcessingException, match=message):
        imported(save(tmp_path, text), "importpolygon")


@pytest.mark.parametrize("write", vendor_files.LINES)
def test_faults_keep_their_z_and_their_open_ends(tmp_path, write):
    path = save(tmp_path, write(vendor_files.FAULTS))
    lines = table(imported(path, "importpolygon", CRS=UTM, OUTPUT_LINES=TEMPORARY)[1]["OUTPUT_LINES"])["geometry"]
    assert [[(at.x(), at.y(), at.z()) for at in line.vertices()] for line in lines] == vendor_files.FAULTS
    path = save(tmp_path, write(vendor_files.FAULTS[2:]))
    assert imported(path, "importpolygon", OUTPUT_LINES=tmp_path / "a.gpkg")[1]["OUTPUT"].featureCount() == 0
    with pytest.raises(QgsProcessingException, match="Set OUTPUT_LINES"):
        imported(path, "importpolygon")


def test_petrel_tops_keep_their_names_as_text(tmp_path):
    rows, _ = imported(save(tmp_path, vendor_files.petrel_tops(vendor_files.ROWS[2:3])), CRS=UTM)
    assert rows[["Well", "Surface", "Z"]].to_numpy().tolist() == [["1.10", "Top Upper", -1596.1]]
