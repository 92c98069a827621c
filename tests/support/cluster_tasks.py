"""Tasks that a cluster's workers can import."""

import ctypes
import time
from pathlib import Path

import psutil

from krigwell.core.errors import InputError


class Counted:
    """Counts how often it is packed for sending."""

    sent = 0

    def __reduce__(self):
        self.sent += 1
        return Counted, ()


class SlowToArrive:
    """Takes longer to unpack than the executor waits between two checks for a cancel."""

    def __reduce__(self):
        return slow_square, (None, 7, 0.5)


def slow_result(shared, item):
    return SlowToArrive()


def slow_square(shared, item, seconds=0.05):
    time.sleep(seconds)
    return item**2


def refuse(shared, item):
    raise InputError(f"No item {item}.")


def blas_threads(shared=None, item=None):
    """What each OpenBLAS in this process's memory says of itself."""
    paths = {each.path for each in psutil.Process().memory_maps() if "openblas" in Path(each.path).name}
    names = [f"{prefix}openblas_get_num_threads{suffix}" for prefix in ("", "scipy_") for suffix in ("", "64_")]
    return {library[name]() for library in map(ctypes.CDLL, paths) for name in names if hasattr(library, name)}
