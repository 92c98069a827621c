"""Measures the fracture tools through QGIS, and prints the tables of docs/fractures.md.

KRIGWELL_FIELD_DATA=folder python benchmarks/fractures.py [planted] [zones] [grimsel] [paper] [scale]
"""

from __future__ import annotations

import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from support import fractures
from support.qgis_tools import TEMPORARY, points, run, table

METHODS = ("Indicator simulation", "Kent")
SETS = [(358, 50, 40, 5), (95, 88, 40, 8), (220, 35, 30, 0)]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def planted(folder: Path) -> None:
    row("Picks", "Runs that chose 3 sets", "Members right, worst set of any run", "Scatter found, mean")
    for count in (200, 1_000, 10_000):
        chosen, right, scatter = 0, [], []
        for seed in range(10):
            azimuth, dip, truth = fractures.planted(SETS, (4, 3, 2), count, np.random.default_rng(seed))
            result = run("fracturesets", INPUT=fractures.rows(azimuth=azimuth, dip=dip), SEED=seed, OUTPUT=TEMPORARY)
            found = table(result["OUTPUT"])["set"].to_numpy()
            chosen += result["SET_COUNT"] == 3
            right += [np.bincount(found[truth == code])[1:].max() / (truth == code).sum() for code in (1, 2, 3)]
            scatter.append((found[truth == 0] == 0).mean())
        row(f"{count:,}", f"{chosen} of 10", f"{100 * min(right):.1f} %", f"{100 * np.mean(scatter):.0f} %")


def zones(folder: Path) -> None:
    def share(depths: np.ndarray, sets: np.ndarray, bed: int) -> float:
        return float(((depths // bed % 2 == 1) == (sets == 1)).mean())

    row("Beds", "Of the picks", "Of the simulated fractures")
    for bed in (150, 60, 30, 15):
        rates = [(0.2, 1.8)[n % 2] for n in range(300 // bed)]
        beds = [(bed * n, bed * (n + 1), [(90, 30, rate), (270, 30, 2 - rate)]) for n, rate in enumerate(rates)]
        found = []
        for seed in (11, 12, 13):
            picks = fractures.drilled(beds, np.array([0, 0, 1]), np.random.default_rng(seed))
            made = table(run("fractureorientations", INPUT=fractures.rows(**picks), SEED=1, OUTPUT=TEMPORARY)["OUTPUT"])
            depths = -fractures.coordinates(made)[:, 0, 2]
            found.append((share(picks["depth"], picks["set"], bed), share(depths, made["set"].to_numpy(), bed)))
        row(f"{bed} m", *(f"{100 * value:.0f} %" for value in np.mean(found, axis=0)))


def grimsel(folder: Path) -> None:
    row("SETS", "Picks in each set", "Method", "KS, azimuth", "KS, dip", "Largest error of a proportion")
    for sets in (0, 3):
        for method, name in enumerate(METHODS):
            picks, _, found = fractures.grimsel_case(Path(os.environ["KRIGWELL_FIELD_DATA"]), method, sets)
            sizes = ", ".join(map(str, picks["set"].value_counts()))
            row(sets, sizes, name, *(f"{value:.3f}" for value in found.values()))


def paper(folder: Path) -> None:
    row("Method", "Fractures", "Intersections, mean", "Range of 10 seeds", "Largest cluster", "KS, azimuth", "KS, dip")
    for method, name in enumerate(METHODS):
        runs = [{**made, **met} for made, met in (fractures.paper_case(folder, method, seed) for seed in range(1, 11))]
        keys = "FRACTURES", "INTERSECTIONS", "LARGEST_CLUSTER", "KS_AZIMUTH", "KS_DIP"
        values = np.array([[found[key] for key in keys] for found in runs])
        count, met, share, azimuth, dip = values.mean(axis=0)
        spread = f"{values[:, 1].min():,.0f} to {values[:, 1].max():,.0f}"
        row(name, f"{count:,.0f}", f"{met:,.0f}", spread, f"{100 * share:.0f} %", f"{azimuth:.3f}", f"{dip:.3f}")


def scale(folder: Path) -> None:
    def timed(title: str, algorithm: str, **parameters: object) -> dict[str, object]:
        start, cpu = time.perf_counter(), time.process_time()
        result = run(algorithm, OUTPUT_HTML=folder / "report.html", **parameters)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        row(title, f"{time.perf_counter() - start:.1f}", f"{time.process_time() - cpu:.1f}", f"{peak:.0f}")
        return dict(result)

    random = np.random.default_rng(1)
    azimuth, dip, _ = fractures.planted(SETS, (4, 3, 2), 50_000, random)
    wells = random.uniform(0, 1000, (50, 2)) + np.array([fractures.EAST, fractures.NORTH])
    picks = points(wells.repeat(1000, axis=0), azimuth=azimuth, dip=dip, z=random.uniform(0, 100, 50_000))
    row("Run, with its report", "Seconds", "CPU seconds", "Peak MB of the process so far")
    timed("Stereonet of 50,000 picks", "stereonet", INPUT=picks, OUTPUT=folder / "net.png")
    sets = timed("Sets of 50,000 picks", "fracturesets", INPUT=picks, SEED=1, OUTPUT=folder / "sets.gpkg")["OUTPUT"]
    extent = f"{fractures.EAST},{fractures.EAST + 1000},{fractures.NORTH},{fractures.NORTH + 1000}"
    for kind, settings in (
        ("traces", {"CELL_SIZE": 10, "DENSITY": 10, "LENGTH": 10}),
        ("discs", {"CELL_SIZE": 20, "DENSITY": 4, "LENGTH": 20, "Z_FIELD": "z", "Z_STEP": 10}),
    ):
        made, shared = folder / f"{kind}.gpkg", {"EXTENT": extent, "SEED": 1, "LENGTH_SPREAD": 0.5}
        timed(f"Simulating 100,000 {kind}", "fractureorientations", INPUT=sets, OUTPUT=made, **shared, **settings)
        timed(f"Connectivity of 100,000 {kind}", "fractureconnectivity", INPUT=made, OUTPUT=folder / "counts.tif")


if __name__ == "__main__":
    cases = {case.__name__: case for case in (planted, zones, grimsel, paper, scale)}
    for name in sys.argv[1:] or cases:
        print(f"\n{name}")
        with tempfile.TemporaryDirectory() as scratch:
            cases[name](Path(scratch))
