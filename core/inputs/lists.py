"""A list of numbers in one text. A comma may part two numbers or be a decimal mark, so the list is judged whole."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

from ..errors import InputError
from ..execution import Job
from ..wording import counted
from .numerals import decimal_marks, read_numeral

Numbers = tuple[float, ...]

_SEPARATORS = re.compile(r"[;\s]+|,(?!\d)|(?<!\d),")  # all but a comma between two digits
_SPACED_THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?\s*")
_DOTTED_THOUSANDS = re.compile(r"([1-9]\d\d )+([1-9]\.\d{3} )+")  # 950 987 1.002
_LEADING_ZERO = re.compile(r"(?<![\d.])\d+,0\d")  # 0,05 and 1,000


def read_list(text: str, name: str, job: Job, kind: str = "values") -> Numbers:
    """The numbers of the parameter `name`. `kind` is values, azimuths or shares, which settles some doubts.

    >>> read_list("2,5; 6,4", "CUTOFFS", Job()), read_list("0,45,90", "AZIMUTHS", Job(), "azimuths")
    ((2.5, 6.4), (0.0, 45.0, 90.0))
    """
    return _read(text, name, job, _add_up if kind == "shares" else lambda _: False, kind == "azimuths")


def read_exactly(text: str, name: str, job: Job, count: int, example: str) -> Numbers:
    """`count` numbers, such as the ends of a range.

    >>> [read_exactly(text, "BO_RANGE", Job(), 2, "its ends") for text in ("985,995", "1,2 1,4")]
    [(985.0, 995.0), (1.2, 1.4)]
    """
    values = _read(text, name, job, lambda values: len(values) == count, False)
    if len(values) != count:
        raise InputError(f"{name} is '{text[:60]}', and needs {count} numbers. Give {example}.")
    return values


def _add_up(shares: Numbers) -> bool:
    return any(abs(sum(shares) / whole - 1) <= 0.0201 for whole in (1, 100))


def _read(text: str, name: str, job: Job, is_settled: Callable[[Numbers], bool], are_azimuths: bool) -> Numbers:
    shown, text = f"{name} is '{text[:60]}'", text.strip().lstrip("[(").rstrip("])")
    words = [word for word in _SEPARATORS.split(text) if word]
    parts = [part for word in words for part in word.split(",")]
    apart = tuple(map(_plain, parts))
    if not all(map(math.isfinite, apart)):
        raise InputError(f"{shown}. Give numbers with semicolons between them, such as 0.5; 10; 45.")
    ambiguous = InputError(
        f"{shown}, which is ambiguous. Write each number with a decimal point and no separator between thousands, "
        "and put semicolons between the numbers, such as 2.5; 10; 1500."
    )
    if not are_azimuths and _may_have_thousands(text, parts):
        raise ambiguous
    if len(parts) == len(words):
        return apart

    # The reading with decimal commas, unless a point rules it out, or each comma could as well part thousands.
    numerals = [read_numeral(word) for word in words]
    joined = tuple(numeral.with_comma for numeral in numerals if numeral.with_comma is not None)
    can_join = "." not in text and len(joined) == len(words)
    has_semicolons = ";" in text and all(word.count(",") < 2 for word in words)
    can_part = not has_semicolons and (are_azimuths or not _LEADING_ZERO.search(text))
    if can_part and not (can_join and is_settled(joined)):
        if is_settled(apart):
            return apart
        if _are_parted_by_commas(words, apart, are_azimuths):
            if can_join and len(words) == 1 and not are_azimuths:
                job.warn(f"{shown}, and is read as two numbers. For one number, write {joined[0]:.10g}.")
            return apart
    is_spaced = len(words) > 1 and not re.search(r",\s", text)
    if not (can_join and decimal_marks(numerals) and (is_settled(joined) or is_spaced or not can_part)):
        raise ambiguous
    found = "; ".join(f"{value:.10g}" for value in joined)
    job.info(f"{name} is read with decimal commas, as {counted(len(joined), 'number')}: {found}.")
    return joined


def _plain(part: str) -> float:
    try:
        return float(part.replace("\u2212", "-"))
    except ValueError:
        return math.nan


def _may_have_thousands(text: str, parts: Sequence[str]) -> bool:
    """Whether a space or a point may stand between thousands, as in 1 500; 2 500."""
    items = re.split(r";|,\s", text)
    spaced = [item for item in items if _SPACED_THOUSANDS.fullmatch(item)]
    if any(re.search(r"\s0\d\d", item.strip()) for item in spaced) or len(spaced) > 1 or (spaced and ";" in text):
        return True
    return bool(_DOTTED_THOUSANDS.fullmatch(" ".join([*parts, ""])))


def _are_parted_by_commas(words: Sequence[str], apart: Numbers, are_azimuths: bool) -> bool:
    """Whether each comma between digits is best taken to part two numbers."""
    groups = [word.split(",") for word in words]
    pairs = [pair for group in groups for pair in zip(group, group[1:])]
    is_ordered = len(set(apart)) == len(apart) and list(apart) in (sorted(apart), sorted(apart, reverse=True))
    if (is_ordered and max(map(len, groups)) > 2) or all("." in word for word in words if "," in word):
        return True
    if are_azimuths:  # these come in any order, and seldom with more than one decimal
        return not any(len(after) == 1 and after != "0" for _, after in pairs)
    return (is_ordered or len(words) == 1) and not any(_looks_like_one_number(*pair) for pair in pairs)


def _looks_like_one_number(before: str, after: str) -> bool:
    """2,5 and 0,25 and 1,500 do. 5,10 and 12,15 and 0.5,10 do not."""
    whole = before.lstrip("+-")
    if "." in before + after:
        return False
    is_round, are_alike = after.endswith("0"), 2 <= len(whole) <= len(after)
    return whole == "0" or len(after) > len(whole) + 1 or not (is_round or are_alike)
