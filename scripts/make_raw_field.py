"""Write samples/raw: a synthetic field as its wells' raw files, and its true answers.

It uses nothing of Krigwell: each hole is integrated in steps of 5 cm, and cut with the surfaces' own formulas.
"""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Proj
from shapely.geometry import box, mapping

FOLDER = Path(__file__).resolve().parent.parent / "samples" / "raw"
CRS, ORIGIN, HALF = "EPSG:32631", np.array([440_000.0, 6_520_000.0]), np.array([2000.0, 1600.0])
OWC, BO, STEP = 2090.0, 1.3, 0.05
HORIZONS = ("Top Upper", "Top Lower", "Base Lower")
# The head and its datum; then the azimuth from true north, the kick-off depth, and the inclination that is held.
WELLS = {
    "1": (150, -100, 25, 0, 0, 0),
    "2": (-1750, 250, 25, 0, 0, 0),
    "3": (1800, -350, 30, 0, 0, 0),
    "4": (300, 1450, 30, 0, 0, 0),
    "5": (-250, -1400, 23, 0, 0, 0),
    "A-1": (-400, 100, 48, 275, 600, 24),
    "A-2": (-404, 100, 48, 320, 450, 41),
    "A-3": (-408, 100, 48, 15, 700, 31),
    "A-4": (-400, 104, 48, 220, 450, 42),
    "A-5": (-404, 104, 48, 170, 650, 32),
    "A-6": (-408, 104, 48, 100, 900, 8),
    "B-1": (650, -50, 52, 40, 500, 38),
    "B-2": (654, -50, 52, 145, 500, 38),
    "B-3": (658, -50, 52, 10, 800, 24),
    "B-4": (650, -46, 52, 190, 700, 29),
    "B-5": (654, -46, 52, 95, 1560, 80),
    "A-7 H": (-400, 108, 48, 80, 1490, 90),
}
STEEP, FLAT, UNSURVEYED = "B-5", "A-7 H", "1"


def surfaces(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The depths of the horizons: a tilted dome, under zones that thicken to the east and to the north."""
    top = 2190 - 190 * np.exp(-((x / 1750) ** 2) - ((y + 0.15 * x) / 1250) ** 2) + 0.008 * x
    upper, lower = 24 + 0.002 * x + 1.5 * np.sin(y / 700), 18 + 0.002 * y + np.cos(x / 600)
    return np.array([top, top + upper, top + upper + lower])


def rock(x: np.ndarray, y: np.ndarray, depth: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Porosity, water saturation and shale volume. Each zone has four beds of sand, with shale between."""
    top, middle, base = surfaces(x, y)
    is_lower = depth > middle
    level = np.where(is_lower, (depth - middle) / (base - middle), (depth - top) / (middle - top))
    is_sand = (depth > top) & (depth < base) & (4 * level % 1 < 0.82 - 0.17 * is_lower + 4e-5 * x)
    porosity = np.where(is_sand, 0.24 - 0.05 * is_lower - 1.2e-5 * y + 0.025 * np.sin(8 * np.pi * level), 0.05)
    return porosity, np.where(is_sand & (depth < OWC), 0.05 / porosity, 1.0), np.where(is_sand, 0.12, 0.7)


def stations(name: str) -> np.ndarray:
    """Depth, inclination and azimuth, rounded as a report has them. The hole builds 3° in 30 m, and drifts right."""
    azimuth, kick_off, hold = WELLS[name][3:]
    md = np.append(np.arange(0, max(kick_off, 1), 150), np.arange(max(kick_off, 150), 4500, 30.0))
    inclination = np.clip((md - kick_off) / 10, 0, hold)
    if name == FLAT:  # it lands, climbs out through the top, and comes back in
        inclination += np.interp(md, [2390, 2480, 2570, 2750, 2900, 3100], [0, 4, 4, -7, -8, -8])
    return np.column_stack([md, inclination.round(2), ((azimuth + md / 500) % 360).round(2) * (inclination > 0)])


def hole(name: str, survey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Measured depths, and (3, n) x, y and depth. Between stations the direction turns evenly in one plane."""
    x, y, datum = WELLS[name][:3]
    convergence = Proj(CRS).get_factors(*Proj(CRS)(*np.add(ORIGIN, [x, y]), inverse=True)).meridian_convergence
    tilt, turn = np.radians(survey[:, 1]), np.radians(survey[:, 2] - convergence)
    along = np.array([np.sin(tilt) * np.sin(turn), np.sin(tilt) * np.cos(turn), np.cos(tilt)])
    md = np.arange(STEP, survey[-1, 0], STEP)
    place = np.interp(md - STEP / 2, survey[:, 0], np.arange(len(survey)))
    first, second, share = along[:, place.astype(int)], along[:, place.astype(int) + 1], place % 1
    angle = np.maximum(np.arccos(np.minimum((first * second).sum(axis=0), 1)), 1e-6)
    direction = (np.sin((1 - share) * angle) * first + np.sin(share * angle) * second) / np.sin(angle)
    return md, np.array([[x], [y], [-datum]]) + STEP * direction.cumsum(axis=1)


def write_log(name: str, md: np.ndarray, curves: np.ndarray) -> None:
    header = [
        *("~Version", " VERS. 2.0 : CWLS LAS", " WRAP. NO : One line per depth", "~Well"),
        *(f" STRT.M {md[0]:.2f} :", f" STOP.M {md[-1]:.2f} :", f" STEP.M {md[1] - md[0]:.2f} :", " NULL. -999.25 :"),
        *(f" WELL. 99_1-{name.replace(' ', '')} : Well", "~Curve", " DEPT.M : Measured depth"),
        *(" PHIE.V/V : Porosity", " SW.V/V : Water saturation", " VSH.V/V : Shale volume", "~ASCII"),
    ]
    path = FOLDER / "logs" / f"{name.replace(' ', '')}.las"
    np.savetxt(path, np.column_stack([md, *curves]), "%.2f %.3f %.3f %.2f", header="\n".join(header), comments="")


def volumes() -> dict[str, dict[str, float]]:
    """Summed on cells of 10 m, with 200 layers in each zone."""
    x, y = np.meshgrid(*(np.arange(5 - half, half, 10) for half in HALF))
    found, depths = {}, surfaces(x, y)
    for zone, top, base in zip(("Upper", "Lower"), depths, depths[1:]):
        layers = (rock(x, y, top + level * (base - top)) for level in np.arange(0.0025, 1, 0.005))
        column = sum(porosity * (1 - sw) for porosity, sw, _ in layers) * (base - top) / 200
        gross = np.maximum(np.minimum(base, OWC) - top, 0)
        found[zone] = {"grv_m3": round(100 * gross.sum(), -3), "oil_sm3": round(100 * column.sum() / BO, -3)}
    return found


def main() -> None:
    (FOLDER / "logs").mkdir(parents=True, exist_ok=True)
    noise, heads, surveys, picks, thickness = np.random.default_rng(18), [], [], [], {}
    for name, (x, y, datum, *_) in WELLS.items():
        survey = stations(name)
        md, points = hole(name, survey)
        is_below = points[2] > surfaces(*points[:2])
        end = 3300 if name == FLAT else md[is_below[2].argmax()] + 15
        survey = survey[: np.searchsorted(survey[:, 0], end) + 1]
        heads.append((f"99/1-{name}", *np.add(ORIGIN, [x, y]), datum, survey[-1, 0]))
        surveys += [(f"99/1-{name}", *row) for row in survey if name != UNSURVEYED]
        crossings = sorted((step, k) for k in range(3) for step in np.flatnonzero(np.diff(is_below[k, md < end])))
        picks += [(f"NO 99/1-{name}", HORIZONS[k], round(md[step] + STEP / 2, 2), "") for step, k in crossings]
        if name == FLAT:
            picks.append((f"NO 99/1-{name}", HORIZONS[crossings[-1][1] + 1], end, "NR"))
        else:
            true = [np.diff(surfaces(*points[:2, step]))[k - 1] for step, k in crossings[1:]]
            thickness[f"NO 99/1-{name}"] = dict(zip(("Upper", "Lower"), np.round(true, 2).tolist()))
        logged = slice(crossings[0][0] - 200, int(end / STEP), 20 if name in (STEEP, FLAT) else 5)
        porosity, sw, shale = rock(*points[:, logged])
        scatter = noise.normal(0, [[0.008], [0.015], [0.03]], (3, len(sw)))
        write_log(name, md[logged], np.clip(np.array([porosity, sw, shale]) + scatter, 0, 1))
    for file, rows, columns in (
        ("heads", heads, ["Well", "Easting", "Northing", "KB", "TD"]),
        ("surveys", surveys, ["Well", "MD", "Inclination", "Azimuth (true)"]),
        ("picks", picks, ["Well", "Surface", "MD", "Qualifier"]),
    ):
        pd.DataFrame(rows, columns=columns).to_csv(FOLDER / f"{file}.csv", index=False, float_format="%.10g")
    outline = {
        "type": "Feature",
        "properties": {"name": "99/1"},
        "geometry": mapping(box(*(ORIGIN - HALF), *(ORIGIN + HALF))),
    }
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    (FOLDER / "outline.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": [outline]}) + "\n"
    )
    settings = {"CRS": CRS, "POROSITY_CUTOFF": 0.1, "VSH_CUTOFF": 0.4, "OWC": OWC, "BO": BO}
    truth = {"settings": settings, "zones": volumes(), "thickness_at_base_pick": thickness}
    (FOLDER / "truth.json").write_text(json.dumps(truth, indent=1) + "\n")


if __name__ == "__main__":
    main()
