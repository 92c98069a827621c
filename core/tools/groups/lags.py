"""The lags group."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..base import Call, Form
from . import model

if TYPE_CHECKING:
    from ...spatial.samples import Samples
    from ...variography.lags import Lags


def declare(form: Form) -> None:
    form = form.under("Lags")
    declare_size(form)
    form.distance(
        "LAG_TOLERANCE",
        "Lag tolerance",
        "With it, lag k holds the pairs within this distance of k lags. Unset, it holds those from k − 1 to k lags.",
        advanced=True,
    )
    form.numbers(
        "AZIMUTHS", "Azimuths", "Degrees from north, such as 0, 45, 90, 135. Empty means all directions as one."
    )
    _angle(form, "ANGLE_TOLERANCE", "Angle tolerance", "Degrees that a pair may stray from its azimuth.", 22.5)
    form.distance("BANDWIDTH", "Bandwidth", "How far a pair may stray sideways from its direction.", advanced=True)
    form.number(
        "DIP",
        "Dip (3D)",
        "Degrees below horizontal along each azimuth: 90 is down the wells. Unset, azimuths are horizontal.",
        minimum=-90,
        maximum=90,
        advanced=True,
    )
    _angle(form, "DIP_TOLERANCE", "Dip tolerance (3D)", "Degrees above or below the dip. Unset, the angle tolerance.")
    declare_pairing(form, "How far a pair may stray above or below its direction. Unset, the bandwidth.")


def _angle(form: Form, name: str, label: str, tip: str, default: float | None = None) -> None:
    form.number(name, label, tip, default, minimum=0, maximum=90, advanced=True)


def declare_size(form: Form) -> None:
    form = form.under("Lags")
    form.distance("LAG", "Lag", "The step between distances. Unset, the lags reach a third to half across the wells.")
    form.number("LAG_COUNT", "Number of lags", "Unset, up to 15, or as LAG needs.", minimum=1, integer=True)


def declare_pairing(form: Form, vertical_tip: str) -> None:
    """Which pairs count, and what is done to their values."""
    form = form.under("Lags")
    form.distance("VERTICAL_BANDWIDTH", "Vertical bandwidth (3D)", vertical_tip, advanced=True)
    form.number(
        "MIN_PAIRS", "Fewest pairs", "A lag with fewer pairs is left out.", 1, minimum=0, integer=True, advanced=True
    )
    form.number(
        "MAX_SAMPLES",
        "Most samples to pair",
        "Pair only this many, taken at random, for a quick look at a large layer. Unset, all.",
        minimum=2,
        integer=True,
        advanced=True,
    )
    form.choice(
        "ESTIMATOR",
        "Estimator",
        "Cressie–Hawkins is less swayed by a few extreme values.",
        ["Classical", "Cressie–Hawkins"],
        advanced=True,
    )
    form.choice(
        "TRANSFORM",
        "Transform",
        "The natural logarithm or normal scores steady the variogram of a skewed field, such as permeability. "
        + model.AUTOMATIC,
        model.TRANSFORMS,
    )
    form.number(
        "CUTOFF",
        "Indicator cutoff",
        "Use 1 where the value is at most this, else 0. It is in the field's unit, and replaces the transform.",
        advanced=True,
    )
    form.choice(
        "DETREND",
        "Remove a trend",
        "Use what a polynomial in the coordinates leaves of the values.",
        ["None", "Linear", "Quadratic"],
        advanced=True,
    )


def read(call: Call) -> Lags:
    from ...variography.lags import Lags
    from ...variography.transforms import Transform

    return Lags(
        lag=call["LAG"],
        count=call["LAG_COUNT"],
        tolerance=call["LAG_TOLERANCE"],
        min_pairs=call["MIN_PAIRS"],
        azimuths=call.numbers("AZIMUTHS", "azimuths"),
        angle_tolerance=Lags.angle_tolerance if call["ANGLE_TOLERANCE"] is None else call["ANGLE_TOLERANCE"],
        bandwidth=call["BANDWIDTH"],
        dip=call["DIP"],
        dip_tolerance=call["DIP_TOLERANCE"],
        vertical_bandwidth=call["VERTICAL_BANDWIDTH"],
        robust=call.choice("ESTIMATOR", [False, True]),
        transform=model.read_transform(call) or Transform.NONE,
        cutoff=call["CUTOFF"],
        detrend=call.choice("DETREND", [0, 1, 2]),
        most_samples=call["MAX_SAMPLES"],
    )


def settled(call: Call, lags: Lags, samples: Samples, advise: bool = False) -> Lags:
    """The lags with an automatic TRANSFORM chosen. With `advise`, the log names one that would serve better."""
    asked = model.read_transform(call)
    if lags.cutoff is not None or not (asked is None or advise):
        return lags
    from ...interpolation.transform_choice import settle_transform

    return replace(lags, transform=settle_transform(asked, samples, call.job, lags.detrend))
