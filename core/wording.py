"""Phrases that messages share."""

from __future__ import annotations

import math
from collections.abc import Iterable


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "well"), counted(1200, "well")
    ('1 well', '1,200 wells')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 10) -> str:
    """
    >>> listed("ABCD", most=2)
    'A, B and 2 more'
    """
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def number(value: float, digits: int = 4) -> str:
    """A number for people: at least `digits` significant digits, and no exponent at everyday sizes.

    >>> number(5411319.4), number(0.0012345678), number(25.0)
    ('5,411,319', '0.001235', '25')
    """
    if math.isfinite(value) and 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def short_count(count: int) -> str:
    """A count in a few characters, for a label.

    >>> short_count(25_400)
    '25k'
    """
    return f"{count / 1e6:.1f}M" if count >= 1e6 else f"{count / 1e3:.0f}k" if count >= 1e4 else str(count)
