"""The runs group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import limits
from ..base import Call, Form
from . import search

if TYPE_CHECKING:
    from ...simulation.runs import Runs


def declare_realizations(form: Form, default: int = 20) -> None:
    tip = "How many equally likely outcomes to make. Probabilities and percentiles need 100 or more to settle."
    form.under("Runs").number("REALIZATIONS", "Realizations", tip, default, minimum=1, integer=True)


def declare_seed(form: Form) -> None:
    tip = "The same seed gives the same result. Unset, one is drawn and written to the log."
    form.under("Runs").number("SEED", "Random seed", tip, minimum=0, integer=True, advanced=True)


def declare(form: Form, default: int = 20) -> None:
    """REALIZATIONS, SEED and the search."""
    declare_realizations(form, default)
    declare_seed(form)
    unset = "24, counting wells and cells that are already simulated"
    search.declare(form, unset, zero=f"the most, {limits.MAX_SIMULATION_NEIGHBORS}")


def read_realizations(call: Call) -> int:
    from ...simulation.runs import check_realizations

    return check_realizations(call["REALIZATIONS"])


def read_seed(call: Call) -> int:
    """SEED, or one that is drawn and logged. Call it once in a run."""
    from ...simulation.seeds import choose_seed

    return choose_seed(call["SEED"], call.job)


def read(call: Call) -> Runs:
    from ...simulation.runs import DEFAULT_NEIGHBORS, Runs

    return Runs(read_realizations(call), read_seed(call), search.read(call, DEFAULT_NEIGHBORS))
