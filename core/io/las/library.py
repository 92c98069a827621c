"""lasio: the installed one, or else the wheel that the plugin's ZIP carries."""

from __future__ import annotations

import importlib
import importlib.util
import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...errors import KrigwellError
from ...requirements import Host, how_to_install, is_recent

WHEELS = Path(__file__).resolve().parents[3] / "wheels"


def lasio() -> Any:
    if not importlib.util.find_spec("lasio"):
        # Python imports from a wheel as from any ZIP. At the end of the path, it hides no package from another plugin.
        sys.path.extend(str(wheel) for wheel in WHEELS.glob("lasio-*.whl") if str(wheel) not in sys.path)
    try:
        module = importlib.import_module("lasio")
    except ImportError:
        raise _needed("is not installed") from None
    if not is_recent("lasio", module.__version__):
        raise _needed(f"is {module.__version__} here, and too old")
    return module


def _needed(fault: str) -> KrigwellError:
    remedy = how_to_install(["lasio"], Host(), are_absent=False)
    return KrigwellError(f"LAS files are read by the Python package lasio, which {fault}. {remedy}")


@contextmanager
def complaints() -> Iterator[list[str]]:
    """What lasio warns of in this thread, which would otherwise go to a console that nobody reads."""
    heard, thread = [], threading.get_ident()

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                heard.append(record.getMessage())

    logger, listener = logging.getLogger("lasio"), Listener(logging.WARNING)
    logger.addHandler(listener)
    try:
        yield heard
    finally:
        logger.removeHandler(listener)
