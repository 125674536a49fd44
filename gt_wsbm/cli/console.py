"""What the command prints: results on standard output, everything else on standard error."""

from __future__ import annotations

import json
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TextIO

from gt_wsbm.cli.wording import with_flags

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Console:
    quiet: bool = False
    json: bool = False

    @property
    def progress(self) -> bool:
        """Whether to show progress, which would only clutter a log file."""
        return not self.quiet and sys.stderr.isatty()

    def say(self, text: str = "") -> None:
        """A result for people to read."""
        if not self.quiet and not self.json:
            _write(sys.stdout, text)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
        """Rows in aligned columns, of which the first ``left`` are text and the rest numbers."""
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        for row in (header, *rows):
            cells = (
                cell.ljust(width) if position < left else cell.rjust(width)
                for position, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            self.say("  ".join(cells).rstrip())

    def result(self, value: Any) -> None:
        """The result for programs to read."""
        if self.json:
            _write(sys.stdout, to_json(value))

    def stage(self, text: str) -> None:
        if self.progress:
            _write(sys.stderr, f"{text} ...")

    def problem(self, text: str) -> None:
        """What even ``--quiet`` shows: one line, unless rows or options are listed below it."""
        _write(sys.stderr, f"gt-wsbm: {with_flags(text.strip())}")

    @contextmanager
    def without_announcements(self) -> Iterator[None]:
        """Where no progress is shown, hide what the library logs: the findings repeat it."""

        def is_shown(record: logging.LogRecord) -> bool:
            return self.progress or record.levelno > logging.INFO

        logger = logging.getLogger("gt_wsbm")
        logger.addFilter(is_shown)
        try:
            yield
        finally:
            logger.removeFilter(is_shown)

    @contextmanager
    def showing_warnings(self) -> Iterator[None]:
        """Show each warning once, as a line without Python's file and line number."""
        shown = set()

        def show(message: Warning | str, *place: object, **more: object) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                self.problem(f"warning: {message}")

        with warnings.catch_warnings():
            warnings.showwarning = show
            yield


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory for this network"
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return str(error) or type(error).__name__


def to_json(value: Any) -> str:
    """Strict JSON, in which a number that is not finite is null."""
    finite = json.loads(json.dumps(value), parse_constant=lambda name: None)
    return json.dumps(finite, indent=2)


def _write(stream: TextIO, text: str) -> None:
    # Names come from files: they must neither steer the terminal nor trip over its encoding.
    text = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        # A reader that has left, such as head, must not cost the fit.
        with suppress(OSError), open(os.devnull, "w") as nothing:
            os.dup2(nothing.fileno(), stream.fileno())
