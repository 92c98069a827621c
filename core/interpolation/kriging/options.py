"""What defines a kriging, apart from its samples."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ...arrays import Floats
from ...spatial.samples import Samples
from ...spatial.search import Search
from ...variography.model import Model


@dataclass(frozen=True)
class KrigingOptions:
    """Ordinary kriging; simple with a `mean`; universal with a polynomial `trend` of degree 1 or 2, or a `drift`.

    `block` is the size of a cell along each axis, to estimate its mean from `discretization` points along each.
    `drift` gives an external variable at (m, dim) points, and NaN where it has none.
    """

    model: Model
    search: Search = Search()  # noqa: RUF009
    block: tuple[float, ...] | None = None
    discretization: int = 4
    mean: float | None = None
    trend: int = 0
    drift: Callable[[Floats], Floats] | None = None

    def metric(self, samples: Samples) -> Floats | None:
        """The anisotropy of the main structure, if a 3D search is left to its defaults and so measures by it.

        By plain distance, the nearest samples of logs would all lie in one or two wells.
        """
        search = self.search
        is_default = search.max_neighbors is None and search.radius is None and not search.max_per_sector
        return self.stretch(3) if samples.dim == 3 and is_default and not search.uses_all(len(samples)) else None

    def stretch(self, dim: int) -> Floats | None:
        """The anisotropy of the main structure."""
        main = max(self.model.structures, key=lambda structure: structure.variance, default=None)
        return None if main is None else main.stretch(dim)
