"""What the provider asks of the desktop. `plugin.py` supplies it, so that the provider imports nothing of `ui`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Desktop:
    icon_path: Callable[[str], str]  # the file of a named icon
    dialog_for: Callable[[Any, Any], Any]  # an algorithm's dialog with a parent, or None for Processing's own
    dress: Callable[[Any, Any, dict[str, str], str], None]  # given an algorithm, its context, destinations and FIELD
