"""Tasks that a cluster's workers can import."""

import time

from krigwell.core.errors import InputError


class Counted:
    """Counts how often it is packed for sending."""

    sent = 0

    def __reduce__(self):
        self.sent += 1
        return Counted, ()


def slow_square(shared, item):
    time.sleep(0.05)
    return item**2


def refuse(shared, item):
    raise InputError(f"No item {item}.")
