"""The settings that every simulation has."""

from __future__ import annotations

from dataclasses import dataclass, field

from .. import limits
from ..errors import InputError
from ..spatial.search import Search

DEFAULT_NEIGHBORS = 24


def check_realizations(count: int) -> int:
    if count < 1:
        raise InputError(f"REALIZATIONS is {count}. Give 1 or more.")
    limits.require_within(count, limits.MAX_REALIZATIONS, "realizations", "Lower REALIZATIONS.")
    return count


@dataclass(frozen=True)
class Runs:
    """How many realizations to make, from which seed (see `seeds.choose_seed`), and with which neighbours."""

    realizations: int
    seed: int
    search: Search = field(default_factory=lambda: Search(DEFAULT_NEIGHBORS))
