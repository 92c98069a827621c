"""Running a command, and putting its results into words."""

from __future__ import annotations

import json
import math
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import pandas as pd

from ..execution import Job
from ..io.staging import cannot_write
from ..standalone.call import FileCall
from ..standalone.options import named
from ..wording import number
from .arguments import parameters, parse

_SAMPLE = Path(__file__).resolve().parents[2] / "samples" / "anticline"
_MOST_ROWS = 60  # that are printed
_VOLUMES = {
    "grv_m3": "Gross rock (m³)",
    "oil_sm3": "Oil (Sm³)",
    "oil_stb": "Oil (STB)",
    "gas_sm3": "Gas (Sm³)",
    "gas_scf": "Gas (scf)",
    "recoverable_oil_sm3": "Recoverable oil (Sm³)",
    "recoverable_gas_sm3": "Recoverable gas (Sm³)",
}


def run(args: Namespace, job: Job) -> tuple[dict[str, Any], str]:
    """The outputs by the algorithm's names, for JSON, and the same for people."""
    if args.command == "demo":
        return _demo(Path(args.output_folder), job)
    tool, given = named(args.command), parameters(args)
    layers = [item for item in tool.parameters.values() if item.kind == "layer_output"]
    tables = [item.name for item in layers if item.geometry == "table"]
    tables += [item.name for item in layers if item.name == "OUTPUT" and not given["OUTPUT"]]
    with tempfile.TemporaryDirectory(prefix="krigwell-") as folder:
        call = FileCall(tool, given | {name: given[name] or True for name in tables[:1]}, job, Path(folder))
        values = {name: None if _is_blank(value) else value for name, value in call.run().items()}
    table = call.layers[tables[0]].table if tables else None
    if table is not None and "OIL_SM3" in values:
        parts = [_volume_text(table)]
    else:
        labels = {name: "Model" if name == "MODEL" else item.label for name, item in tool.results.items()}
        facts = (f"{label}: {_cell(values[name])}" for name, label in labels.items() if _cell(values.get(name)))
        parts = ["" if table is None or given[tables[0]] else _table_text(table, tables[0]), "\n".join(facts)]
    if table is not None:
        rows = table.to_dict("records")
        values["TABLE"] = [{key: None if _is_blank(cell) else cell for key, cell in row.items()} for row in rows]
    parts.append("\n".join(f"Wrote {path}" for path in call.outputs.written.values()))
    return values | call.outputs.written, "\n\n".join(filter(None, parts))


def _is_blank(value: Any) -> bool:
    return pd.isna(value) is True or (isinstance(value, float) and math.isinf(value))


def _cell(value: Any) -> str:
    return "" if _is_blank(value) else number(value) if isinstance(value, float) else str(value)


def _aligned(table: pd.DataFrame, left: list[str]) -> str:
    columns = []
    for name, column in table.items():
        cells = [str(name), *column]
        columns.append([(str.ljust if name in left else str.rjust)(cell, max(map(len, cells))) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns))


def _table_text(table: pd.DataFrame, name: str) -> str:
    shown = pd.DataFrame({key: list(map(_cell, column.tolist())) for key, column in table.head(_MOST_ROWS).items()})
    more = f"\nThese are {_MOST_ROWS} of {len(table):,} rows. --{name.lower().replace('_', '-')} writes them all."
    texts = [key for key, kind in table.dtypes.items() if kind.kind == "O"]
    return _aligned(shown, texts) + more * (len(table) > _MOST_ROWS)


def _volume_text(table: pd.DataFrame) -> str:
    sums = {
        heading: [f"{value:,.0f}" if value >= 100 else number(value, 3) for value in table[name]]
        for name, heading in _VOLUMES.items()
        if name in table and (table[name].any() or name == "oil_sm3")
    }
    labels = {name.capitalize(): table[name] for name in ("zone", "compartment", "lease") if name in table}
    return _aligned(pd.DataFrame({**labels, **sums}), list(labels))


def _demo(folder: Path, job: Job) -> tuple[dict[str, Any], str]:
    truth = json.loads((_SAMPLE / "truth.json").read_text(encoding="utf-8"))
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
    (values, text), true = run(parse(words), job), truth["volumes"]["Total"]
    oil, gas = (100 * (values[name.upper()] / true[name] - 1) for name in ("oil_sm3", "gas_sm3"))
    return values, (
        f"{text}\n\nThe sample field is synthetic. It truly holds {number(true['oil_sm3'])} Sm³ of oil and "
        f"{number(true['gas_sm3'])} Sm³ of gas,\nso these estimates are off by {oil:+.1f} % and {gas:+.1f} %."
    )
