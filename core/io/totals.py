"""The sums and means that a spreadsheet has under its table, which would pass for wells."""

from __future__ import annotations

import re

from ..execution import Job
from ..inputs.numerals import read_numeral
from ..wording import listed
from .separators import Row, is_number

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|somme|suma|итого|mean|average|avg|moyenne|mittelwert|promedio|среднее"
    r"|median|min|minimum|max|maximum|count|std?\.? ?dev\.?|standard deviation):?",
    re.IGNORECASE,
)


def without_totals(rows: list[Row], numeric: list[int], source: str, job: Job) -> list[Row]:
    """Drop them from the end. Higher up they are only named, since Total is also an operator."""
    while len(rows) > 2 and (_is_labelled_summary(rows) or _is_sum(rows, numeric)):
        job.warn(f"{source}: line {rows[-1][0]} sums up the rows above it, and is skipped.")
        rows = rows[:-1]
    labelled = [number for number, cells in job.checked(rows, 20_000) if _SUMMARY.fullmatch(cells[0])]
    if 0 < len(labelled) <= len(rows) / 2:
        job.warn(f"{source}: line {listed(labelled)} may sum up other rows, but is read as data. If so, delete it.")
    return rows


def _is_labelled_summary(rows: list[Row]) -> bool:
    place, label = next((place, cell) for place, cell in enumerate([*rows[-1][1], "?"]) if cell)
    return bool(_SUMMARY.fullmatch(label)) and not any(cells[place] == label for _, cells in rows[:-1])


def _is_sum(rows: list[Row], numeric: list[int]) -> bool:
    """Whether the last row is the sum of the others in every column that it fills."""
    filled = [place for place in numeric if place < len(rows[-1][1]) and is_number(rows[-1][1][place])]
    if not 6 <= len(rows) <= 5_000 or len(filled) < 2:
        return False
    for place in filled:
        numerals = (read_numeral(cells[place]) for _, cells in rows)
        *parts, total = (numeral.with_point or numeral.with_comma or 0.0 for numeral in numerals)
        if len(set(parts)) < 4 or not abs(sum(parts) - total) < 1e-6 * abs(total):
            return False
    return True
