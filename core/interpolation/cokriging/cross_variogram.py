"""The experimental cross variogram, from plain ones: γ_zy = (γ of z + y, less γ of z − y) / 4."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...execution import Job
from ...spatial.samples import Samples
from ...spatial.trend import detrended
from ...variography.coregionalization import Coregionalization
from ...variography.experimental import Experimental, experimental_variogram, paired_values
from ...variography.lags import Lags
from ...variography.transforms import Transform
from ...wording import counted
from .fit import at_wells
from .secondary import Secondary
from .settings import settled_model

_FEWEST_SHARED = 10  # places


@dataclass(frozen=True, eq=False)
class CrossVariogram:
    """Three variograms of the same pairs, whose places have the (2, n) `values`. The cross's `variance` is their
    covariance. If they share too few places, the secondary there `is_kriged`."""

    primary: Experimental
    secondary: Experimental
    cross: Experimental
    values: Floats
    is_kriged: bool
    model: Coregionalization

    def table(self) -> pd.DataFrame:
        own = {"gamma_primary": self.primary.table()["gamma"], "gamma_secondary": self.secondary.table()["gamma"]}
        return self.cross.table().assign(**own)


def cross_variogram(primary: Samples, secondary: Secondary, lags: Lags, job: Job) -> CrossVariogram:
    """A transform or a cutoff applies to the primary, and a trend is taken from both."""
    fitting, pairing = job.split(2, 1)
    primary = paired_values(primary, lags)
    if lags.detrend:
        raster = secondary.raster and replace(secondary.raster, survey=detrended(secondary.raster.survey, lags.detrend))
        secondary = Secondary(detrended(secondary.samples, lags.detrend), raster)
    model, name = settled_model(None, primary, secondary, fitting), secondary.samples.field
    wells, rows = secondary.shared_with(primary)
    if is_kriged := len(wells) < min(_FEWEST_SHARED, len(primary)):
        job.warn(
            f"The two variables share {counted(len(wells), 'place')}, too few to pair, so the table takes {name} as "
            "kriged at the wells. That smooths it, and lowers its γ. The model does not use the table."
        )
        other = at_wells(primary, secondary, model.secondary, pairing)
    else:
        primary, other = primary.take(wells), secondary.samples.values[rows]
    plain, steps = replace(lags, transform=Transform.NONE, cutoff=None, detrend=0), pairing.split(1, 1, 1, 1)
    own, factor = primary.values, float(primary.values.std() / other.std()) if np.ptp(other) else 1.0
    factor = factor or 1.0
    first, second, summed, less = (
        experimental_variogram(primary.with_values(values), plain, step)
        for values, step in zip((own, other, own + factor * other, own - factor * other), steps)
    )
    curves = tuple(replace(a, gamma=(a.gamma - b.gamma) / (4 * factor)) for a, b in zip(summed.curves, less.curves))
    cross = Experimental(curves, float(np.cov(own, other)[0, 1]), first.dim, f"{primary.field} × {name}")
    return CrossVariogram(first, replace(second, field=name), cross, np.array([own, other]), is_kriged, model)
