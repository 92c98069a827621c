"""One LAS file as a log. lasio pours a file's values into columns whatever its lines hold, so they are checked here."""

from __future__ import annotations

import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ... import limits
from ...arrays import Floats
from ...errors import InputError
from ...execution import Job
from ...inputs.numerals import means_nothing
from ...inputs.sentinels import find_sentinels, matches
from ...inputs.well_tables import unit_in
from ...wording import counted, listed
from ..columns import unique_names
from ..text import read_bytes, read_text
from ..vendor.formats import LAS_START
from .library import complaints, lasio

_DATA = re.compile(r"\n[ \t]*(?:~A|~Log_Data).*\n")
_NOTHING = re.compile(r"\n[ \t]*(?:#.*)?(?=\n)")
_LOWER_CASE_TITLE = re.compile(r"\n[ \t]*~[a-z]")
_TIME = re.compile(r"m?s|sec|min|h|hr|d|days?", re.IGNORECASE)
_PIECE = 2_000_000  # characters
_HIGH_NULLS = (999.25, 9999.25)


@dataclass(frozen=True, eq=False)
class Log:
    """`names` are those that the well goes by, the best first. `unit` is that of `md`: "m", "ft" or None.

    `curves` has a row for each depth, and `units` the unit of each curve.
    """

    source: str
    names: list[str]
    md: Floats
    unit: str | None
    curves: pd.DataFrame
    units: dict[str, str]
    is_vertical_depth: bool = False

    def table(self) -> pd.DataFrame:
        """The log as a table of one well, whose depths name their unit."""
        depth = ("tvd" if self.is_vertical_depth else "md") + (f" ({self.unit})" if self.unit else "")
        table = pd.concat([pd.DataFrame({"well": self.names[0], depth: self.md}), self.curves], axis=1)
        table.columns = unique_names(list(table))
        return table


def is_las(text: str) -> bool:
    return bool(re.search(rf"^[ \t]*{LAS_START}", text[:20_000], re.MULTILINE | re.IGNORECASE))


def read_las(path: Path, job: Job, encoding: str | None = None) -> Log:
    if read_bytes(path, 4) == b"LASF":
        raise InputError(f"{path.name} is a LiDAR point cloud, not a well log. Add it to QGIS as a layer.")
    return parse_las(read_text(path, job, encoding, limits.MAX_TABLE_BYTES), path.name, job)


def parse_las(text: str, source: str, job: Job) -> Log:
    # A blank line makes lasio take a single row for a single curve, and it knows sections only in capitals.
    text = _LOWER_CASE_TITLE.sub(lambda title: title[0].upper(), _NOTHING.sub("", f"\n{text}\n"))
    job.check()
    sections = list(_DATA.finditer(text))
    if len(sections) != 1:
        fault = "several sections of log data, and lasio reads only one" if sections else "no section ~A of log data"
        raise InputError(f"{source} has {fault}. Export it as LAS 2.0.")
    las = _in_pieces(text, sections[0].end(), source, job) or _checked(text, sections[0].end(), source)
    index, *others = las.curves
    if _TIME.fullmatch(index.unit) or index.mnemonic in ("TIME", "ETIM", "TWT", "OWT", "DATE"):
        raise InputError(f"{source} is indexed by time ({index.mnemonic}). Export it against measured depth.")

    null = _number(las.well["NULL"].value) if "NULL" in las.well else np.nan
    md = _values(index.data, null)
    if md.dtype != float or not (is_known := (np.abs(md) < 1e9) & ~np.isin(md, [-999.25, -9999])).any():
        raise InputError(f"The first curve of {source}, {index.mnemonic}, holds no depths. Export it against depth.")
    if not is_known.all():
        job.warn(f"{source}: skipped {counted(int((~is_known).sum()), 'row')} with no depth.")
    names = unique_names([curve.mnemonic for curve in others])
    columns = {name: _values(curve.data, null)[is_known] for name, curve in job.checked(zip(names, others))}
    _clear_undeclared(columns, source, job)
    md = md[is_known]
    _check_depths(md, las, source, job)

    stated = index.unit or (las.well["STRT"].unit if "STRT" in las.well and _stated(text, "STRT") else "")
    unit = unit_in(f"depth {stated}")
    if re.fullmatch(r"0?\.?1 ?in", stated, re.IGNORECASE):
        md, unit = md / 120, "ft"
    elif stated and not unit:
        job.warn(f"{source} gives its depths in '{stated}', which is no unit that is known here.")
    return Log(
        source,
        _well_names(las, text, source),
        md,
        unit,
        pd.DataFrame(columns, index=range(len(md))),
        {name: curve.unit for name, curve in zip(names, others)},
        index.mnemonic.startswith(("TVD", "SSTVD")),
    )


def _parsed(text: str, source: str) -> tuple[Any, bool]:
    """lasio's reading, and whether its columns are the header's curves."""
    module = lasio()
    with complaints() as heard, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # numpy's, of an empty section
        try:
            # Never the text itself: lasio would take that for a path, or for a URL to fetch.
            las = module.read(io.StringIO(text), ignore_header_errors=True)
        except MemoryError:
            raise
        except Exception as error:  # it raises every kind, and some hold a whole traceback
            if "Cannot reshape" in str(error):
                return None, False
            cause = (str(error).strip().splitlines() or [type(error).__name__])[-1][:200]
            raise InputError(f"{source} cannot be read as LAS ({cause}). Export it again.") from error
    is_short = any("no data in ~A" in message for message in heard)
    return las, not is_short and all(curve.original_mnemonic for curve in las.curves[-1:])


def _in_pieces(text: str, start: int, source: str, job: Job) -> Any:
    """A long log, read under its header a piece at a time, or None unless it is plain rows of numbers.

    Nothing interrupts lasio, and it takes some twenty times the size of its text in memory.
    """
    header, pieces = text[:start], []
    if (
        len(text) - start <= _PIECE
        or "\n~" in text[start:]
        or not re.match(r"\s*NO\b", _stated(header, "WRAP"), re.IGNORECASE)
    ):
        return None
    while start < len(text):
        job.check()
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        try:
            las = _checked(header + text[start:end], len(header), source)
        except InputError:
            return None
        if any(curve.data.dtype != float for curve in las.curves):
            return None
        pieces.append([curve.data for curve in las.curves])
        start = end
    for curve, parts in zip(las.curves, zip(*pieces)):
        curve.data = np.concatenate(parts)
    return las


def _checked(text: str, start: int, source: str) -> Any:
    """`start` is where the data begin."""
    end = text.find("\n~", start - 1)
    count = text.count("\n", start, len(text) if end < 0 else end + 1)
    if not count:
        raise InputError(f"{source} has no rows of log data. Export it again.")
    las, fits = _parsed(text, source)
    if not fits:
        # lasio counts the columns by spaces, even if commas part them or rows are wrapped. After an empty line it
        # goes by the header.
        las, fits = _parsed(f"{text[:start]}\n{text[start:]}", source)
    if fits and len(las.curves) and len({len(curve.data) for curve in las.curves}) == 1:
        depths = las.curves[0].data
        is_wrapped = "WRAP" not in las.version or str(las.version["WRAP"].value).upper() != "NO"
        steps = np.diff(depths) if depths.dtype == float else np.array([-1, 1])
        is_in_order = len(depths) and ((steps >= 0).all() or (steps <= 0).all())
        if is_in_order and (is_wrapped or len(depths) == count):
            return las
        # Depths out of order are values that have slipped into their column, unless each one starts a line.
        firsts = re.findall(r"\n[ \t]*([^\s,]+)", text[start - 1 :])[:count]
        if len(depths) == count and (depths.dtype != float or (np.array([*map(_number, firsts)]) == depths).all()):
            return las
    raise InputError(
        f"The rows of {source} do not each have a value for every curve of its header, so it is cut short or "
        "damaged. Export it again."
    )


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _values(data: Any, null: float) -> Any:
    """Floats, or texts if most are words. lasio gives texts for a whole curve with one cell such as (null)."""
    if data.dtype != float:
        cells = pd.Series(data, dtype=object).astype(str).str.strip().str.strip('"')
        numbers = np.array(pd.to_numeric(cells, errors="coerce"), dtype=float)
        nothing = [cell for cell in cells[np.isnan(numbers)].unique() if means_nothing(cell.strip("()"))]
        is_blank = cells.isin(nothing).to_numpy() | (numbers == null)
        if 2 * (np.isnan(numbers) & ~is_blank).sum() > (~is_blank).sum():
            return np.array([None if blank else cell for cell, blank in zip(cells, is_blank)], dtype=object)
        data = numbers
    return np.where(np.isinf(data) | matches(data, null), np.nan, data)


def _clear_undeclared(columns: dict[str, Any], source: str, job: Job) -> None:
    found = []
    for name, values in job.checked(columns.items()):
        if values.dtype == float and (is_null := find_sentinels(values, "", job.quiet(), high_fills=_HIGH_NULLS)).any():
            found.append(f"{values[is_null][0]:.10g} in {name}")
            values[is_null] = np.nan
    if found:
        job.warn(f"{source}: these are taken as missing, though they are not its NULL: {listed(found)}.")


def _check_depths(md: Floats, las: Any, source: str, job: Job) -> None:
    steps = np.diff(md)
    if (steps > 0).any() and (steps < 0).any():
        job.warn(f"The depths of {source} turn back, as in a repeat section. Every row is kept.")
    stop = _number(las.well["STOP"].value) if "STOP" in las.well else np.nan
    if len(steps) and stop > 0 and (stop - md[-1]) * np.sign(md[-1] - md[0]) > 1.5 * np.abs(steps).max():
        job.warn(f"{source} ends at {md[-1]:.10g}, before the {stop:.10g} that its header states. It may be cut short.")


def _stated(text: str, mnemonic: str) -> str:
    found = re.search(rf"\n[ \t]*{mnemonic}[ \t]*\.(.*)", text[:200_000], re.IGNORECASE)
    return found[1] if found else ""


def _well_names(las: Any, text: str, source: str) -> list[str]:
    names = []
    for mnemonic in ("WELL", "UWI", "API"):
        value = next((item.value for item in las.well if item.original_mnemonic == mnemonic), "")
        if not isinstance(value, str):  # lasio makes numbers of names such as 007, 1.10 and 15_9
            spellings = re.split(r"[\s:]+", _stated(text, mnemonic))
            value = next((word for word in spellings if _number(word.replace(",", ".")) == value), str(value))
        if not means_nothing(value) and value.upper() not in ("WELL", "WELL NAME", "UNIQUE WELL ID", "API NUMBER"):
            names.append(" ".join(value.split()))
    return [*names, Path(source).stem]
