import re

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from krigwell.core.fractures.orientations import Planes
from krigwell.core.reports.stereonets import net_and_rose_figure
from support.fractures import rows
from support.qgis_tools import TEMPORARY, run


def test_a_table_without_geometry_gives_a_png_and_a_report(tmp_path):
    picks = rows(Dip_Direction=["90,5", "92", None, "200"], dip=[30, 32, 40, 90], set=["<b>$A$</b>"] * 3 + [None])
    result = run("stereonet", INPUT=picks, OUTPUT=tmp_path / "net.png", OUTPUT_HTML=tmp_path / "net.html")
    page = (tmp_path / "net.html").read_text()
    assert (tmp_path / "net.png").read_bytes().startswith(b"\x89PNG")
    assert "&lt;b&gt;$A$&lt;/b&gt;" in page and "<b>$A$" not in page
    assert "091/31" in page
    assert "row 3" in result.log


@pytest.mark.parametrize(("convention", "azimuth"), [(0, 90.0), (1, 0.0)])
def test_the_pole_of_a_plane_dipping_30_east_lies_in_the_west(tmp_path, convention, azimuth):
    """The picture itself is measured, against a level plane at the centre and an upright one on the southern rim."""
    picks = rows(azimuth=[azimuth, 0.0, (azimuth - 90) % 360], dip=[30.0, 0.0, 90.0])
    run("stereonet", INPUT=picks, CONVENTION=convention, OUTPUT=tmp_path / "net.svg")
    drawn = (tmp_path / "net.svg").read_text().split('id="poles"')[1]
    marks = np.array(re.findall(r'<use [^>]*x="([\d.]+)"[^>]* y="([\d.]+)"', drawn)[:3], float)
    west, centre, south = marks[np.argsort(marks.sum(axis=1))]
    radius = south[1] - centre[1]
    assert south[0] == pytest.approx(centre[0])
    assert (west - centre) / radius == pytest.approx([-np.sqrt(2) * np.sin(np.radians(15)), 0], abs=1e-4)


def test_the_rose_shows_strikes_both_ways_clockwise_from_north():
    figure = net_and_rose_figure(Planes(np.array([125.0] * 4 + [5.0]), np.full(5, 60.0)), None)
    rose = next(axes for axes in figure.axes if axes.name == "polar")
    petals = {round(np.degrees(bar.get_x())): bar.get_height() ** 2 for bar in rose.patches}
    assert petals == pytest.approx({30: 80, 210: 80, 90: 20, 270: 20})
    assert (rose.get_theta_offset(), rose.get_theta_direction()) == (pytest.approx(np.pi / 2), -1)


@pytest.mark.parametrize("algorithm", ["stereonet", "fracturesets"])
@pytest.mark.parametrize(
    ("azimuth", "dip", "message"),
    [
        ([10, 200, 300], [45, 95, -3], r"dip 'dip' must be from 0 to 90, but row 2 \(B\) has 95, row 3 \(B\) has -3"),
        ([761, 200, -500], [45, 45, 45], r"from 0 to 360, but row 1 \(A\) has 761, row 3 \(B\) has -500"),
        ([45, 60, 80], [10, 200, 300], r"look swapped.*row 2 \(B\) has 200, row 3 \(B\) has 300. Exchange"),
        ([45, 260, 180], [120, 20, 30], r"row 1 \(A\) has 120. Their azimuth and dip may be swapped"),
        ([45, None, None], [None, 20, 30], r"No row has both an azimuth and a dip: row 1"),
    ],
)
def test_bad_angles_name_their_rows(algorithm, azimuth, dip, message):
    with pytest.raises(QgsProcessingException, match=message):
        run(algorithm, INPUT=rows(well=["A", "B", "B"], azimuth=azimuth, dip=dip), OUTPUT=TEMPORARY)


def test_a_strike_is_not_taken_for_a_dip_direction_and_an_unknown_format_is_refused(tmp_path):
    picks = rows(strike=[10], dip=[20])
    with pytest.raises(QgsProcessingException, match="AZIMUTH_FIELD is not set. Choose one of: strike, dip"):
        run("stereonet", INPUT=picks, OUTPUT=TEMPORARY)
    with pytest.raises(QgsProcessingException, match="Name it .png, .svg or .pdf"):
        run("stereonet", INPUT=picks, CONVENTION=1, OUTPUT=tmp_path / "net.doc")
    assert not list(tmp_path.iterdir())
