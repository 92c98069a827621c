"""How well 80 % intervals hold new points of skewed fields, without a transform and with the automatic one."""

import time
from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from krigwell.core.arrays import Floats
from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging_settings import KrigingSettings
from krigwell.core.interpolation.transform_choice import choose_transform
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.transforms import Transform

WELLS, NEW, SEEDS = (30, 120), 400, range(100, 110)
FIELDS = {  # from a standard Gaussian field, and the distance from the centre
    "Lognormal, σ = 1": lambda gaussian, radius: np.exp(gaussian),
    "Lognormal, σ = 2": lambda gaussian, radius: np.exp(2 * gaussian),
    "Half zeros": lambda gaussian, radius: np.maximum(gaussian, 0) ** 2,
    "A dome's depth": lambda gaussian, radius: 1500 + radius**3 / 1e6 + 3 * gaussian,
}


def draw(shape: Callable[[Floats, Floats], Floats], count: int, seed: int) -> tuple[Samples, Samples]:
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (count + NEW, 2))
    covariance = 0.9 * np.exp(-3 * cdist(xy, xy) / 500) + 0.1 * np.eye(len(xy))
    values = shape(np.linalg.cholesky(covariance) @ rng.normal(size=len(xy)), np.hypot(*(xy - 500).T))
    return Samples(xy[:count], values[:count]), Samples(xy[count:], values[count:])


def judge(wells: Samples, new: Samples, transform: Transform) -> tuple[float, float, float]:
    """The shares held in the lowest and the highest third of the estimates, and the RMSE."""
    method = KrigingSettings(transform=transform).method(wells, Job())[0]
    found = method.fit(wells, Job()).predict(new.coords, error=True)
    misses = (found.estimate - new.values)[order := np.argsort(found.estimate)]
    low, _, high = np.array_split(np.abs(misses) <= 1.2816 * found.error[order], 3)
    return low.mean(), high.mean(), np.sqrt(np.mean(misses**2))


def main() -> None:
    print("| Field | Wells | Transformed | None: low, high | Automatic: low, high | RMSE over none's | Choosing |")
    for name, shape in FIELDS.items():
        for count in WELLS:
            rows = []
            for seed in SEEDS:
                (wells, new), start = draw(shape, count, seed), time.process_time()
                chosen, cost = choose_transform(wells, Job()).transform, time.process_time() - start
                plain, own = judge(wells, new, Transform.NONE), judge(wells, new, chosen)
                rows.append([chosen != Transform.NONE, *plain[:2], *own[:2], own[2] / plain[2], cost])
            share, *held, rmse, cost = np.mean(rows, axis=0)
            shares = "{:.0f} %, {:.0f} % | {:.0f} %, {:.0f} %".format(*100 * np.array(held))
            print(f"| {name} | {count} | {share * len(SEEDS):.0f} | {shares} | {rmse:.2f} | {cost:.2f} s |")


if __name__ == "__main__":
    main()
