"""Each tool in QGIS at its usual size and at ten times that: time, memory, the wrapper's share, and a cancel.

    python benchmarks/scaling.py [algorithm | million | thousand ...]

The larger run has ten times the wells and ten times the cells. "Deaf" is its longest stretch without a check for a
cancel, and "Cancel" the time from a real one, half-way through, to the end of the run. "Refusal" is the time to
turn down a grid of 10¹² cells. All of it runs under a cap of 2 GB on memory.

The field keeps its area, so ten times the traces cross a hundred times as often, which `tracenetwork` writes.

`million` kriges 1,000,000 points onto 4,000 × 4,000 cells, and `thousand` writes 1,000 realizations of 500 × 500 cells
with their summary. Their usual size is a tenth of that.
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
from harness import (
    MODEL,
    SIDE,
    peak_megabytes,
    print_header,
    print_row,
    run_command,
    scratch_folder,
    support,
    uniform_samples,
)

every_tool, tools = support("every_tool"), support()
USUAL_WELLS, USUAL_SIDE = 300, 250
OWN = {
    "directsampling": {"REALIZATIONS": 2},
    "fractureorientations": {"REALIZATIONS": 10, "DENSITY": 0.2, "LENGTH": 10},
    "gaussiansimulation": {"REALIZATIONS": 100},
    "hipuncertainty": {"REALIZATIONS": 100},
    "indicatorsimulation": {"REALIZATIONS": 100},
}
LARGEST = {"million": "ordinarykriging", "thousand": "gaussiansimulation"}
spent: Counter[str] = Counter()


class Listener(tools.Feedback):
    def __init__(self, cancel_after: float = np.inf) -> None:
        super().__init__()
        self.asked, self.cancel_at = [time.perf_counter()], time.perf_counter() + cancel_after

    def isCanceled(self) -> bool:
        self.asked.append(time.perf_counter())
        return self.asked[-1] > self.cancel_at


def time_wrapper() -> None:
    from krigwell.core.io.raster_writing import RasterWriter
    from krigwell.processing_provider.call import ProcessingCall as Call

    def timed(owner: type, method: str, part: str) -> None:
        inner = getattr(owner, method)

        def outer(*args: Any, **options: Any) -> Any:
            start = time.perf_counter()
            try:
                return inner(*args, **options)
            finally:
                spent[part] += time.perf_counter() - start

        setattr(owner, method, outer)

    for method in ("points", "polygons", "raster"):
        timed(Call, method, "reading")
    for owner, method in ((Call, "store"), (RasterWriter, "write"), (RasterWriter, "finish")):
        timed(owner, method, "writing")


def largest(name: str, scale: float) -> dict[str, Any]:
    folder, is_million = scratch_folder(), name == "million"
    samples = uniform_samples(round(100_000 * scale) if is_million else 100)
    table = np.column_stack([samples.coords, samples.values])
    np.savetxt(folder / "wells.csv", table, "%.4f", ",", header="x,y,z", comments="")
    options = "-a_srs EPSG:32633 -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo AUTODETECT_TYPE=YES"
    run_command(f"ogr2ogr {options} -lco SPATIAL_INDEX=NO wells.gpkg wells.csv".split(), folder)
    given = {"INPUT": folder / "wells.gpkg", "FIELD": "z", "MODEL": MODEL, "EXTENT": f"0,{SIDE},0,{SIDE}"}
    if is_million:
        given |= {"CELL_SIZE": 2.5 * (10 / scale) ** 0.5, "MAX_NEIGHBORS": 24}
    else:
        given |= {"CELL_SIZE": 20, "REALIZATIONS": round(100 * scale), "SEED": 1}
    return dict(given | every_tool.destinations(LARGEST[name], folder, reports=False))


def parameters(name: str, scale: float) -> dict[str, Any]:
    side, folder = round(USUAL_SIDE * scale**0.5), scratch_folder()
    inputs = every_tool.Inputs(
        every_tool.good_wells(round(USUAL_WELLS * scale)), every_tool.good_surface(side), cell_size=1000 / side
    )
    given = inputs.parameters(name, folder) | every_tool.destinations(name, folder, reports=False) | OWN.get(name, {})
    if name == "directsampling":
        given["TRAINING_IMAGE"] = tools.SAMPLES / "channels.asc"
    if name == "importlas":  # the small field has one short log
        md, values = 1000 + 0.15 * np.arange(2000), np.random.default_rng(0).random((4, 2000))
        text = support("las_files").las_text("{}", md, {f"C{number}.API": row for number, row in enumerate(values)})
        for well in range(round(30 * scale)):
            (given["INPUT"] / f"W{well}.las").write_text(text.format(f"W{well}"))
    if name == "infill":  # existing wells would leave no room
        del given["WELLS"]
    return dict(given)


def measure(name: str) -> dict[str, float]:
    resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
    time_wrapper()
    figures, tool = {}, LARGEST.get(name, name)
    for label, scale in (("warm", 0.1), ("usual", 1), ("large", 10)):
        given = (largest if name in LARGEST else parameters)(name, scale)
        spent.clear()
        tools.run(tool, listener := Listener(), **given)
        times = np.array([*listener.asked, time.perf_counter()])
        figures |= {label: times[-1] - times[0], f"{label} MB": peak_megabytes(), "deaf": np.diff(times).max()}
    figures |= {"reading": spent["reading"], "writing": spent["writing"]}
    from qgis.core import QgsProcessingException

    figures["refusal"] = np.nan
    if "CELL_SIZE" in given and name != "importgrid":
        start = time.perf_counter()
        try:
            tools.run(tool, **given | {"CELL_SIZE": 0.001})
        except QgsProcessingException as error:
            figures["refusal"] = time.perf_counter() - start if "limit" in str(error) else np.inf
    with suppress(QgsProcessingException):
        tools.run(tool, listener := Listener(figures["large"] / 2), **given)
    return figures | {"cancel": max(time.perf_counter() - listener.cancel_at, 0)}


def main(names: list[str]) -> None:
    if names[:1] == ["--here"]:
        print(json.dumps(measure(names[1])))
        return
    print_header(
        "Tool",
        "Usual (s)",
        "10× (s)",
        "Reading",
        "Writing",
        "Peak (MB)",
        "10× peak",
        "Deaf (s)",
        "Cancel (s)",
        "Refusal (s)",
    )
    for name in names or [*LARGEST, *every_tool.IDS]:  # a process each, so that the peak memory is the tool's own
        found = json.loads(subprocess.check_output([sys.executable, __file__, "--here", name]).splitlines()[-1])
        keys = ("usual", "large", "reading", "writing", "usual MB", "large MB", "deaf", "cancel", "refusal")
        print_row(f"`{name}`", *(f"{found[key]:.{0 if 'MB' in key else 2}f}".replace("nan", "") for key in keys))


if __name__ == "__main__":
    main(sys.argv[1:])
