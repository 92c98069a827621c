"""The true vertical thickness of an 80° well on random fields: its error, and how often thick_sd covers that.

Each field has vertical wells at random, and one straight hole that heads any way. Every pick errs a little.
Run: .venv/bin/python benchmarks/thickness.py
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

import krigwell

FIELDS, HALF, MEAN, PICK_ERROR = 60, 1500.0, 30.0, 0.2
ALONG = np.arange(0, 600, 0.5)


def waves(draw: np.random.Generator, height: float, length: float) -> Callable[[np.ndarray], np.ndarray]:
    """A random surface with this standard deviation, and a Matérn covariance of about this range."""
    turns = draw.normal(size=(60, 2)) / np.sqrt(draw.chisquare(5, (60, 1)) / 5) * 2 / length
    phases = draw.uniform(0, 2 * np.pi, 60)
    return lambda xy: height * np.cos(xy @ turns.T + phases).sum(axis=-1) / 30**0.5


def trial(seed: int, wells: int, relief: float, unevenness: float) -> tuple[float, ...] | None:
    """The relative errors of the thickness and of base less top, and the first in standard deviations."""
    draw = np.random.default_rng(seed)
    slope, folds, swell = draw.normal(0, 0.04, 2), waves(draw, relief, 2500), waves(draw, unevenness, 2000)
    xy, start, turn = draw.uniform(-HALF, HALF, (wells, 2)), draw.uniform(-HALF, HALF, 2) / 2, draw.uniform(0, 7)
    hole = start + np.outer(ALONG * np.sin(np.radians(80)), [np.sin(turn), np.cos(turn)])
    places = np.vstack([xy, hole])
    top, thickness = 2000 + places @ slope + folds(places), MEAN + swell(places)
    depth = top[wells] + ALONG * np.cos(np.radians(80))
    if not (is_through := depth > (top + thickness)[wells:]).any():
        return None
    end = wells + is_through.argmax()
    rows = [(f"W{n}", "Top", *places[n], top[n]) for n in range(wells + 1)]
    rows += [(f"W{min(n, wells)}", "Base", *places[n], top[n] + thickness[n]) for n in [*range(wells), end]]
    picks = pd.DataFrame(rows, columns=["well", "horizon", "x", "y", "tvdss"])
    picks["tvdss"] += draw.normal(0, PICK_ERROR, len(picks))
    row = krigwell.zonewells(picks, crs="EPSG:32631").outputs["OUTPUT"].iloc[-1]
    miss = row["thickness"] - thickness[end]
    return (
        miss / thickness[end],
        (row["base"] - row["top"]) / thickness[end] - 1,
        miss / np.hypot(row["thick_sd"], 2**0.5 * PICK_ERROR),
    )


if __name__ == "__main__":
    print("wells  folds  thickness sd   median error   uncorrected   within 2 sd   no answer")
    for wells, relief, unevenness in ((6, 0, 3), (6, 20, 3), (15, 20, 0), (15, 20, 3), (40, 20, 3), (15, 20, 6)):
        found = np.array([each for seed in range(FIELDS) if (each := trial(seed, wells, relief, unevenness))])
        error, raw, reduced = np.abs(found[np.isfinite(found[:, 0])]).T
        print(
            f"{wells:5} {relief:4} m {unevenness:10} m {np.median(error):14.1%} {np.median(raw):13.1%} "
            f"{(reduced < 2).mean():13.0%} {len(found) - len(error):7} of {len(found)}"
        )
