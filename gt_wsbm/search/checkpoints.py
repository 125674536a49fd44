"""Handing out the best hierarchy so far, so that a search that is killed is not lost."""

from __future__ import annotations

import math
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

# The pause between two checkpoints doubles from the first to the longest, in seconds.
FIRST_PAUSE, LONGEST_PAUSE = 2.0, 60.0
# On a large network it is longer still, so that writing takes at most this share of the time.
_MOST_SHARE = 0.05


class Checkpoints:
    """Shared by the searches of one fit. Those in other processes go without."""

    def __init__(self, write: Callable[[Any], None] | None) -> None:
        self._write, self._lock = write, threading.Lock()
        self._best, self._unwritten = math.inf, None
        self._pause = FIRST_PAUSE
        self._due = time.monotonic() + self._pause

    def offer(self, length: float, found: Callable[[], Any], *, is_last: bool = False) -> None:
        """A search's best so far, which is fetched only if it is needed, or is its last word."""
        if self._write is None or not (is_last or time.monotonic() >= self._due):
            return
        with self._lock:
            if length < self._best:
                self._best, self._unwritten = length, found()
            if self._unwritten is None or (started := time.monotonic()) < self._due:
                return
            try:
                self._write(self._unwritten)
                self._unwritten = None
            except OSError as error:
                warnings.warn(f"the search goes on without a checkpoint: {error}", stacklevel=1)
            self._pause = min(2 * self._pause, LONGEST_PAUSE)
            now = time.monotonic()
            self._due = now + max(self._pause, (now - started) / _MOST_SHARE)

    def __reduce__(self) -> tuple[Any, ...]:
        return Checkpoints, (None,)
