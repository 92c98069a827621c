"""Each tool in QGIS at its usual size and at ten times that: time, memory, the wrapper's share, and a cancel.

    python benchmarks/scaling.py [algorithm ...]

The larger run has ten times the wells and ten times the cells. "Deaf" is its longest stretch without a check for a
cancel, and "Cancel" the time from a real one, half-way through, to the end of the run. "Refusal" is the time to
turn down a grid of 10¹² cells. All of it runs under a cap of 2 GB on memory.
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
from harness import peak_megabytes, print_header, print_row, scratch_folder, support

every_tool, tools = support("every_tool"), support()
USUAL_WELLS, USUAL_SIDE = 300, 250
OWN = {
    "directsampling": {"REALIZATIONS": 2},
    "fractureorientations": {"REALIZATIONS": 10, "DENSITY": 0.2, "LENGTH": 10},
    "gaussiansimulation": {"REALIZATIONS": 100},
    "hipuncertainty": {"REALIZATIONS": 100},
    "indicatorsimulation": {"REALIZATIONS": 100},
}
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
    from krigwell.processing_provider.call import Call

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
    for owner, method in ((Call, "write"), (RasterWriter, "write"), (RasterWriter, "finish")):
        timed(owner, method, "writing")


def parameters(name: str, scale: float) -> dict[str, Any]:
    side, folder = round(USUAL_SIDE * scale**0.5), scratch_folder()
    inputs = every_tool.Inputs(
        every_tool.good_wells(round(USUAL_WELLS * scale)), every_tool.good_surface(side), cell_size=1000 / side
    )
    given = inputs.parameters(name, folder) | every_tool.destinations(name, folder, reports=False) | OWN.get(name, {})
    if name == "directsampling":
        given["TRAINING_IMAGE"] = tools.SAMPLES / "channels.asc"
    if name == "infill":  # existing wells would leave no room
        del given["WELLS"]
    return dict(given)


def measure(name: str) -> dict[str, float]:
    resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
    time_wrapper()
    figures = {}
    for label, scale in (("warm", 0.1), ("usual", 1), ("large", 10)):
        given = parameters(name, scale)
        spent.clear()
        tools.run(name, listener := Listener(), **given)
        times = np.array([*listener.asked, time.perf_counter()])
        figures |= {label: times[-1] - times[0], f"{label} MB": peak_megabytes(), "deaf": np.diff(times).max()}
    figures |= {"reading": spent["reading"], "writing": spent["writing"]}
    from qgis.core import QgsProcessingException

    figures["refusal"] = np.nan
    if "CELL_SIZE" in given and name != "importgrid":
        start = time.perf_counter()
        try:
            tools.run(name, **given | {"CELL_SIZE": 0.001})
        except QgsProcessingException as error:
            figures["refusal"] = time.perf_counter() - start if "limit" in str(error) else np.inf
    with suppress(QgsProcessingException):
        tools.run(name, listener := Listener(figures["large"] / 2), **given)
    return figures | {"cancel": max(time.perf_counter() - listener.cancel_at, 0)}


def main(names: list[str]) -> int:
    if names[:1] == ["--here"]:
        print(json.dumps(measure(names[1])))
        return 0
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
    slowest = 0.0
    for name in names or every_tool.IDS:  # a process each, so that the peak memory is the tool's own
        found = json.loads(subprocess.check_output([sys.executable, __file__, "--here", name]).splitlines()[-1])
        keys = ("usual", "large", "reading", "writing", "usual MB", "large MB", "deaf", "cancel", "refusal")
        print_row(f"`{name}`", *(f"{found[key]:.{0 if 'MB' in key else 2}f}".replace("nan", "") for key in keys))
        slowest = max(slowest, found["deaf"], found["cancel"], found["refusal"])
    return int(slowest > 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
