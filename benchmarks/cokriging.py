"""Cokriging with every default: beside gstat's fit.lmc on Walker Lake and Meuse, and on fields that are known.

`gstat` needs Rscript with gstat and sp. Times are of the CPU, without reading or writing files.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from known_fields import STEP, X, Y, drill, noise

from krigwell.core.arrays import Floats
from krigwell.core.execution import Job, Threads
from krigwell.core.inputs.secondary import from_points, from_raster
from krigwell.core.interpolation.cokriging.secondary import Secondary
from krigwell.core.interpolation.cokriging.settings import CokrigingSettings
from krigwell.core.interpolation.kriging_settings import KrigingSettings
from krigwell.core.interpolation.scattered import predict_points
from krigwell.core.spatial.crs import Frame
from krigwell.core.spatial.raster import Placement, Raster
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.transforms import Transform

FRAME = Frame(None)
LINKS = {  # the primary and the secondary, from three independent fields and white noise
    "Correlation 0.9": lambda a, b, c, white: (-0.9 * a + 0.44 * b, a),
    "Correlation 0.6": lambda a, b, c, white: (0.6 * a + 0.8 * b, a),
    "A noisy view of the primary": lambda a, b, c, white: (a + 0.3 * b, a + 0.5 * c + 0.5 * white),
    "Unrelated": lambda a, b, c, white: (a, b),
}


def estimates(wells: Samples, secondary: Secondary | None, targets: Floats) -> tuple[Floats, Floats, float, float, str]:
    """The estimates and errors, the times of the fit and of the map, and the warnings."""
    job, start = Job(workers=Threads(1)), time.process_time()
    method = (CokrigingSettings(secondary=secondary) if secondary else KrigingSettings()).interpolator(wells, job)[0]
    fitted = time.process_time()
    found = predict_points(method.fit(wells, job), targets, job, error=True)
    return found.estimate, found.error, fitted - start, time.process_time() - fitted, " ".join(job.warnings)


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def against_gstat(folder: Path) -> None:
    rows = defaultdict(list)
    for path in sorted(folder.glob("*.gstat.csv")):
        name = path.name.removesuffix(".gstat.csv")
        own, other, targets, peer = (
            pd.read_csv(folder / f"{name}.{part}.csv") for part in ("wells", "secondary", "targets", "gstat")
        )
        wells, others = (Samples(t[["x", "y"]].to_numpy(float), t[z].to_numpy()) for t, z in ((own, "z"), (other, "s")))
        secondary, xy = from_points(others, wells, Transform.NONE, FRAME, Job()), targets[["x", "y"]].to_numpy(float)
        estimate, _, *times, _ = estimates(wells, secondary, xy)
        misses = [rms(found - targets["z"]) for found in (estimate, peer["estimate"], estimates(wells, None, xy)[0])]
        rows[", ".join(name.split("_")[:2])].append([*misses, *times, peer["fit"][0], peer["map"][0]])
    print("| Case | RMSE | gstat's | Without the secondary | Fit + map | gstat's |")
    for name, found in rows.items():
        means = np.mean(found, axis=0)
        print("| {} | {:.4g} | {:.4g} | {:.4g} | {:.2f} + {:.2f} s | {:.2f} + {:.2f} s |".format(name, *means))


def on_known_fields(seeds: range) -> None:
    places, placement = (
        np.column_stack([X.ravel(), Y.ravel()]),
        (X.min() - STEP / 2, STEP, 0, Y.min() - STEP / 2, 0, STEP),
    )
    print("| Link | Secondary | Wells | RMSE over kriging's | 80 % intervals hold | The log says it helps |")
    for name, link in LINKS.items():
        for kind, count in (("raster", 12), ("raster", 40), ("200 points", 20)):
            rows = []
            for seed in seeds:
                rng = np.random.default_rng(seed)
                own, other = link(*(noise(rng, 400, 3000) for _ in range(3)), rng.standard_normal(X.shape))
                cells, extra, new = (drill("random", size, rng) for size in (count, 200, 300))
                wells = Samples(places[cells], own.ravel()[cells])
                if kind == "raster":
                    raster = Raster(other, Placement(placement, *X.shape))
                    secondary = from_raster(raster, "attribute", wells, Transform.NONE, FRAME, Job())
                else:
                    secondary = Secondary(Samples(places[extra], other.ravel()[extra]))
                (found, error, *_, said), plain = (estimates(wells, item, places[new]) for item in (secondary, None))
                misses = found - own.ravel()[new]
                ratio, held = rms(misses) / rms(plain[0] - own.ravel()[new]), np.mean(np.abs(misses) < 1.2816 * error)
                rows.append([ratio, 100 * held, "does not help" not in said])
            ratio, held, helps = np.mean(rows, axis=0)
            print(
                f"| {name} | {kind} | {count} | {ratio:.2f} | {held:.0f} % | {helps * len(seeds):.0f} of {len(seeds)} |"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["gstat", "known"])
    if parser.parse_args().part == "known":
        on_known_fields(range(100, 110))
        return
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["Rscript", str(Path(__file__).with_suffix(".R")), folder], check=True)
        against_gstat(Path(folder))


if __name__ == "__main__":
    main()
