"""Sets of traces, as ranges of strike, and what each set holds."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import ndimage

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..execution import Job
from ..spatial.domain import Domain
from ..wording import counted
from .density import saddles
from .orientations import wrapped
from .topology import Topology
from .traces import Traces

_WIDTH = 7.0  # degrees
_LEAST_RISE = 3.0  # standard deviations
_HIGHEST_SADDLE = 0.75  # of the peak
_SLIVER = 0.25  # of a cell


def trace_table(traces: Traces, network: Topology, count: int, job: Job) -> pd.DataFrame:
    """A row for each trace within the boundary, indexed by its number: set, strike, length inside, and whether cut."""
    lengths = np.bincount(network.sources, network.pieces.lengths, len(traces))
    table = pd.DataFrame({"strike": traces.strikes, "length": lengths, "cut": 1 * network.is_cut})[lengths > 0]
    table.insert(0, "set", strike_sets(table["strike"].to_numpy(), table["length"].to_numpy(), count, job))
    return table


def strike_sets(strikes: Floats, lengths: Floats, count: int, job: Job) -> Ints:
    """Cut the strikes at the troughs between `count` peaks, or with 0 between the clear ones. Set 1 is the longest.

    A trace weighs as the root of its length: a few long ones would else hide every peak in their own noise.
    """
    limits.require_within(count, limits.MAX_FRACTURE_SETS, "sets", "Lower SETS, or use 0 to have it chosen.")
    degree, every = strikes.astype(int), np.arange(180)
    kernel = np.exp(-0.5 * (((every[:, None] - every + 90) % 180 - 90) / _WIDTH) ** 2)
    height = kernel @ np.bincount(degree, np.sqrt(lengths), 180)
    variance = kernel**2 @ np.bincount(degree, lengths, 180)
    passes = saddles(height, (every[:, None] + [-1, 1]) % 180)
    tops = np.array(list(passes))
    high, low = height[tops], np.maximum(list(passes.values()), height.min())
    rise = (high - low) / np.sqrt(variance[tops] * (1 + low / high))
    clear = (rise > _LEAST_RISE) & (low < _HIGHEST_SADDLE * high)
    if count > len(tops):
        raise InputError(f"SETS is {count}, but the strikes have only {counted(len(tops), 'peak')}. Lower SETS.")
    if not clear.any():
        job.warn("No strike stands out from chance, so the sets may mean little. See the rose.")
    elif not count:
        job.info(f"Chose {counted(int(clear.sum()), 'set')}, one for each clear peak of the strikes.")
    peaks = np.sort(tops[np.lexsort((-rise, ~clear))][: count or max(int(clear.sum()), 1)])
    troughs = [a + np.tile(height, 2)[a:b].argmin() for a, b in zip(peaks, np.append(peaks[1:], peaks[0] + 180))]
    codes = np.searchsorted(np.sort(np.mod(troughs, 180)), degree, "right") % len(peaks)
    return np.argsort(np.argsort(-np.bincount(codes, lengths), kind="stable"))[codes] + 1


def trace_set_table(traces: pd.DataFrame, area: float) -> pd.DataFrame:
    """A row for each set. Its strike is the mean of the doubled angles, weighted by length."""
    rows = []
    for code, own in traces.groupby("set"):
        lengths = own["length"].to_numpy()
        mean = wrapped(np.degrees(np.angle(lengths @ np.exp(2j * np.radians(own["strike"].to_numpy())))) / 2, 180.0)
        total = lengths.sum()
        rows.append((code, len(own), mean, total, np.median(lengths), lengths.max(), own["cut"].sum(), total / area))
    return pd.DataFrame(rows, columns=["set", "count", "strike", "length", "median", "longest", "cut", "p21"])


def intensity_map(pieces: Traces, domain: Domain, job: Job) -> Floats:
    """Length over area in each cell. A sliver of a cell at the boundary is pooled with its neighbours."""
    lengths, cover = pieces.length_per_cell(domain.grid, job), domain.cover()
    is_inside, is_sliver = cover > 0, cover < _SLIVER
    lengths, cover = (
        np.where(is_sliver, ndimage.convolve(values, np.ones((3, 3)), mode="constant"), values)
        for values in (lengths, cover)
    )
    return lengths / np.where(is_inside, cover, np.nan) / (domain.grid.dx * domain.grid.dy)
