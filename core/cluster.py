"""Running tasks on a Dask cluster in place of this process's threads. Only this module knows of Dask."""

from __future__ import annotations

import asyncio
import pkgutil
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from .blas import one_blas_thread
from .errors import ClusterError, InputError
from .execution import POLL_SECONDS, Submit, Threads, Workers, checkpoint, run_task
from .version import VERSION

_ANSWER_SECONDS = 4
_NO_WORKER_SECONDS = 30  # in the middle of a run: time for a worker to be restarted
_MOST_THREADS = 1024
_TIMEOUTS = (TimeoutError, futures.TimeoutError, asyncio.TimeoutError)  # one class from Python 3.11 on
_WITHOUT = "or clear the scheduler's address to work on this computer"


@contextmanager
def open_workers(scheduler: str | None = None, threads: int | None = None) -> Iterator[Workers]:
    """The cluster of a `scheduler`, or else so many `threads`: by default, one for each core.

    Run the whole job inside, so that BLAS has one thread between the tasks too.
    """
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise InputError(f"THREADS is {threads}. Give a number from 1 to {_MOST_THREADS:,}, or leave it unset.")
    with one_blas_thread():
        if not scheduler:
            yield Threads(threads)
            return
        with closing(Cluster(scheduler)) as cluster:
            yield cluster


@dataclass(frozen=True, eq=False)
class _Sealed:
    """Dask looks into tuples, lists and dicts for tasks and keys. It leaves this alone."""

    value: Any


def _hold(sealed: _Sealed) -> _Sealed:
    return sealed


def _run(version: str, task: _Sealed, shared: _Sealed, item: _Sealed) -> Any:
    if version != VERSION:  # a worker that joined after the check
        raise _mismatch("A worker", VERSION, version)
    return run_task(task.value, shared.value, item.value)


async def _awaited(future: Any) -> Any:
    return await future


async def _greet(address: str) -> None:
    """Dask's client waits for ever on a port that listens and says nothing, such as the dashboard's."""
    from distributed import Security, rpc

    async with rpc(address, timeout=_ANSWER_SECONDS, connection_args=Security().get_connection_args("client")) as other:
        if (await other.identity()).get("type") != "Scheduler":
            raise ValueError("this is no scheduler")


def _mismatch(who: str, theirs: object, ours: str) -> ClusterError:
    has = f"has Krigwell {theirs}" if isinstance(theirs, str) else "cannot import Krigwell"
    return ClusterError(f"{who} {has}, and this is {ours}. Install {ours} on the whole cluster, {_WITHOUT}.")


class Cluster:
    """The workers of a scheduler. It connects when the first task starts, so a tool without tasks needs none."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._count = 0
        self._looked = self._had_workers = 0.0

    @property
    def count(self) -> int:
        self._connect()
        return self._count

    def close(self) -> None:
        if self._client is not None:
            self._client.close(timeout=_ANSWER_SECONDS)
            self._client = None

    @contextmanager
    def start(self, task: Callable[[Any, Any], Any], shared: Any) -> Iterator[Submit]:
        self._connect()
        # As a task's result, not as scattered data: the scheduler can then make it again when its worker dies.
        with self._plain_errors():
            held = self._client.submit(_hold, _Sealed(shared), pure=False)
        self._had_workers = time.monotonic()
        try:
            with Threads(2 * self._count).start(self._fetch, (task, held)) as submit:
                yield submit
        finally:
            held.release()

    def _fetch(self, work: tuple[Any, Any], item: Any) -> Any:
        task, held = work
        with self._plain_errors():
            future = self._client.submit(_run, VERSION, _Sealed(task), held, _Sealed(item), pure=False)
            # One wait on Dask's own loop. A result() that times out drops its transfer, and can fail inside Dask.
            arrival = asyncio.run_coroutine_threadsafe(_awaited(future), self._client.loop.asyncio_loop)
            try:
                while not futures.wait([arrival], POLL_SECONDS).done and not arrival.cancelled():
                    checkpoint()
                    self._watch()
                return arrival.result()
            finally:
                arrival.cancel()
                future.release()

    def _watch(self) -> None:
        """Dask waits for ever for a worker."""
        if (now := time.monotonic()) - self._looked < 1:
            return
        self._looked = now
        if self._ask(self._client.nthreads):
            self._had_workers = now
        elif now - self._had_workers > _NO_WORKER_SECONDS:
            raise self._failure("has lost all its workers", "Start them again")

    def _ask(self, question: Callable[..., Any], *args: Any, **options: Any) -> Any:
        """Most of the client's calls take no time limit, unless they are run this way."""
        return self._client.sync(question, *args, callback_timeout=_ANSWER_SECONDS, **options)

    def _connect(self) -> None:
        if self._client is not None:
            return
        try:
            import distributed
        except ImportError as error:
            raise ClusterError(
                f"A Dask scheduler is set, and Dask is not installed. Run: pip install distributed, {_WITHOUT}."
            ) from error
        try:
            with futures.ThreadPoolExecutor(1) as aside:  # a notebook's own thread already runs a loop
                aside.submit(asyncio.run, asyncio.wait_for(_greet(self._address), _ANSWER_SECONDS)).result()
            self._client = distributed.Client(self._address, timeout=_ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, *_TIMEOUTS) as error:
            raise self._failure("does not answer", "Check its address, such as tcp://host:8786") from error
        with self._plain_errors():
            self._count = min(sum(self._ask(self._client.nthreads).values()), _MOST_THREADS)
            if not self._count:
                raise self._failure("has no workers", f"Start some with 'dask worker {self._address}'")
            self._check_versions()

    def _check_versions(self) -> None:
        name = f"{__package__}.version:VERSION"
        found = self._ask(self._client.run, pkgutil.resolve_name, name, on_error="return")
        versions = {f"The worker at {address}": version for address, version in found.items()}
        try:  # the scheduler unpacks each task, so it needs the code too
            versions["The scheduler"] = self._ask(self._client.run_on_scheduler, pkgutil.resolve_name, name)
        except ImportError as error:
            versions["The scheduler"] = error
        for who, version in versions.items():
            if version != VERSION:
                raise _mismatch(who, version, VERSION)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except KilledWorker as error:
            raise self._failure("lost one worker after another on the same task", "Give them more memory") from error
        except (OSError, ClosedClientError, futures.CancelledError, *_TIMEOUTS) as error:
            raise self._failure("stopped answering", "Check that it still runs") from error
        except ImportError as error:
            raise _mismatch("A worker", error, VERSION) from error

    def _failure(self, what: str, remedy: str) -> ClusterError:
        return ClusterError(f"The Dask scheduler at {self._address} {what}. {remedy}, {_WITHOUT}.")
