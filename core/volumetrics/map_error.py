"""The error of a seismic map as the user states it. A few wells say little of it, and none if it is tied to them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..spatial.samples import Samples
from ..spatial.trend import residuals
from ..variography.fitting.posterior import Plausible
from ..variography.model import Model
from ..variography.structures import Matern
from ..wording import number

_SIDE = 12  # of the lattice over which an error is measured
_LEAST_REACH = 0.2  # of an error that the wells do not show, as a share of the field's width
_TIED = 0.05  # mis-ties under this share of the picks' own spread are too good to be true


@dataclass(frozen=True, eq=False)
class MapError:
    """The top's standard deviation about the scaled map, over the field's `places`, is between `low` and `high`."""

    low: float
    high: float
    places: Floats

    @classmethod
    def over(cls, bounds: Sequence[float], low: float, high: float) -> MapError:
        if not 0 <= low <= high or high == 0:
            raise InputError(
                f"DRIFT_ERROR_RANGE runs from {low:g} to {high:g}. Give the lowest and then the highest standard "
                "deviation that the map's error may have, such as 4 and 10."
            )
        shares = (np.indices((_SIDE, _SIDE)).reshape(2, -1).T + 0.5) / _SIDE
        return cls(low, high, (1 - shares) * bounds[:2] + shares * bounds[2:])

    def _variance(self, model: Model) -> float:
        return float(model.gamma_between(self.places, self.places).mean())

    def imposed(self, models: Sequence[Plausible], rng: np.random.Generator) -> list[Plausible]:
        """The models, each with an error of its own from the range.

        What a model lacks is added as a broad error, like that of a velocity. Scaling up the noise that is left at
        tied wells would not do: it averages out of a volume.
        """
        count, width, found = len(models), math.sqrt(np.ptp(self.places, axis=0).prod()), []
        errors = self.low + (self.high - self.low) * (rng.permutation(count) + 0.5) / count
        reaches = width * _LEAST_REACH ** (1 - rng.random(count))
        for item, error, reach in zip(models, errors, reaches):
            model, own = item.model, self._variance(item.model)
            if own >= error**2:
                model = replace(model.scaled(error**2 / own), throw=model.throw)
            else:
                broad = Model(0.0, (Matern(1.0, float(reach), 1.5),))
                added = broad.scaled((error**2 - own) / self._variance(broad))
                model = replace(model, structures=(*model.structures, *added.structures))
            found.append(Plausible(model, item.trend))
        return found


def review_mis_ties(picks: Samples, drift: Floats, stated: MapError | None, job: Job) -> None:
    """Say how well the scaled map fits the picks, and warn where the range cannot rest on that."""
    values = picks.less_given_throws().values
    spread = math.sqrt((residuals(values, drift) ** 2).sum() / max(len(values) - 2, 1))
    said = f"Once scaled, DRIFT misses the picks by {number(spread, 2)} (standard deviation)."
    if stated:
        said += f" Its error is taken as {stated.low:g} to {stated.high:g}, all alike."
        is_belied = spread > 1.5 * stated.high and not picks.faults and not picks.noise.any()
        (job.warn if is_belied else job.info)(said + " That is less: raise DRIFT_ERROR_RANGE." * is_belied)
    elif spread < _TIED * values.std():
        job.warn(
            f"{said} If the map was tied to these wells, they cannot show its error, and the range of the volumes may "
            "be far too narrow. Give that error as DRIFT_ERROR_RANGE."
        )
    else:
        job.info(f"{said} The range rests on these mis-ties. If you know the map's error, give DRIFT_ERROR_RANGE.")
