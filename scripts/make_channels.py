"""Writes samples/channels.asc: a training image of sand channels (1) in shale (0)."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

SEED = 4
SIDE, CELL, CHANNELS = 200, 25, 9


def channels() -> np.ndarray:
    """Winding centre lines from west to east, each the sum of two waves, with a band of sand around them."""
    random = np.random.default_rng(SEED)
    cells = np.indices((SIDE, SIDE)).reshape(2, -1).T + 0.5
    along, sand = np.linspace(-10, SIDE + 10, 10 * SIDE), np.zeros(SIDE * SIDE, dtype=bool)
    for channel in range(CHANNELS):
        across = (channel + random.uniform(0.2, 0.8)) * SIDE / CHANNELS + random.normal(0, 0.05) * (along - SIDE / 2)
        for lengths, heights in (((110, 170), (6, 12)), ((45, 70), (2, 5))):
            phase = along / random.uniform(*lengths) + random.random()
            across = across + random.uniform(*heights) * np.sin(2 * np.pi * phase)
        sand |= cKDTree(np.column_stack([across, along])).query(cells, distance_upper_bound=4)[0] < random.uniform(
            2.7, 3.3
        )
    return sand.reshape(SIDE, SIDE)


def main(path: Path) -> None:
    header = f"ncols {SIDE}\nnrows {SIDE}\nxllcorner 0\nyllcorner 0\ncellsize {CELL}"
    np.savetxt(path, channels(), fmt="%d", header=header, comments="")


if __name__ == "__main__":
    main(
        Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent / "samples" / "channels.asc"
    )
