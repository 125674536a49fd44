"""Ctrl-C and SIGTERM, both as KeyboardInterrupt, and never in the middle of writing results."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_GRACE_SECONDS = 2


class Interrupts:
    """Handles the two signals for as long as it is entered."""

    def __init__(self) -> None:
        self._received: int | None = None
        self._deferring = False
        self._deaf_until = 0.0
        self._earlier: dict[int, Any] = {}

    def __enter__(self) -> Interrupts:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._earlier[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def _handle(self, number: int, frame: object) -> None:
        # timeout(1) and impatient users signal twice, which must not cost the fit.
        if time.monotonic() < self._deaf_until:
            return
        self._received, self._deaf_until = number, time.monotonic() + _GRACE_SECONDS
        if not self._deferring:
            raise KeyboardInterrupt

    @property
    def has_come(self) -> bool:
        return self._received is not None

    @property
    def exit_status(self) -> int:
        """What a shell reports for a process that the signal ended."""
        return 128 + (self._received or signal.SIGINT)

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Let the block finish, and raise after it if a signal has come, then or before."""
        self._deferring = True
        try:
            yield
        finally:
            self._deferring = False
        if self._received is not None:
            raise KeyboardInterrupt
