"""The command's options, made from the tools. Each is a parameter in lower case: CELL_SIZE is --cell-size."""

from __future__ import annotations

import re
import textwrap
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from argparse import RawDescriptionHelpFormatter as Paragraphs
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..errors import InputError
from ..standalone.options import main_input, named, options_of, plain
from ..tools import IDS, Tool, by_section
from ..tools.base import Parameter
from ..version import VERSION

_DEMO = "Run hip on the sample field, whose true volumes are known."
_PLACEHOLDERS = {"layer": "FILE", "raster": "FILE", "choice": "WORD", "range": "LOW,HIGH", "extent": "X0,X1,Y0,Y1"}


def _checked(parameter: Parameter, text: str) -> str:
    try:
        plain(parameter, text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
    return text


def _declare(parser: ArgumentParser, tool: Tool) -> None:
    first, groups = main_input(tool), dict[str, Any]()
    for item in sorted(options_of(tool).values(), key=lambda item: item.is_output):
        group = groups[item.group] = groups.get(item.group) or parser.add_argument_group(item.group)
        flag, tip = f"--{item.name.lower().replace('_', '-')}", item.explanation(item.words).replace("%", "%%")
        several: dict[str, Any] = {"nargs": "+", "action": "extend"} if item.kind == "rasters" else {}
        if item is first:
            either = group.add_mutually_exclusive_group(required=item.is_required)
            count: dict[str, Any] = {"nargs": "*", "default": ()} if several else {"nargs": "?"}
            either.add_argument("main", metavar=item.name, help=tip, **count)
            either.add_argument(flag, dest=item.name, help=SUPPRESS, **several)
        elif several:
            group.add_argument(flag, dest=item.name, metavar="FILE", help=tip, **several)
        elif item.kind == "flag":
            group.add_argument(flag, dest=item.name, action=BooleanOptionalAction, help=tip)
        else:
            is_required = item.is_required and item.kind != "layer_output"  # a table can be printed
            group.add_argument(
                flag,
                dest=item.name,
                type=partial(_checked, item),
                required=is_required,
                metavar="FILE" if item.is_output else _PLACEHOLDERS.get(item.kind, item.kind.upper()),
                help="Required. " * is_required + tip,
            )


def _command_parser(name: str) -> ArgumentParser:
    tool = None if name == "demo" else named(name)
    parser = ArgumentParser(
        f"krigwell {name}",
        f"krigwell {name} {f'{main_input(tool).name} ' if tool else ''}[options]",
        "\n\n".join(map(textwrap.fill, tool.help if tool else [_DEMO])),
        formatter_class=Paragraphs,
        allow_abbrev=False,  # or a new option could break a script that shortens an old one
    )
    parser.set_defaults(command=name)
    if tool:
        _declare(parser, tool)
    else:
        tip = "Where the table, maps and report go. Default: %(default)s."
        parser.add_argument("--output-folder", default="krigwell-demo", help=tip)
    group = parser.add_argument_group("Running")
    group.add_argument("--json", action="store_true", help="Print the results as JSON.")
    group.add_argument("--quiet", action="store_true", help="Log only warnings, and draw no progress bar.")
    group.add_argument("--threads", type=int, help="How many to work on. Unset, one for each core.")
    group.add_argument("--scheduler", help="Work on the Dask cluster at this address, such as tcp://host:8786.")
    return parser


def _main_parser() -> ArgumentParser:
    sections = {title: {item.id: item.title for item in tools} for title, tools in by_section().items()}
    sections["Short cuts"] = {"krige": named("krige").purpose, "demo": _DEMO}
    lists = (
        "\n".join([f"{title}:", *(f"  {name:22}{text}" for name, text in tools.items())])
        for title, tools in sections.items()
    )
    parser = ArgumentParser(
        "krigwell",
        description="\n\n".join(["Reservoir geostatistics: maps, simulations, fractures and volumes.", *lists]),
        epilog="Start with 'krigwell demo'. 'krigwell COMMAND --help' lists a command's options.",
        formatter_class=Paragraphs,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"krigwell {VERSION}")
    parser.add_argument("command", metavar="COMMAND", choices=[*IDS, "krige", "demo"], help="one of those above")
    return parser


def parse(argv: Sequence[str]) -> Namespace:
    words: list[str] = []
    for word in argv:
        # argparse takes -1e30 and -5,5,0,9 for options.
        if re.match(r"-[\d.]", word) and words and re.fullmatch(r"--[a-z-]+", words[-1]):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return _command_parser(_main_parser().parse_args(words[:1] or ["--help"]).command).parse_args(words[1:])


def parameters(args: Namespace) -> dict[str, Any]:
    """What was given, by parameter."""
    given = {name: value for name, value in vars(args).items() if name.isupper()}
    return given if args.main in (None, ()) else given | {main_input(named(args.command)).name: args.main}
