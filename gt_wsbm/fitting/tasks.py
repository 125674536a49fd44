"""Independent runs: restarts, candidate models, chains and folds."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from gt_wsbm._checks import whole_number
from gt_wsbm.fitting.executors import run_on_executor
from gt_wsbm.states.engine import draw_seed

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

# What a task inherits from the run_tasks calls around it.
_thread_share: ContextVar[int | None] = ContextVar("thread_share", default=None)
_stop_events: ContextVar[tuple[threading.Event, ...]] = ContextVar("stop_events", default=())


class TasksInterrupted(KeyboardInterrupt):
    """Ctrl-C, with what the tasks had by then: their results, or their own interrupts."""

    def __init__(self, outcomes: list[Any]) -> None:
        super().__init__()
        self.outcomes = outcomes


def spawn_seeds(seed: int | None, count: int) -> list[int]:
    """Independent seeds. The first ones do not depend on ``count``."""
    seed = draw_seed() if seed is None else whole_number("seed", seed)
    return [
        int(word) >> 1 for word in np.random.SeedSequence(seed).generate_state(count, np.uint64)
    ]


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
    if any(event.is_set() for event in _stop_events.get()):
        raise KeyboardInterrupt


def run_tasks(
    function: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Iterable[Item],
    *,
    threads: int | None = None,
    executor: Any = None,
) -> list[Result]:
    """``[function(shared, item) for item in items]``, on threads or on ``executor``."""
    items, threads = list(items), count_threads(threads)
    if executor is not None:
        return run_on_executor(executor, function, shared, items)
    workers = min(threads, len(items))
    if workers <= 1:
        results: list[Result] = []
        try:
            for item in items:
                results.append(function(shared, item))
        except KeyboardInterrupt as interrupt:
            raise TasksInterrupted([*results, interrupt]) from None
        return results

    stop = threading.Event()
    events = (*_stop_events.get(), stop)

    def task(item: Item) -> Result:
        _thread_share.set(threads // workers)
        _stop_events.set(events)
        check_stop()
        return function(shared, item)

    futures = []
    try:
        with ThreadPoolExecutor(workers) as pool:
            try:
                for item in items:
                    futures.append(pool.submit(task, item))
                done, _ = wait(futures, return_when=FIRST_EXCEPTION)
                errors = [error for future in done if (error := future.exception())]
                if errors:
                    raise errors[0]
            finally:
                stop.set()
    except KeyboardInterrupt:
        raise TasksInterrupted([f.exception() or f.result() for f in futures]) from None
    return [future.result() for future in futures]
