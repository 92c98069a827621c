"""How often `hipuncertainty`'s P90 to P10 holds the true volume, over seeded synthetic fields.

    python benchmarks/calibration.py [fields] [first seed]

The fields are made here by FFT, with none of Krigwell's code, and their volumes are summed on a 20 m lattice.
The exit status is 1 if the range holds the truth outside 72 to 88 % of the time, or the P50 is clearly biased.
"""

from __future__ import annotations

import logging
import sys

import numpy as np
import pandas as pd
from shapely.geometry import Point

import krigwell
from krigwell.core.arrays import Floats

RADIUS, STEP, BO = 2000.0, 20.0, 1.2
X, Y = np.meshgrid(*[np.arange(-RADIUS + STEP / 2, RADIUS, STEP)] * 2)
INSIDE = np.hypot(X, Y) < RADIUS
SHAPES = ("dome", "anticline", "monocline", "twin domes", "faulted dome")
ROCKS = ("Gaussian", "skewed", "channels", "pinch-out")
PATTERNS = ("random", "spaced", "clustered")


def noise(random: np.random.Generator, shortest: float = 400, longest: float = 4000) -> Floats:
    """A Matérn field of variance 1, with a range, a smoothness and an anisotropy of its own."""
    length, nu = np.exp(random.uniform(*np.log([shortest, longest]))), random.choice([0.5, 1.0, 1.5, 2.5])
    ratio, angle = random.uniform(1, 2.5) ** 0.5, random.uniform(0, np.pi)
    kx, ky = np.meshgrid(2 * np.pi * np.fft.rfftfreq(512, STEP), 2 * np.pi * np.fft.fftfreq(512, STEP))
    along, across = kx * np.cos(angle) + ky * np.sin(angle), ky * np.cos(angle) - kx * np.sin(angle)
    amplitude = (12 * nu / length**2 + (along * ratio) ** 2 + (across / ratio) ** 2) ** (-(nu + 1) / 2)
    field = np.fft.irfft2(np.fft.rfft2(random.standard_normal((512, 512))) * amplitude)
    return (field / np.sqrt(np.mean(field**2)))[: len(X), : len(X)]


def structure(shape: str, random: np.random.Generator) -> Floats:
    angle, (east, north) = random.uniform(0, np.pi), random.uniform(-400, 400, 2)
    u = ((X - east) * np.cos(angle) + (Y - north) * np.sin(angle)) / RADIUS
    v = ((Y - north) * np.cos(angle) - (X - east) * np.sin(angle)) / RADIUS
    form = {
        "dome": u**2 + v**2,
        "anticline": 1 - np.exp(-(u**2) - 4 * v**2),
        "monocline": (u + 1) / 2,
        "twin domes": 1 - np.exp(-6 * (u - 0.45) ** 2 - 3 * v**2) - 0.8 * np.exp(-6 * (u + 0.45) ** 2 - 3 * v**2),
        "faulted dome": u**2 + v**2 + 0.2 * (v > 0.2),
    }[shape]
    return 2000 + random.uniform(60, 150) * form + random.uniform(2, 8) * noise(random, 800)


def properties(rock: str, random: np.random.Generator) -> dict[str, Floats]:
    a, b, c, d = (noise(random) for _ in range(4))
    thickness, porosity, ntg = 25 + 4 * a, 0.2 + 0.025 * b, 0.7 + 0.07 * d
    if rock == "skewed":
        thickness, porosity, ntg = 22 * np.exp(0.45 * a), 0.4 / (1 + np.exp(0.3 - 0.6 * b)), 0.85 + 0.2 * d
    if rock == "channels":
        is_sand = np.abs(noise(random, 1500)) < 0.6
        porosity, ntg = np.where(is_sand, 0.24, 0.12) + 0.015 * b, np.where(is_sand, 0.85, 0.45) + 0.06 * d
    if rock == "pinch-out":
        thickness = 14 + 12 * a
    water = 0.62 - 1.5 * porosity + 0.04 * c if rock == "Gaussian" else 0.055 / porosity * np.exp(0.15 * c)
    return {"h": np.maximum(thickness, 0), "phi": porosity, "sw": np.clip(water, 0, 1), "ntg": np.clip(ntg, 0, 1)}


def drill(pattern: str, count: int, random: np.random.Generator) -> list[int]:
    """The lattice points of the wells."""
    cells, x, y = np.flatnonzero(INSIDE), X.ravel(), Y.ravel()
    pads, wells = random.choice(cells, 4), []
    gap = 1.1 * RADIUS / count**0.5 if pattern == "spaced" else 3 * STEP
    for cell in random.permutation(cells):
        is_on_pad = np.hypot(x[pads] - x[cell], y[pads] - y[cell]).min() < 450
        is_free = not wells or np.hypot(x[wells] - x[cell], y[wells] - y[cell]).min() > gap
        if is_free and (pattern != "clustered" or is_on_pad or random.random() < 0.15):
            wells.append(int(cell))
        if len(wells) == count:
            break
    return wells


def trial(seed: int) -> dict[str, object]:
    random = np.random.default_rng(seed)
    shape, rock, pattern = (kinds[seed % len(kinds)] for kinds in (SHAPES, ROCKS, PATTERNS))
    maps = {"top": structure(shape, random), **properties(rock, random)}
    contact = float(np.quantile(maps["top"][INSIDE], random.uniform(0.35, 0.85)))
    column = np.clip(contact - maps["top"], 0, maps["h"]) * maps["ntg"] * maps["phi"] * (1 - maps["sw"])
    truth = column[INSIDE].sum() * STEP**2 / BO
    cells = drill(pattern, int(random.integers(15, 61)), random)
    columns = pd.DataFrame({name: values.ravel()[cells] for name, values in maps.items()})
    found = krigwell.hipuncertainty(
        columns.assign(x=X.ravel()[cells], y=Y.ravel()[cells]),
        **{"top_field": "top", "thickness_field": "h", "porosity_field": "phi", "saturation_field": "sw"},
        **{"ntg_field": "ntg", "owc": contact, "bo": BO, "realizations": 256, "seed": seed},
        **{"boundary": Point(0, 0).buffer(RADIUS, 64), "cell_size": 80},
        **{"output_probability": False, "output_summary": False},
    )
    return {
        "shape": shape,
        "rock": rock,
        "pattern": pattern,
        "wells": "15 to 30" if len(cells) <= 30 else "31 to 60",
        "held": found["OIL_P90"] <= truth <= found["OIL_P10"],
        "under P90": truth < found["OIL_P90"],
        "under P50": truth < found["OIL_P50"],
        "error": found["OIL_P50"] / truth - 1,
    }


def main(count: int = 240, first: int = 2000) -> int:
    logging.getLogger("krigwell").setLevel(logging.ERROR)
    trials = pd.DataFrame(map(trial, range(first, first + count)))
    print(
        "| Fields | Count | Truth within P90 to P10 | Under P90 | Under P50 | Median error of P50 |\n"
        + "|---" * 6
        + "|"
    )
    groups = [group for key in ("shape", "rock", "pattern", "wells") for group in trials.groupby(key)]
    for name, part in [("All", trials), *groups]:
        shares = " | ".join(f"{100 * part[column].mean():.0f} %" for column in ("held", "under P90", "under P50"))
        print(f"| {name} | {len(part)} | {shares} | {100 * part.error.median():+.1f} % |")
    is_biased = abs(trials["under P50"].mean() - 0.5) > 1.25 / count**0.5  # 2.5 standard errors
    return int(is_biased or not 0.72 <= trials.held.mean() <= 0.88)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
