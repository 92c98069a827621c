"""Work off the GUI thread, where only the latest request counts."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.blas import one_blas_thread
from ...core.errors import Cancelled, KrigwellError
from ...core.execution import Job


class Background(QObject):
    """Emits `done` with a result and its job, or `failed` with a message, on the GUI thread."""

    done = pyqtSignal(object, object)
    failed = pyqtSignal(str)
    _ended = pyqtSignal(object, object, object)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "krigwell-editor")
        self._stop: threading.Event | None = None
        self._ended.connect(self._deliver)

    @property
    def is_busy(self) -> bool:
        return self._stop is not None

    def run(self, work: Callable[[Job], Any]) -> None:
        self.cancel()
        self._stop = threading.Event()
        self._pool.submit(self._work, work, self._stop)

    def cancel(self) -> None:
        if self._stop is not None:
            self._stop.set()
            self._stop = None

    def close(self) -> None:
        self.cancel()
        self._pool.shutdown()

    def _work(self, work: Callable[[Job], Any], stop: threading.Event) -> None:
        job = Job(is_cancelled=stop.is_set)
        try:
            job.check()
            with one_blas_thread():
                outcome = work(job)
        except Cancelled:
            return
        except Exception as error:  # it is raised again on the GUI thread, unless it is the user's to fix
            outcome = error
        self._ended.emit(stop, outcome, job)

    def _deliver(self, stop: threading.Event, outcome: Any, job: Job) -> None:
        if stop is not self._stop:
            return
        self._stop = None
        if isinstance(outcome, KrigwellError):
            self.failed.emit(str(outcome))
        elif isinstance(outcome, Exception):
            raise outcome
        else:
            self.done.emit(outcome, job)
