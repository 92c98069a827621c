"""Tables that are lined up with spaces, where a cell may be blank or hold several words."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..execution import Job
from ..wording import counted, listed
from .separators import Row, is_number, is_units

Spans = list[tuple[int, int]]  # each column's first character, and the one after its last

_RULER = re.compile(r"(?=.*[-=_]{3})[\s#]*[-=_]+(?:\s+[-=_]+)+\s*")  # shorter dashes are units, or blanks
_WORD = re.compile(r"\S+")
_DIGITS = re.compile(r"[-+]?[\d.,]*\d[.,]?(?:[eE][-+]?\d+)?")
_SEARCHED = 300


def read_ruled(lines: Sequence[str], source: str, job: Job) -> tuple[list[str], list[Row]] | None:
    """The names and rows of a table with a run of dashes under each name. The header may come again."""
    if not any(map(_RULER.fullmatch, lines[:_SEARCHED])):
        return None
    lines = [line.expandtabs() for line in lines]
    blocks: list[tuple[int, int, Spans, list[str]]] = []  # the header's line, the ruler's, the columns, their names
    for place, line in enumerate(lines):
        if _RULER.fullmatch(line):
            spans = [match.span() for match in re.finditer("[-=_]+", line)]
            above = [n for n in range(place - 1, max(place - 5, -1), -1) if lines[n].strip()]
            above = above[1:] if len(above) > 1 and is_units(lines[above[0]].split()) else above
            names = _cells(lines[above[0]].replace("#", " ", lines[above[0]][0] == "#"), spans)[0] if above else []
            if sum(map(bool, names)) > len(spans) / 2 and not any(map(is_number, names)):
                blocks.append((above[0], place, spans, names))
    if not blocks:
        return None
    names, found = blocks[0][3], []
    for (header, ruler, spans, again), end in zip(blocks, [*(block[0] for block in blocks[1:]), len(lines)]):
        if again != names:
            raise InputError(
                f"Line {header + 1} of {source} starts a second table, whose columns differ from the first's. Give "
                "them one header, or a file each."
            )
        found += _split(lines, ruler + 1, end, spans, job)
    rows = _data(found, len(names), source, job)
    return (names, rows) if rows else None


def read_aligned(lines: Sequence[str], source: str, job: Job) -> tuple[list[str], list[Row]] | None:
    """The same for a table with no ruler, whose columns are what lies between the characters blank in every row."""
    first = next((n for n, line in enumerate(lines[:_SEARCHED]) if _is_row(line) and _is_row(_next(lines, n))), 0)
    above = [n for n in range(first) if len(lines[n].split()) > 1 and not is_units(lines[n].split())]
    above = [n for n in above if not _is_row(lines[n])]
    body = [line for line in lines[first:] if _is_row(line)]
    if not above or any("\t" in line or len(line) > 2000 for line in body) or len(body) < 3:
        return None
    header = lines[above[-1]].replace("#", " ", lines[above[-1]][0] == "#")
    # A file that is cut short in its last row is no table with blanks, and nor is one that is not padded.
    *others, last = ((len(line.split()), len(line.rstrip())) for line in body)
    is_cut = (last < np.min(others, axis=0)).all()
    if is_cut or not any("  " in line.strip() for line in [header, *body[:_SEARCHED]]):
        return None
    used = np.zeros(max(map(len, [header, *body])), dtype=bool)
    for line in {re.sub(r"\S", "x", line) for line in [header, *body]}:
        used[: len(line)] |= np.frombuffer(line.encode("ascii", "replace"), np.uint8) == ord("x")
    spans: Spans = []
    for start, end in np.flatnonzero(np.diff(used, prepend=False, append=False)).reshape(-1, 2).tolist():
        is_column = header[start:end].strip() and any(line[start:end].strip() for line in body)
        # The second word of a name, or of a text, has one space before it and nothing above or below it.
        if spans and not is_column and (start - spans[-1][1] == 1 or not header[start:end].strip()):
            spans[-1] = spans[-1][0], end
        else:
            spans.append((start, end))
    names = _cells(header, spans)[0]
    if len(names) < 2 or not all(names):
        return None
    try:
        rows = _data(_split(lines, above[-1] + 1, len(lines), spans, job), len(names), source, job)
    except InputError:
        return None
    return (names, rows) if len(rows) >= len(body) else None


def _next(lines: Sequence[str], place: int) -> str:
    return next((line for line in lines[place + 1 : place + 9] if line.strip()), "")


def _is_row(line: str) -> bool:
    return not line.startswith("#") and any(map(_DIGITS.fullmatch, line.split()[1:]))


def _cells(line: str, spans: Spans) -> tuple[list[str], bool]:
    """Each word goes to the column that it is under, or nearest to. Also whether every word is under just one."""
    cells: list[list[str]] = [[] for _ in spans]
    ends, fits = [end for _, end in spans], True
    for word in _WORD.finditer(line):
        start, end = word.span()
        place = min(bisect_right(ends, start), len(spans) - 1)
        if place and end <= spans[place][0] and start - ends[place - 1] < spans[place][0] - end:
            place -= 1
        fits &= place + 1 == len(spans) or end <= spans[place + 1][0]
        cells[place].append(word[0])
    return [" ".join(cell) for cell in cells], fits


def _split(lines: Sequence[str], start: int, end: int, spans: Spans, job: Job) -> list[tuple[Row, bool]]:
    found = []
    for number, line in enumerate(lines[start:end], start + 1):
        if line.strip(" -=_\f") and not re.match(r"\s*(#\s|#$|!|//)", line):
            cells, fits = _cells(line, spans)
            found.append(((number, cells), fits))
        if number % 5000 == 0:
            job.check()
    return found


def _data(found: list[tuple[Row, bool]], count: int, source: str, job: Job) -> list[Row]:
    """The rows without the titles among them. One that is out of line is refused, since its values may have shifted."""
    sample = [cells for (_, cells), _ in found[:: 1 + len(found) // 2000] if sum(map(bool, cells)) > 1]
    numeric = []
    for place in range(count):
        filled = [cells[place].split() for cells in sample if cells[place]]
        if 2 * sum(all(map(is_number, cell)) for cell in filled) > len(filled):
            numeric.append(place)
    rows, skipped, strays = [], [], []
    for (number, cells), fits in found if numeric else []:
        values = [word for place in numeric for word in cells[place].split()]
        numbers = sum(bool(_DIGITS.fullmatch(word)) or is_number(word) for word in values)
        is_crowded = any(" " in cells[place] and not is_number(cells[place]) for place in numeric)
        is_text = numbers < 2 and (not fits or is_crowded or (values and not numbers) or sum(map(bool, cells)) < 2)
        if is_text:
            skipped.append(number)
        elif not fits or is_crowded:
            strays.append(number)
        else:
            rows.append((number, cells))
    if len(strays) > len(rows):  # any dashes are an ornament, over rows that separators part
        return []
    if strays:
        raise InputError(
            f"Line {strays[0]} of {source} is out of line with the columns of its fixed-width table. Put each value "
            "under its name."
        )
    if rows:
        among = f" {counted(len(skipped), 'line')} of text among the rows: line {listed(skipped)}." if skipped else ""
        job.info(f"{source} is read as a fixed-width table.{' Skipped' * bool(skipped)}{among}")
    return rows
