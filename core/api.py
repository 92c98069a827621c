"""The Python API: what `import krigwell` exports. docs/python.md is its manual."""

from __future__ import annotations

import logging
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .cli import commands
from .cli.arguments import build_parser
from .cluster import open_workers
from .errors import InputError
from .execution import Job, Message
from .inputs.tables import PointTable
from .inputs.wells import WellOptions, Wells
from .spatial.search import Search
from .variography.text import parse_model
from .workflows import kriging

_KINDS: dict[type, str] = {str: "a text", Integral: "a whole number", Real: "a number"}
_log = logging.getLogger("krigwell")


@dataclass(frozen=True, eq=False)
class Result(Mapping[str, Any]):
    """The outputs by the algorithm's names, such as `result["OIL_SM3"]`, with the `log` and its `warnings`."""

    outputs: dict[str, Any]
    log: list[str]
    warnings: list[str]

    def __getitem__(self, name: str) -> Any:
        return self.outputs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.outputs)

    def __len__(self) -> int:
        return len(self.outputs)


def krige(wells: str | Path, **options: Any) -> Result:
    """Write a kriged map, as `krigwell krige` does. Its `--cell-size 25` is `cell_size=25` here."""
    return _command("krige", wells, options)


def hip(wells: str | Path, **options: Any) -> Result:
    """Sum the oil and gas in place, as `krigwell hip` does. `TABLE` is a DataFrame."""
    result = _command("hip", wells, options)
    result.outputs["TABLE"] = pd.DataFrame(result["TABLE"])
    return result


def krige_points(
    coords: Any,
    values: Any,
    targets: Any,
    *,
    model: str | None = None,
    max_neighbors: int | None = None,
    nodata: float | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
) -> Result:
    """Ordinary kriging from (n, 2) or (n, 3) Cartesian `coords` to `targets`. Gives ESTIMATE, ERROR and MODEL.

    >>> found = krige_points([(0, 0), (100, 0)], [10, 20], [(50, 0)], model="linear(slope=0.02)")
    >>> found["ESTIMATE"].round(6).tolist(), found["ERROR"].round(6).tolist()
    ([15.0], [1.0])
    """
    known, wanted = _coordinates(coords, "coords"), _coordinates(targets, "targets")
    _check_kinds(
        model=(model, str),
        scheduler=(scheduler, str),
        max_neighbors=(max_neighbors, Integral),
        threads=(threads, Integral),
        nodata=(nodata, Real),
    )
    if (values := _numbers(values, "values")).shape != (len(known),) or known.shape[1] != wanted.shape[1]:
        raise InputError("Give a value for each row of coords, and targets with as many columns as coords.")
    settings = kriging.KrigingSettings(parse_model(model) if model else None, Search(max_neighbors))
    options = WellOptions(nodata, z_from_geometry=known.shape[1] == 3)
    with _job(scheduler, threads) as job:
        # Arrays have no CRS to warn of.
        wells = Wells.locate(_table(known, {"value": values}, "coords"), options, job.quiet())
        places = Wells.locate(_table(wanted, {}, "targets"), options, job.quiet(), wells.frame)
        found, text = kriging.krige_points(wells.samples("value", job), places, job, settings)
    return _result({"ESTIMATE": found["estimate"].to_numpy(), "ERROR": found["error"].to_numpy(), "MODEL": text}, job)


def _numbers(given: Any, name: str) -> Any:
    """An array of floats, with NaN for what is masked or missing."""
    try:
        if isinstance(given, (pd.Series, pd.DataFrame)):
            return given.to_numpy(dtype=float, na_value=np.nan)
        return np.ma.asarray(given, dtype=float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is no array of numbers. Give numbers, in rows of one length.") from error


def _coordinates(points: Any, name: str) -> Any:
    array = _numbers(points, name)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or not (abs(array) < 1e12).all():
        raise InputError(f"{name} must be finite numbers: a row for each point, with x, y and perhaps z.")
    return array


def _check_kinds(**settings: tuple[Any, type]) -> None:
    for name, (value, kind) in settings.items():
        if value is not None and not isinstance(value, kind):
            raise InputError(f"{name} is {value!r}. Give {_KINDS[kind]}, or None.")


def _table(coords: Any, columns: dict[str, Any], source: str) -> PointTable:
    xyz = np.pad(coords, [(0, 0), (0, 3 - coords.shape[1])], constant_values=np.nan)
    return PointTable(xyz, pd.DataFrame(columns, index=range(len(xyz))), source=source)


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:].rstrip('.')}. '{self.prog} --help' lists the options.")


def _command(name: str, wells: str | Path, options: dict[str, Any]) -> Result:
    if not isinstance(wells, (str, Path)):
        raise InputError("Give the wells as the path of a file. DataFrame.to_csv writes one.")
    words = [
        f"--{key.replace('_', '-')}={','.join(map(str, value)) if isinstance(value, (tuple, list)) else value}"
        for key, value in options.items()
        if value is not None
    ]
    args = build_parser(_Parser).parse_args([name, *words, "--", str(wells)])
    with _job(args.scheduler, args.threads) as job:
        return _result(commands.COMMANDS[name](args, job).values, job)


@contextmanager
def _job(scheduler: str | None, threads: int | None) -> Iterator[Job]:
    def show(message: Message) -> None:
        _log.log(logging.WARNING if message.is_warning else logging.INFO, "%s", message.text)

    with open_workers(scheduler, threads) as workers:
        yield Job(on_message=show, workers=workers)


def _result(outputs: dict[str, Any], job: Job) -> Result:
    return Result(outputs, [message.text for message in job.messages], job.warnings)
