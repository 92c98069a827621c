"""The log, the progress bar and Ctrl-C."""

from __future__ import annotations

import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from ..execution import Message

_BAR = 30  # characters
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _write(stream: TextIO, text: str) -> bool:
    """Whether the text was taken. A reader may leave early, as `head` does, and a console may lack a character."""
    encoding = stream.encoding or "utf-8"
    if encoding.lower() != "utf-8":
        text = text.replace("³", "3").replace("²", "2")
    try:
        stream.write(text.encode(encoding, "replace").decode(encoding))
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python fails again as it exits
        return isinstance(error, BrokenPipeError)
    return True


def _printable(text: str) -> str:
    """A name from a file must not move the cursor."""
    return _CONTROL.sub(" ", text) + "\n"


class Terminal:
    """The bar is drawn only where standard error is a terminal. `quiet` leaves just warnings and errors."""

    def __init__(self, quiet: bool) -> None:
        self.is_cancelled = False
        self._quiet = quiet
        self._has_bar = not quiet and sys.stderr.isatty()
        self._bar = ""

    @contextmanager
    def running(self) -> Iterator[None]:
        """Ctrl-C or a kill asks the job to stop, so that it never lands amid moving the outputs into place."""
        is_main = threading.current_thread() is threading.main_thread()
        stops = [signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)] if is_main else []
        heeded = {stop for stop in stops if signal.getsignal(stop) != signal.SIG_IGN}  # nohup must keep working
        earlier = {stop: signal.signal(stop, self._cancel) for stop in heeded}
        try:
            yield
        finally:
            for stop, handler in earlier.items():
                signal.signal(stop, handler)
            self._draw("")

    def _cancel(self, number: int, frame: object) -> None:
        if self.is_cancelled and number == signal.SIGINT:  # a second Ctrl-C does not wait
            raise KeyboardInterrupt
        self.is_cancelled = True

    def _draw(self, bar: str) -> None:
        if bar != self._bar:
            _write(sys.stderr, f"\r{bar}" if bar else f"\r{' ' * len(self._bar)}\r")
            self._bar = bar

    def progress(self, done: float) -> None:
        if self._has_bar:
            self._draw(f"[{'#' * round(_BAR * done):.<{_BAR}}] {done:4.0%}")

    def show(self, message: Message) -> None:
        if message.is_warning or not self._quiet:
            bar = self._bar
            self._draw("")
            _write(sys.stderr, _printable("Warning: " * message.is_warning + message.text))
            self._draw(bar)

    def fail(self, text: str) -> None:
        _write(sys.stderr, _printable(f"krigwell: {text}"))

    def print(self, text: str) -> bool:
        if not (printed := _write(sys.stdout, _printable(text))):
            self.fail("The results cannot be written to standard output. Check that its disk has room.")
        return printed
