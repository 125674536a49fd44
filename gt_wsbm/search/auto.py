"""``"auto"``: choosing the whole model for the price of a few fits.

Every candidate is scored on one group, where no search can flatter it. Quick searches then give
hierarchies to score them on. A hierarchy favours the model that found it, most of all where groups
stand in for a correction of strength or degree, so each side of those two questions gets a quick
search of its own. The winner gets the full search, and a close rival a last quick one, which is
refined in turn if it wins.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from gt_wsbm.engine.partitions import compact, is_same, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.structures import structures_of
from gt_wsbm.models.refitting import refitted
from gt_wsbm.parallel.scope import Interrupted
from gt_wsbm.search.candidates import weight_candidates
from gt_wsbm.search.decisions import Score, scores_of
from gt_wsbm.search.found import Found
from gt_wsbm.search.scoring import Candidate, Combination, Trial, score
from gt_wsbm.search.settings import Settings
from gt_wsbm.search.shortlists import (
    borrowers,
    is_idle,
    is_of_counts,
    may_be_poisson,
    plainest,
    promising,
    shortlist,
)
from gt_wsbm.search.turns import probe, search

# A candidate is close if a hierarchy of its own might make up the gap: this many nats, plus so
# many per edge.
_CLOSE, _CLOSE_PER_EDGE = 10.0, 0.05
# A model on another scale cannot borrow effects, so this many get their own on their plain merit.
_PLAIN_FINALISTS = 3


class Contested(NamedTuple):
    found: Found
    scores: list[Score]


def search_automatic(
    problem: Problem, settings: Settings, seed: int, start: Sequence[Labels] | None = None
) -> Contested:
    """Search for a hierarchy and for all that is left to ``"auto"``."""
    if not problem.has_choices:
        return Contested(search(problem, settings, seed, start), [])
    contest = _Contest(problem, settings, seed, start)

    def leading() -> Found:
        return Found(
            contest.leader.best.applied(problem), contest.leader.partitions, settings.nested
        )

    try:
        contest.run()
    except KeyboardInterrupt as interrupt:
        raise Interrupted(
            [*([leading()] if contest.trials else []), *filter(None, [contest.latest]), interrupt]
        ) from None
    return Contested(
        leading(), [each for trial in contest.trials for each in scores_of(problem, trial)]
    )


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
    cells = problem.pair_of_edge(partitions[0])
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
        self.trials: list[Trial] = []
        self.found_by: dict[Trial, list[Any]] = {}
        """The keys of the candidates whose search gave each trial its hierarchy."""
        self.latest: Found | None = None

    @property
    def leader(self) -> Trial:
        return min(self.trials, key=lambda trial: trial.length)

    def run(self) -> None:
        null = self._score_ungrouped()
        if self.settings.B_min <= null.partitions[0].max() + 1:
            self.trials.append(null)
        if len(self.structures) > 1 or any(len(each) > 1 for each in self.candidates):
            self._explore(null)
        if self.trials and self.settings.out_of_time():
            return
        leader = self.leader if self.trials else null
        winner, start = self._afresh(leader.best), self.start
        if not any(each.effects for each in winner.weights):
            winner = winner if leader is null else leader.best
        elif self.found_by.get(leader) == [each.key for each in winner.weights]:
            # Effects go on only from their own groups: they would keep another model's artefacts.
            winner, start = leader.best, leader.partitions
        self.latest = search(winner.applied(self.problem), self.settings, self.seed, start)
        # If the searches ended at one hierarchy, it is too plain for a rival to find another.
        for rival in self._rivals(winner) if self._rescore(self.latest) else ():
            if not self.settings.out_of_time():
                self._rescore(self._probe(rival, self.leader.partitions))
        leader = self.leader
        if _is_overtaken(winner, leader) and not self.settings.out_of_time():
            problem = leader.best.applied(self.problem)
            self.latest = search(problem, self.settings, self.seed, leader.partitions)
            self._add(self.latest, [[each] for each in Combination.of(self.latest.problem).weights])
        if not self.settings.out_of_time():
            self._score_runners_up()

    def _score_runners_up(self) -> None:
        """With the leader's correction, whose gain would otherwise pass for its model's margin."""
        leader, candidates = self.leader, []
        for k, (best, *others) in enumerate(leader.rankings):
            able = {c.model.name: c for c in self.candidates[k] if c.strength == best.strength}
            trials = sorted(self.trials, key=lambda trial: trial.length)
            names = (each.model.name for trial in trials for each in trial.rankings[k])
            name = next((n for n in names if n != best.model.name and n in able), None)
            is_new = name and best.strength and all(c.key != able[name].key for c in others)
            candidates.append([best, able[name]] if name and is_new else [best])
        if any(len(each) > 1 for each in candidates):
            self.trials.append(self._score(leader.partitions, candidates))

    def _score_ungrouped(self) -> Trial:
        """Effects are dear, and a few models are enough to tell whether they are worth trying."""
        levels = ungrouped(self.problem)
        plain = self._score(levels, [plainest(each) for each in self.candidates])
        shortlists = list(map(shortlist, self.candidates, plain.rankings))
        if not any(shortlists):
            return plain
        corrected = score(
            self.problem, levels, self.settings.nested, self.structures[:1], shortlists
        )
        rankings = [
            sorted(one + other, key=lambda each: each.length)
            for one, other in zip(plain.rankings, corrected.rankings, strict=True)
        ]
        return Trial(levels, plain.structures, rankings)

    def _explore(self, null: Trial) -> None:
        """Quick searches without and with strength correction, then for the other edge model."""
        structure = null.best.structure
        plain = [plainest(ranking)[0] for ranking in null.rankings]
        found = self._probe(self._afresh(Combination(structure, plain)), self.start)
        first = null if self._is_known(found) else self._add(found, null.rankings)
        hopeful = list(map(promising, null.rankings, first.rankings))
        for turn in range(max(map(len, hopeful), default=0)):
            sides = zip(hopeful, first.best.weights, strict=True)
            weights = [each[turn % len(each)] if each else best for each, best in sides]
            # Counts have a stand-in of their own, and so get a search even if it is the second.
            is_wanted = turn == 0 or any(map(is_of_counts, weights))
            if is_wanted and not self.settings.out_of_time():
                found = self._probe(self._afresh(Combination(structure, weights)), self.start)
                self._add(found, self._finalists(found, first))
        leader = self.leader
        others = [each for each in leader.structures if each.deg_corr != structure.deg_corr]
        if others and not self.settings.out_of_time():
            rival = Combination(others[0], leader.best.weights)
            rival = self._afresh(rival) if leader is null else rival
            self._rescore(self._probe(rival, self.start))

    def _finalists(self, found: Found, first: Trial) -> list[list[Candidate]]:
        """Who is scored on a corrected search's hierarchy: the close plain models, and the
        corrected forms of its own, of the best plain ones, and of the best under its effects."""
        used = Combination.of(found.problem).weights
        others = list(map(borrowers, used, self.candidates))
        nested, structures = self.settings.nested, self.structures[:1]
        screened = score(self.problem, found.partitions, nested, structures, others, steps=0)
        finalists = self._close(first)
        for k, own in enumerate(used):
            if own.strength:
                able = [each for each in first.rankings[k] if each.model.takes_offset]
                best = [each for each in able if not each.strength][:_PLAIN_FINALISTS]
                names = {each.model.name for each in (screened.rankings[k][0], *best)}
                if own.effects and may_be_poisson(found, k, own.effects):
                    names |= {"poisson", "discrete-poisson"}
                keys = {(name, own.strength) for name in names - {own.model.name}}
                rivals = [each for each in self.candidates[k] if each.key in keys]
                plain = [each for each in finalists[k] if not each.strength]
                finalists[k] = [*plain[:2], own, *rivals]
        return finalists

    def _afresh(self, choice: Combination) -> Combination:
        """With nothing fitted yet. What was fitted to one group can hide that there are more."""
        weights = [
            next(each for each in candidates if each.key == chosen.key)
            for candidates, chosen in zip(self.candidates, choice.weights, strict=True)
        ]
        return Combination(choice.structure, weights)

    def _is_known(self, found: Found) -> bool:
        return any(is_same(trial.partitions, found.partitions) for trial in self.trials)

    def _probe(self, choice: Combination, start: Sequence[Labels] | None) -> Found:
        self.latest = probe(choice.applied(self.problem), self.settings, self.seed, start)
        return self.latest

    def _score(self, partitions: list[Labels], candidates: list[list[Candidate]]) -> Trial:
        return score(self.problem, partitions, self.settings.nested, self.structures, candidates)

    def _add(self, found: Found, candidates: list[list[Candidate]]) -> Trial:
        self.trials.append(trial := self._score(found.partitions, candidates))
        self.found_by[trial] = [each.key for each in Combination.of(found.problem).weights]
        return trial

    def _rescore(self, found: Found) -> bool:
        """Score a hierarchy, if it is new, under the candidates that may lead on it."""
        used = Combination.of(found.problem).weights
        if self._is_known(found):
            if any(each.effects for each in used):  # They may be new, or better fitted.
                self._add(found, [[each] for each in used])
            return False
        if not self.trials:
            self._add(found, [[each] for each in used])
            return True
        # The more the new hierarchy gains, the less the earlier ranking says about it. A first
        # scoring may show that it gains more than its own model knew.
        leader, length, scored = self.leader, found.entropy, 0
        for _ in range(2):
            close = self._close(leader, max(leader.length - length, 0.0))
            candidates = [
                [own, *(each for each in others if each.key != own.key)]
                for own, others in zip(used, close, strict=True)
            ]
            if (count := sum(map(len, candidates))) > scored:
                length, scored = self._add(found, candidates).length, count
        return True

    def _close(self, trial: Trial, slack: float = 0.0) -> list[list[Candidate]]:
        return [
            [
                each
                for each in ranking
                if each.length - ranking[0].length <= self.reach + slack
                and (each is ranking[0] or not is_idle(each))
            ]
            for ranking in trial.rankings
        ]

    def _rivals(self, searched: Combination) -> Iterator[Combination]:
        """The leader's choice with a close weight model, then edge model, that was not searched."""
        leader = self.leader
        others = [
            self._unsearched(k, close, used)
            for k, (close, used) in enumerate(
                zip(self._close(leader), searched.weights, strict=True)
            )
        ]
        if any(others):
            sides = zip(others, leader.best.weights, strict=True)
            yield Combination(leader.best.structure, [(each or [best])[0] for each, best in sides])
        leader = self.leader
        for structure, length in leader.structures.items():
            is_close = length + leader.weights_length <= leader.length + self.reach
            if is_close and (structure.deg_corr, structure.layer_model) != (
                searched.structure.deg_corr,
                searched.structure.layer_model,
            ):
                yield Combination(structure, leader.best.weights)
                return

    def _unsearched(self, k: int, close: list[Candidate], used: Candidate) -> list[Candidate]:
        """Covariate k's rivals. First any that led on another model's groups, and then other
        families: they have the most to gain from a hierarchy of their own."""
        tried = {keys[k][0] for keys in self.found_by.values()} | {used.model.name}
        leaders = (trial.rankings[k][0] for trial in self.trials if trial in self.found_by)
        others = sorted(
            (each for each in close if each.key != used.key),
            key=lambda each: each.model.innermost.name == used.model.innermost.name,
        )
        return [each for each in leaders if each.model.name not in tried] + others


def _is_overtaken(searched: Combination, leader: Trial) -> bool:
    """Whether a model that had no full search now leads, with groups to refine."""
    best = leader.best
    keys = [[each.key for each in choice.weights] for choice in (searched, best)]
    is_other = keys[0] != keys[1] or searched.structure.deg_corr != best.structure.deg_corr
    return is_other and bool(leader.partitions[0].any())
