"""How well the defaults predict a new well in 3D, beside gstat's isotropic fit and the plain mean.

    .venv/bin/python benchmarks/logs.py [--repeats 2] [--seed 0]

Each model is fitted without the wells that it is scored on. Public logs are scored too if KRIGWELL_FIELD_DATA names
their folder. Nothing here is a timing.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from autofit import Case, gstat, ours

from krigwell.core.spatial.samples import Samples

KINDS = ("layered", "zonal", "skewed")
WELLS = (8, 16, 40)
NEW_WELLS, EACH = 30, 20
PUBLIC = {  # the columns of the well, x, y, depth and the value, and the number of folds
    "classic/res21_wells.csv": (["Well_ID", "X, m", "Y, m", "Depth, m", "Porosity, fraction"], 5),
    "drogon/well_logs.csv": (["well", "X_UTME", "Y_UTMN", "Z_TVDSS", "PHIT"], 8),
}


def synthetic(kind: str, count: int, rng: np.random.Generator) -> Case:
    """Holes through a sum of waves. Skewed ones are inclined, in a lognormal body that is nearly isotropic."""
    is_skewed, total = kind == "skewed", count + NEW_WELLS
    side, height = (400, 120) if is_skewed else (3000, 40)
    down = np.linspace(0, 1, EACH)[None, :, None]
    drift = np.column_stack([rng.normal(0, 30 * rng.integers(2), (total, 2)), np.full(total, -height)])
    tops = np.column_stack([rng.uniform(0, side, (total, 2)), rng.normal(0, height / 20, total)])
    points = (tops[:, None] + down * drift[:, None]).reshape(-1, 3)

    def field(across: float, up: float) -> np.ndarray:
        waves = rng.normal(size=(3, 500)) / np.sqrt(rng.chisquare(rng.uniform(1, 3), 500)) / [[across], [across], [up]]
        return np.cos(points @ waves + rng.uniform(0, 2 * np.pi, 500)).sum(axis=1) / np.sqrt(250)

    across = side * rng.uniform(0.08, 0.4)
    values = field(across, across / rng.uniform(1, 4) if is_skewed else height * rng.uniform(0.05, 0.3))
    if kind == "zonal":
        values += rng.uniform(0.3, 1) * field(side / 3, 1e6) + rng.uniform(0.3, 1) * field(1e6, height / 4)
    values += rng.normal(0, rng.uniform(0.1, 0.6), len(values))
    values, known = np.exp(rng.uniform(0.8, 1.4) * values) if is_skewed else values, count * EACH
    return Case(kind, Samples(points[:known], values[:known]), points[known:], values[known:])


def suite(repeats: int, seed: int) -> Iterator[list[Case]]:
    for repeat in range(repeats):
        for number, kind in enumerate(KINDS):
            for count in WELLS:
                yield [synthetic(kind, count, np.random.default_rng([seed, repeat, number, count]))]


def splits(path: Path, columns: list[str], folds: int) -> list[Case]:
    rows = pd.read_csv(path)[columns].dropna()
    fold, points = pd.factorize(rows[columns[0]])[0] % folds, rows[columns[1:4]].to_numpy() * [1, 1, -1]
    whole = Samples(points, rows[columns[4]].to_numpy())
    return [Case(path.name, whole.take(fold != k), points[fold == k], whole.values[fold == k]) for k in range(folds)]


def score(cases: list[Case]) -> dict[str, object]:
    """The RMSEs over the cases together."""
    truth, (estimate, error) = np.hstack([case.truth for case in cases]), np.hstack([ours(case) for case in cases])
    means = np.hstack([np.full(len(case.truth), case.samples.values.mean()) for case in cases])
    misses = {"ours": estimate - truth, "gstat": np.hstack(gstat(cases))[0] - truth, "mean": means - truth}
    return {"kind": cases[0].kind, **{key: np.sqrt(np.mean(x**2)) for key, x in {**misses, "stated": error}.items()}}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=2, help="fields of each kind and size")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    table = pd.DataFrame(map(score, suite(options.repeats, options.seed))).set_index("kind")
    ratios = table[["gstat", "mean", "stated"]].rdiv(table.ours, axis=0).groupby("kind").mean()
    print(f"Our RMSE over each of these, as a mean of {len(table) // len(KINDS)} fields:\n{ratios.round(3)}")
    is_met = (ratios[["gstat", "mean"]] < 1).all(axis=None)
    if folder := os.environ.get("KRIGWELL_FIELD_DATA"):
        table = pd.DataFrame([score(splits(Path(folder) / name, *how)) for name, how in PUBLIC.items()])
        print(f"RMSE:\n{table.round(4).to_string(index=False)}")
        is_met &= (table.ours < table[["gstat", "mean"]].min(axis=1)).all()
    print("The targets are met." if is_met else "A target is missed.")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
