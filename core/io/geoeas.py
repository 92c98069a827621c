"""The Geo-EAS header, which GSLIB, SGeMS and JeoStat share: a title, a count, and a line naming each variable."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .columns import unique_names
from .separators import is_number

_SEARCHED_LINES = 20
_SEPARATORS = re.compile(r"[\s,;]+")


@dataclass(frozen=True)
class GeoEasHeader:
    """`extras` are the numbers after the count, where GSLIB puts a grid's size. `length` is in lines."""

    title: str
    extras: tuple[float, ...]
    names: list[str]
    length: int


def _bare(line: str) -> str:
    """A line without the empty cells and quotes that a spreadsheet adds."""
    return line.strip().rstrip(",;\t ").strip('"')


def _is_data(line: str) -> bool:
    cells = [cell.strip('"') for cell in _SEPARATORS.split(_bare(line))[:50]]
    numbers = sum(is_number(cell) or cell.lower() == "nan" for cell in cells)
    return numbers == len(cells) or (numbers >= 2 and 2 * numbers >= len(cells))


def find_header(lines: Sequence[str]) -> GeoEasHeader | None:
    """The header, if the lines begin with one."""
    for place, line in enumerate(lines[:_SEARCHED_LINES]):
        count, *extras = _bare(line).split() or [""]
        if not re.fullmatch(r"[1-9][0-9]{0,3}", count):
            continue
        labels: list[str] = []
        end = place + 1
        while end < len(lines) and len(labels) < int(count) and not _is_data(lines[end]):
            labels += filter(None, [_bare(lines[end])])
            end += 1
        following = next((line for line in lines[end : end + _SEARCHED_LINES] if _bare(line)), None)
        if len(labels) < int(count) or (following and not re.search(r"\d|nan", following, re.IGNORECASE)):
            continue
        if extras and following and int(count) not in (1, len(following.split()), following.count(",") + 1):
            continue
        title = next((_bare(line) for line in reversed(lines[:place]) if _bare(line)), "")
        return GeoEasHeader(title, leading_numbers(" ".join(extras)), _names(labels), end)
    return None


def leading_numbers(text: str) -> tuple[float, ...]:
    numbers = []
    for word in text.split():
        if not re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?", word):
            break
        numbers.append(float(word))
    return tuple(numbers)


def _names(labels: list[str]) -> list[str]:
    """Each variable's name, without the unit and the description that may follow it, unless names then clash."""
    short = []
    for label in labels:
        head, *description = re.split(r"\t|\s{2,}|,", label)
        words = head.split()
        short.append(words[0] if description and len(words) == 2 else head)
    return unique_names(short if len({name.casefold() for name in short}) == len(short) else labels)


def header_text(title: str, names: Sequence[str]) -> str:
    lines = [title, str(len(names)), *(name.replace(",", " ") for name in names)]
    lines = [" ".join(line.split()) for line in lines]
    # A name that reads as numbers would be taken for the first row.
    lines[2:] = [f"v_{line.replace(' ', '_')}" if not line or _is_data(line) else line for line in lines[2:]]
    return "\n".join(lines) + "\n"


def missing_marker(values: Floats) -> float:
    """GSLIB's usual -999, unless it could pass for one of `values`."""
    return -1e30 if np.any(values < 0) else -999.0
