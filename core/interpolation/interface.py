"""The shape that every interpolator has. Gridding and cross-validation are written once against it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Protocol

from ..arrays import Floats, Ints
from ..execution import Job
from ..spatial.samples import Samples

# Whether the targets are the cells of a map. Their values may then be off by 1e-6 of the field's standard deviation.
ON_CELLS = ContextVar("on_cells", default=False)


@dataclass(frozen=True, eq=False)
class Prediction:
    """Values at m targets: (m,), or (bands, m) from a surface with several bands. NaN means no estimate.

    `error` is a standard deviation. `notes` counts what the user must hear of, as `Job.warn_counted` takes it.
    """

    estimate: Floats
    error: Floats | None = None
    notes: Mapping[str, int] = field(default_factory=dict)


class Surface:
    """A fitted interpolator. It is read-only, so threads share it, and it can be sent to another process."""

    bands: int = 1
    tile: int = 32  # `predict` is fastest on a compact patch of about this many targets a side

    def predict(self, targets: Floats, error: bool = False) -> Prediction:
        """Estimate at (m, dim) targets, with the error if it is asked for and the method has one."""
        raise NotImplementedError

    def leave_one_out(self, job: Job) -> Prediction | None:
        """Each sample as predicted from the others, or None if there is no quicker way than refitting."""
        return None

    def leave_groups_out(self, groups: Sequence[Ints], job: Job) -> Prediction | None:
        """As `leave_one_out`, for groups that together hold each sample once."""
        return None


class Interpolator(Protocol):
    """A method with its settings."""

    def fit(self, samples: Samples, job: Job) -> Surface:
        """Prepare to predict, and log whatever is decided for the user."""
