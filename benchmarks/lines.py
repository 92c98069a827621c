"""Maps from survey lines and contours, beside a thin-plate spline and GMT's `surface`.

    KRIGWELL_FIELD_DATA=... .venv/bin/python benchmarks/lines.py [--only reek] [--hillshades FOLDER] [--million]

Picks are read off a known surface, fitted and kriged with every default, and scored at that surface's cells within
their hull. A false step is the largest change in the error from one cell to the next. GMT must be on the PATH.
"""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from harness import field_data, peak_megabytes, print_header, print_row, scratch_folder, support
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from scipy.interpolate import RBFInterpolator, RegularGridInterpolator
from scipy.spatial import Delaunay

import krigwell
from krigwell.core.arrays import Floats
from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging_settings import KrigingSettings
from krigwell.core.spatial.samples import Samples

SURFACES = {"reek": "reek/top.tif", "drogon": "drogon/top_volantis.tif"}
MOST_MEGABYTES = 1500
MOST_FOR_A_SPLINE = 6000  # picks, in its one system


@dataclass(frozen=True)
class Truth:
    """(rows, cols) values at rising `xs` and `ys`."""

    xs: Floats
    ys: Floats
    values: Floats

    @classmethod
    def read(cls, path: Path) -> Truth:
        with rasterio.open(path) as raster:
            values, (dx, dy) = raster.read(1, masked=True).astype(float).filled(np.nan)[::-1], raster.res
        return cls(dx * np.arange(values.shape[1]), dy * np.arange(values.shape[0]), values)

    @property
    def cells(self) -> Floats:
        return np.stack(np.meshgrid(self.xs, self.ys), axis=-1)

    def on_lines(self, azimuth: float, apart: float, step: float = 40.0) -> Floats:
        """(n, 3) picks."""
        reach = np.hypot(self.xs[-1], self.ys[-1])
        across, along = np.meshgrid(np.arange(-reach, reach, apart), np.arange(-reach, reach, step))
        turned = (across + 1j * along).ravel() * np.exp(-1j * np.radians(azimuth))
        read = RegularGridInterpolator((self.xs, self.ys), self.values.T, bounds_error=False)
        picks = np.column_stack([turned.real, turned.imag, read((turned.real, turned.imag))])
        return picks[np.isfinite(picks[:, 2])]

    def on_contours(self, interval: float) -> Floats:
        levels = interval * np.arange(np.nanmin(self.values) // interval + 1, np.nanmax(self.values) / interval)
        lines = Figure().subplots().contour(self.xs, self.ys, self.values, levels).allsegs
        picks = np.vstack([np.insert(line, 2, level, axis=1) for level, parts in zip(levels, lines) for line in parts])
        return picks[np.unique(picks[:, :2].round(), axis=0, return_index=True)[1]]


def cases() -> Iterator[tuple[str, Truth, Floats]]:
    for name, path in SURFACES.items():
        truth = Truth.read(field_data() / path)
        for azimuth, apart in ((0, 500), (30, 800), (90, 600), (135, 400)):
            yield f"{name}, lines {apart} m apart at {azimuth}°", truth, truth.on_lines(azimuth, apart)
        yield f"{name}, crossing lines", truth, np.vstack([truth.on_lines(20, 1000), truth.on_lines(110, 1000)])
        for interval in (10, 20, 25, 40):
            yield f"{name}, contours every {interval} m", truth, truth.on_contours(interval)


def kriged(picks: Floats, targets: Floats, trend: int = 0) -> Floats:
    samples, job = Samples(picks[:, :2], picks[:, 2]), Job()
    return KrigingSettings(trend=trend).method(samples, job)[0].fit(samples, job).predict(targets).estimate


def spline(picks: Floats, targets: Floats) -> Floats:
    if len(picks) > MOST_FOR_A_SPLINE:
        return np.full(len(targets), np.nan)
    return RBFInterpolator(picks[:, :2], picks[:, 2], kernel="thin_plate_spline")(targets)


def gmt_surface(picks: Floats, targets: Floats, truth: Truth) -> Floats:
    """Without tension, on the truth's own cells, after the `blockmean` that its manual asks for."""
    if not shutil.which("gmt"):
        return np.full(len(targets), np.nan)
    folder = scratch_folder()
    grid = [f"-R0/{truth.xs[-1]}/0/{truth.ys[-1]}", f"-I{truth.xs[1]}/{truth.ys[1]}"]

    def gmt(*words: str, table: bytes) -> bytes:
        return subprocess.run(["gmt", *words], input=table, capture_output=True, check=True, cwd=folder).stdout

    means = gmt("blockmean", *grid, "-bi3d", "-bo3d", table=picks.tobytes())
    gmt("surface", *grid, "-bi3d", "-T0", "-Gmap.nc", table=means)
    return np.frombuffer(gmt("grdtrack", "-Gmap.nc", "-N", "-bi2d", "-bo3d", table=targets.tobytes()))[2::3]


def maps(truth: Truth, picks: Floats) -> dict[str, Floats]:
    is_scored = np.isfinite(truth.values) & (Delaunay(picks[:, :2]).find_simplex(truth.cells) >= 0)
    targets = truth.cells[is_scored]
    found = {
        "Ordinary": kriged(picks, targets),
        "Universal": kriged(picks, targets, trend=1),
        "Spline": spline(picks, targets),
        "GMT": gmt_surface(picks, targets, truth),
    }
    grids = {name: np.full(is_scored.shape, np.nan) for name in found}
    for name, values in found.items():
        grids[name][is_scored] = values
    return grids


def score(errors: Floats) -> str:
    if np.isnan(errors).all():
        return ""
    steps = np.concatenate([np.diff(errors, axis=axis).ravel() for axis in (0, 1)])
    return f"{np.sqrt(np.nanmean(errors**2)):.2f} ({np.nanmax(np.abs(steps)):.0f})"


def draw(grids: dict[str, Floats], cell: float, path: Path) -> None:
    figure = Figure((5 * len(grids), 6), layout="constrained")
    for axes, (name, values) in zip(figure.subplots(1, len(grids)), grids.items()):
        axes.imshow(LightSource().hillshade(-values, 5, cell, cell), "gray", origin="lower", vmin=0, vmax=1)
        axes.set(title=name, xticks=[], yticks=[])
    figure.savefig(path)


def million() -> bool:
    """A million picks on 200 lines, through the tool, onto 500 × 500 cells with their errors."""
    fields = support("kriging")
    points = fields.on_lines(30, 20, 0.8)
    table = pd.DataFrame({"x": points[:, 0] + 5e5, "y": points[:, 1] + 5e6, "z": fields.folded(points)})
    start = time.process_time()
    krigwell.ordinarykriging(table, field="z", crs=32631, extent=(5e5, 504e3, 5e6, 5004e3), cell_size=8)
    print(f"{len(table):,} picks: {time.process_time() - start:.0f} s of CPU, {peak_megabytes():,.0f} MB at most")
    return peak_megabytes() < MOST_MEGABYTES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default="", help="run the cases with this in their names")
    parser.add_argument("--hillshades", type=Path, help="a folder for pictures of the maps")
    parser.add_argument("--million", action="store_true", help="measure a million picks instead")
    options = parser.parse_args()
    if options.million:
        return 0 if million() else 1
    print_header("RMSE (largest false step), m", "Picks", "Ordinary", "Universal", "Spline", "GMT")
    for number, (name, truth, picks) in enumerate(cases()):
        if options.only in name:
            grids = maps(truth, picks)
            print_row(name, f"{len(picks):,}", *(score(values - truth.values) for values in grids.values()))
            if options.hillshades:
                draw({name: truth.values, **grids}, truth.xs[1], options.hillshades / f"{number}.png")
    return 0


if __name__ == "__main__":
    sys.exit(main())
