"""Holding BLAS to one thread. Its own threads fight with ours, and their number changes how a sum is rounded."""

from __future__ import annotations

import ctypes
import importlib
import itertools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

_LINKED = ("numpy.linalg._umath_linalg", "scipy.linalg.cython_blas")  # wheels bring a BLAS each

_lock = threading.RLock()  # the garbage collector may close an abandoned `Job.map` at any point
_holds: list[list[int]] = []  # for each open hold, the counts from before the first


class _Pool(NamedTuple):
    size: Callable[[], int]
    resize: Callable[[int], object]


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Holds may nest, and overlap on several threads. The last to end restores what the first found."""
    with _lock:
        pools = _pools()
        _holds.append(_holds[0] if _holds else [pool.size() for pool in pools])
    try:
        with _lock:
            for pool in pools:  # in every hold, since some libraries keep a count for each calling thread
                if pool.size() != 1:
                    pool.resize(1)
        yield
    finally:
        with _lock:
            before = _holds.pop()
            for pool, count in zip(pools, () if _holds else before):
                pool.resize(count)


@cache
def _pools() -> list[_Pool]:
    linked = [Path(importlib.import_module(name).__file__ or "") for name in _LINKED]
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:  # also before its release 3
        known = []
    else:
        known = ThreadpoolController().select(user_api="blas").lib_controllers
    # An older threadpoolctl does not know the names in newer wheels, so both ways are taken.
    return [*(_Pool(each.get_num_threads, partial(_resize, each)) for each in known), *_openblas_pools(linked)]


def _resize(controller: Any, count: int) -> None:
    controller.set_num_threads(count)
    if hasattr(controller, "clear_controlling_thread"):  # or it would ignore the thread that ends the last hold
        controller.clear_controlling_thread()


def _openblas_pools(linked: list[Path]) -> Iterator[_Pool]:
    """A module's handle finds the symbols of what it links to. On Windows it does not, so the wheel's DLL is opened."""
    for module in linked:
        package = module.parents[1]
        bundled = [*package.glob(".libs/*openblas*.dll"), *package.with_suffix(".libs").glob("*openblas*.dll")]
        for path, prefix, suffix in itertools.product(bundled or [module], ("", "scipy_"), ("", "64_")):
            with suppress(OSError, AttributeError):
                library = ctypes.CDLL(str(path))
                yield _Pool(*(library[f"{prefix}openblas_{verb}_num_threads{suffix}"] for verb in ("get", "set")))
