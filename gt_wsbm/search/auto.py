"""``"auto"``: choosing the whole model for the price of a few fits.

Scoring a model on a given hierarchy is far cheaper than searching under it. So one loop takes a
proposed model, searches under it, and scores the contenders on what that finds. The best of all
these trials wins.
"""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gt_wsbm.engine.partitions import compact, is_same, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.structures import structures_of
from gt_wsbm.models.effects import Strength
from gt_wsbm.models.refitting import refitted
from gt_wsbm.parallel.scope import rescuing
from gt_wsbm.search.candidates import weight_candidates
from gt_wsbm.search.decisions import Score, scores_of
from gt_wsbm.search.found import Found
from gt_wsbm.search.scoring import Candidate, Combination, Trial, score
from gt_wsbm.search.settings import Settings
from gt_wsbm.search.shortlists import (
    best_corrected,
    kind_of_correction,
    other_families_first,
    plainest,
    to_correct,
)
from gt_wsbm.search.turns import probe, search

# A candidate is close if a hierarchy of its own might make up the gap: this many nats, plus so
# many per edge.
_CLOSE, _CLOSE_PER_EDGE = 10.0, 0.05
# Effects are dear to fit, so only this many of the best models are tried with them.
_CORRECTED = 3


class Contested(NamedTuple):
    found: Found
    scores: list[Score]


class Proposal(NamedTuple):
    run: Callable[[Problem, Settings, int, Sequence[Labels] | None], Found]
    """A quick search, or the full one."""
    combination: Combination
    start: Sequence[Labels] | None


def search_automatic(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None = None
) -> Contested:
    """Search for a hierarchy and for all that is left to ``"auto"``."""
    if not problem.has_choices:
        return Contested(search(problem, settings, seed, start), [])
    contest = _Contest(problem, settings)
    for run, combination, levels in contest.proposals(start):
        if contest.trials and settings.out_of_time():
            break
        with rescuing([contest.leading()] if contest.trials else []):
            found = run(combination.applied(problem), settings, seed, levels)
            with rescuing([found]):
                contest.enter(found)
    scores = [each for trial in contest.trials for each in scores_of(problem, trial)]
    return Contested(contest.leading(), scores)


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
    pair_of_edge = problem.pair_of_edge(partitions[0])
    fitted = (refitted(c, pair_of_edge) if c.unfitted or c.lacks_estimates else c for c in given)
    return dataclasses.replace(problem, covariates=tuple(fitted))


class _Contest:
    """The trials so far, and what they suggest to try next."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._nested = problem, settings.nested
        self._structures = structures_of(problem)
        self._candidates = [weight_candidates(covariate) for covariate in problem.covariates]
        self._reach = _CLOSE + _CLOSE_PER_EDGE * problem.num_edges
        self._null = self._score_ungrouped()
        is_allowed = settings.B_min <= self._null.partitions[0].max() + 1
        self.trials = [self._null] if is_allowed else []
        self._finders: dict[Trial, Combination] = {}
        """The model whose search gave each trial its hierarchy."""
        self._was_new = False
        """Whether the last search ended at a hierarchy that no trial had."""

    @property
    def _leader(self) -> Trial:
        return min(self.trials or [self._null], key=lambda trial: trial.length)

    def leading(self) -> Found:
        leader = self._leader
        return Found(leader.best.applied(self._problem), leader.partitions, self._nested)

    def proposals(self, start: Sequence[Labels] | None) -> Iterator[Proposal]:
        """Each is drawn only after the one before it has been entered."""
        if len(self._structures) > 1 or any(len(each) > 1 for each in self._candidates):
            for side in self._sides():
                yield Proposal(probe, side, start)
        winner, levels = self._resumed(self._leader)
        yield Proposal(search, winner, levels or start)
        # A hierarchy at which several searches have ended is too plain for a rival to find another.
        for rival in self._close_rivals(winner) if self._was_new else ():
            yield Proposal(probe, rival, self._leader.partitions)
        best, levels = self._leader.best, self._leader.partitions
        is_other = best.keys != winner.keys or best.structure.deg_corr != winner.structure.deg_corr
        if is_other and levels[0].any():
            yield Proposal(search, best, levels)

    def _sides(self) -> Iterator[Combination]:
        """Groups stand in for any correction that a model lacks, and then favour that model. So
        each side of the corrections for strength and for degree needs a search of its own."""
        null, structure = self._null, self._null.best.structure
        yield self._afresh(Combination(structure, [plainest(each)[0] for each in null.rankings]))
        grouped = self.trials[-1]
        # Counts and real numbers have different stand-ins, which find different groups.
        gaining = map(best_corrected, null.rankings, grouped.rankings)
        for corrected in itertools.zip_longest(*gaining):
            pairs = zip(corrected, grouped.best.weights, strict=True)
            yield self._afresh(Combination(structure, [each or plain for each, plain in pairs]))
        leader = self._leader
        if others := [each for each in leader.structures if each.deg_corr != structure.deg_corr]:
            best = self._afresh(leader.best) if leader is null else leader.best
            yield best._replace(structure=others[0])

    def _close_rivals(self, searched: Combination) -> Iterator[Combination]:
        """The leader with the closest other weight model, and then with that of the edges."""
        close = map(self._close, self._leader.rankings)
        others = list(map(other_families_first, close, searched.weights))
        if any(others):
            pairs = zip(others, self._leader.best.weights, strict=True)
            yield self._leader.best._replace(weights=[(each or [best])[0] for each, best in pairs])
        leader, own = self._leader, searched.structure
        for structure, length in leader.structures.items():
            is_other = (
                structure.deg_corr != own.deg_corr or structure.layer_model != own.layer_model
            )
            if is_other and length + leader.weights_length <= leader.length + self._reach:
                yield leader.best._replace(structure=structure)
                return

    def _resumed(self, trial: Trial) -> tuple[Combination, list[Labels] | None]:
        """Its best model for a further search, and the hierarchy to go on from, if any.

        What was fitted to one group can hide that there are more. Effects go on only from their
        own groups, since they would keep the artefacts of another model's.
        """
        best = trial.best
        if trial is not self._null:
            if not any(each.effects for each in best.weights):
                return best, None
            if self._finders[trial].keys == best.keys:
                return best, trial.partitions
        return self._afresh(best), None

    def _afresh(self, combination: Combination) -> Combination:
        """With nothing fitted yet."""
        weights = [
            next(each for each in candidates if each.key == key)
            for candidates, key in zip(self._candidates, combination.keys, strict=True)
        ]
        return combination._replace(weights=weights)

    def enter(self, found: Found) -> None:
        """Score the hierarchy under its own model, and under those that may beat that on it."""
        used = Combination.of(found.problem)
        self._was_new = not any(is_same(each.partitions, found.partitions) for each in self.trials)
        if self._was_new or any(each.effects for each in used.weights):
            contenders = [self._contenders(k, own) for k, own in enumerate(used.weights)]
            self.trials.append(trial := self._score(found.partitions, contenders))
            self._finders[trial] = used

    def _contenders(self, k: int, own: Candidate) -> list[Candidate]:
        """For covariate k, after a search under ``own``."""
        contenders, ranking = [own], self._leader.rankings[k]
        if self._was_new:
            # How a model does on one group says little of how it does on several.
            contenders += ranking if self._leader is self._null else self._close(ranking)
        tried = {kind_of_correction(finder.weights[k]) for finder in self._finders.values()}
        if own.strength and kind_of_correction(own) not in tried:
            contenders += self._corrected_forms(k, own.strength)
        distinct: dict[tuple[str, Strength], Candidate] = {}
        for each in contenders:
            distinct.setdefault(each.key, each)
        return list(distinct.values())

    def _corrected_forms(self, k: int, strength: Strength) -> list[Candidate]:
        """Of the best models on the first groups found, and of those that only work corrected."""
        ranking = plainest(next(iter(self._finders), self._null).rankings[k])
        best = [each.model.name for each in ranking if each.model.takes_offset][:_CORRECTED]
        return [
            each
            for each in self._candidates[k]
            if each.strength == strength
            and (each.model.name in best or each.model.has_fixed_spread)
        ]

    def _close(self, ranking: list[Candidate]) -> list[Candidate]:
        return [each for each in ranking if each.length <= ranking[0].length + self._reach]

    def _score(self, partitions: list[Labels], candidates: list[list[Candidate]]) -> Trial:
        return score(self._problem, partitions, self._nested, self._structures, candidates)

    def _score_ungrouped(self) -> Trial:
        """No search can flatter a model here. Two are enough to tell whether effects may pay."""
        levels = ungrouped(self._problem)
        plain = self._score(levels, list(map(plainest, self._candidates)))
        leaders = list(map(to_correct, self._candidates, plain.rankings))
        if not any(leaders):
            return plain
        corrected = score(self._problem, levels, self._nested, self._structures[:1], leaders)
        rankings = [
            sorted(one + other, key=lambda each: each.length)
            for one, other in zip(plain.rankings, corrected.rankings, strict=True)
        ]
        return Trial(levels, plain.structures, rankings)
