from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..algorithm import Algorithm
from ..form import Form
from ..parameters import picks

if TYPE_CHECKING:
    from ..call import Call


class Stereonet(Algorithm):
    """Plots the poles of planes on a lower-hemisphere, equal-area net, over contours of their density, beside a rose
    of their strikes. Sets are drawn in colour, each with its mean plane.

    A pole lies opposite its plane's dip direction, and further out the steeper the plane is. The input needs no
    geometry, so a spreadsheet of azimuths and dips will do.

    Example: choose a table of image-log picks with the fields "azimuth" and "dip", and count the peaks of the
    contours to see how many fracture sets there are.
    """

    key = "stereonet"
    title = "Stereonet and rose diagram"
    section = "fractures"
    keywords = "stereonet, stereogram, Schmidt net, poles, rose, strike, dip, joints, fractures, image log, contours"

    def declare(self, form: Form) -> None:
        picks.declare(form, "Picks", "A row for each plane, with or without geometry.", "table")
        picks.declare_set(form, "Unset, the field set is used if there is one.")
        kinds = "PNG files (*.png);;SVG files (*.svg);;PDF files (*.pdf)"
        form.file_output("OUTPUT", "Image", "The net and the rose, as PNG, SVG or PDF.", kinds)
        form.report_output("The net, the rose, histograms and each set's mean plane.")

    def execute(self, call: Call) -> dict[str, Any]:
        from ...core.workflows.fracture_sets import draw_stereonet

        set_field = picks.field_or_usual(call, "SET_FIELD", ["set"], needed=False)
        draw_stereonet(picks.read(call, set_field), call.outputs, call.job)
        return {}
