"""One run of the C++ search."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from gt_wsbm._extension import core
from gt_wsbm.engine.engine import description_length, search_network
from gt_wsbm.engine.objective import Objective, make_objective
from gt_wsbm.engine.partitions import compact, open_depth, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.refitting import refitted
from gt_wsbm.parallel.scope import check_stop, count_threads
from gt_wsbm.search.informed import run_informed
from gt_wsbm.search.settings import EFFORTS, Settings
from gt_wsbm.search.stand_ins import StandIn, first_estimates

# Fitted parameters and the hierarchy take turns until a turn gains less than this many nats,
# plus so many for each edge.
_SETTLED, _SETTLED_PER_EDGE = 1.0, 1e-3
_MOST_TURNS = 4
# Above so many edges, groups on which two searches agree are not searched a third time.
_LARGE, _AGREEING = 500_000, 0.99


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
    has_effects = any(covariate.effects for covariate in problem.covariates)
    is_fixed = not (has_effects or any(c.has_fitted_parameters for c in problem.covariates))
    runs: list[Found] = []
    found, before, is_fresh = None, math.inf, start is None
    try:
        if any(covariate.lacks_estimates for covariate in problem.covariates):
            found, null, is_plain = _opening(problem, settings, seed, start)
            runs += [refitted_to(null.problem, null.partitions, nested)] if null else []
            runs.append(found := refitted_to(found.problem, found.partitions, nested))
            if is_plain and settings.effort != "thorough":
                return found
            problem, start, before = found.problem, found.partitions, found.entropy
        for turn in range(_MOST_TURNS):
            share = 1.0 if turn == 0 or has_effects else 0.5
            levels = run_once(problem, settings, share * effort, seed + turn, start)
            found = Found(problem, levels, math.inf)
            runs.append(found := refitted_to(found.problem, found.partitions, nested))
            settled = _SETTLED + _SETTLED_PER_EDGE * problem.num_edges
            if is_fixed or before - found.entropy < settled or settings.out_of_time():
                break
            if has_effects and turn == 0 and is_fresh:
                # The first groups were found under rough effects, and may have kept their errors.
                levels = run_once(found.problem, settings, effort, seed + _MOST_TURNS, None)
                runs.append(again := refitted_to(found.problem, levels, nested))
                found = min(found, again, key=lambda run: run.entropy)
            problem, start, before = found.problem, found.partitions, found.entropy
    except KeyboardInterrupt as interrupt:
        if found is None or isinstance(interrupt, SearchInterrupted):
            raise
        raise SearchInterrupted(found) from None
    return min(reversed(runs), key=lambda run: run.entropy)


def probe(problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None) -> Found:
    """A quick search that leaves the parameters as they are, and effects that have estimates."""
    if any(covariate.lacks_estimates for covariate in problem.covariates):
        found = _opening(problem, settings, seed, start)[0]
        if not _is_shattered(found.partitions):
            return found
        found = refitted_to(found.problem, ungrouped(problem), settings.nested)
        problem = found.problem
    levels = run_once(problem, settings, EFFORTS["quick"], seed, start)
    return Found(problem, levels, description_length(problem, levels, settings.nested))


def _opening(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None
) -> tuple[Found, Found | None, bool]:
    """Rough effects and a first hierarchy; the fit without groups, if that may be better; and
    whether a large network's groups are so plain that a search under better effects kept them.

    The effects start from one group. Quick searches follow for as long as they halve the noise.
    """
    levels, noise, null = ungrouped(problem), math.inf, None
    # The stand-ins are no model of the network, so a checkpoint must not hold them.
    quiet = dataclasses.replace(settings, checkpoints=None)
    for turn in range(_MOST_TURNS):
        cells = problem.pair_of_edge(levels[0])
        rough, stand_ins = zip(
            *(first_estimates(c, cells) for c in problem.covariates), strict=True
        )
        problem = dataclasses.replace(problem, covariates=rough)
        before, noise = noise, math.prod(c.effects.noise for c in rough if c.effects)
        if turn and (noise >= before / 2 or _is_shattered(levels) or settings.out_of_time()):
            break
        is_allowed = turn == 0 and settings.B_min <= levels[0].max() + 1
        null = Found(problem, levels, math.inf) if is_allowed else None
        try:
            levels = run_once(problem, quiet, EFFORTS["quick"], seed + turn, start, None, stand_ins)
        except SearchInterrupted as interrupt:
            raise SearchInterrupted(Found(problem, interrupt.found.partitions, math.inf)) from None
        if (
            turn
            and problem.num_edges > _LARGE
            and start is not None
            and _agree(start[0], levels[0])
        ):
            return Found(problem, levels, math.inf), null, True
        start = levels
    return Found(problem, levels, math.inf), null, False


def _agree(before: Labels, after: Labels) -> bool:
    """Whether they have the same groups, but for a few nodes on their borders."""
    count = int(before.max()) + 1
    shared = np.sort(np.unique(after * count + before, return_counts=True)[1])
    return bool(after.max() + 1 == count and shared[-count:].sum() >= _AGREEING * len(after))


def _is_shattered(levels: list[Labels]) -> bool:
    """As by a stand-in for counts that vary far more than it allows."""
    return bool(levels[0].max() > len(levels[0]) / 3)


def refitted_to(problem: Problem, levels: list[Labels], nested: bool) -> Found:
    """With the open parameters and the effects fitted to this hierarchy."""
    if any(c.has_fitted_parameters or c.effects for c in problem.covariates):
        cells = problem.pair_of_edge(levels[0])
        covariates = tuple(refitted(covariate, cells) for covariate in problem.covariates)
        problem = dataclasses.replace(problem, covariates=covariates)
    return Found(problem, levels, description_length(problem, levels, nested))


def run_once(
    problem: Problem,
    settings: Settings,
    effort: float,
    seed: int,
    start: Sequence[Labels] | None,
    objective: Objective | None = None,
    stand_ins: Sequence[StandIn] | None = None,
) -> list[Labels]:
    """The C++ search alone: the models' parameters stay as they are."""
    if stand_ins is None:
        stand_ins = [StandIn.of(covariate) for covariate in problem.covariates]
    else:
        problem = dataclasses.replace(problem, covariates=tuple(s.covariate for s in stand_ins))
    channels = [channel for each in stand_ins for channel in each.channels]
    if problem.fixed is None and problem.annotations is None:
        return _run_core(problem, channels, settings, effort, seed, start, objective)
    fewest = max(settings.B_min, int(ungrouped(problem)[0].max()) + 1)
    bounded = dataclasses.replace(settings, B_min=fewest)

    def run(held: Problem, levels: Sequence[Labels]) -> list[Labels]:
        return _run_core(held, channels, bounded, effort, seed, levels, objective)

    return run_informed(run, problem, settings, seed, start)


def _run_core(
    problem: Problem,
    channels: list[Channel],
    settings: Settings,
    effort: float,
    seed: int,
    start: Sequence[Labels] | None,
    objective: Objective | None,
) -> list[Labels]:
    if start is not None:
        start = start[: open_depth(problem, start) if settings.nested else 1]
    runner = core.Search(
        search_network(problem, channels),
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
            length = runner.best_entropy() + constant + problem.closing_cost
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
