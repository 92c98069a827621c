"""Every tool, declared once. The toolbox, the command, the Python functions and the reference page are made from these.

Each module here is a tool, and its name is the id. It has:

    its docstring    the help: paragraphs of plain text, the last of them an example
    TITLE, SECTION   its name for people, and one of SECTIONS
    KEYWORDS         search tags, with commas between
    declare(form)    its parameters and outputs
    run(call)        its job, which returns any outputs that are numbers or text

`run` imports what it works with, so that the tools can be listed without scipy and pandas.
"""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache

from .base import Form, Tool
from .base.contoured import with_contours

IDS = tuple(sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.ispkg))
SECTIONS = {
    "data": "Import and export",
    "variography": "Statistics and variograms",
    "kriging": "Kriging",
    "interpolation": "Interpolation and validation",
    "simulation": "Simulation",
    "volumes": "Volumes",
    "fractures": "Fractures",
}


@cache
def tool(name: str) -> Tool:
    module, form = importlib.import_module(f".{name}", __name__), Form()
    module.declare(form)
    run = with_contours(name, module.SECTION, form, module.run)
    paragraphs = [" ".join(text.split()) for text in (module.__doc__ or "").split("\n\n")]
    about = module.TITLE, module.SECTION, module.KEYWORDS, paragraphs
    return Tool(name, *about, form.parameters, form.results, run, lambda: {each: tool(each) for each in IDS})


def by_section() -> dict[str, list[Tool]]:
    """All the tools, under the titles of their sections."""
    return {title: [item for item in map(tool, IDS) if item.section == key] for key, title in SECTIONS.items()}
