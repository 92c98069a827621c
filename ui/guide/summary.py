"""The results of a run, in a few lines of rich text."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ...core.reports.units import Units
from ...core.wording import number
from ...processing_provider.translation import tr

_FLUIDS = ("oil", "gas")


def _units(values: Mapping[str, Any]) -> Units:
    return Units(is_field=bool(values.get("REPORT_UNITS")))


def amounts(results: Mapping[str, Any], values: Mapping[str, Any]) -> str:
    found = {fluid: results[f"{fluid.upper()}_SM3"] for fluid in _FLUIDS}
    rounded = {fluid: _units(values).scale(volume, fluid) for fluid, volume in found.items() if volume > 0}
    lines = [f"<b>{number(found[fluid] / size, 3)}</b> {unit} of {fluid}" for fluid, (size, unit) in rounded.items()]
    return "<br>".join(lines) or f"<b>{tr('No oil or gas')}</b>"


def table(results: Mapping[str, Any], values: Mapping[str, Any]) -> str:
    """`results` are those of the best estimate, and of any range."""
    columns = {"SM3": "Mapped", "P90": "P90", "P50": "P50", "P10": "P10", "MEAN": "Mean"}
    columns = {key: label for key, label in columns.items() if f"OIL_{key}" in results}
    rows = ["<td></td>" + "".join(f'<th align="right">{tr(label)}</th>' for label in columns.values())]
    for fluid in _FLUIDS:
        if max(volumes := [results[f"{fluid.upper()}_{key}"] for key in columns]) > 0:
            size, unit = _units(values).scale(max(volumes), fluid)
            decimals = max(0, 2 - math.floor(math.log10(max(volumes) / size)))
            cells = "".join(f'<td align="right"><b>{volume / size:,.{decimals}f}</b></td>' for volume in volumes)
            rows.append(f"<td>{tr(fluid.capitalize())} ({unit})</td>{cells}")
    if len(rows) == 1:
        return f"<p><b>{tr('No oil or gas')}</b></p>"
    return f'<table width="100%" cellspacing="4">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'
