"""Many LAS files as one table, with a row for each well and depth."""

from __future__ import annotations

import mmap
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ... import limits
from ...boreholes.names import match_wells, well_key
from ...boreholes.paths import METRES, Paths
from ...errors import InputError, LimitError
from ...execution import Job
from ...wording import counted, listed
from ..bulk_points import BulkPoints, Shapes
from ..fields import making_way
from .library import lasio
from .reading import Log, read_las

_PERCENT = re.compile(r"%|p\.?u\.?|pct|perc(ent)?", re.IGNORECASE)
_FRACTION = re.compile(r"v/v.*|frac.*|dec.*|(m3|ft3|cf)/\1|cfcf", re.IGNORECASE)


def las_files(path: Path) -> list[Path]:
    """The file itself, or those named .las in a folder and in the folders within it."""
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob("*") if file.suffix.lower() == ".las" and file.is_file())
    if files := sorted(file for file in found if not any(part[0] == "." for part in file.relative_to(path).parts)):
        return files
    raise InputError(f"The folder {path} has no file named .las. Choose another, or give one file.")


def read_logs(files: Sequence[Path], wanted: Sequence[str], encoding: str | None, job: Job) -> list[Log]:
    """The logs of the files that can be read, with the `wanted` curves, or all. The other files are named."""
    lasio()
    logs: list[Log] = []
    seen: dict[str, str] = {}  # the curves, in order
    kept, failures, rows = set(map(str.upper, wanted)), [], 0
    for done, file in enumerate(files, 1):
        try:
            log = read_las(file, job, encoding)
        except (InputError, LimitError) as error:
            if len(files) == 1:
                raise
            failures.append(file.name)
            job.warn(f"Skipped {file.name}: {error}")
            continue
        seen.update(dict.fromkeys(log.units, ""))
        names = [name for name in log.units if _is_among(name, kept)]
        logs.append(_kept(log, names))
        rows += len(log.md)
        size = rows * (2 + sum(_is_among(name, kept) for name in seen))
        limits.require_within(size, limits.MAX_LOG_VALUES, "values of logs", "Give fewer CURVES or files.")
        job.progress(done / len(files))
    if not logs:
        raise InputError(f"None of the {len(files):,} LAS files can be read. The log gives each one's cause.")
    if lacking := [name for name in wanted if not any(_is_among(curve, {name.upper()}) for curve in seen)]:
        raise InputError(f"No file has the curve {listed(lacking)}. Set CURVES to some of: {listed(seen, 60)}.")
    if failures:
        job.warn(f"Could not read {len(failures):,} of {len(files):,} files: {listed(failures, 50)}.")
    return logs


def _kept(log: Log, names: list[str]) -> Log:
    """The named curves, in memory of their own. The heap would not give it back when the logs become one table."""
    numeric = [name for name in names if log.curves[name].dtype == float]
    values = np.frombuffer(mmap.mmap(-1, 8 * len(log.md) * (1 + len(numeric)))).reshape(-1, len(log.md))
    values[0], values[1:] = log.md, log.curves[numeric].to_numpy(dtype=float).T
    curves = pd.DataFrame(values[1:].T, columns=numeric, copy=False)
    for name in names:
        if name not in numeric:
            curves[name] = log.curves[name]
    return replace(log, md=values[0], curves=curves, units={name: log.units[name] for name in names})


def _is_among(curve: str, wanted: set[str]) -> bool:
    """GR takes in the GR:1 and GR:2 of a file that has two."""
    return not wanted or not wanted.isdisjoint([curve.upper(), curve.upper().split(":")[0]])


def gather(logs: list[Log], paths: Paths | None, unit: str | None, job: Job) -> BulkPoints:
    """The table of the logs, as points if there are `paths`. `unit` is the one asked for, and the list is emptied."""
    unit = _in_one_unit(logs, unit or (paths.unit if paths else None), job)
    _name_wells(logs, paths, job)
    units = _in_one_scale(logs, job)
    _join_runs(logs, job)
    counts, wells = [len(log.md) for log in logs], np.array([log.names[0] for log in logs], dtype=object)
    sources, names = np.array([log.source for log in logs], dtype=object), np.repeat(wells, counts)
    vertical = [log.is_vertical_depth for log in logs]
    if any(vertical):
        job.warn(f"The first curve of {listed(sources[vertical])} is a vertical depth, so 'md' is one, and not placed.")
    own = ["well", "md", "unit", *["file"] * (len(set(wells)) < len(wells))]
    renamed = making_way(list(units), [*own, "fid"], job)
    table = _stacked(logs, list(units), job)
    table.columns = ["md", *(renamed.get(name, name) for name in table.columns[1:])]
    table.insert(0, "well", pd.Series(names, dtype=object))
    table["unit"] = pd.Series(np.repeat(np.array([unit], dtype=object), len(table)), dtype=object)
    if "file" in own:
        table["file"] = pd.Series(np.repeat(sources, counts), dtype=object)
    shown = (f"{name} ({text})" if text else name for name, text in units.items())
    job.info(
        f"Read {counted(len(table), 'row')} of {counted(len(set(wells)), 'well')}, with md in "
        f"{unit or 'no stated unit'} and {listed(shown, 60) or 'no curves'}."
    )
    if paths is None:
        job.info("PATHS is not set, so the rows have no position.")
        return BulkPoints(table)
    md = table["md"].to_numpy()
    xyz = paths.place(names, np.where(np.repeat(vertical, counts), np.nan, md) if any(vertical) else md, job, unit)
    return BulkPoints(table, Shapes(xyz), paths.frame.crs)


def _in_one_unit(logs: list[Log], unit: str | None, job: Job) -> str | None:
    stated = Counter(log.unit for log in logs if log.unit)
    unit = unit or next((name for name, _ in stated.most_common(1)), None)
    if converted := [log.source for log in logs if log.unit not in (None, unit)]:
        job.warn(f"The depths of {listed(converted)} are converted to {unit}. DEPTH_UNIT changes that.")
    if unit and (unstated := [log.source for log in logs if not log.unit]):
        job.warn(f"The depths of {listed(unstated)} have no unit, and are taken to be in {unit}.")
    for place, log in enumerate(logs):
        if unit and log.unit not in (None, unit):
            logs[place] = replace(log, md=log.md * (METRES[log.unit or unit] / METRES[unit]))
    return unit


def _name_wells(logs: list[Log], paths: Paths | None, job: Job) -> None:
    """Put first the name that each well is written under: one spelling, and one that `paths` know if there is any."""
    known = match_wells((name for log in logs for name in log.names), paths.wells, "", job.quiet()) if paths else {}
    spellings: dict[tuple[str, ...], str] = {}
    renamed = []
    for log in logs:
        name = next((name for name in log.names if name in known), log.names[0])
        name = spellings.setdefault(well_key(known.get(name, name)), name)
        if name != log.names[0] or len(log.names) == 1:
            renamed.append(f"{log.source} as '{name}'")
        log.names.insert(0, name)
    if renamed:
        job.info(f"Some wells are named by their UWI, their file, or as in another file: {listed(renamed, 30)}.")


def _in_one_scale(logs: list[Log], job: Job) -> dict[str, str]:
    """Each curve's unit. Where some files have percent and others fractions, all become fractions."""
    found: dict[str, list[str]] = defaultdict(list)
    for log in logs:
        for name, unit in log.units.items():
            found[name].append(unit)
    units = {}
    for name, stated in found.items():
        distinct = list({unit.casefold(): unit for unit in stated if unit}.values())
        fractions = list(filter(_FRACTION.fullmatch, distinct))
        if fractions and (percent := [log for log in logs if _PERCENT.fullmatch(log.units.get(name, ""))]):
            for log in percent:
                if log.curves[name].dtype == float:
                    log.curves[name] /= 100
            job.warn(f"{name} is in percent in {listed(log.source for log in percent)}, and is divided by 100 there.")
            distinct = [unit for unit in distinct if not _PERCENT.fullmatch(unit)]
        distinct = [unit for unit in distinct if unit not in fractions[1:]]
        if len(distinct) > 1:
            job.warn(f"The files give {name} in {listed(distinct)}. If those differ, its values do not compare.")
        units[name] = " or ".join(distinct)
    return units


def _join_runs(logs: list[Log], job: Job) -> None:
    """Files of one well with different curves share their rows. With the same curves, each keeps its own."""
    by_well: dict[str, list[Log]] = defaultdict(list)
    for log in logs:
        runs = by_well[log.names[0]]
        for place, run in enumerate(runs):
            if set(run.units).isdisjoint(log.units) and (joined := _joined(run, log)):
                runs[place] = joined
                job.info(f"{run.source} and {log.source} are of one well, and are joined by depth.")
                break
        else:
            runs.append(log)
    logs[:] = [log for runs in by_well.values() for log in runs]
    spans = {well: sorted((run.md.min(), run.md.max()) for run in runs) for well, runs in by_well.items()}
    if twice := [well for well, ends in spans.items() if any(a[1] > b[0] for a, b in zip(ends, ends[1:]))]:
        job.warn(
            f"Several files cover the same depths of {listed(twice)}. Each keeps its rows, and the column 'file' "
            "tells them apart."
        )


def _joined(first: Log, second: Log) -> Log | None:
    left, right = (log.curves.set_index(np.round(log.md, 6)) for log in (first, second))
    if first.is_vertical_depth != second.is_vertical_depth or not (left.index.is_unique and right.index.is_unique):
        return None
    if not left.index.isin(right.index).any():
        return None
    both = left.join(right, how="outer", sort=True)
    source, md = f"{first.source}, {second.source}", both.index.to_numpy()
    return replace(first, source=source, md=md, curves=both.reset_index(drop=True), units=first.units | second.units)


def _stacked(logs: list[Log], names: list[str], job: Job) -> pd.DataFrame:
    """The depths and then the named curves. Each log is dropped once it is copied, so memory holds the values once."""
    end = sum(len(log.md) for log in logs)
    worded = {name for log in logs for name, kind in log.curves.dtypes.items() if kind.kind != "f"}
    texts = {name: np.full(end, None, dtype=object) for name in names if name in worded}
    numeric = [name for name in names if name not in worded]
    values = np.empty((end, 1 + len(numeric)))
    while logs:
        job.check()
        log = logs.pop()
        rows = slice(end - len(log.md), end)
        values[rows, 0], values[rows, 1:], end = log.md, log.curves.reindex(columns=numeric), rows.start
        for name in worded.intersection(log.units):
            texts[name][rows] = [None if pd.isna(cell) else str(cell) for cell in log.curves[name]]
    table = pd.DataFrame(values, columns=["", *numeric], copy=False)
    for name, column in texts.items():
        table.insert(1 + names.index(name), name, pd.Series(column, dtype=object))
    return table
