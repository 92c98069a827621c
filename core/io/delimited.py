"""Text tables: CSV's dialects, Geo-EAS and vendors'. A row that does not fit is refused, never shifted."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..errors import InputError
from ..execution import Job
from ..inputs.labels import LEVEL_NAMES
from ..inputs.number_columns import AmbiguousNumbers
from ..inputs.numerals import decimal_marks, means_nothing, read_numeral
from ..wording import counted, listed
from . import fixed_width, geoeas
from .columns import find_column, names_coordinates, unique_names
from .separators import SPACES, Row, find_separator, is_number, is_units, split_rows
from .terminators import is_terminator, log_terminators
from .totals import without_totals
from .vendor.formats import KNOWN_TABLES, NotRecognised, find_layout, refuse_other_kinds
from .vendor.layout import split_body

_SAMPLE = 300
_COMMENT = ("#", "!", "//", "```")


class Misfit(InputError):
    """A row has too few or too many values. `cause` says so without the remedy."""

    def __init__(self, line: int, found: int, count: int, separator: str, source: str) -> None:
        if separator == SPACES:
            remedy = (
                "Spaces separate its values, so write a marker such as -999 for a gap, and quote names with spaces."
            )
        elif found > count and separator == ",":
            remedy = "If its numbers have commas in them, put them in quotes, or save the file with semicolons."
        else:
            remedy = "Give each row one value for each column, empty ones included."
        self.line = line
        self.cause = f"Line {line} of {source} has {counted(found, 'value')} for {counted(count, 'column')}."
        super().__init__(f"{self.cause} {remedy}")


@dataclass(frozen=True, eq=False)
class TextTable:
    """Cells as text, and the line that each row is on. `decimal_comma` is whether some cell proves that mark.

    `kind` names a layout that QGIS cannot open by itself, and `texts` are the columns that it declares as text.
    """

    cells: pd.DataFrame
    lines: Ints
    source: str
    has_header: bool
    decimal_comma: bool
    may_have_decimal_comma: bool
    kind: str = ""
    texts: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    def find(self, wanted: str) -> str:
        if self.kind and wanted not in self.names:  # a script may know a vendor's columns by their places
            wanted = re.sub(r"^field_(?=\d+$)", "", wanted)
        return find_column(self.names, wanted, self.source)

    def column(self, name: str) -> pd.Series:
        """A column's text. Where it leaves its decimal mark in doubt, the rest of the file settles that."""
        column = self.cells[name]
        if not self.may_have_decimal_comma:
            return column
        doubtful = None
        for text in column.unique():
            numeral = read_numeral(text)
            if decimal_marks([numeral]):
                return column
            doubtful = text if numeral.is_ambiguous and (doubtful is None or "." in text) else doubtful
        if doubtful and "." in doubtful:
            raise AmbiguousNumbers(
                f"Field '{name}' is ambiguous: {self.source} seems to use decimal commas, so '{doubtful}' could be "
                f"{doubtful.replace('.', '')}. Use one decimal mark, and no separator between thousands."
            )
        # A fourth decimal keeps 1,250 from looking like thousands again.
        return column.str.replace(r",(\d{3})\b", r".\g<1>0", regex=True) if doubtful and self.decimal_comma else column


def parse_points(text: str, source: str, job: Job) -> TextTable:
    """A table of points, without the rows that only mark their end."""
    lines = text.split("\n")
    ends = [number for number, line in enumerate(job.checked(lines, 20_000), 1) if is_terminator(line)]
    log_terminators(len(ends), source, job)
    for number in ends:
        lines[number - 1] = ""
    return parse_table(lines, source, job)


def parse_table(lines: list[str], source: str, job: Job) -> TextTable:
    if re.match(r'\s*(\[\s*)?\{\s*"', "".join(line[:100] for line in lines[:3])):
        raise InputError(f"{source} is JSON, not a table. Save it as CSV, with columns for x and y.")
    if layout := find_layout(lines, source):
        names, rows = [*layout.names, *layout.constants], split_body(lines, layout, source, job)
        layout.log(source, job)
        table = _table(names, rows, [n for n, name in enumerate(names) if name not in layout.texts], SPACES, source)
        texts = (unique for name, unique in zip(names, table.names) if name in layout.texts)
        return replace(table, kind=layout.kind, texts=tuple(texts))
    refuse_other_kinds(lines, source)
    if not (found := fixed_width.read_ruled(lines, source, job)):
        try:
            return _parse_delimited(lines, source, job)
        except InputError:
            if not (found := fixed_width.read_aligned(lines, source, job)):
                raise
    names, rows = found
    numeric = [n for n in range(len(names)) if any(is_number(cells[n]) for _, cells in rows[:_SAMPLE])]
    table = _table(names, without_totals(rows, numeric, source, job) or rows, numeric, SPACES, source)
    return replace(table, kind="a fixed-width table")


def _parse_delimited(lines: list[str], source: str, job: Job) -> TextTable:
    header = geoeas.find_header(lines)
    declared = re.fullmatch(r'"?sep=(.)"?[\s,;]*', lines[0], re.IGNORECASE)
    start = header.length if header else int(bool(declared))
    separator = declared[1] if declared and declared[1] in ",;|\t " else find_separator(lines[start:])
    rows = list(job.checked(split_rows(lines[start:], separator, source, start + 1), 20_000))

    width, numeric = _shape(rows, source)
    if header:
        names: list[str] | None = header.names
    else:
        names, rows = _take_header(rows, lines, separator, width, numeric, source, job)
    try:
        rows = _data_rows(rows, names or [""] * width, width, numeric, separator, source, job)
    except Misfit as error:
        # Under no header that fits, a line that is out of step at the very start is part of some other header.
        if header or (names and names_coordinates(names)) or not _starts_oddly(rows, lines, error.line, names):
            raise
        raise NotRecognised(source, KNOWN_TABLES, error.cause) from None
    rows = without_totals(rows, numeric, source, job)
    if not rows:
        raise _no_rows(source)
    job.check()
    return _table(names, rows, numeric, separator, source)


def _starts_oddly(rows: list[Row], lines: list[str], misfit: int, names: list[str] | None) -> bool:
    has_title = not names and any(map(str.strip, lines[: rows[0][0] - 1]))
    return has_title or misfit == rows[0][0]


def _table(names: list[str] | None, rows: list[Row], numeric: list[int], separator: str, source: str) -> TextTable:
    cells = np.array([cells for _, cells in rows], dtype=object)
    labels = names or [""] * cells.shape[1]
    used = 1 + max(place for place, label in enumerate(labels) if label or (cells[:, place] != "").any())
    frame = pd.DataFrame(cells[:, :used], columns=unique_names(labels[:used]), dtype=object)
    sampled = cells[:: 1 + cells.size // 20_000, [place for place in numeric if place < len(labels)]]
    marks = decimal_marks(map(read_numeral, set(sampled.ravel())))
    # Spreadsheets use semicolons where the decimal mark is a comma.
    may_have = marks == {","} or (not marks and separator == ";")
    return TextTable(frame, np.array([number for number, _ in rows]), source, bool(names), marks == {","}, may_have)


def _no_rows(source: str) -> InputError:
    return NotRecognised(source, KNOWN_TABLES, "It has no rows of numbers.")


def _shape(rows: list[Row], source: str) -> tuple[int, list[int]]:
    """How many cells most rows of numbers have, and which of those columns hold numbers."""
    sample = rows[: max(20, 30_000 // len(rows[-1][1]))][:_SAMPLE] if rows else []
    counts = [(cells, sum(is_number(c) or c.lower() == "nan" for c in cells)) for _, cells in sample]
    counts = [pair for pair in counts if pair[1] and not pair[0][0].startswith(_COMMENT)] or counts
    full = [cells for cells, count in counts if count >= 2] or [cells for cells, count in counts if count]
    if not full:
        raise _no_rows(source)
    width = Counter(len(cells) for cells in reversed(full)).most_common(1)[0][0]
    columns = zip(*(cells for cells in full if len(cells) == width))
    return width, [
        place
        for place, column in enumerate(columns)
        if sum(map(is_number, column)) >= max(1, sum(map(_is_word, column)))
    ]


def _is_word(cell: str) -> bool:
    return not (is_number(cell) or means_nothing(cell))


def _tally(cells: list[str], numeric: list[int]) -> tuple[int, int]:
    """The numbers, and the words, in the columns that should hold numbers."""
    picked = [cells[place] for place in numeric if place < len(cells)]
    return sum(map(is_number, picked)), sum(map(_is_word, picked))


def _take_header(
    rows: list[Row], lines: list[str], separator: str, width: int, numeric: list[int], source: str, job: Job
) -> tuple[list[str] | None, list[Row]]:
    """The column names if there are any, and the rows after them."""
    above: list[tuple[int, list[str]]] = []  # each row before the numbers, by its place
    for place, (number, cells) in enumerate(rows[:_SAMPLE]):
        numbers, words = _tally(cells, numeric)
        if not words and not cells[0].startswith(_COMMENT) and len(cells) >= width and numbers >= min(2, len(numeric)):
            # Numbers above the header are part of a title. A header that comes again is no reason to think so.
            has_header = any(len(names) == width and names_coordinates(names) for _, names in above)
            following = (later for _, later in rows[place + 1 : place + 10] if len(later) == width)
            if has_header or not any(map(names_coordinates, following)):
                break
        elif words and (words >= numbers or names_coordinates(cells) or cells[0].lower() in LEVEL_NAMES):
            above.append((place, _header_cells(cells, lines[number - 1], separator, width)))

    def merit(candidate: tuple[int, list[str]]) -> tuple[bool, bool, bool, int, int]:
        place, cells = candidate
        return (
            len(cells) == width and names_coordinates(cells),
            not is_units(cells),
            len(cells) == width,
            len(set(cells)),
            place,
        )

    if not above:
        return None, rows
    place, names = max(above, key=merit)
    is_title = sum(map(bool, names)) < min(2, width) or (len(names) != width and not names_coordinates(names))
    if is_title:
        place = above[-1][0]
    if place or is_title:
        job.info(f"{source}: the text down to line {rows[place - (not is_title)][0]} is taken as a title, and skipped.")
    rows = rows[place + 1 :]
    if rows and not is_title and is_units(rows[0][1]):
        job.info(f"{source}: line {rows[0][0]} is taken as units, and skipped.")
        rows = rows[1:]
    return None if is_title else names, rows


def _header_cells(cells: list[str], line: str, separator: str, width: int) -> list[str]:
    if separator == SPACES and len(cells) != width:
        line = line.strip().lstrip("#!/ ")
        for split in (line.split(), re.split(r"\s{2,}|\t", line), line.split(",")):
            if len(split) == width:
                return [cell.strip() for cell in split]
    cells = [cells[0].lstrip("#!/ ") or cells[0], *cells[1:]]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    return cells


def _data_rows(
    rows: list[Row], names: list[str], usual: int, numeric: list[int], separator: str, source: str, job: Job
) -> list[Row]:
    """The rows that hold data, each with a cell per name. Most have `usual` cells, counting empty ones at the end."""
    kept: list[Row] = []
    skipped, marked, count = [], [], len(names)
    probe = numeric[0] if numeric and numeric[0] < count else 0
    for row in job.checked(rows, 20_000):
        number, cells = row
        fits = len(cells) == count or (len(cells) == usual > count and not any(cells[count:]))
        is_comment = cells[0].startswith(_COMMENT)
        if is_comment or not (fits and cells[probe][-1:].isdigit()):
            numbers, words = _tally(cells, numeric)
            is_note = not any(map(is_number, cells)) if not fits else words and not numbers
            # "#12" is a fair name for a well, and "#N/A" a value, but "#12" among numbers is a row struck out.
            if is_note or (is_comment and (words or not fits)):
                if fits and not is_comment:
                    _refuse_other_header(row, names, source)
                skipped.append(number)
                continue
        if is_comment and not means_nothing(cells[0]):
            marked.append(number)
        if not fits:
            raise Misfit(number, len(cells), count, separator, source)
        kept.append(row if len(cells) == count else (number, cells[:count]))
    if skipped:
        job.info(f"{source}: skipped {counted(len(skipped), 'line')} of text among the rows: line {listed(skipped)}.")
    if 0 < len(marked) < len(kept):
        job.warn(f"{source}: line {listed(marked)} starts like a comment, but fits the columns, and is read as data.")
    return kept


def _refuse_other_header(row: Row, names: list[str], source: str) -> None:
    """Tables that were joined may have their columns in different orders."""
    first, again = ([name.casefold() for name in cells[: len(names)]] for cells in (names, row[1]))
    if again != first and (sorted(again) == sorted(first) or (names_coordinates(again) and set(again) & set(first))):
        raise InputError(
            f"Line {row[0]} of {source} starts a second table, whose columns differ from the first's. Give them one "
            "header, or a file each."
        )
