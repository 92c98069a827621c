"""Reads well logs from LAS 1.2, 2.0 or 3.0: one file, or a folder of them. Each depth becomes a row with well, md and
the curves. Given the paths of wellpaths, each row is a 3D point on its well.

A file that cannot be read is named in the log, and the rest are read. Depths are put in one unit. Wells are matched
to their paths by name, by UWI or by the file's name, however those are spelled. It needs the Python package lasio,
which the plugin's ZIP carries.

Example: a folder of logs, with the curves PHIE, SW and the stations of wellpaths, gives the logs for zonewells.
"""

import re

from .base import Call, Form

TITLE = "Import well logs (LAS)"
SECTION = "data"
KEYWORDS = "import, las, logs, well logs, curves, petrophysics, wireline, lasio, porosity, saturation"


def declare(form: Form) -> None:
    form = form.under("Reading")
    tip = "A LAS file, or the path of a folder, whose .las files are read with those of the folders within it."
    form.file("INPUT", "LAS file or folder", tip, "All files (*);;LAS files (*.las *.LAS)")
    form.flag("WHOLE_FOLDER", "Read the file's whole folder", "As if the folder that holds the file were given.")
    form.text("CURVES", "Curves", "The mnemonics to keep, such as PHIE, SW, VSH. Unset, all are kept.")
    form.table("PATHS", "Well paths", "The stations or the paths of wellpaths. They place the rows.", optional=True)
    form.choice(
        "DEPTH_UNIT",
        "Unit of md",
        "Files in another unit are converted. Automatically it is that of the paths, or else of most files.",
        ["Automatic", "Metres", "Feet"],
        advanced=True,
    )
    tip = "A code page such as cp1251. Unset, UTF-8 and UTF-16 are recognised, and other text is Windows-1252."
    form.text("ENCODING", "Encoding", tip, advanced=True)
    form.layer_output("OUTPUT", "Logs", "A row for each depth, with well, md, the curves and md's unit.", "point")


def run(call: Call) -> None:
    from ..inputs.well_paths import read_well_paths
    from ..io.las.collecting import gather, las_files, read_logs

    path = call["INPUT"]
    files = las_files(path.parent if call["WHOLE_FOLDER"] and path.is_file() else path)
    reading, call.job = call.job.split(1, 1)  # the second half is the writing
    paths = None if call["PATHS"] is None else read_well_paths(call["PATHS"], reading)
    logs = read_logs(files, re.findall(r"[^\s,;]+", call["CURVES"] or ""), call["ENCODING"], reading)
    call.store("OUTPUT", gather(logs, paths, call.choice("DEPTH_UNIT", [None, "m", "ft"]), call.job))
