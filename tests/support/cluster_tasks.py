"""Tasks that a cluster's workers can import."""

import time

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
