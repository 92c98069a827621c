"""What the provider asks of the desktop. `plugin.py` supplies it, so that the provider imports nothing of `ui`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

MANUAL = "krigwell"  # the scheme of the manual's addresses, which the desktop opens


@dataclass(frozen=True)
class Outcome:
    written: dict[str, str]  # the layer or the file of each destination
    field: str = ""  # that was mapped
    wells: str = ""  # the name of the INPUT layer


@dataclass(frozen=True)
class Desktop:
    icon_path: Callable[[str], str]  # the file of a named icon
    dialog_for: Callable[[Any, Any], Any]  # an algorithm's dialog with a parent, or None for Processing's own
    dress: Callable[[Any, Any, Outcome], None]  # given an algorithm and its context
