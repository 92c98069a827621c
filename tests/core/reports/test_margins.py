import numpy as np
import pytest
from matplotlib.transforms import Bbox

from krigwell.core.reports.figures import new_figure, png
from krigwell.core.reports.maps import map_figure
from krigwell.core.reports.margins import arrange_plots
from krigwell.core.reports.uncertainty import _exceedance
from krigwell.core.reports.units import Units
from krigwell.core.spatial.domain import Domain
from krigwell.core.spatial.grid import Grid

SPANS = [(0, 1), (-120_000, 90_000), (0, 0.00017), (1000, 1000.004), (0, 3e9)]


def check(figure):
    """By matplotlib's own measure, no label is cut off or runs into another panel."""
    png(figure)
    boxes = [axes.get_tightbbox(figure.canvas.get_renderer()) for axes in figure.axes]
    whole = Bbox.union(boxes)
    assert (whole.min >= 0).all() and (whole.max <= figure.bbox.max).all()
    assert not any(box.overlaps(other) for at, box in enumerate(boxes) for other in boxes[:at])
    assert max(whole.size / figure.bbox.size) > 0.9


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize(("shape", "title"), [((1, 1), ""), ((2, 3), "Title")])
def test_plots_keep_their_labels(span, shape, title):
    figure = new_figure(9.4, 5.4, lays_itself_out=False)
    for axes in figure.subplots(*shape, squeeze=False).flat:
        axes.set(xlim=span, ylim=span, xlabel="Distance (m)", ylabel="γ of depth", title=title)
    check(arrange_plots(figure))


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize("shape", [(20, 20), (4, 60), (60, 10)])
def test_maps_keep_their_labels(span, shape):
    domain = Domain(Grid(500_000, 6_000_000, 50, 50, *shape))
    check(map_figure(np.linspace(*span, np.prod(shape)).reshape(shape), domain, "Top"))


def test_a_case_near_the_largest_volume_keeps_its_label():
    check(_exceedance(1e6 * np.linspace(0, 1, 100) ** 0.2, 8e5, "oil", Units(is_field=False)))
