"""How good the automatic fit's maps are, beside those of gstat's automatic fit.

    .venv/bin/python benchmarks/autofit.py [--repeats 10] [--seed 0]

Each synthetic field is sampled at wells, fitted, kriged with every default, and scored at points that were held out.
Its true covariance is drawn at random, and is seldom one that the fit can choose. Public data sets are scored too if
KRIGWELL_FIELD_DATA names their folder. Nothing here is a timing.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from harness import SIDE, run_r
from scipy.spatial.distance import cdist
from scipy.special import gamma, kv, ndtri

from krigwell.core.arrays import Floats
from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.fitting import fit_model

KINDS = ("smooth", "rough", "skewed", "anisotropic", "clustered")
SIZES = (15, 20, 40, 80, 150, 300)
TARGETS = 250
MOST_RMSE = {"SIC97": 57, "Walker Lake": 151}

# gstat chooses among four structures by weighted least squares. Where that fails, it gets its own first guess.
GSTAT = """
found <- NULL; axes <- c("x", "y", "h")[2:ncol(targets) - 1]
for (k in unique(wells[, 1])) {
  w <- setNames(as.data.frame(wells[wells[, 1] == k, -1]), c(axes, "z")); coordinates(w) <- axes
  t <- setNames(as.data.frame(targets[targets[, 1] == k, -1]), axes); coordinates(t) <- axes
  v <- variogram(z ~ 1, w)
  map <- function(model) { m <- krige(z ~ 1, w, t, model, debug.level=0); stopifnot(!anyNA(m$var1.pred)); m }
  m <- tryCatch(map(fit.variogram(v, vgm(c("Sph", "Exp", "Gau", "Mat")), debug.level=0)),
                error=function(e) map(vgm(mean(tail(v$gamma, 5)), "Sph", max(v$dist) / 3, mean(head(v$gamma, 3)))))
  found <- rbind(found, cbind(m$var1.pred, sqrt(pmax(m$var1.var, 0))))
}
"""


@dataclass(frozen=True)
class Case:
    kind: str
    samples: Samples
    targets: Floats
    truth: Floats


def _matern(r: Floats, nu: float) -> Floats:
    steps = np.linspace(0, np.sqrt(r.max()), 4000)[1:] ** 2
    x = steps * np.sqrt(8 * nu)
    return np.interp(r, [0, *steps], [1, *(2 ** (1 - nu) / gamma(nu) * x**nu * kv(nu, x))])


def _wells(kind: str, count: int, random: np.random.Generator) -> Floats:
    coords = random.uniform(0, SIDE, (count, 2))
    if kind == "clustered":
        crowd, centres = int(0.65 * count), random.uniform(0.1 * SIDE, 0.9 * SIDE, (random.integers(3, 7), 2))
        coords[:crowd] = centres[random.integers(len(centres), size=crowd)] + random.normal(0, SIDE / 30, (crowd, 2))
    return coords


def synthetic(kind: str, count: int, random: np.random.Generator) -> Case:
    points = np.vstack([_wells(kind, count, random), random.uniform(0, SIDE, (TARGETS, 2))])
    reach = SIDE * np.exp(random.uniform(np.log(0.2), np.log(1.0)))
    nu = random.uniform(*{"smooth": (1.3, 4.0), "rough": (0.25, 0.6)}.get(kind, (0.4, 1.8)))
    nugget = random.choice([0.0, random.uniform(0, {"smooth": 0.05, "rough": 0.5}.get(kind, 0.25))])
    stretched = points / reach
    if kind == "anisotropic":
        turn, ratio = random.uniform(0, np.pi), random.uniform(2, 5)
        rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        stretched = stretched @ rotation * [ratio**-0.5, ratio**0.5]
    r = cdist(stretched, stretched)
    covariance = _matern(r, nu)
    if kind != "smooth" and random.random() < 0.4:
        short = np.minimum(r / random.uniform(0.15, 1.0), 1)
        covariance += random.uniform(0.2, 1.5) * (1 - 1.5 * short + 0.5 * short**3)
    covariance = covariance / covariance[0, 0] + (nugget + 1e-5) * np.eye(len(r))
    values = np.linalg.cholesky(covariance) @ random.normal(size=len(r))
    if random.random() < 0.25:
        values += points @ random.normal(0, 1.5 / SIDE, 2)
    if kind == "skewed":
        values = np.exp(random.uniform(0.5, 1.1) * values)
    return Case(kind, Samples(points[:count], values[:count]), points[count:], values[count:])


def suite(repeats: int, seed: int) -> Iterator[Case]:
    for repeat in range(repeats):
        for number, kind in enumerate(KINDS):
            for count in SIZES:
                yield synthetic(kind, count, np.random.default_rng([seed, repeat, number, count]))


def public(folder: Path) -> Iterator[Case]:
    known = np.loadtxt(folder / "sic97" / "sic_obs.dat", delimiter=",")
    everywhere = np.loadtxt(folder / "sic97" / "sic_full.dat", delimiter=",", skiprows=6)
    others = everywhere[~np.isin(everywhere[:, 0], known[:, 0])]
    yield Case("SIC97", Samples(known[:, 1:3], known[:, 3]), others[:, 1:3], others[:, 3])
    known = np.loadtxt(folder / "classic" / "walker.dat", skiprows=8)
    others = np.loadtxt(folder / "classic" / "walker_exhaustive.csv", delimiter=",", skiprows=1)[::13]
    yield Case("Walker Lake", Samples(known[:, 1:3], known[:, 3]), others[:, :2], others[:, 3])


def ours(case: Case) -> Floats:
    """Estimates and their standard deviations, as two rows."""
    model = fit_model(case.samples, Job()).model
    found = Kriging(model).fit(case.samples, Job()).predict(case.targets, error=True)
    return np.array([found.estimate, found.error])


def gstat(cases: list[Case]) -> list[Floats]:
    def numbered(tables: list[Floats]) -> Floats:
        return np.vstack([np.insert(table, 0, number, axis=1) for number, table in enumerate(tables)])

    wells = numbered([np.column_stack([case.samples.coords, case.samples.values]) for case in cases])
    arrays = {"wells": wells, "targets": numbered([case.targets for case in cases])}
    found = run_r(arrays, "", GSTAT, "found").result.reshape(2, -1)
    return np.split(found, np.cumsum([len(case.truth) for case in cases])[:-1], axis=1)


def scores(cases: list[Case], mine: list[Floats], theirs: list[Floats]) -> pd.DataFrame:
    rows = []
    for case, *results in zip(cases, mine, theirs):
        rmse = [np.sqrt(np.mean((estimate - case.truth) ** 2)) for estimate, _ in results]
        held = [100 * np.mean(np.abs(estimate - case.truth) <= ndtri(0.9) * error) for estimate, error in results]
        rows.append((case.kind, len(case.samples), *rmse, rmse[0] / rmse[1], *held))
    return pd.DataFrame(rows, columns=["kind", "wells", "rmse", "gstat_rmse", "ratio", "held", "gstat_held"])


def summary(table: pd.DataFrame) -> str:
    """Markdown. The mean of the ratios is the plain one, which gives little credit for gstat's rare wild maps."""
    lines = ["| Fields | RMSE over gstat's: mean | median | Better, % | In the 80 % interval, % | gstat's, % |"]
    lines.append("|---" * 6 + "|")
    by_size = [(f"{count} wells", part) for count, part in table.groupby("wells")]
    for name, part in [*table.groupby("kind", sort=False), *by_size, (f"all {len(table)}", table)]:
        lines.append(
            f"| {name} | {part.ratio.mean():.3f} | {part.ratio.median():.3f} | {100 * (part.ratio < 1).mean():.0f} "
            f"| {part.held.mean():.1f} | {part.gstat_held.mean():.1f} |"
        )
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=10, help="fields of each kind and size")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    cases = list(suite(options.repeats, options.seed))
    table = scores(cases, [ours(case) for case in cases], gstat(cases))
    print(summary(table))
    is_met = table.ratio.mean() < 1 and 75 <= table.held.mean() <= 85
    if folder := os.environ.get("KRIGWELL_FIELD_DATA"):
        cases = list(public(Path(folder)))
        for row in scores(cases, [ours(case) for case in cases], gstat(cases)).itertuples():
            print(f"{row.kind}: RMSE {row.rmse:.1f} (gstat {row.gstat_rmse:.1f}), {row.held:.0f} % in the interval")
            is_met &= row.rmse <= MOST_RMSE[row.kind]
    print("The targets are met." if is_met else "A target is missed.")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
