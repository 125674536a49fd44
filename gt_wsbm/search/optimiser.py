"""One run of the C++ search, in which the models' parameters stay as they are."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gt_wsbm._extension import core
from gt_wsbm.engine.engine import search_network
from gt_wsbm.engine.objective import make_objective
from gt_wsbm.engine.partitions import compact, fewest_groups, open_depth
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.channel import Channel
from gt_wsbm.parallel.scope import Interrupted, check_stop, count_threads
from gt_wsbm.search.found import Found
from gt_wsbm.search.informed import run_informed
from gt_wsbm.search.settings import Settings
from gt_wsbm.search.stand_ins import StandIn


class _OutOfTime(Exception):
    pass


def optimise(
    problem: Problem,
    settings: Settings,
    effort: float,
    seed: int,
    start: Sequence[Labels] | None = None,
    stand_ins: Sequence[StandIn] | None = None,
) -> Found:
    """Find a hierarchy or refine ``start``, looking at any ``stand_ins`` for the covariates."""
    seen = problem
    if stand_ins is None:
        stand_ins = [StandIn.of(covariate) for covariate in problem.covariates]
    else:
        seen = dataclasses.replace(problem, covariates=tuple(s.covariate for s in stand_ins))
        # Their lengths are of no model of the network, so checkpoints could not rank them.
        settings = settings.but(checkpoints=None)
    channels = [channel for each in stand_ins for channel in each.channels]
    if problem.fixed is not None:
        settings = settings.but(B_min=max(settings.B_min, fewest_groups(problem)))

    def run(held: Problem, levels: Sequence[Labels] | None) -> Found:
        return _run_core(held, problem, channels, settings, effort, seed, levels)

    try:
        if problem.fixed is None and problem.annotations is None:
            return run(seen, start).under(problem)
        return run_informed(run, seen, settings, seed, start).under(problem)
    except Interrupted as interrupt:
        raise Interrupted([found.under(problem) for found in interrupt.results()]) from None


def _run_core(
    problem: Problem,
    asked: Problem,
    channels: list[Channel],
    settings: Settings,
    effort: float,
    seed: int,
    start: Sequence[Labels] | None,
) -> Found:
    """Search ``problem``, which pins what is open in ``asked``. Checkpoints are of ``asked``."""
    if start is not None:
        start = start[: open_depth(problem, start) if settings.nested else 1]
    runner = core.Search(
        search_network(problem, channels),
        (settings.objective or make_objective(problem, settings.nested)).flat(),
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
        return Found(problem, compact(runner.best()), settings.nested)

    def checkpoint(is_last: bool) -> None:
        if settings.checkpoints is not None:
            estimate = runner.best_entropy() + constant + problem.closing_cost
            settings.checkpoints.offer(estimate, lambda: best().under(asked), is_last=is_last)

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
        raise Interrupted([best()]) from None
    return best()


@contextmanager
def _progress_bar(shown: bool) -> Iterator[Any]:
    if not shown:
        yield None
        return
    from tqdm import tqdm

    layout = "fitting {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with tqdm(total=1.0, bar_format=layout, leave=False, miniters=0) as bar:
        yield bar
