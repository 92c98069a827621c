"""How often a given model is warned of: the one that made the field, and wrong ones. Prints a table in percent."""

from collections.abc import Iterator

import numpy as np

from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.interpolation.model_check import check_model
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.fitting import fit_model
from krigwell.core.variography.text import parse_model

WELLS, FIELDS, FITTED_FIELDS = (5, 10, 20, 50, 150, 600), 200, 24
SHAPES = (
    "spherical(sill=1, range={})",
    "nugget(0.2) + exponential(sill=0.8, range={})",
    "nugget(0.01) + gaussian(sill=1, range={})",
    "matern(sill=1, range={}, nu=1.5)",
)
CASES = {  # factors on the sill and on the range
    "The right one": (1, 1),
    "The automatic fit to a lognormal field": (1, 1),
    "Sill × 2": (2, 1),
    "Sill ÷ 10": (0.1, 1),
    "Sill ÷ 100": (0.01, 1),
    "Sill × 100": (100, 1),
    "Sill × 10,000": (1e4, 1),
    "Range ÷ 1,000": (1, 1e-3),
}


def warnings(count: int, seed: int) -> Iterator[float]:
    """Whether each case is warned of, in a square of 1,000 m. Every third field has a cluster of wells."""
    rng = np.random.default_rng([count, seed])
    coords, shape, reach = rng.uniform(0, 1000, (count, 2)), SHAPES[seed % len(SHAPES)], rng.uniform(200, 1200)
    if seed % 3 == 0:
        coords[::2] = 400 + coords[::2] / 5
    truth = parse_model(shape.format(reach))
    covariance = truth.sill - truth.gamma_between(coords, coords) + 1e-10 * np.eye(count)
    values = np.linalg.cholesky(covariance) @ rng.standard_normal(count)
    for case, (sill, stretch) in CASES.items():
        job, samples = Job(), Samples(coords, values)
        model = parse_model(shape.format(reach * stretch)).scaled(sill)
        if "lognormal" in case:
            if seed >= FITTED_FIELDS:
                yield np.nan
                continue
            samples = samples.with_values(np.exp(1.5 * values))
            model = fit_model(samples, Job()).model
        check_model(Kriging(model), samples, job)
        yield bool(job.warnings)


if __name__ == "__main__":
    shares = [100 * np.nanmean([list(warnings(count, seed)) for seed in range(FIELDS)], axis=0) for count in WELLS]
    print("| Model | " + " | ".join(f"{count} wells" for count in WELLS) + " |\n" + "|---" * (len(WELLS) + 1) + "|")
    for case, row in zip(CASES, np.transpose(shares)):
        print(f"| {case} | " + " | ".join(f"{share:.3g}" for share in row) + " |")
