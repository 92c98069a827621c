"""Write docs/tools.md from the algorithms, and add what is new to the list of promised names."""

from __future__ import annotations

import html
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import Any

from krigwell.processing_provider.algorithm import GROUPS
from krigwell.processing_provider.compat import OPTIONAL

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))

from support.every_tool import IDS, PROMISED, algorithm, interface  # noqa: E402

_SHARED_BY = 3  # tools
_HEADER = "| Name | Type | Meaning |\n|---|---|---|"
_TYPES = {
    "source": "layer",
    "sink": "layer out",
    "rasterDestination": "raster out",
    "fileDestination": "file out",
    "string": "text",
}
_INTRODUCTION = """# Tool reference

`scripts/make_reference.py` writes this page. Run a tool as `krigwell:` and its id. An enum takes the
number of its option, and 0 is the default. A **bold** parameter is required. Parameters that several tools have in the
same sense are under [shared parameters](#shared-parameters)."""


def row(parameter: Any) -> str:
    kind, meaning, default = (
        parameter.type(),
        f"{parameter.description()}. {parameter.help()}",
        parameter.defaultValue(),
    )
    if kind == "enum":
        meaning += " " + ", ".join(f"{index} {option}" for index, option in enumerate(parameter.options())) + "."
    elif isinstance(default, (int, float)):
        meaning += f" Default: {default if isinstance(default, bool) else format(default, 'g')}."
    is_required = not parameter.flags() & OPTIONAL and not isinstance(default, (int, float))
    name = f"**`{parameter.name()}`**" if is_required else f"`{parameter.name()}`"
    return f"| {name} | {_TYPES.get(kind, kind)} | {meaning.replace('|', '&#124;')} |"


def reference() -> str:
    tools = sorted(map(algorithm, IDS), key=lambda tool: list(GROUPS).index(tool.groupId()))
    rows = {tool.name(): {item.name(): row(item) for item in tool.parameterDefinitions()} for tool in tools}
    shared: dict[str, str] = {}
    for (name, text), count in Counter(pair for own in rows.values() for pair in own.items()).most_common():
        if count >= _SHARED_BY and not name.startswith("OUTPUT"):
            shared.setdefault(name, text)
    parts, index = [], []
    for group, members in groupby(tools, lambda tool: tool.group()):
        parts.append(f"## {group}")
        links = []
        for tool in members:
            own = rows[tool.name()]
            common = [name for name, text in own.items() if shared.get(name) == text]
            results = [
                f"`{item.name()}`"
                for item in tool.outputDefinitions()
                if item.type() in ("outputNumber", "outputString")
            ]
            links.append(f"[{tool.name()}](#{tool.name()})")
            parts += [
                f"### {tool.name()}",
                f"**{tool.displayName()}.** " + html.escape("\n\n".join(tool.help_paragraphs()), False),
            ]
            parts.append("\n".join([_HEADER, *(text for name, text in own.items() if name not in common)]))
            parts += ["Shared: " + ", ".join(f"`{name}`" for name in common) + "."] * bool(common)
            parts += ["Also gives " + ", ".join(results) + "."] * bool(results)
        index.append(f"| {group} | {', '.join(links)} |")
    parts += ["## Shared parameters", "\n".join([_HEADER, *(shared[name] for name in sorted(shared))])]
    return "\n\n".join([_INTRODUCTION, "\n".join(["| Group | Tools |\n|---|---|", *index]), *parts]) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "tools.md").write_text(reference(), encoding="utf-8")
    earlier = PROMISED.read_text(encoding="utf-8").splitlines() if PROMISED.exists() else []
    PROMISED.write_text("\n".join(sorted({*earlier, *interface()})) + "\n", encoding="utf-8")
