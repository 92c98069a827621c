"""The long runs of numbers in a text grid."""

from __future__ import annotations

import re
from typing import TextIO

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...inputs.numerals import means_nothing

_CHUNK = 1 << 20  # characters
_SPACE = re.compile(r"\s")
# Fortran writes D for E, and lets a negative number touch the one before it.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d)")
_TOUCHING = re.compile(r"(?<=[\d.])-(?=[\d.])")


def read_values(text: str, source: str, job: Job) -> Floats:
    """Every number in `text`, however they are laid out in lines. A word is an error, and a comma a decimal mark."""
    parts, start = [np.empty(0)], 0
    while start < len(text):
        space = _SPACE.search(text, start + _CHUNK)
        end = space.start() if space else len(text)
        parts.append(_read_chunk(text[start:end], source))
        start = end
        job.check()
    values = np.concatenate(parts)
    values[np.isinf(values)] = np.nan
    return values


def _read_chunk(text: str, source: str) -> Floats:
    try:
        return np.array(list(map(float, text.replace("_", "?").split())), dtype=float)
    except ValueError:
        if "." in text and "," in text:
            raise InputError(f"{source} has both commas and points in its numbers. Export it again.") from None
    words = _TOUCHING.sub(" -", _FORTRAN_EXPONENT.sub("e", text)).split()
    return np.array([_read_word(word, source) for word in words], dtype=float)


def _read_word(word: str, source: str) -> float:
    try:
        return float(word.replace("_", "?").replace(",", "."))
    except ValueError:
        if means_nothing(word):
            return np.nan
        raise InputError(f"{source} has '{word[:40]}' where a number should be. Export it again.") from None


def require_count(values: Floats, count: int, source: str) -> None:
    if len(values) != count:
        cause = "is cut short" if len(values) < count else "has a wrong header"
        raise InputError(f"{source} has {len(values):,} values for {count:,} nodes, so it {cause}. Export it again.")


def write_values(
    file: TextIO, runs: Floats, blank: float, per_line: int, job: Job, form: str = "%.9g", gap: str = " "
) -> None:
    """Write each of the (runs, values) from a new line, `per_line` to a line. Nine digits give back any float32."""
    whole, rest = divmod(runs.shape[1], per_line)
    layout = (gap.join([form] * per_line) + "\n") * whole + (gap.join([form] * rest) + "\n") * bool(rest)
    for done, run in enumerate(runs):
        file.write(layout % tuple(np.where(np.isnan(run), blank, run.astype(float)).tolist()))
        if done % 16 == 0:
            job.progress(done / len(runs))


def exact(*numbers: float, separator: str = " ") -> str:
    """A header's numbers."""
    return separator.join(f"{number:.15g}" for number in numbers)
