"""The `krigwell` command: every tool on files, without QGIS."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence

from ..cluster import open_workers
from ..errors import Cancelled, KrigwellError, OutputError
from ..execution import Job, Workers
from ..requirements import require_packages
from .arguments import parse
from .terminal import Terminal

BAD_INPUT = 1  # argparse takes 2, for a wrong option
CANNOT_WRITE = 3
CANCELLED = 130


def _job(terminal: Terminal, workers: Workers) -> Job:
    return Job(
        on_message=terminal.show,
        on_progress=terminal.progress,
        is_cancelled=lambda: terminal.is_cancelled,
        workers=workers,
    )


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code. Results go to standard output, and the log to standard error."""
    args = parse(sys.argv[1:] if argv is None else argv)
    terminal = Terminal(args.quiet)
    try:
        require_packages()
        with terminal.running(), open_workers(args.scheduler, args.threads) as workers:
            from . import commands  # here, so that --help need not wait for scipy and pandas

            values, text = commands.run(args, _job(terminal, workers))
    except (Cancelled, KeyboardInterrupt):
        terminal.fail(str(Cancelled()))
        return CANCELLED
    except KrigwellError as error:
        terminal.fail(str(error))
        return CANNOT_WRITE if isinstance(error, OutputError) else BAD_INPUT
    except MemoryError:
        terminal.fail("This computer ran out of memory. Use a smaller file.")
        return BAD_INPUT
    return 0 if terminal.print(json.dumps(values, indent=2) if args.json else text) else CANNOT_WRITE
