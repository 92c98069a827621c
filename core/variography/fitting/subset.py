"""Which samples a likelihood judges, and in what order.

No model is right at every scale. Among dense picks on lines nearly all lags are short, and a fit to them serves the
gaps between the lines badly, though the map is nearly all gaps.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Ints
from ...spatial.samples import Samples
from ...spatial.thinning import Gaps, farthest_first
from ..pairs import shuffled_order

_APART = 2.5  # typical gaps, between the even samples. Lines are 4 apart.
_EVEN = (160, 800)  # the fewest and the most of them
_CLOSE = 0.2  # samples for each even one, which show the nugget


def judged(samples: Samples) -> Ints:
    """All samples, shuffled; or if they leave wide gaps in a map, an even cover and then a few closer ones."""
    order = shuffled_order(samples.coords)
    if samples.map_dim == 3 or len(order) <= 2 * _EVEN[0]:
        return order
    gaps, points = Gaps.of(samples), samples.coords[order]
    if not gaps.are_wide:
        return order
    even, apart = farthest_first(points, _EVEN[1])
    even = even[: max(_EVEN[0], np.count_nonzero(apart > _APART * gaps.width))]
    chosen = np.append(even, np.setdiff1d(np.arange(len(points)), even)[: int(_CLOSE * len(even))])
    return order[chosen] if np.ptp(samples.values[order[chosen]]) else order
