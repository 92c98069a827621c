"""Writing tables."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+(?:[eE][-+]?\d+)?\s*")


def inert(value: Any) -> Any:
    """A CSV cell that a spreadsheet will not run as a formula.

    >>> inert("=1+1"), inert("-12.5"), inert("North")
    ("'=1+1", '-12.5', 'North')
    """
    is_formula = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.assign(**{name: column.map(inert) for name, column in table.items() if column.dtype.kind == "O"})
    safe.rename(columns=inert).to_csv(path, index=False, encoding="utf-8")


def no_formula(value: Any) -> Any:
    """GDAL writes a text that starts so to a workbook as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith("of:=") else value
