"""Writes samples/fractures: synthetic image-log picks from six wells, with the set that each truly belongs to.

One set dips to either side of north, one is near vertical, and one dips to the south-west. They come in beds, and the
vertical one gains towards the east. None of Krigwell's code is used.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

import numpy as np

SEED = 7
EPSG = 32631
EAST, NORTH, TOP, BASE = 452_000.0, 6_478_000.0, 1_520.0, 1_600.0
WELLS = [(-180, -120), (-150, 130), (-20, 10), (60, -140), (110, 140), (190, -10)]
PICKS_PER_WELL = 100
SETS = [(358, 55, 9, 6), (105, 87, 8, 6), (225, 35, 8, 7)]  # dip direction, dip, and spread along strike and dip
SCATTER = 0.06


def orientation(set_number: int, random: np.random.Generator) -> tuple[float, float]:
    normal = random.normal(size=3)
    if set_number:
        azimuth, dip, along, down = np.radians(SETS[set_number - 1])
        mean = np.array([np.sin(dip) * np.sin(azimuth), np.sin(dip) * np.cos(azimuth), np.cos(dip)])
        strike = np.array([-np.cos(azimuth), np.sin(azimuth), 0.0])
        normal = mean + along * normal[0] * strike + down * normal[1] * np.cross(mean, strike)
    east, north, up = normal * np.sign(normal[2])
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(np.hypot(east, north), up))


def main(folder: Path) -> None:
    random, features = np.random.default_rng(SEED), []
    for number, (x, y) in enumerate(WELLS, 1):
        for depth in np.sort(random.uniform(TOP, BASE, PICKS_PER_WELL)):
            bed = np.sin(2 * np.pi * (depth - 0.03 * x) / 45)
            weights = np.exp([0.5 + 1.8 * bed, x / 110, -0.6 - 1.8 * bed])
            true_set = int(random.choice(4, p=[SCATTER, *(1 - SCATTER) * weights / weights.sum()]))
            azimuth, dip = orientation(true_set, random)
            values = {"depth": round(depth, 2), "azimuth": round(azimuth, 1), "dip": round(dip, 1)}
            features.append(
                {
                    "type": "Feature",
                    "properties": {"well": f"F-{number}", **values, "true_set": true_set},
                    "geometry": {"type": "Point", "coordinates": [EAST + x, NORTH + y]},
                }
            )
    crs = json.dumps({"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}})
    rows = ",\n".join(map(json.dumps, features))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "picks.geojson").write_text(f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n{rows}\n]}}\n')


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent / "samples" / "fractures")
