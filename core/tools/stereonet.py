"""Plots the poles of planes on a lower-hemisphere, equal-area net, over contours of their density, beside a rose
of their strikes. Sets are drawn in colour, each with its mean plane.

A pole lies opposite its plane's dip direction, and further out the steeper the plane is. The input needs no
geometry, so a spreadsheet of azimuths and dips will do.

Example: choose a table of image-log picks with the fields "azimuth" and "dip", and count the peaks of the
contours to see how many fracture sets there are.
"""

from .base import Call, Form
from .groups import image, picks

TITLE = "Stereonet and rose diagram"
SECTION = "fractures"
KEYWORDS = "stereonet, stereogram, Schmidt net, poles, rose, strike, dip, joints, fractures, image log, contours"


def declare(form: Form) -> None:
    picks.declare(form, "Picks", "A row for each plane, with or without geometry.", "table")
    picks.declare_set(form, "Unset, the field set is used if there is one.")
    image.declare(form, "The net and the rose")
    form.report_output("The net, the rose, histograms and each set's mean plane.")


def run(call: Call) -> None:
    from ..reports.fracture_sets import orientation_report
    from ..reports.stereonets import net_and_rose_figure

    job, given = call.job, picks.read(call, picks.field_or_usual(call, "SET_FIELD", ["set"], needed=False))
    image.write(call, lambda: net_and_rose_figure(given.planes, given.sets), "The stereonet")
    job.progress(0.5)
    if call.wants("OUTPUT_HTML"):
        call.outputs.text("OUTPUT_HTML", orientation_report("Stereonet", given.planes, given.sets, None, job))
