"""A raw column becomes numbers. Text is judged as a whole column, and what is skipped goes in the log."""

from __future__ import annotations

import re
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Texts
from ..errors import InputError
from ..execution import Job
from ..wording import counted, listed
from .detection_limits import beyond_limits, split_limits
from .numerals import Numeral, decimal_marks, may_be_negative, means_nothing, read_numeral
from .sentinels import find_sentinels

_NOT_PLAIN = re.compile(r"[^0-9.eE+\- ]")
_THOUSANDS_OR_HUNDREDS = re.compile(r"\s*[+-]?(?:[1-9]\.\d{3}|[1-9]\d\d)\s*")


class AmbiguousNumbers(InputError):
    """A column of text can be read as numbers in two ways."""


def read_numbers(column: pd.Series, names: Texts, job: Job, nodata: float | None = None) -> Floats:
    """The column as floats, with NaN for NULL, blanks, infinity, sentinels and unreadable words.

    `column.name` is the field, and `names` label its rows in messages.
    """
    subject = f"Field '{column.name}'"
    column, sides = split_limits(column)
    values, unreadable = parse_numbers(column, names, job)
    values[~np.isfinite(values)] = np.nan
    empty = np.isnan(values) & ~unreadable
    if empty.any():
        job.info(
            f"{subject} has no value in {counted(int(empty.sum()), 'well')}, skipped for this field: "
            f"{_some(names, empty)}."
        )
    values[find_sentinels(values, subject, job, nodata)] = np.nan
    return beyond_limits(values, sides, subject, job) if sides.any() else values


def parse_numbers(column: pd.Series, names: Texts, job: Job) -> tuple[Floats, Bools]:
    """The column as floats, sentinels included, and where it holds words that are no number."""
    unreadable = np.zeros(len(column), dtype=bool)
    if column.dtype.kind in "biuf":
        if isinstance(column.dtype, np.dtype):
            return column.to_numpy().astype(float), unreadable  # np.array(column) is no copy in some releases
        return np.array(column.to_numpy(dtype=float, na_value=np.nan)), unreadable

    cells = column.to_numpy(dtype=object)
    present = ~pd.isna(cells)
    values = np.full(len(cells), np.nan)
    kind = pd.api.types.infer_dtype(cells[present])
    if kind in ("floating", "integer", "mixed-integer-float", "boolean", "empty"):
        values[present] = cells[present].astype(float)
        return values, unreadable

    is_text, written = present, cells[present]
    if kind != "string":
        is_number = present & np.array([isinstance(c, (Real, Decimal)) for c in cells], dtype=bool)
        values[is_number] = cells[is_number].astype(float)
        is_text = present & ~is_number
        written = np.array([str(cell) for cell in cells[is_text]], dtype=object)
    codes, texts = pd.factorize(written)
    job.check()
    subject = f"Field '{column.name}'"
    read, words = _read_texts(list(texts), subject, job)
    values[is_text], unreadable[is_text] = read[codes], words[codes]

    if unreadable.any():
        shown = _some(names, unreadable, cells)
        if unreadable.sum() > np.isfinite(values).sum():
            raise InputError(
                f"{subject} holds text that is not a number: {shown}. Choose a field of numbers, or take the units "
                "and words out of this one."
            )
        job.warn(
            f"{subject} is not a number in {counted(int(unreadable.sum()), 'well')}, skipped for this field: "
            f"{shown}. To use them, write a plain number."
        )
    return values, unreadable


def _some(names: Texts, where: Bools, cells: Texts | None = None) -> str:
    """The first few of the marked rows, by name, and with their text if `cells` is given."""
    rows = np.flatnonzero(where)
    texts = (names[row] if cells is None else f"{names[row]} ('{str(cells[row])[:40]}')" for row in rows[:10])
    shown = listed(dict.fromkeys(texts))  # the samples of a line or a log share a name
    return shown if len(rows) <= 10 else f"{shown} and {len(rows) - 10:,} more"


def _read_texts(texts: list[str], subject: str, job: Job) -> tuple[Floats, Bools]:
    """The value of each distinct text, and which of them are words."""
    plain = _read_plain(texts)
    if plain is not None:
        _refuse_points_between_thousands([text for text in texts if text.strip()], subject)
        return plain, np.zeros(len(texts), dtype=bool)

    numerals = list(map(read_numeral, job.checked(texts, 20_000)))
    numbers = {text: numeral for text, numeral in zip(texts, numerals) if numeral.is_number}
    _refuse_points_between_thousands(list(numbers), subject)
    # Skipping these as words would drop just the negative values.
    if signed := next((text for text in texts if text not in numbers and may_be_negative(text)), None):
        raise AmbiguousNumbers(
            f"{subject} is ambiguous: '{signed}' may be negative. Write it with a leading minus sign."
        )
    comma = _decimal_mark(numbers, subject, job) == ","
    readings = np.array(numerals, dtype=float).reshape(-1, 2)
    first, second = readings[:, int(comma)], readings[:, int(not comma)]
    values = np.where(np.isnan(first), second, first)

    percent = np.array(["%" in text for text in texts]) & np.isfinite(values)
    if percent.any() and 0 < np.abs(values[percent]).max() <= 1:
        job.warn(
            f"{subject}: the percent signs are dropped, and no value is over 1, so they will pass for fractions. "
            "Write 0.5% as 0.005."
        )
    return values, np.array([text not in numbers and not means_nothing(text) for text in texts], dtype=bool)


def _read_plain(texts: list[str]) -> Floats | None:
    """The quick way, for texts that are all blank or written as a program writes them."""
    if _NOT_PLAIN.search("".join(texts)):
        return None
    try:
        return np.array([float(text.strip() or "nan") for text in texts], dtype=float)
    except ValueError:
        return None


def _refuse_points_between_thousands(texts: list[str], subject: str) -> None:
    """950, 987 and 1.002 are depths of about a kilometre in much of Europe."""
    if all(_THOUSANDS_OR_HUNDREDS.fullmatch(text) for text in texts):
        dotted = [text.strip() for text in texts if "." in text]
        if 0 < len(dotted) < len(texts):
            raise _ambiguity(subject, dotted[0])


def _decimal_mark(numbers: dict[str, Numeral], subject: str, job: Job) -> str:
    marks = decimal_marks(numbers.values())
    doubtful = [text.strip() for text, numeral in numbers.items() if numeral.is_ambiguous]
    with_comma = [text for text in doubtful if "," in text]
    if len(marks) == 2:
        if doubtful:
            raise _ambiguity(subject, doubtful[0])
        job.warn(f"{subject} mixes decimal points and decimal commas. Each is read as a decimal mark.")
        return "."
    if not marks and with_comma:
        raise _ambiguity(subject, with_comma[0])
    mark = marks.pop() if marks else "."
    if mark == ",":
        job.info(f"{subject} is text, and is read with a decimal comma.")
    grouped = [text for text in doubtful if mark not in text]
    if grouped:
        whole = re.sub("[.,]", "", grouped[0])
        job.warn(f"{subject}: '{grouped[0]}' is read as {whole}, going by the other values of the field.")
    return mark


def _ambiguity(subject: str, text: str) -> InputError:
    return AmbiguousNumbers(
        f"{subject} is ambiguous: '{text}' could be {re.sub('[.,]', '', text)} or {text.replace(',', '.')}, and the "
        "other values do not settle it. Write the field with a decimal point, and no separator between thousands."
    )
