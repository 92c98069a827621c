"""Finding the files that resources.qrc lists. Qt 6 has no resource compiler for Python, so they are read from disk."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@cache
def _listed() -> dict[str, Path]:
    entries = re.findall(r"<file>(.*?)</file>", (ROOT / "resources.qrc").read_text(encoding="utf-8"))
    return {Path(entry).stem: ROOT / entry for entry in entries}


def icon_path(name: str) -> str:
    """The icon of this name, or the plugin's own."""
    return str(_listed().get(name, _listed()["krigwell"]))
