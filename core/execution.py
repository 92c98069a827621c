"""Running work: the log, progress, cancellation, and pure tasks on a pool of workers."""

from __future__ import annotations

import copy
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, TypeVar

from .blas import one_blas_thread
from .errors import Cancelled

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
Submit = Callable[[Any], "futures.Future[Any]"]

POLL_SECONDS = 0.1
_worker = threading.local()


def checkpoint() -> None:
    """Call this in a task, or in work that has no job at hand, every few tenths of a second, to hear a cancel."""
    is_stopped = getattr(_worker, "is_stopped", None)
    if is_stopped is not None and is_stopped():
        raise Cancelled


def run_task(task: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result:
    """How every kind of worker runs a task, so that all round alike."""
    with one_blas_thread():
        return task(shared, item)


class Workers(Protocol):
    """Where tasks run."""

    @property
    def count(self) -> int:
        """How many tasks run at once."""

    def start(self, task: Callable[[Any, Any], Any], shared: Any) -> AbstractContextManager[Submit]:
        """Give a function that starts `task(shared, item)`. Leaving the context stops what still runs."""


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a block this large, glibc keeps a task's arrays for the next, and spares their page faults."""
    bytes(30 << 20)


class Threads:
    """Threads of this process. Processes are no option: inside QGIS, `sys.executable` is often QGIS itself."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or min(_usable_cores(), 16)

    @contextmanager
    def start(self, task: Callable[[Any, Any], Any], shared: Any) -> Iterator[Submit]:
        _keep_freed_memory()
        stop = threading.Event()
        pool = futures.ThreadPoolExecutor(self.count, "krigwell", lambda: setattr(_worker, "is_stopped", stop.is_set))
        with one_blas_thread():
            try:
                yield lambda item: pool.submit(run_task, task, shared, item)
            finally:
                stop.set()
                pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Message:
    text: str
    is_warning: bool


class Job:
    """What a piece of work has from its caller: a log, a progress bar, a cancel button and workers.

    `Job()` is silent and keeps its messages. The callbacks are called on the thread that runs the job.
    """

    def __init__(
        self,
        *,
        on_message: Callable[[Message], None] | None = None,
        on_progress: Callable[[float], None] | None = None,
        is_cancelled: Callable[[], bool] | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.workers: Workers = workers or Threads()
        self._log: dict[Message, None] = {}
        self._on_message = on_message
        self._on_progress = on_progress
        self._is_cancelled = is_cancelled
        self._span = (0.0, 1.0)
        self._prefix = ""
        self._reword: Callable[[str], str] = str

    @property
    def messages(self) -> list[Message]:
        return list(self._log)

    @property
    def warnings(self) -> list[str]:
        return [message.text for message in self._log if message.is_warning]

    def info(self, text: str) -> None:
        """Log something that was decided for the user."""
        self._say(Message(self._prefix + self._reword(text), is_warning=False))

    def warn(self, text: str) -> None:
        self._say(Message(self._prefix + self._reword(text), is_warning=True))

    def warn_counted(self, notes: Mapping[str, int]) -> None:
        """Warn of what tasks counted. Each key is a sentence with a `{count}` in it."""
        for text, count in notes.items():
            if count:
                self.warn(text.replace("{count}", f"{count:,}"))

    def _say(self, message: Message) -> None:
        if message not in self._log:
            self._log[message] = None
            if self._on_message:
                self._on_message(message)

    def check(self) -> None:
        """Raise `Cancelled` if the user has asked to stop."""
        if getattr(_worker, "is_stopped", None) is not self._is_cancelled:
            checkpoint()
        if self._is_cancelled and self._is_cancelled():
            raise Cancelled

    @contextmanager
    def heard(self) -> Iterator[None]:
        """Let `checkpoint` hear this job's cancel on the calling thread."""
        before = getattr(_worker, "is_stopped", None)
        _worker.is_stopped = self._is_cancelled or before
        try:
            yield
        finally:
            _worker.is_stopped = before

    def checked(self, items: Iterable[Item], every: int = 1) -> Iterator[Item]:
        """The items of a long loop, with a check for a cancel before the first and then after `every` so many."""
        for number, item in enumerate(items):
            if not number % every:
                self.check()
            yield item

    def progress(self, fraction: float) -> None:
        """Report how much of this job is done, and check for a cancel."""
        if self._on_progress:
            start, width = self._span
            self._on_progress(start + width * fraction)
        self.check()

    def split(self, *weights: float) -> list[Job]:
        """Jobs for successive steps, which share out this job's stretch of the progress bar."""
        start, width = self._span
        total = sum(weights) or 1.0
        steps = []
        for weight in weights:
            step = copy.copy(self)
            step._span = (start, width * weight / total)
            start += step._span[1]
            steps.append(step)
        return steps

    def about(self, subject: str) -> Job:
        """This job, with `subject` before each of its messages."""
        job = copy.copy(self)
        if subject:
            job._prefix = f"{self._prefix[:-2]}, {subject}: " if self._prefix else f"{subject}: "
        return job

    def reworded(self, change: Callable[[str], str]) -> Job:
        """This job, with each of its messages passed through `change`."""
        job = copy.copy(self)
        job._reword = lambda text: self._reword(change(text))
        return job

    def quiet(self) -> Job:
        """This job with a log of its own that nobody sees, for trial runs."""
        job = copy.copy(self)
        job._log, job._on_message = {}, None
        return job

    def map(self, task: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]) -> Iterator[Result]:
        """Yield `task(shared, item)` for each item in order, with progress, and few results held at a time.

        A task is a pure module-level function, and its arguments can be sent to another process. It has no job:
        it returns whatever must be logged.
        """
        self.check()
        with self.workers.start(task, shared) as submit:
            ahead = 2 * self.workers.count
            running = deque(submit(item) for item in items[:ahead])
            for done in range(len(items)):
                future = running.popleft()
                while not futures.wait([future], POLL_SECONDS).done:
                    self.check()
                result = future.result()
                if done + ahead < len(items):
                    running.append(submit(items[done + ahead]))
                self.progress((done + 1) / len(items))
                yield result
