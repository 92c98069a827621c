"""The `krigwell` command: kriging and volumes from CSV wells and GeoJSON polygons, without QGIS."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Sequence

from ..errors import Cancelled, InputError, KrigwellError, OutputError
from ..execution import Job, Threads
from .arguments import parse
from .terminal import Terminal

BAD_INPUT = 1  # argparse takes 2, for a wrong option
CANNOT_WRITE = 3
CANCELLED = 130


def build_job(args: Namespace, terminal: Terminal) -> Job:
    """Where the work runs, and where it reports to."""
    if args.threads is not None and not 1 <= args.threads <= 1024:
        raise InputError(f"THREADS is {args.threads}. Give a number from 1 to 1,024, or leave it unset.")
    return Job(
        on_message=terminal.show,
        on_progress=terminal.progress,
        is_cancelled=lambda: terminal.is_cancelled,
        workers=Threads(args.threads),
    )


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code. Results go to standard output, and the log to standard error."""
    args = parse(sys.argv[1:] if argv is None else argv)
    terminal = Terminal(args.quiet)
    try:
        with terminal.running():
            from . import commands  # here, so that --help need not wait for scipy and pandas

            result = commands.COMMANDS[args.command](args, build_job(args, terminal))
    except (Cancelled, KeyboardInterrupt):
        terminal.fail(str(Cancelled()))
        return CANCELLED
    except KrigwellError as error:
        terminal.fail(str(error))
        return CANNOT_WRITE if isinstance(error, OutputError) else BAD_INPUT
    except MemoryError:
        terminal.fail("This computer ran out of memory. Use a larger CELL_SIZE, fewer neighbours or a smaller file.")
        return BAD_INPUT
    return 0 if terminal.print(json.dumps(result.values, indent=2) if args.json else result.text) else CANNOT_WRITE
