"""The panel's steps: where each parameter of the volume tools goes, and each of their messages."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from ...core.tools import tool
from ...core.tools.base import Parameter

BEST, RANGE = "hip", "hipuncertainty"


class Step(NamedTuple):
    """It has the parameters of its `groups`, and those whose `names` match. `words` mark a message as its own."""

    title: str
    hint: str
    groups: str
    names: str
    words: str


STEPS = (
    Step(
        "Wells",
        "Choose a layer with a row for each well, or for each well and zone.",
        "Wells Reading",
        "ZONE_FIELD|DEPTH_.*",
        r"CRS|position|same place|duplicate|merged",
    ),
    Step(
        "Structure",
        "Give a top, and a base or a thickness. Add any faults, and the outline of the field.",
        "Structure Faults Grid Search",
        "(TOP|BASE|THICKNESS)_FIELD|MODEL_(TOP|THICKNESS)|DRIFT|ERROR_FIELD",
        r"tops?|base|thickness|faults?|throws?|boundary|crest",
    ),
    Step(
        "Rock",
        "Give each property as a field or as a constant.",
        "Reservoir Model",
        "SW_HEIGHT|FWL",
        r"porosity|saturation|net-to-gross",
    ),
    Step(
        "Fluids",
        "Give the contacts and the volume factors, or compartments that have their own.",
        "Fluids Compartments",
        "CONTACTS",
        r"contacts?|compartments?|spills?|closures?|accumulations?",
    ),
    Step("Results", "", "", "LEASES|RECOVERY_FACTOR", r"leases?|realizations?"),
)
WELLS, STRUCTURE, ROCK, FLUIDS, RESULTS = range(len(STEPS))
_NAME = re.compile(r"(?<!['\w])[A-Z][A-Z_]+(?!['\w])")


@cache
def inputs() -> dict[str, Parameter]:
    """Those of either tool. Any that a later release adds finds its step by its group."""
    both = {**tool(BEST).parameters, **tool(RANGE).parameters}
    return {name: item for name, item in both.items() if not item.is_output}


@cache
def step_of(name: str) -> int:
    item = inputs()[name]
    if item.kind == "field" and item.parent != "INPUT":
        return step_of(item.parent)
    named = (index for index, step in enumerate(STEPS) if re.fullmatch(step.names, name))
    grouped = (index for index, step in enumerate(STEPS) if item.group in step.groups.split())
    return next(named, next(grouped, RESULTS))


def on_page(step: int) -> list[Parameter]:
    """In their declared order, but with a constant, a range or a field beside what it belongs to."""
    names = list(inputs())

    def place(item: Parameter) -> tuple[int, bool]:
        beside = (f"{item.name}_FIELD", item.name.removesuffix("_RANGE"), item.parent * (item.parent != "INPUT"))
        lead = next((name for name in beside if name in names and name != item.name), item.name)
        lead = "SATURATION_FIELD" if item.name == "SATURATION_KIND" else item.name if item.kind == "layer" else lead
        return names.index(lead), lead != item.name

    return sorted((item for item in inputs().values() if step_of(item.name) == step), key=place)


def taken_by(tool_id: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in tool(tool_id).parameters}


def step_for(message: str, values: Mapping[str, Any]) -> int:
    """By what a message names first: a parameter, a field that is chosen, or a word of a step."""
    found = [(match.start(), step_of(match[0])) for match in _NAME.finditer(message) if match[0] in inputs()]
    for name, value in values.items():
        if inputs()[name].kind == "field" and (at := message.find(f"'{value}'")) >= 0:
            found.append((at, step_of(name)))
    for index, step in enumerate(STEPS):
        if match := re.search(rf"\b({step.words})\b", message, re.IGNORECASE):
            found.append((match.start() + 1, index))
    return min(found, default=(0, RESULTS))[1]


def with_labels(message: str) -> str:
    """The panel shows labels, and not the names that scripts use.

    >>> with_labels("BO is not set. Set TOP_FIELD.")
    'Bo is not set. Set “Top”.'
    """

    def shown(match: re.Match[str]) -> str:
        if (item := inputs().get(match[0])) is None:
            return match[0]
        short = re.search(rf"\(({item.name})\)", item.label, re.IGNORECASE)
        return short[1] if short else f"“{item.label}”"

    return _NAME.sub(shown, message)
