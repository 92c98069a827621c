"""What `krige`, `hip` and `demo` do."""

from __future__ import annotations

import json
from argparse import Namespace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..errors import InputError, OutputError
from ..execution import Job
from ..inputs.domain import build_domain
from ..interpolation.clamping import Clamp
from ..io.geojson import write_geojson
from ..io.outputs import Outputs
from ..io.raster_writing import driver_for
from ..io.sources import Source, split_layer
from ..io.staging import cannot_write
from ..io.tables import write_csv
from ..variography.text import parse_model
from ..variography.transforms import Transform
from ..wording import number
from ..workflows import hip as volumes
from ..workflows.kriging import KrigingSettings, krige_map
from . import reading
from .arguments import TRANSFORMS, parse

_SAMPLE = Path(__file__).resolve().parents[2] / "samples" / "anticline"
_INPUT_FILES = ("input", "boundary", "leases", "template", "drift", "contacts")
_NOT_SETTINGS = ("command", "json", "quiet", "threads", "scheduler")
_EXTENSIONS = {"OUTPUT_TABLE": (".csv",), "OUTPUT_LEASES": (".geojson", ".json"), "OUTPUT_HTML": (".html", ".htm")}
_HEADINGS = {
    "grv_m3": "Gross rock (m³)",
    "oil_sm3": "Oil (Sm³)",
    "oil_stb": "Oil (STB)",
    "gas_sm3": "Gas (Sm³)",
    "gas_scf": "Gas (scf)",
    "recoverable_oil_sm3": "Recoverable oil (Sm³)",
    "recoverable_gas_sm3": "Recoverable gas (Sm³)",
}


class Result(NamedTuple):
    """The outputs by the algorithm's names, and the same for people."""

    values: dict[str, Any]
    text: str


def _outputs(args: Namespace, algorithm: str, job: Job) -> Outputs:
    """The destinations, checked before any work, and the settings that rasters and reports record."""
    given = {name: value for name, value in vars(args).items() if value is not None and name not in _NOT_SETTINGS}
    files = {name.upper(): str(given.pop(name)) for name in list(given) if name.startswith("output")}
    sources = [Source(name.upper(), str(given[name])) for name in _INPUT_FILES if name in given]
    for name, text in files.items():
        path = Path(split_layer(text)[0])
        if name not in _EXTENSIONS:
            driver_for(path)
        elif path.suffix.lower() not in _EXTENSIONS[name]:
            raise OutputError(f"The command cannot write {name} as '{path.name}'. Name it {_EXTENSIONS[name][0]}.")
    settings = {name.upper(): Path(value).name if name in _INPUT_FILES else value for name, value in given.items()}
    if args.extent:
        settings["EXTENT"] = "{0:.12g},{2:.12g},{1:.12g},{3:.12g}".format(*args.extent)
    return Outputs(files, f"krigwell:{algorithm}", {name: str(value) for name, value in settings.items()}, sources, job)


def _result(values: dict[str, Any], text: str, outputs: Outputs) -> Result:
    files = outputs.written
    return Result(
        {**values, **files}, "\n".join([text, *[""] * bool(files), *(f"Wrote {path}" for path in files.values())])
    )


def krige(args: Namespace, job: Job) -> Result:
    settings = KrigingSettings(
        model=parse_model(args.model) if args.model else None,
        search=reading.search(args),
        clamp=Clamp(args.minimum, args.maximum),
        transform=list(Transform)[TRANSFORMS.index(args.transform)],
    )
    if args.discretization is not None and args.discretization < 1:
        raise InputError(f"DISCRETIZATION is {args.discretization}. Give 1 or more, or leave it unset.")
    with _outputs(args, "ordinarykriging" if args.discretization is None else "blockkriging", job) as outputs:
        grid = reading.grid(args, job)
        wells = reading.wells(args, [args.field], grid, job)
        samples, domain = wells.samples(args.field, job), build_domain(grid, wells, job)
        model = krige_map(samples, domain, outputs, job, settings, args.discretization)
        outputs.finish_rasters()
        job.progress(1.0)
    return _result({"MODEL": model}, f"Model: {model}", outputs)


def hip(args: Namespace, job: Job) -> Result:
    if args.output_leases is not None and args.leases is None:
        raise InputError("OUTPUT_LEASES needs LEASES. Give them, or leave it out.")
    with _outputs(args, "hip", job) as outputs:
        request = reading.hip_request(args, job)
        found = volumes.hip(request, outputs, job)
        if outputs.wants("OUTPUT_TABLE"):
            with outputs.file("OUTPUT_TABLE") as path:
                write_csv(found.table, path)
        if request.leases and outputs.wants("OUTPUT_LEASES"):
            with outputs.file("OUTPUT_LEASES") as path:
                write_geojson(request.leases, found.leases, path)
        outputs.finish_rasters()
        job.progress(1.0)
    return _result({**found.totals, "TABLE": found.table.to_dict("records")}, _table_text(found.table), outputs)


def _table_text(table: pd.DataFrame) -> str:
    names = [[name.capitalize(), *table[name]] for name in ("zone", "lease")]
    sums = [
        [heading, *(f"{value:,.0f}" if value >= 100 else number(value, 3) for value in table[name])]
        for name, heading in _HEADINGS.items()
        if name in table and (table[name].any() or name == "oil_sm3")
    ]
    columns = [[cell.ljust(max(map(len, column))) for cell in column] for column in names]
    columns += [[cell.rjust(max(map(len, column))) for cell in column] for column in sums]
    return "\n".join("  ".join(row) for row in zip(*columns))


def demo(args: Namespace, job: Job) -> Result:
    truth, folder = json.loads((_SAMPLE / "truth.json").read_text(encoding="utf-8")), Path(args.output_folder)
    options = {
        "crs": truth["crs"],
        "boundary": _SAMPLE / "outline.geojson",
        "leases": _SAMPLE / "leases.geojson",
        **{f"{name}-field": name for name in ("top", "base", "porosity", "ntg", "zone")},
        "saturation-field": "sw",
        **{name.lower(): value for name, value in truth["settings"].items()},
        "output-table": folder / "volumes.csv",
        "output-html": folder / "report.html",
        **{f"output-{name}": folder / f"{name}.tif" for name in ("oil", "gas", "top", "fluids")},
    }
    words = ["hip", str(_SAMPLE / "wells.csv"), *(f"--{name}={value}" for name, value in options.items())]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error
    job.info(f"This runs: krigwell {' '.join(words)}")
    result, true = hip(parse(words), job), truth["volumes"]["Total"]
    oil, gas = (100 * (result.values[name.upper()] / true[name] - 1) for name in ("oil_sm3", "gas_sm3"))
    return result._replace(
        text=f"{result.text}\n\nThe sample field is synthetic. It truly holds {number(true['oil_sm3'])} Sm³ of oil and "
        f"{number(true['gas_sm3'])} Sm³ of gas,\nso these estimates are off by {oil:+.1f} % and {gas:+.1f} %."
    )


COMMANDS = {"krige": krige, "hip": hip, "demo": demo}
