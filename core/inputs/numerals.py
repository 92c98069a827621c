"""Numbers as people write them: decimal points or commas, grouped digits, percent signs and words for nothing."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

_NOTHING = frozenset(
    {
        *("", "-", "--", "---", "—", ".", "..", "?", "*", "na", "n/a", "n.a.", "<na>", "nd", "n/d", "n.d.", "nan"),
        *("-nan", "null", "none", "nil", "nodata", "no data", "missing", "unknown", "inf", "+inf", "-inf", "infinity"),
        *("-infinity", "1.#qnan", "1.#qnan0", "-1.#ind", "#n/a", "#nv", "#div/0!", "#value!", "#num!", "#null!"),
        *("#ref!", "#name?"),
    }
)
_TIDY = str.maketrans(
    {
        **dict.fromkeys("\u2212\u2013", "-"),
        **dict.fromkeys("\u00a0\u202f\u2009\u2007", " "),
        **dict.fromkeys("\u200b\u200e\u200f\ufeff", None),
        "\u2019": "'",
        **{chr(0xFF00 + code): chr(0x20 + code) for code in range(1, 0x20)},  # full-width digits and signs
    }
)
_ACCOUNTANTS_MINUS = re.compile(r"\([\d.,' ]*\d\)|[\d.,' ]*\d-")
_EXPONENT = r"(?:[ed]([+-]?\d{1,4}))?"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\3\d{{3}})*"
    return re.compile(rf"([+-]?)({grouped}|\d*)(?:[{decimal}](\d*))?{_EXPONENT}", re.ASCII)


_WITH_POINT = _pattern(".", ",")
_WITH_COMMA = _pattern(",", ".")


class Numeral(NamedTuple):
    """What a text is worth if the decimal mark is a point, and if it is a comma. None where it cannot be read so."""

    with_point: float | None
    with_comma: float | None

    @property
    def is_number(self) -> bool:
        return self.with_point is not None or self.with_comma is not None

    @property
    def is_ambiguous(self) -> bool:
        return None not in self and self.with_point != self.with_comma


def _tidy(text: str) -> str:
    # A spreadsheet marks a number that is kept as text with a leading apostrophe.
    return text.translate(_TIDY).strip().lstrip("'").lower()


def means_nothing(text: str) -> bool:
    """Whether `text` is blank, or a usual way to write that there is no value."""
    return _tidy(text) in _NOTHING


def may_be_negative(text: str) -> bool:
    """Whether `text` is written as accountants write a negative number: (12.5) or 12.5-."""
    return bool(_ACCOUNTANTS_MINUS.fullmatch(_tidy(text)))


def _value(pattern: re.Pattern[str], text: str) -> float | None:
    match = pattern.fullmatch(text)
    if not match:
        return None
    sign, whole, group, fraction, exponent = match.groups()
    if not (whole or fraction) or (group and exponent):
        return None
    value = float(f"{sign}{whole.replace(group, '') if group else whole}.{fraction or 0}e{exponent or 0}")
    return value if math.isfinite(value) else math.inf


def read_numeral(text: str) -> Numeral:
    """
    >>> tuple(read_numeral("0,217")), tuple(read_numeral("1,234")), tuple(read_numeral("<0.1"))
    ((None, 0.217), (1234.0, 1.234), (None, None))
    """
    text = _tidy(text).removesuffix("%").rstrip()
    return Numeral(_value(_WITH_POINT, text), _value(_WITH_COMMA, text))


def decimal_marks(numerals: Iterable[Numeral]) -> set[str]:
    """The decimal marks that these numerals prove: 0.25 and 6,421,096 prove a point, and 1,234 proves nothing."""
    return {"." if n.with_comma is None else "," for n in numerals if n.is_number and None in n}
