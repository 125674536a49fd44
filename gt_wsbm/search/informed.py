"""Searching with fixed nodes or annotations, whose hints a search from one group would not see."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gt_wsbm.engine.known import UNRELATED, Known
from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.scope import rescuing
from gt_wsbm.search.found import Found
from gt_wsbm.search.settings import Settings

Run = Callable[[Problem, Sequence[Labels]], Found]

# The concentration and the hierarchy take turns.
_MOST_TURNS = 3


def run_informed(
    run: Run, problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None
) -> Found:
    """The best that ``run`` finds from ``start``; or else from one group, and from the labels."""
    if start is not None:
        return _refined(run, problem, start, None, settings)
    results: list[Found] = []
    with rescuing(results):
        for levels, concentration in _starts(problem, seed):
            if not (results and settings.out_of_time()):
                results.append(_refined(run, problem, levels, concentration, settings))
        return min(results, key=lambda found: round(found.length, 3))


def _starts(problem: Problem, seed: int) -> Iterator[tuple[list[Labels], float | None]]:
    """With the concentration under which each search begins."""
    yield ungrouped(problem), UNRELATED
    for known in filter(None, (problem.fixed, problem.annotations)):
        # A prior of about one node for each label lets wrongly labelled nodes leave.
        weak = None if problem.annotations is None else float(len(problem.annotations.names))
        yield [_by_label(problem, known, np.random.default_rng(seed))], weak


def _by_label(problem: Problem, known: Known, rng: np.random.Generator) -> Labels:
    """A group for each label, on each side, among which the other nodes are dealt out."""
    codes = known.filled(problem.clabel, rng, known.codes)
    sides = 0 if problem.clabel is None else problem.clabel * (len(known.names) + 1)
    groups = np.unique(sides + codes, return_inverse=True)[1].astype(np.int64)
    return groups if problem.fixed is None else problem.fixed.imposed(groups)


def _refined(
    run: Run, problem: Problem, levels: Sequence[Labels], first: float | None, settings: Settings
) -> Found:
    annotations = problem.annotations
    if annotations is None or annotations.concentration is not None:
        return run(problem, levels)
    held = annotations.fitted(levels[0]) if first is None else annotations.at(first)
    for _ in range(_MOST_TURNS):
        found = run(dataclasses.replace(problem, annotations=held), levels)
        levels, used, held = found.partitions, held, annotations.fitted(found.partitions[0])
        if held.concentration == used.concentration or settings.out_of_time():
            break
    return found.under(problem)
