"""What a workload declares, and how its peers are run.

A module in `workloads/` sets `WORKLOADS` to a list of `Workload`, and `run.py` finds it.
"""

from __future__ import annotations

import atexit
import importlib
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from krigwell.core.arrays import Floats
from krigwell.core.spatial.domain import Domain
from krigwell.core.spatial.grid import Grid
from krigwell.core.spatial.samples import Samples

ROOT = Path(__file__).resolve().parent.parent
PEER_PYTHON = ROOT / ".cache" / "peers" / "bin" / "python"
SIDE = 10_000.0
MODEL = "nugget(0.05) + spherical(sill=1, range=2500)"
GSTAT_MODEL = 'vgm(1, "Sph", 2500, 0.05)'


class Unavailable(Exception):
    """A peer or a data set is not installed."""


class Disagreement(Exception):
    """A peer's result differs from ours, so its time proves nothing."""


class Timed(NamedTuple):
    seconds: float
    result: Any


@dataclass(frozen=True)
class Peer:
    """`run(data)` times the peer. `agree(ours, theirs)` describes the agreement, or raises `Disagreement`."""

    name: str
    run: Callable[[Any], Timed]
    agree: Callable[[Any, Any], str]


class Beside(NamedTuple):
    """A target of at most so many times an earlier workload's "cpu" time or "seconds"."""

    workload: str
    figure: str
    must_reach: float
    aim: float


@dataclass(frozen=True)
class Workload:
    """`run(prepare())` is timed, and `prepare` is not.

    `must_reach` and `aim` are speed-ups over the fastest peer.
    `most_seconds`, `aim_seconds`, `most_megabytes` and `beside` are targets that need no peer.
    """

    name: str
    title: str
    prepare: Callable[[], Any]
    run: Callable[[Any], Any]
    peers: Sequence[Peer] = ()
    must_reach: float | None = None
    aim: float | None = None
    most_seconds: float | None = None
    aim_seconds: float | None = None
    most_megabytes: float | None = None
    beside: Beside | None = None


def support(module: str = "qgis_tools") -> Any:
    """One of the tests' modules that run algorithms in QGIS."""
    sys.path.append(str(ROOT / "tests"))
    try:
        return importlib.import_module(f"support.{module}")
    except ImportError as error:
        raise Unavailable("QGIS is not installed") from error


def scratch_folder() -> Path:
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def field_data() -> Path:
    if not (folder := os.environ.get("KRIGWELL_FIELD_DATA")):
        raise Unavailable("KRIGWELL_FIELD_DATA does not name the folder of public data sets")
    return Path(folder)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*names: str) -> None:
    print(f"| {' | '.join(names)} |\n{'|---' * len(names)}|", flush=True)


def uniform_samples(count: int, seed: int = 1) -> Samples:
    """Points spread uniformly over the square, with a smooth surface plus noise."""
    random = np.random.default_rng(seed)
    coords = random.uniform(0, SIDE, (count, 2))
    return Samples(coords, np.sin(coords[:, 0] / 900) + np.cos(coords[:, 1] / 1300) + random.normal(0, 0.2, count))


def square_domain(cells: int = 500) -> Domain:
    return Domain(Grid.from_extent((0, 0, SIDE, SIDE), SIDE / cells))


def cell_centres(domain: Domain) -> Floats:
    """Every cell's centre, row by row from the north."""
    rows, cols = np.indices((domain.grid.rows, domain.grid.cols)).reshape(2, -1)
    return domain.grid.centres(rows, cols)


def close_to(tolerance: float) -> Callable[[Any, Any], str]:
    """An agreement check: the same numbers in the same order, to within a share of the largest."""

    def agree(ours: Any, theirs: Any) -> str:
        ours, theirs = np.ravel(ours), np.ravel(theirs)
        if ours.size != theirs.size:
            raise Disagreement(f"{ours.size} values against {theirs.size}")
        difference = np.abs(ours - theirs).max() / np.abs(theirs).max()
        if not difference <= tolerance:
            raise Disagreement(f"differs by {difference:.1e}, over {tolerance:g}")
        return f"{difference:.0e}"

    return agree


def run_command(command: Sequence[str | Path], folder: str | Path | None = None, **options: Any) -> Timed:
    """Time a whole process. The result is what it printed."""
    if not shutil.which(str(command[0])):
        raise Unavailable(f"{Path(command[0]).name} is not installed")
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True, **options)
    seconds = time.perf_counter() - start
    if done.returncode:
        if "ModuleNotFoundError" in done.stderr or "there is no package called" in done.stderr:
            raise Unavailable(done.stderr.strip().splitlines()[-1])
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr[-2000:]}")
    return Timed(seconds, done.stdout)


def _run_script(program: str | Path, lines: list[str], arrays: Mapping[str, Floats]) -> Timed:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for key, array in arrays.items():
            np.asarray(array, dtype=float).tofile(folder / key)
        (folder / "script").write_text("\n".join(lines))
        run_command([program, "script"], folder)
        numbers = np.fromfile(folder / "result")
    return Timed(float(numbers[0]), numbers[1:])


def run_r(arrays: Mapping[str, Floats], setup: str, timed: str, result: str) -> Timed:
    """Time the R code `timed`, with gstat and sp loaded and each array as a vector or a matrix of its name.

    The expression `result` comes back as a flat array, column by column.
    """
    lines = ["suppressMessages({library(sp); library(gstat)})"]
    for key, array in arrays.items():
        read = f'readBin("{key}", "double", {array.size})'
        lines.append(f"{key} <- " + (read if array.ndim == 1 else f"matrix({read}, {len(array)}, byrow=TRUE)"))
    lines += [setup, f'.seconds <- system.time({{{timed}}})[["elapsed"]]']
    return _run_script("Rscript", [*lines, f'writeBin(c(.seconds, as.double({result})), "result")'], arrays)


def run_python(arrays: Mapping[str, Floats], setup: str, timed: str, result: str) -> Timed:
    """As `run_r`, in the peers' own Python, with numpy as `np`. The result is flattened row by row."""
    lines = ["import time", "import numpy as np"]
    lines += [f"{key} = np.fromfile('{key}').reshape({array.shape})" for key, array in arrays.items()]
    lines += [setup, "_start = time.perf_counter()", timed, "_seconds = time.perf_counter() - _start"]
    return _run_script(PEER_PYTHON, [*lines, f"np.append(_seconds, np.ravel({result})).tofile('result')"], arrays)
