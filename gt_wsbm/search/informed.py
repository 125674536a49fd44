"""Searching with fixed nodes or annotations, whose hints a search from one group would not see."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gt_wsbm.engine.engine import description_length
from gt_wsbm.engine.known import UNRELATED, Annotations, Known
from gt_wsbm.engine.partitions import ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.search.settings import Settings

Run = Callable[[Problem, Sequence[Labels]], list[Labels]]

# The concentration and the hierarchy take turns.
_MOST_TURNS = 3


def run_informed(
    run: Run, problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None
) -> list[Labels]:
    """The best that ``run`` finds from ``start``; or else from one group, and from the labels."""
    found: list[tuple[float, list[Labels]]] = []
    for levels, concentration in _starts(problem, seed) if start is None else [(start, None)]:
        if found and settings.out_of_time():
            break
        found.append(_refined(run, problem, list(levels), concentration, settings))
    return min(found, key=lambda pair: round(pair[0], 3))[1]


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
    run: Run, problem: Problem, levels: list[Labels], first: float | None, settings: Settings
) -> tuple[float, list[Labels]]:
    annotations = problem.annotations
    if annotations is None or annotations.concentration is not None:
        levels = run(problem, levels)
        return description_length(problem, levels, settings.nested), levels

    def under(held: Annotations) -> Problem:
        return dataclasses.replace(problem, annotations=held)

    held = annotations.fitted(levels[0]) if first is None else annotations.at(first)
    for _ in range(_MOST_TURNS):
        levels = run(under(held), levels)
        used, held = held, annotations.fitted(levels[0])
        if held.concentration == used.concentration or settings.out_of_time():
            break
    return description_length(under(held), levels, settings.nested) + held.closing_cost, levels
