"""Angles as a field book has them: a bearing such as N36E, and a dip with its side, such as 45SE."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..arrays import Floats

_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_COMPASS = {name: 22.5 * place for place, name in enumerate(_POINTS)}
_ANGLE = r"(\d{1,3}(?:[.,]\d+)?)"
_MARKS = re.compile(r"[\s°º˚]|DEG(?:REES?)?")


def _bare(cell: object) -> str:
    return _MARKS.sub("", cell.upper()) if isinstance(cell, str) else ""


def _angle(text: str) -> float:
    return float(text.replace(",", "."))


def bearing(text: str) -> float | None:
    """Degrees clockwise from north, or None for any other text.

    >>> [bearing(text) for text in ("N36E", "s 10° w", "N130", "NW-SE", "ESE", "S100E")]
    [36.0, 190.0, 130.0, 315.0, 112.5, None]
    """
    bare = _bare(text)
    if found := re.fullmatch(f"([NS]){_ANGLE}([EW]?)", bare):
        pole, angle, turn = found[1], _angle(found[2]), found[3]
        if pole == "N" and turn != "W":  # which in much of Europe goes on round the compass
            return angle if angle <= 360 else None
        if not turn or angle > 90:
            return None
        return 360 - angle if pole == "N" else 180 + angle * (1 if turn == "W" else -1)
    first, _, second = bare.partition("-")
    is_line = not second or abs(_COMPASS.get(first, np.nan) - _COMPASS.get(second, np.nan)) == 180
    return _COMPASS.get(first) if is_line else None


def _sided(text: str) -> tuple[float | None, float | None]:
    """A dip and the bearing of its side, which may stand before or after it."""
    found = re.fullmatch(f"([NESW]*){_ANGLE}([NESW]*)", _bare(text))
    if not found or (found[1] and found[3]) or found[1] + found[3] not in ("", *_COMPASS):
        return None, None
    return _angle(found[2]), _COMPASS.get(found[1] + found[3])


def _each(column: pd.Series, read: Callable[[str], float | None]) -> Floats:
    """What `read` makes of each text that has a letter or a degree sign, and NaN for the rest."""
    if column.dtype.kind in "biuf":
        return np.full(len(column), np.nan)
    codes, distinct = pd.factorize(column.map(lambda cell: cell if isinstance(cell, str) else ""))
    return np.array([read(text) if re.search(r"[^\d\s.,+-]", text) else None for text in distinct], dtype=float)[codes]


def _filled(column: pd.Series, values: Floats) -> pd.Series:
    if np.isnan(values).all():
        return column
    return pd.Series(
        np.where(np.isnan(values), column.to_numpy(dtype=object), values), column.index, object, column.name
    )


def with_bearings(column: pd.Series) -> tuple[pd.Series, int]:
    """The column with its bearings as numbers, and how many there were."""
    bearings = _each(column, bearing)
    plain = _each(column, lambda text: _angle(bare) if re.fullmatch(_ANGLE, bare := _bare(text)) else None)
    return _filled(column, np.fmin(bearings, plain)), int(np.isfinite(bearings).sum())


def without_sides(column: pd.Series) -> tuple[pd.Series, Floats]:
    """The column of dips less their letters, and the bearing of those, or NaN."""
    return _filled(column, _each(column, lambda text: _sided(text)[0])), _each(column, lambda text: _sided(text)[1])


def compass_points(column: pd.Series) -> Floats | None:
    """The bearings of a column that holds nothing but letters such as SE, and NaN for its gaps."""
    points = _each(column, lambda text: _COMPASS.get(_bare(text)))
    has_digit = column.astype(str).str.contains(r"\d").any()
    return None if has_digit or np.isnan(points).all() else points
