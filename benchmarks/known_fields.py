"""Synthetic fields whose volumes are known, and ways to drill them. None of Krigwell's code makes them."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from krigwell.core.arrays import Floats

RADIUS, STEP = 2000.0, 20.0
X, Y = np.meshgrid(*[np.arange(-RADIUS + STEP / 2, RADIUS, STEP)] * 2)
INSIDE = np.hypot(X, Y) < RADIUS
SHAPES = ("dome", "anticline", "monocline", "twin domes", "faulted dome")
UNTUNED_SHAPES = ("tilted block", "horst", "nose", "reef", "turtle", "three domes")  # no constant was chosen on these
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
        "tilted block": np.where(u > -0.35, 0.7 * (u + 0.35) + 0.5 * v**2, 0.75 - 0.2 * u),
        "horst": 0.55 * (np.abs(v) > 0.35) + 0.45 * u**2 + 0.1 * v,
        "nose": 0.3 * (u + 1) + 0.5 * (1 - np.exp(-5 * v**2)),
        "reef": 1 / (1 + np.exp(-12 * (np.hypot(u, 1.3 * v) - 0.65))),
        "turtle": 1 - np.exp(-8 * (np.hypot(u, v) - 0.5) ** 2) * (0.8 + 0.2 * u),
        "three domes": 1
        - sum(np.exp(-9 * ((u - a) ** 2 + (v - b) ** 2)) for a, b in ((0.5, 0), (-0.3, 0.45), (-0.3, -0.45))),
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


def seismic_map(x: Floats, y: Floats, top: Floats, random: np.random.Generator) -> tuple[Floats, tuple[float, ...]]:
    """A top on a lattice, blurred over 50 to 200 m and with 6 m of error, as an array and GDAL's six numbers."""
    step, margin = np.diff(np.unique(x)).min(), 8
    rows, cols = (np.rint(away / step).astype(int) + margin for away in (y.max() - y, x - x.min()))
    whole = np.full((rows.max() + 1 + margin, cols.max() + 1 + margin), np.nan)
    whole[rows, cols] = top
    whole = whole[tuple(ndimage.distance_transform_edt(np.isnan(whole), return_distances=False, return_indices=True))]
    error = ndimage.zoom(noise(random), np.divide(whole.shape, X.shape), order=1)
    seen, edge = ndimage.gaussian_filter(whole, random.uniform(50, 200) / step) + 6 * error, (margin + 0.5) * step
    return seen, (x.min() - edge, step, 0, y.max() + edge, 0, -step)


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


def drill_by_depth(siting: str, count: int, depth: Floats, random: np.random.Generator) -> list[int]:
    """Wells among cells at these depths below the contact.

    Crestal wells are 80 % in hydrocarbons, in proportion to the column, and the rest within 30 m below the contact.
    Mixed ones are half in proportion to the column, and half anywhere.
    """
    column, high = np.maximum(-depth, 0), round(count * {"crestal": 0.8, "mixed": 0.5, "random": 0}[siting])
    wells = random.choice(len(depth), high, False, column / column.sum())
    others = np.setdiff1d(np.flatnonzero((depth > 0) & (depth < 30) | (siting != "crestal")), wells)
    return [*wells, *random.choice(others, count - high, False)]
