"""Making a fitted model honour the picks of a top or a thickness."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..spatial.samples import Samples
from ..variography.model import Model
from ..variography.structures import Spherical

TIED = ("top", "thickness")
_MOST_PICKS = 1000  # more are seismic picks, whose nugget is their own noise
_NEGLIGIBLE = 1e-4  # of the picks' variance


def tied(model: Model, picks: Samples) -> Model:
    """The model with its nugget as a structure that ends at the wells' spacing.

    A pick is measured far better than it is predicted, so a nugget here is relief between the wells, not error. Left
    as a nugget, it makes a map that misses the picks, and can put an oil well in the water.
    """
    if not 1 < len(picks) <= _MOST_PICKS or model.nugget <= _NEGLIGIBLE * picks.values.var():
        return model
    nearest = np.median(cKDTree(picks.coords).query(picks.coords, 2)[0][:, 1])
    spacing = max(float(nearest), math.sqrt(1.5 * picks.coords.var(axis=0).sum() / len(picks)))
    relief = Spherical(float(f"{model.nugget:.6g}"), float(f"{spacing:.3g}"))
    return replace(model, nugget=0.0, structures=(*model.structures, relief))
