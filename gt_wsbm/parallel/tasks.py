"""Independent runs: restarts, candidate models, chains and folds."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from gt_wsbm._checks import flag, whole_number
from gt_wsbm._extension import draw_seed
from gt_wsbm.parallel.executors import run_on_executor
from gt_wsbm.parallel.scope import Work, count_threads, rescuing

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


def reported_seed(seed: int | None) -> int:
    """The given seed, or a new one short enough to survive as a JSON number."""
    return draw_seed() >> 11 if seed is None else whole_number("seed", seed)


def spawn_seeds(seed: int | None, count: int) -> list[int]:
    """Independent seeds. The first ones do not depend on ``count``."""
    seed = draw_seed() if seed is None else whole_number("seed", seed)
    return [
        int(word) >> 1 for word in np.random.SeedSequence(seed).generate_state(count, np.uint64)
    ]


def shows_progress(progress: bool | None, executor: Any) -> bool:
    """By default only on a terminal; never for tasks on an executor."""
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    return flag("progress", progress) and executor is None


def run_tasks(
    function: Callable[[Shared, Item], Result],
    shared: Shared,
    items: Iterable[Item],
    *,
    threads: int | None = None,
    executor: Any = None,
) -> list[Result]:
    """``[function(shared, item) for item in items]``, on threads or on ``executor``.

    The tasks share ``threads``; on an executor each has that many, and by default one.
    """
    items = list(items)
    if executor is not None:
        each = 1 if threads is None else count_threads(threads)
        return run_on_executor(executor, Work(function, shared, items, each))
    threads = count_threads(threads)
    workers = min(threads, len(items))
    if workers > 1:
        with ThreadPoolExecutor(workers) as pool:
            return run_on_executor(pool, Work(function, shared, items, threads // workers))
    results: list[Result] = []
    with rescuing(results):
        for item in items:
            results.append(function(shared, item))
    return results
