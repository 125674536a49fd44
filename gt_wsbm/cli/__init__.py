"""The ``gt-wsbm`` command.

``arguments`` defines the flags and imports nothing heavy, so that ``--help`` is instant. Each
command is the function ``run`` in the module of its name.
"""

from __future__ import annotations

import atexit
import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module

from gt_wsbm.cli.arguments import make_parser
from gt_wsbm.cli.console import Console, describe
from gt_wsbm.cli.signals import Interrupts

__all__ = ["main"]

_USER_ERROR = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with the given arguments, or those of the process; return its exit status."""
    try:
        arguments = make_parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    arguments.words = list(sys.argv[1:] if argv is None else argv)
    console = Console(quiet=arguments.quiet, json=arguments.json)
    with Interrupts() as interrupts, console.showing_warnings():
        try:
            # An interrupt inside graph-tool's import would surface as an ImportError.
            with interrupts.deferred(), _kept_for_good() if argv is None else nullcontext():
                command = import_module(f"gt_wsbm.cli.{arguments.command}")
            command.run(arguments, console, interrupts)
        except KeyboardInterrupt as interrupt:
            console.problem(str(interrupt) or "interrupted")
            return interrupts.exit_status
        except (ValueError, TypeError, OSError, ImportError, MemoryError) as error:
            console.problem(f"error: {describe(error)}")
            return _USER_ERROR
    return 0


@contextmanager
def _kept_for_good() -> Iterator[None]:
    """Spare the collector the imported modules, whose scans take a fifth of a small fit's time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)
