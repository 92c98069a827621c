"""Lines of text become rows of cells, whichever separator they use."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ..errors import InputError
from ..inputs.numerals import may_be_negative, read_numeral

Row = tuple[int, list[str]]  # the line number, and the cells

SPACES = " "
_SAMPLE = 300
_QUOTED = re.compile(r'"[^"]*"')
_PADDED = re.compile(r"[,;|] *\t|\t *[,;|](?!\d)")
_UNIT = re.compile(r"[(\[]\D.*[)\]]|m|ft|feet|metres?|meters?|%|-|md|frac|fraction|v/v|deg|units?|", re.IGNORECASE)


def is_units(cells: Sequence[str]) -> bool:
    return all(map(_UNIT.fullmatch, cells))


def is_number(cell: str) -> bool:
    return read_numeral(cell).is_number or may_be_negative(cell)


def split_rows(lines: Sequence[str], separator: str, source: str, first: int = 1) -> Iterator[Row]:
    """Each row that holds something, with its line number. `first` is the number of `lines[0]`."""
    feed = ((" ".join(line.split()) if separator == SPACES else line) + "\n" for line in lines)
    reader = csv.reader(feed, delimiter=separator, skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            # A quote that is never closed swallows the rows after it, with their separators.
            if first + reader.line_num > number + 1 and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error
            cells = list(map(str.strip, cells))
            if any(cells):
                yield number, cells
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"Line {number} of {source} opens a quote that it does not close. Remove the quote."
        ) from error


def _holds_rows(cell: str, separator: str) -> bool:
    return any(sum(map(is_number, line.split(separator))) >= 2 for line in cell.split("\n")[1:])


def find_separator(lines: Sequence[str]) -> str:
    """The separator of the lines that hold numbers. A comma comes late, since it may be a decimal mark."""
    sample = [_QUOTED.sub("0", line) for line in lines[:_SAMPLE] if line.strip() and not line.startswith("#")]
    sample = [line for line in sample if len(re.findall(r"\d+|nan", line[:500], re.IGNORECASE)) >= 2] or sample
    # Titles come first, so the later lines are the surer guide.
    sample = sample[(len(sample) + 1) // 3 :]

    def mostly(count: int) -> bool:
        return count > 0.6 * len(sample)

    def parts_numbers(separator: str) -> bool:
        return mostly(
            sum(any(map(is_number, cells[:50])) for line in sample if len(cells := line.split(separator)) > 1)
        )

    if parts_numbers("\t") and not mostly(sum(bool(_PADDED.search(line)) for line in sample)):
        return SPACES if _tabs_only_align(sample) else "\t"
    for separator in ";|":
        if parts_numbers(separator):
            return separator
    if mostly(sum("," in line for line in sample)) and not mostly(sum(map(_has_decimal_commas, sample))):
        return ","
    return SPACES


def _has_decimal_commas(line: str) -> bool:
    """Whether spaces part the line into numbers that account for all of its commas."""
    words = line.split()[:50]
    return sum(map(is_number, words)) >= 2 and all(is_number(w) and w[-1] != "," for w in words if "," in w)


def _tabs_only_align(sample: list[str]) -> bool:
    """Whether tabs stand in for runs of spaces, as in a table lined up in an editor."""
    by_tabs = Counter(line.count("\t") for line in sample)
    by_spaces = Counter(len(line.split()) for line in sample)
    crowded = any(
        not is_number(cell) and len(words := cell.split()) > 1 and all(map(is_number, words))
        for line in sample
        for cell in line.split("\t")[:50]
    )
    return crowded or (len(by_spaces) == 1 and len(by_tabs) > 1)
