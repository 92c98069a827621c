"""A well's logs, averaged over the stretches of hole that lie in a zone.

Each sample stands for a length h of hole. With n = 1 where it passes the cutoffs, and else 0,

    net-to-gross = Σ n h / Σ h        porosity = Σ n h φ / Σ n h        Sw = Σ n h φ Sw / Σ n h φ
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats

AVERAGES = ("porosity", "sw", "ntg", "coverage")
_PASS_ABOVE = ("porosity", "permeability")
_GAP = 5  # steps, beyond which two samples do not reach each other


@dataclass(frozen=True, eq=False)
class Log:
    """`md` rises, in metres. `curves` are those that the well has of porosity, sw, vsh and permeability."""

    md: Floats
    curves: Mapping[str, Floats]

    def lengths_within(self, stretches: Sequence[tuple[float, float]]) -> Floats:
        steps = np.diff(self.md)
        usual = float(np.median(steps)) if len(steps) else 0.0
        reach = np.concatenate([[usual], np.where(steps > _GAP * usual, usual, steps), [usual]]) / 2
        above, below = self.md - reach[:-1], self.md + reach[1:]
        lengths = np.zeros(len(self.md))
        for start, end in stretches:
            lengths += np.maximum(np.minimum(below, end) - np.maximum(above, start), 0)
        return lengths


def averages(
    log: Log, stretches: Sequence[tuple[float, float]], cutoffs: Mapping[str, float], is_wet: Bools
) -> dict[str, float]:
    """Each of `AVERAGES` that the log can give. `coverage` is the share of the stretches that was averaged.

    A sample counts if it has every curve that is logged in the zone. Where it `is_wet`, below the water contact, its
    saturation is neither averaged nor cut off, since the volumes are cut at that contact already.
    """
    lengths = log.lengths_within(stretches)
    curves = {name: values for name, values in log.curves.items() if np.isfinite(values[lengths > 0]).any()}
    if not curves or cutoffs.keys() - curves.keys():
        return {}
    for name in curves.keys() & {"porosity", "sw", *cutoffs}:
        lengths = lengths * (np.isfinite(curves[name]) | (is_wet & (name == "sw")))
    net = lengths.copy()
    for name, cutoff in cutoffs.items():
        passes = curves[name] >= cutoff if name in _PASS_ABOVE else curves[name] <= cutoff
        net *= passes | (is_wet & (name == "sw"))
    if not lengths.any():
        return {}
    # A well that ends in the zone is in it as far as its log goes.
    gross = sum(end - start if np.isfinite(end) else max(log.md[-1] - start, 0) for start, end in stretches)
    found = {"ntg": net.sum() / lengths.sum(), "coverage": lengths.sum() / max(gross, lengths.sum())}
    pores = net * np.nan_to_num(curves.get("porosity", 1.0)) * ~is_wet
    for name, weights in (("porosity", net), ("sw", pores)):
        if name in curves and weights.any():
            found[name] = np.average(np.nan_to_num(curves[name]), weights=weights)
    return {name: float(value) for name, value in found.items()}
