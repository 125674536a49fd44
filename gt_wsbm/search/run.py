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
from gt_wsbm.engine.partitions import compact, open_depth, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.effects_fit import refitted
from gt_wsbm.parallel.scope import check_stop, count_threads
from gt_wsbm.search.settings import EFFORTS, Settings

# Fitted parameters and the hierarchy take turns until a turn gains less than this many nats,
# plus so many for each edge.
_SETTLED, _SETTLED_PER_EDGE = 1.0, 1e-3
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
    """Find a hierarchy, or refine ``start``, and fit the open parameters and effects to it."""
    effort, nested = EFFORTS[settings.effort], settings.nested
    efforts = [effort] + [effort / 2] * (_MOST_TURNS - 1)
    runs: list[Found] = []
    if any(covariate.effects is not None for covariate in problem.covariates):
        # The first hierarchy only serves to improve the effects, and later ones change little.
        efforts = [min(effort, EFFORTS["quick"]), effort] + [effort / 4] * (_MOST_TURNS - 2)
    if any(covariate.lacks_estimates for covariate in problem.covariates):
        null = _refitted(Found(problem, ungrouped(problem), math.inf), nested)
        problem = null.problem
        runs += [null] if settings.B_min <= null.partitions[0].max() + 1 else []
    is_fixed = not any(c.has_fitted_parameters or c.effects for c in problem.covariates)
    found, before = None, math.inf
    try:
        for turn, share in enumerate(efforts):
            found = Found(problem, run_once(problem, settings, share, seed + turn, start), math.inf)
            runs.append(found := _refitted(found, nested))
            problem, start = found.problem, found.partitions
            settled = _SETTLED + _SETTLED_PER_EDGE * problem.num_edges
            if is_fixed or before - found.entropy < settled or settings.out_of_time():
                break
            before = found.entropy
    except SearchInterrupted:
        raise
    except KeyboardInterrupt:
        if found is None:
            raise
        raise SearchInterrupted(found) from None
    return min(reversed(runs), key=lambda run: run.entropy)


def probe(problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None) -> Found:
    """A quick search that leaves the parameters and effects as they are."""
    levels = run_once(problem, settings, EFFORTS["quick"], seed, start)
    return Found(problem, levels, description_length(problem, levels, settings.nested))


def _refitted(found: Found, nested: bool) -> Found:
    problem = found.problem
    if any(c.has_fitted_parameters or c.effects for c in problem.covariates):
        cells = problem.cells(found.partitions[0])
        covariates = tuple(refitted(covariate, cells) for covariate in problem.covariates)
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
