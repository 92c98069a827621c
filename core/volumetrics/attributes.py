"""Maps, such as seismic attributes, that a zone's porosity or net-to-gross follows between the wells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..execution import Job
from ..interpolation.cokriging.benefit import drift_gain
from ..wording import counted
from .zones import LABELS, Drift, WellZone, require_cover

_FEWEST = 4  # wells: a mean and a slope take two, and a variogram the rest


def guided(zone: WellZone, name: str, attribute: Drift, parameter: str, job: Job) -> WellZone:
    """The zone with `attribute` as the external drift of a property. The log says what that gains."""
    label, wells = LABELS[name], zone.sampled.get(name)
    if wells is None:
        raise InputError(f"{parameter} is scaled to the wells' {label}, which is a constant. Choose a field for it.")
    require_cover(attribute, wells, parameter)
    values = attribute(wells.coords)
    if len(wells) < _FEWEST or not np.ptp(wells.values) or not np.ptp(values):
        job.warn(f"{parameter} is not used: it takes {_FEWEST} wells among which both it and {label} vary.")
        return zone
    said = f"The {label} follows {parameter}, with a correlation of {np.corrcoef(values, wells.values)[0, 1]:.2f}."
    if (gain := drift_gain(wells, attribute, job)) is None:
        job.warn(f"{said} There are too few wells to test by cross-validation whether it helps.")
    else:
        said += f" With {counted(gain.units, 'well')} left out in turn, the RMSE is {gain}."
        if gain.is_clear():
            job.info(said)
        else:
            job.warn(f"{said} It does not clearly help, so the map may do as well without it.")
    return replace(zone, attributes={**zone.attributes, name: attribute})
