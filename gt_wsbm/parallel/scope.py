"""What a running task inherits from its caller: a share of the threads, and when to stop."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from gt_wsbm._checks import whole_number

_thread_share: ContextVar[int | None] = ContextVar("thread_share", default=None)
_stop_test: ContextVar[Callable[[], bool] | None] = ContextVar("stop_test", default=None)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what the work had by then: results, or the interrupts of its parts."""

    def __init__(self, outcomes: list[Any]) -> None:
        super().__init__()
        self.outcomes = outcomes

    def results(self) -> list[Any]:
        """Its own, and those of all its parts."""
        parts = (each.results() for each in self.outcomes if isinstance(each, Interrupted))
        own = [each for each in self.outcomes if not isinstance(each, BaseException)]
        return own + [result for part in parts for result in part]


@contextmanager
def rescuing(results: list[Any]) -> Iterator[None]:
    """A Ctrl-C carries with it whatever ``results`` holds by then."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        raise Interrupted([*results, interrupt]) from None


class Work(NamedTuple):
    """The tasks ``function(shared, item)`` of one call, each of which may use ``threads``."""

    function: Callable[[Any, Any], Any]
    shared: Any
    items: list[Any]
    threads: int

    def attempt(self, index: int, is_stopped: Callable[[], bool]) -> Any:
        """Run one task on this thread, and return its result or its interrupt."""
        share, stop = _thread_share.set(self.threads), _stop_test.set(is_stopped)
        try:
            check_stop()
            return self.function(self.shared, self.items[index])
        except KeyboardInterrupt as interrupt:
            return interrupt
        finally:
            _stop_test.reset(stop)
            _thread_share.reset(share)


def count_threads(threads: int | None = None) -> int:
    """As asked, or else the usable cores within ``OMP_NUM_THREADS``; in a task, its share."""
    if threads is not None:
        count = whole_number("threads", threads, least=1)
    else:
        count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
        limit = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
        count = min(count, int(limit)) if limit.isdecimal() and int(limit) else count
    return min(count, _thread_share.get() or count)


def check_stop() -> None:
    """Signals reach only the main thread, so long tasks call this to learn of them."""
    is_stopped = _stop_test.get()
    if is_stopped is not None and is_stopped():
        raise KeyboardInterrupt
