"""Write docs/tools.md from the tools, and add what is new to the list of promised names."""

from __future__ import annotations

import html
import sys
from collections import Counter
from pathlib import Path

from krigwell.core.tools import by_section
from krigwell.core.tools.base import Parameter

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))

from support.every_tool import PROMISED, interface  # noqa: E402

_SHARED_BY = 3  # tools
_HEADER = "| Name | Type | Meaning |\n|---|---|---|"
_TYPES = {"choice": "enum", "flag": "boolean", "numbers": "list of numbers"}
_INTRODUCTION = """# Tool reference

`scripts/make_reference.py` writes this page. A tool is `krigwell:` and its id in Processing, and its id in
[the command](command.md) and in [Python](python.md). An enum takes its option's number in Processing, and
its word in the others. A **bold** parameter is required. Parameters that several tools have in the
same sense are under [shared parameters](#shared-parameters)."""


def row(item: Parameter) -> str:
    meaning = item.explanation([f"{index} `{word}`" for index, word in enumerate(item.words)])
    name = f"**`{item.name}`**" if item.is_required else f"`{item.name}`"
    return (
        f"| {name} | {_TYPES.get(item.kind, item.kind.replace('_output', ' out'))} | {meaning.replace('|', '&#124;')} |"
    )


def reference() -> str:
    tools = [tool for members in by_section().values() for tool in members]
    rows = {tool.id: {name: row(item) for name, item in tool.parameters.items()} for tool in tools}
    shared: dict[str, str] = {}
    for (name, text), count in Counter(pair for own in rows.values() for pair in own.items()).most_common():
        if count >= _SHARED_BY and not name.startswith("OUTPUT"):
            shared.setdefault(name, text)
    parts, index = [], []
    for group, members in by_section().items():
        parts.append(f"## {group}")
        links = []
        for tool in members:
            own = rows[tool.id]
            common = [name for name, text in own.items() if shared.get(name) == text]
            results = [f"`{name}`" for name in tool.results]
            links.append(f"[{tool.id}](#{tool.id})")
            parts += [
                f"### {tool.id}",
                f"**{tool.title}.** " + html.escape("\n\n".join(tool.help), False),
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
