"""``"auto"``: choosing the whole model for the price of a few fits.

Every candidate is scored on one group, where no search can flatter it. Quick searches then give
hierarchies to score them on. A hierarchy favours the model that found it, most of all where groups
stand in for a correction of strength or degree, so each side of those two questions gets a quick
search of its own. The winner gets the full search, and a close rival a last quick one.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.partitions import compact, project, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.effects import Effects
from gt_wsbm.models.effects_fit import refitted
from gt_wsbm.parallel.scope import TasksInterrupted
from gt_wsbm.search.candidates import account, structures_of, weight_candidates
from gt_wsbm.search.run import Found, probe, search
from gt_wsbm.search.scoring import Candidate, Choice, Scored, score
from gt_wsbm.search.settings import Settings

# A candidate is close if a hierarchy of its own might make up the gap: this many nats, plus so
# many per edge.
_CLOSE, _CLOSE_PER_EDGE = 10.0, 0.05


def search_automatic(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None = None
) -> tuple[Found, dict[str, Any]]:
    """Search for a hierarchy and for all that is left to ``"auto"``; and say what was chosen."""
    if not problem.has_choices:
        return search(problem, settings, seed, start), {"choices": []}
    contest = _Contest(problem, settings, seed, start)
    try:
        contest.run()
    except KeyboardInterrupt as interrupt:
        raise TasksInterrupted([contest.latest, interrupt]) from None
    best = contest.leader
    chosen = best.best.applied(problem)
    closing = sum(covariate.closing_cost for covariate in chosen.covariates)
    return Found(chosen, best.partitions, best.length - closing), account(problem, contest.trials)


def settle_models(problem: Problem, partitions: Sequence[Labels], nested: bool) -> Problem:
    """Make the choices of ``"auto"`` and fit what is open, on this very hierarchy."""
    given = problem.covariates
    if problem.has_choices:
        candidates = [weight_candidates(c) for c in given if c.has_choices]
        unsettled = dataclasses.replace(
            problem, covariates=tuple(c for c in given if c.has_choices)
        )
        scored = score(unsettled, compact(partitions), nested, structures_of(problem), candidates)
        problem = scored.best.applied(unsettled)
        chosen = iter(problem.covariates)
        given = tuple(next(chosen) if c.has_choices else c for c in given)
    elif not any(c.unfitted or c.lacks_estimates for c in given):
        return problem
    cells = problem.cells(partitions[0])
    fitted = (refitted(c, cells) if c.unfitted or c.lacks_estimates else c for c in given)
    return dataclasses.replace(problem, covariates=tuple(fitted))


class _Contest:
    def __init__(
        self, problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None
    ) -> None:
        self.problem, self.settings, self.seed, self.start = problem, settings, seed, start
        self.structures = structures_of(problem)
        self.candidates = [weight_candidates(covariate) for covariate in problem.covariates]
        self.reach = _CLOSE + _CLOSE_PER_EDGE * problem.num_edges
        self.trials: list[Scored] = []
        self.latest: Found | None = None

    @property
    def leader(self) -> Scored:
        return min(self.trials, key=lambda trial: trial.length)

    def run(self) -> None:
        null = self._score(
            ungrouped(self.problem), [_first_corrected(each) for each in self.candidates]
        )
        if self.settings.B_min <= null.partitions[0].max() + 1:
            self.trials.append(null)
        if len(self.structures) > 1 or any(len(each) > 1 for each in self.candidates):
            self._explore(null)
        winner = self.leader.best if self.trials else null.best
        if self.trials and self.settings.out_of_time():
            return
        start = self.start
        if any(each.effects for each in winner.weights):
            # A quick search has already opened for this one, unless it is of one group.
            is_opened = self.trials and self.leader is not null
            winner, start = (
                (winner, self.leader.partitions) if is_opened else (_afresh(winner), start)
            )
        self.latest = search(winner.applied(self.problem), self.settings, self.seed, start)
        is_new = self._rescore(self.latest)
        # If the searches ended at one hierarchy, it is too plain for a rival to find another.
        if is_new and (rival := self._rival(winner)) and not self.settings.out_of_time():
            self._rescore(self._probe(rival, self.leader.partitions))

    def _explore(self, null: Scored) -> None:
        """Quick searches without and with strength correction, then for the other edge model."""
        plain = Choice(null.best.structure, _best(null, lambda each: not each.strength))
        found = self._probe(_afresh(plain), self.start)
        first = self._score(found.partitions, [_first_corrected(c) for c in self.candidates])
        self.trials.append(first)
        corrects = [
            bool(a.strength or b.strength)
            for a, b in zip(null.best.weights, first.best.weights, strict=True)
        ]
        if any(corrects) and not self.settings.out_of_time():
            corrected = _best(null, lambda each: bool(each.strength))
            sides = zip(corrects, corrected, first.best.weights, strict=True)
            weights = [with_it if wanted else without for wanted, with_it, without in sides]
            if [each.key for each in weights] != [each.key for each in plain.weights]:
                found = self._probe(_afresh(Choice(plain.structure, weights)), self.start)
            rivals = zip(corrects, self.candidates, self._close(first), strict=True)
            candidates = [
                [c for c in close if not c.strength] + [c for c in every if c.strength]
                if wanted
                else close
                for wanted, every, close in rivals
            ]
            self.trials.append(self._score(found.partitions, candidates))
        leader = self.leader
        others = [each for each in leader.structures if each.deg_corr != plain.structure.deg_corr]
        if others and not self.settings.out_of_time():
            self._rescore(self._probe(Choice(others[0], leader.best.weights), self.start))

    def _probe(self, choice: Choice, start: Sequence[Labels] | None) -> Found:
        self.latest = probe(choice.applied(self.problem), self.settings, self.seed, start)
        return self.latest

    def _score(self, partitions: list[Labels], candidates: list[list[Candidate]]) -> Scored:
        return score(self.problem, partitions, self.settings.nested, self.structures, candidates)

    def _rescore(self, found: Found) -> bool:
        """Score a hierarchy, if it is new, under the candidates that may lead on it."""
        if any(_is_same(trial.partitions, found.partitions) for trial in self.trials):
            return False
        used = Choice.of(found.problem).weights
        close: list[list[Candidate]] = [[] for _ in used]
        if self.trials:
            # The more the new hierarchy gains, the less the earlier ranking says about it.
            leader = self.leader
            close = self._close(leader, max(leader.length - found.entropy, 0.0))
        candidates = [
            [own, *(each for each in others if each.key != own.key)]
            for own, others in zip(used, close, strict=True)
        ]
        self.trials.append(self._score(found.partitions, candidates))
        return True

    def _close(self, trial: Scored, slack: float = 0.0) -> list[list[Candidate]]:
        return [
            [each for each in ranking if each.length - ranking[0].length <= self.reach + slack]
            for ranking in trial.rankings
        ]

    def _rival(self, searched: Choice) -> Choice | None:
        """The leader's choice, with the best close model that the full search did not use."""
        leader = self.leader
        others = [
            [each for each in close if each.key != used.key]
            for close, used in zip(self._close(leader), searched.weights, strict=True)
        ]
        if not any(others) and leader.best.structure == searched.structure:
            return None
        rivals = [
            (each or [best])[0] for each, best in zip(others, leader.best.weights, strict=True)
        ]
        return Choice(leader.best.structure, rivals)


def _first_corrected(candidates: list[Candidate]) -> list[Candidate]:
    """Effects are dear, and one model is enough to tell whether they are worth trying."""
    if all(each.strength for each in candidates):
        return candidates
    first = next((each.model.name for each in candidates if each.strength), None)
    return [each for each in candidates if not each.strength or each.model.name == first]


def _best(trial: Scored, wanted: Callable[[Candidate], bool]) -> list[Candidate]:
    """For each covariate, its best candidate among those wanted, if it has any."""
    return [next(filter(wanted, ranking), ranking[0]) for ranking in trial.rankings]


def _afresh(choice: Choice) -> Choice:
    weights = [
        Candidate(each.model, each.effects and Effects.of(each.effects.design))
        for each in choice.weights
    ]
    return Choice(choice.structure, weights)


def _is_same(first: list[Labels], second: list[Labels]) -> bool:
    one, other = ([pd.factorize(groups)[0] for groups in project(each)] for each in (first, second))
    return np.array_equal(one, other)
