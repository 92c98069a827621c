"""Oriented ellipses and ellipsoids, as variograms and searches use them."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats


def axes(azimuth: float, dip: float = 0.0, rake: float = 0.0) -> Floats:
    """Rows of unit vectors (east, north, up) along the major, the minor and the third axis.

    The major axis points along `azimuth` and descends by `dip`. A positive `rake` turns the other two about it,
    lifting the side to its left.
    """
    a, d, r = (math.radians(angle) for angle in (azimuth, dip, rake))
    major = np.array([math.sin(a) * math.cos(d), math.cos(a) * math.cos(d), -math.sin(d)])
    left = np.array([-math.cos(a), math.sin(a), 0.0])
    up = np.array([math.sin(a) * math.sin(d), math.cos(a) * math.sin(d), math.cos(d)])
    return np.array([major, math.cos(r) * left + math.sin(r) * up, math.cos(r) * up - math.sin(r) * left])


def stretch(
    dim: int, minor_ratio: float, vertical_ratio: float, azimuth: float, dip: float = 0.0, rake: float = 0.0
) -> Floats:
    """The matrix M for which `|lag @ M|` is the equivalent distance along the major axis.

    The ratios are the other axes' lengths over the major one's. In 2D this is the ellipsoid's horizontal slice.
    """
    if dim == 2 and not (dip or rake):  # the usual case, which a fit asks for thousands of times
        sin, cos = math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))
        return np.array([[sin, -cos / minor_ratio], [cos, sin / minor_ratio]])
    matrix = (axes(azimuth, dip, rake).T / np.array([1.0, minor_ratio, vertical_ratio]))[:dim]
    return matrix[:, :2] if dim == 2 and not matrix[:, 2].any() else matrix
