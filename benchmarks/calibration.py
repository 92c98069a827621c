"""How often `hipuncertainty`'s P90 to P10 holds the true volume, with every default.

    python benchmarks/calibration.py rock [fields] [first seed]
    KRIGWELL_FIELD_DATA=folder python benchmarks/calibration.py siting [draws] [first seed]
    KRIGWELL_FIELD_DATA=folder python benchmarks/calibration.py seismic [draws] [first seed]

`rock` has the oil of synthetic fields in which every property varies, with 15 to 60 wells that ignore depth.
`siting` has the gross rock of public and synthetic structures, with 8, 15 or 30 crestal, mixed or random wells.
It takes `draws` of each public structure and siting, and a quarter as many of each synthetic one.
`seismic` has crestal wells and a seismic map as DRIFT, without and with its error stated.
The exit status is 1 if the range holds the truth too seldom or too often, or the P50 is clearly biased.
"""

from __future__ import annotations

import json
import logging
import sys
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import rasterio
from harness import field_data
from known_fields import (
    INSIDE,
    PATTERNS,
    RADIUS,
    ROCKS,
    SHAPES,
    STEP,
    UNTUNED_SHAPES,
    X,
    Y,
    drill,
    drill_by_depth,
    properties,
    seismic_map,
    structure,
)
from shapely.geometry import Point, shape

import krigwell
from krigwell.core.backports import contains_xy

BO = 1.2
CIRCLE = Point(0, 0).buffer(RADIUS, 64)
PUBLIC = {
    "Reek": ("reek/top.tif", "reek/base.tif", 1640.0),
    "Drogon": ("drogon/top_volantis.tif", "drogon/base_volantis.tif", 1677.0),
}
SITINGS = ("crestal", "mixed", "random")


def scored(wells: pd.DataFrame, truth: float, **given: Any) -> dict[str, object]:
    found = krigwell.hipuncertainty(
        wells, top_field="top", thickness_field="h", output_probability=False, output_summary=False, **given
    )
    return {
        "held": found["OIL_P90"] <= truth <= found["OIL_P10"],
        "under P90": truth < found["OIL_P90"],
        "under P50": truth < found["OIL_P50"],
        "ratio": found["OIL_P50"] / truth,
    }


def rock_trial(seed: int) -> dict[str, object]:
    random = np.random.default_rng(seed)
    form, rock, pattern = (kinds[seed % len(kinds)] for kinds in (SHAPES, ROCKS, PATTERNS))
    maps = {"top": structure(form, random), **properties(rock, random)}
    contact = float(np.quantile(maps["top"][INSIDE], random.uniform(0.35, 0.85)))
    column = np.clip(contact - maps["top"], 0, maps["h"]) * maps["ntg"] * maps["phi"] * (1 - maps["sw"])
    cells = drill(pattern, int(random.integers(15, 61)), random)
    wells = pd.DataFrame({name: values.ravel()[cells] for name, values in {"x": X, "y": Y, **maps}.items()})
    given = {"porosity_field": "phi", "saturation_field": "sw", "ntg_field": "ntg", "owc": contact, "bo": BO}
    truth = column[INSIDE].sum() * STEP**2 / BO
    score = scored(wells, truth, boundary=CIRCLE, cell_size=80, realizations=256, seed=seed, **given)
    return {
        "shape": form,
        "rock": rock,
        "pattern": pattern,
        "wells": "15 to 30" if len(cells) <= 30 else "31 to 60",
        **score,
    }


@cache
def public_field(name: str) -> tuple[pd.DataFrame, Any]:
    outline = shape(json.loads((field_data() / "reek" / "licence.geojson").read_text())["features"][0]["geometry"])
    with rasterio.open(field_data() / PUBLIC[name][0]) as tops, rasterio.open(field_data() / PUBLIC[name][1]) as bases:
        top, base = (file.read(1, masked=True).astype(float).filled(np.nan).ravel() for file in (tops, bases))
        x, y = tops.transform * tuple(np.indices(tops.shape).reshape(2, -1)[::-1] + 0.5)
    return pd.DataFrame({"x": x, "y": y, "top": top, "h": base - top})[contains_xy(outline, x, y)].dropna(), outline


def siting_trial(name: str, siting: str, seed: int, with_seismic: bool = False, **more: Any) -> dict[str, object]:
    random = np.random.default_rng([seed, *f"{name} {siting}".encode()])
    if name in PUBLIC:
        (cells, outline), contact, kind = public_field(name), PUBLIC[name][2], name
    else:
        maps = {"x": X, "y": Y, "top": structure(name, random), "h": properties("Gaussian", random)["h"]}
        cells, outline = pd.DataFrame({key: values[INSIDE] for key, values in maps.items()}), CIRCLE
        contact, kind = (
            float(cells.top.quantile(random.uniform(0.25, 0.85))),
            "Untuned shapes" if name in UNTUNED_SHAPES else "Tuning shapes",
        )
    count, step = (8, 15, 30)[seed % 3], np.diff(np.unique(cells.x)).min()
    wells = cells.iloc[drill_by_depth(siting, count, cells.top.to_numpy() - contact, random)]
    truth = np.clip(contact - cells.top, 0, cells.h).sum() * step**2 / 4
    given = {"porosity": 0.5, "saturation": 0.5, "owc": contact, "bo": 1, "boundary": outline}
    if with_seismic:
        given["drift"] = seismic_map(*cells[["x", "y", "top"]].to_numpy().T, random)
    score = scored(wells, truth, cell_size=100, realizations=128, seed=seed, **given, **more)
    return {"siting": siting, "kind": kind, "shape": name, "wells": f"{count} wells", **score}


def show(trials: pd.DataFrame, title: str, keys: tuple[str, ...]) -> None:
    print(
        f"\n| {title} | Count | Truth within P90 to P10 | Under P90 | Under P50 | Median P50 over the truth |\n"
        + "|---" * 6
        + "|"
    )
    for name, part in [("All", trials), *(group for key in keys for group in trials.groupby(key))]:
        shares = " | ".join(f"{100 * part[column].mean():.0f} %" for column in ("held", "under P90", "under P50"))
        print(f"| {name} | {len(part)} | {shares} | {part.ratio.median():.2f} |", flush=True)


def rock(count: int = 240, first: int = 2000) -> bool:
    trials = pd.DataFrame(map(rock_trial, range(first, first + count)))
    show(trials, "Fields", ("shape", "rock", "pattern", "wells"))
    is_biased = abs(trials["under P50"].mean() - 0.5) > 1.25 / count**0.5  # 2.5 standard errors
    return not is_biased and 0.72 <= trials.held.mean() <= 0.88


def siting(draws: int = 36, first: int = 6000) -> bool:
    counts, is_right = {**dict.fromkeys(PUBLIC, draws), **dict.fromkeys(SHAPES + UNTUNED_SHAPES, draws // 4)}, True
    for how in SITINGS:
        trials = pd.DataFrame(
            siting_trial(name, how, first + index) for name in counts for index in range(counts[name])
        )
        show(trials, f"{how.capitalize()} wells", ("kind", "wells", "shape"))
        is_right &= (0.72 if how == "random" else 0.65) <= trials.held.mean() <= 0.88
        is_right &= trials.groupby("shape").ratio.median().between(0.8, 1.3).all()
    return is_right


def seismic(draws: int = 36, first: int = 6000) -> bool:
    names = [*PUBLIC] * draws + [UNTUNED_SHAPES[index % len(UNTUNED_SHAPES)] for index in range(draws)]
    for ends in (None, (4, 10)):
        trials = pd.DataFrame(
            siting_trial(name, "crestal", first + index + index // 6, True, drift_error_range=ends)
            for index, name in enumerate(names)
        )
        show(trials, f"DRIFT_ERROR_RANGE {ends}", ("kind", "wells"))
    return 0.65 <= trials.held.mean() <= 0.88


if __name__ == "__main__":
    logging.getLogger("krigwell").setLevel(logging.ERROR)
    sys.exit(not {"rock": rock, "siting": siting, "seismic": seismic}[sys.argv[1]](*map(int, sys.argv[2:])))
