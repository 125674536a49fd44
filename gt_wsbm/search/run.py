"""One run of the C++ search."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gt_wsbm._extension import core
from gt_wsbm.engine.engine import description_length, make_network
from gt_wsbm.engine.objective import Objective, make_objective
from gt_wsbm.engine.partitions import compact, open_depth
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.scope import check_stop, count_threads
from gt_wsbm.search.settings import EFFORTS, Settings

# Fitted parameters and the hierarchy take turns until a turn gains less than this many nats.
_SETTLED = 1.0
_MOST_TURNS = 4


@dataclass(frozen=True)
class Found:
    problem: Problem
    """With the parameters that were fitted along the way."""
    partitions: list[Labels]
    entropy: float


class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C, with the best hierarchy so far. Its entropy is the search's own estimate."""

    def __init__(self, found: Found) -> None:
        super().__init__()
        self.found = found


class _OutOfTime(Exception):
    pass


def search(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None = None
) -> Found:
    """Find a hierarchy, or refine ``start``, and fit the models' open parameters to it."""
    effort = EFFORTS[settings.effort]
    levels = run_once(problem, settings, effort, seed, start)
    found = Found(problem, levels, math.inf)
    try:
        for turn in range(1, _MOST_TURNS + 1):
            before = found.entropy
            found = _refitted(found, settings.nested)
            is_fixed = not any(c.has_fitted_parameters for c in problem.covariates)
            is_done = before - found.entropy < _SETTLED or turn == _MOST_TURNS
            if is_fixed or is_done or settings.out_of_time():
                break
            levels = run_once(found.problem, settings, effort / 2, seed + turn, found.partitions)
            found = dataclasses.replace(found, partitions=levels)
    except SearchInterrupted:
        raise
    except KeyboardInterrupt:
        raise SearchInterrupted(found) from None
    return found


def _refitted(found: Found, nested: bool) -> Found:
    problem = found.problem
    if any(covariate.has_fitted_parameters for covariate in problem.covariates):
        _, pair_of_edge = problem.pairs(found.partitions[0])
        covariates = tuple(covariate.refit(pair_of_edge) for covariate in problem.covariates)
        problem = dataclasses.replace(problem, covariates=covariates)
    return Found(problem, found.partitions, description_length(problem, found.partitions, nested))


def run_once(
    problem: Problem,
    settings: Settings,
    effort: float,
    seed: int,
    start: Sequence[Labels] | None,
    objective: Objective | None = None,
) -> list[Labels]:
    """The C++ search alone: the models' parameters stay as they are."""
    if start is not None:
        start = start[: open_depth(problem, start) if settings.nested else 1]
    runner = core.Search(
        make_network(problem, exact=False),
        (objective or make_objective(problem, settings.nested)).flat(),
        compact(start) if start is not None else [],
        settings.nested,
        settings.B_min,
        settings.B_max or problem.num_nodes,
        effort,
        seed,
        count_threads(settings.threads),
    )
    constant = sum(covariate.constant for covariate in problem.covariates)

    def best() -> Found:
        return Found(problem, compact(runner.best()), runner.best_entropy() + constant)

    def checkpoint(is_last: bool) -> None:
        if settings.checkpoints is not None:
            closing = sum(covariate.closing_cost for covariate in problem.covariates)
            length = runner.best_entropy() + constant + closing
            settings.checkpoints.offer(length, best, is_last=is_last)

    def beat(progress: float, entropy: float) -> None:
        check_stop()
        if settings.out_of_time():
            raise _OutOfTime
        checkpoint(False)
        if bar is not None:
            bar.set_postfix_str(
                f"{entropy + constant:,.1f} nats" if entropy < math.inf else "", False
            )
            bar.update(progress - bar.n)

    try:
        with _progress_bar(settings.progress) as bar:
            runner.run(beat)
        checkpoint(True)
    except _OutOfTime:
        pass
    except KeyboardInterrupt:
        raise SearchInterrupted(best()) from None
    return compact(runner.best())


@contextmanager
def _progress_bar(shown: bool) -> Iterator[Any]:
    if not shown:
        yield None
        return
    from tqdm import tqdm

    layout = "fitting {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with tqdm(total=1.0, bar_format=layout, leave=False, miniters=0) as bar:
        yield bar
