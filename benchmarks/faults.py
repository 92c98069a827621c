"""Kriging with faults and blind to them, with every default. Prints the tables of docs/faults.md.

KRIGWELL_FIELD_DATA=folder python benchmarks/faults.py [wells] [lines] [volumes] [speed] [picture.png]
"""

from __future__ import annotations

import json
import logging
import os
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from scipy import ndimage
from shapely.geometry import LineString, shape
from shapely.ops import unary_union

import krigwell
from krigwell.core.backports import contains_xy

CRS, CELL, DRAWS = 32637, 40.0, 8
NEAR_A_TIP = 150.0


@dataclass
class Field:
    """The true top, the ways to give its faults, its free tips, and the ground too near a fault to sample or score."""

    name: str
    top: np.ndarray
    corner: tuple[float, float]
    faults: dict[str, dict[str, Any]]
    tips: np.ndarray
    unused: Any

    def __post_init__(self) -> None:
        rows, cols = np.indices(self.top.shape) + 0.5
        self.x, self.y = self.corner[0] + CELL * cols, self.corner[1] - CELL * rows
        self.used = np.isfinite(self.top) & ~contains_xy(self.unused, self.x, self.y)
        gaps = np.hypot(self.x[..., None] - self.tips[:, 0], self.y[..., None] - self.tips[:, 1])
        self.at_tips = self.used & (gaps.min(axis=2) < NEAR_A_TIP)

    def kriged(self, cells: np.ndarray, way: str) -> tuple[np.ndarray, np.ndarray]:
        wells = pd.DataFrame({"x": self.x.flat[cells], "y": self.y.flat[cells], "top": self.top.flat[cells]})
        template = (self.top, (self.corner[0], CELL, 0, self.corner[1], 0, -CELL), CRS)
        found = krigwell.ordinarykriging(wells, field="top", crs=CRS, template=template, **self.faults.get(way, {}))
        return found["OUTPUT"].values, found["OUTPUT_ERROR"].values

    def draw(self, count: int, seed: int) -> np.ndarray:
        return np.random.default_rng(seed).choice(np.flatnonzero(self.used), count, replace=False)

    def lines(self) -> np.ndarray:
        """Every cell of ten oblique lines."""
        rows, cols = np.indices(self.top.shape)
        return np.flatnonzero(self.used & ((rows + cols // 2) % (sum(self.top.shape) // 17) == 0))

    def scores(self, cells: np.ndarray, way: str) -> list[float]:
        """The RMSE, the percent within the 80 % interval, and the largest step near a tip."""
        estimate, error = self.kriged(cells, way)
        miss = (estimate - self.top)[self.used]
        held = 100 * np.mean(np.abs(miss) <= 1.2816 * error[self.used])
        return [float(np.sqrt(np.mean(miss**2))), held, self.step_at_tips(estimate)]

    def step_at_tips(self, values: np.ndarray) -> float:
        near = np.where(self.at_tips, values, np.nan)
        return max(np.nanmax(np.abs(np.diff(near, axis=axis))) for axis in (0, 1))


def public(name: str) -> Field:
    """Reek is another version of Drogon's structure. Drogon's lines miss its faults by up to 150 m."""
    data = Path(os.environ["KRIGWELL_FIELD_DATA"])
    paths = [data / "drogon" / f"top_fault_{kind}.geojson" for kind in ("lines", "polygons")]
    lines, polygons = (json.loads(path.read_text())["features"] for path in paths)
    ends = [(line, at, key) for line in lines for at, key in ((0, "free_start"), (-1, "free_end"))]
    tips = np.array([line["geometry"]["coordinates"][at] for line, at, key in ends if line["properties"][key]])
    ways: dict[str, dict[str, Any]] = {"lines": {"faults": paths[0]}}
    if name == "Drogon":
        ways["lines and their largest throws"] = {"faults": paths[0], "throw_field": "max_throw"}
        ways["polygons with Z"] = {"faults": paths[1]}
    with rasterio.open(data / ("drogon/top_volantis.tif" if name == "Drogon" else "reek/top.tif")) as file:
        top, corner = file.read(1, masked=True).filled(np.nan).astype(float), (file.bounds.left, file.bounds.top)
    unused = unary_union([shape(polygon["geometry"]).buffer(30 if name == "Drogon" else 100) for polygon in polygons])
    return Field(name, top, corner, ways, tips, unused)


def displacement(x: np.ndarray, y: np.ndarray, a: np.ndarray, b: np.ndarray, throw: float) -> np.ndarray:
    """A parabolic throw that fades exponentially away from the fault, which is not how Krigwell models it."""
    t = ((x - a[0]) + 1j * (y - a[1])) / complex(*(b - a))
    return (
        throw * np.clip(4 * t.real * (1 - t.real), 0, None) * np.where(t.imag > 0, 0.7, -0.3) * np.exp(-5 * abs(t.imag))
    )


def rough_dome(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    noise = ndimage.gaussian_filter(np.random.default_rng(7).normal(size=x.shape), 10)
    return (
        2000
        + 150 * ((x - x.mean()) ** 2 / np.ptp(x) ** 2 + 2 * (y - y.mean()) ** 2 / np.ptp(y) ** 2)
        + 4 * noise / noise.std()
    )


def crossing() -> Field:
    """Two faults that cross, and two that end on the first. One of those is drawn 50 m short, and one 50 m long."""
    corner = np.array([500_000.0, 5_000_000.0])
    x, y = np.meshgrid(np.arange(20.0, 6000, CELL), np.arange(5980.0, 0, -CELL))
    ends = np.array(
        [[500, 3000, 5500, 3000], [2500, 800, 3700, 5200], [1000, 5000, 2000, 1000], [5000, 1000, 4000, 5000]]
    )
    ends, north = ends.reshape(4, 2, 2).astype(float), y > 3000
    steps = [displacement(x, y, *line, throw) for line, throw in zip(ends, (50, -35, 30, 40))]
    top = rough_dome(x, y) + steps[0] + steps[1] + steps[2] * north + steps[3] * ~north
    ends[2, 1], ends[3, 1] = [1487.5, 3050], [4487.5, 3050]
    lines = [LineString(line + corner) for line in ends]
    tips = np.vstack([ends[:, 0], ends[:2, 1]]) + corner
    ways = {"lines": {"faults": lines}, "one polygon": {"faults": [unary_union(lines).buffer(30, cap_style=2)]}}
    return Field("Crossing", top, (corner[0], corner[1] + 6000), ways, tips, unary_union(lines).buffer(50))


def wells(fields: list[Field]) -> None:
    print(
        "| Field | FAULTS | RMSE, 40 wells | 300 wells | Within 80 % intervals | Step near a tip |\n" + "|---" * 6 + "|"
    )
    for field in fields:
        for way in ("none", *field.faults):
            few, many = (np.array([field.scores(field.draw(n, seed), way) for seed in range(DRAWS)]) for n in (40, 300))
            print(
                f"| {field.name} | {way} | {few[:, 0].mean():.1f} | {many[:, 0].mean():.1f} | "
                f"{few[:, 1].mean():.0f} and {many[:, 1].mean():.0f} % | "
                f"{max(few[:, 2].max(), many[:, 2].max()):.1f} of "
                f"{field.step_at_tips(field.top):.1f} |",
                flush=True,
            )


def lines(fields: list[Field]) -> None:
    print("| Field | Picks | FAULTS | RMSE | Within 80 % intervals |\n" + "|---" * 5 + "|")
    for field in fields:
        for way in ("none", *field.faults):
            rmse, held, _ = field.scores(field.lines(), way)
            print(f"| {field.name} | {len(field.lines()):,} | {way} | {rmse:.1f} | {held:.0f} % |", flush=True)


def volumes() -> None:
    """The rock above the contacts of Drogon's regions: from the true grids, and from wells drawn in the regions."""
    data, field = Path(os.environ["KRIGWELL_FIELD_DATA"]) / "drogon", public("Drogon")
    given = {"compartments": data / "regions.geojson", "porosity": 0.2, "saturation": 0.2, "bo": 1.3, "bg": 0.005}
    truth = krigwell.hipfromgrids(data / "top_volantis.tif", base=data / "base_volantis.tif", **given)["GRV_M3"]
    print(f"The grids hold {truth / 1e6:.1f} million m³.\n")
    with rasterio.open(data / "base_volantis.tif") as file:
        columns = {"x": field.x, "y": field.y, "top": field.top, "base": file.read(1, masked=True).filled(np.nan)}
    given |= {"top_field": "top", "base_field": "base", "crs": CRS, "cell_size": 2 * CELL}
    print("| Wells | FAULTS | Mean error of `hip` | Mean absolute error |\n" + "|---" * 4 + "|")
    for count in (40, 300):
        draws = [pd.DataFrame({k: v.flat[field.draw(count, seed)] for k, v in columns.items()}) for seed in range(4)]
        for way in ("none", "lines", "polygons with Z"):
            found = np.array([krigwell.hip(each, **given, **field.faults.get(way, {}))["GRV_M3"] for each in draws])
            errors = 100 * (found / truth - 1)
            print(f"| {count} | {way} | {errors.mean():+.1f} % | {np.abs(errors).mean():.1f} % |", flush=True)


def speed() -> None:
    """100 faults and 500 wells onto 500 × 500 cells: the CPU time of a whole run."""
    rng, origin = np.random.default_rng(0), np.array([500_000.0, 5_000_000.0])
    xy, faults = rng.uniform(0, 20_000, (500, 2)), []
    top = 2000 + 60 * np.sin(xy[:, 0] / 2500) * np.cos(xy[:, 1] / 3100)
    for centre, turn, length in zip(
        rng.uniform(0, 20_000, (100, 2)), rng.normal(1.2, 0.5, 100), rng.uniform(1e3, 5e3, 100)
    ):
        line = centre + np.linspace(-0.5, 0.5, 20)[:, None] * length * np.array([np.cos(turn), np.sin(turn)])
        top += displacement(*xy.T, line[0], line[-1], rng.normal(0, length / 80))
        faults.append(LineString(line + origin + rng.normal(0, 5, line.shape)))
    table = pd.DataFrame(np.column_stack([xy + origin, top]), columns=["x", "y", "top"])
    given = {"field": "top", "crs": CRS, "cell_size": 40, "extent": np.add.outer(origin, [0, 20_000]).ravel().tolist()}
    for has_error, model in ((True, None), (False, None), (True, "matern(sill=2000, range=8000, nu=1.5)")):
        times = []
        for layer in (None, faults) * 2:
            start = time.process_time()
            with tempfile.TemporaryDirectory() as folder:
                files = {"output": Path(folder) / "top.tif", "output_error": has_error and Path(folder) / "error.tif"}
                krigwell.ordinarykriging(table, faults=layer, model=model, output_throws=False, **given, **files)
            times.append(time.process_time() - start)
        blind, faulted = min(times[::2]), min(times[1::2])
        print(f"Error map {has_error}, MODEL {model}: {faulted:.1f} s against {blind:.1f} s, {faulted / blind:.1f}×")


def picture(fields: list[Field], path: str) -> None:
    figure = Figure(figsize=(18, 5 * len(fields)))
    for field, row in zip(fields, np.reshape(figure.subplots(len(fields), 4), (-1, 4))):
        last = list(field.faults)[-1]
        maps = {
            "truth": field.top,
            "40 wells, lines": field.kriged(field.draw(40, 0), "lines")[0],
            f"300 wells, {last}": field.kriged(field.draw(300, 0), last)[0],
            "survey lines, lines": field.kriged(field.lines(), "lines")[0],
        }
        for axes, (title, values) in zip(row, maps.items()):
            shade = LightSource().hillshade(-np.nan_to_num(values, nan=np.nanmean(values)), 5, CELL, CELL)
            axes.imshow(np.where(np.isfinite(field.top), shade, np.nan), cmap="gray")
            axes.set(title=f"{field.name}: {title}", xticks=[], yticks=[])
    figure.tight_layout()
    figure.savefig(path)


if __name__ == "__main__":
    logging.getLogger("krigwell").setLevel(logging.ERROR)
    chosen = [crossing(), *(map(public, ("Drogon", "Reek")) if os.environ.get("KRIGWELL_FIELD_DATA") else ())]
    for word in sys.argv[1:] or ("wells", "lines", "speed", *["volumes"] * (len(chosen) > 1)):
        if word in ("speed", "volumes"):
            {"speed": speed, "volumes": volumes}[word]()
        elif word.endswith(".png"):
            picture(chosen, word)
        else:
            {"wells": wells, "lines": lines}[word](chosen)
