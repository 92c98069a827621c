"""A zone's wells beside its maps."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..spatial.samples import Samples
from .zones import WellZone, Zone

MOST_COMPARED = 2000


def picks(wells: WellZone) -> pd.DataFrame:
    """A row for each pick of the top, or for an even sample of very many: `well`, `x`, `y` and each property.

    A deviated well has its properties at other places than its top, so names join them where names are unique.
    """
    top, sampled = wells.sampled["top"], wells.sampled
    some = np.unique(np.linspace(0, len(top) - 1, min(len(top), MOST_COMPARED)).astype(np.int64))
    table = pd.DataFrame({"well": top.names_of(some), "x": top.plan[some, 0], "y": top.plan[some, 1]})
    for name, samples in sampled.items():
        by_name = all(item.names is not None and pd.Index(item.names).is_unique for item in (top, samples))
        own = pd.Series(samples.values, _keys(samples, by_name))
        table[name] = own[~own.index.duplicated()].reindex(_keys(top, by_name)[some]).to_numpy()
    return table


def _keys(samples: Samples, by_name: bool) -> pd.Index:
    return pd.Index(samples.names) if by_name else pd.MultiIndex.from_arrays(list(samples.plan.T))


def misties(zone: Zone, table: pd.DataFrame) -> pd.DataFrame:
    """The `picks` with `top_mistie` and `thickness_mistie`: the map of a cell centred on the well, less the pick."""
    places, surfaces = table[["x", "y"]].to_numpy(), zone.surfaces
    top = surfaces["top"].predict(places).estimate
    if "thickness" in surfaces:
        thickness = surfaces["thickness"].predict(places).estimate
    else:
        thickness = zone.fluids.down * (surfaces["base"].predict(places).estimate - top)
    return table.assign(
        top_mistie=top - table.top, thickness_mistie=np.maximum(thickness, 0.0) - table.get("thickness", np.nan)
    )
