"""Which of a covariate's candidates ``"auto"`` spends its effort on."""

from __future__ import annotations

import math

from gt_wsbm.models.effects import Strength
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.search.scoring import Candidate


def plainest(candidates: list[Candidate]) -> list[Candidate]:
    """Those without strength correction, unless that was asked for."""
    return [each for each in candidates if not each.strength] or candidates


def to_correct(candidates: list[Candidate], ranking: list[Candidate]) -> list[Candidate]:
    """The corrected forms of the provisional model and of the best, unless they are ranked."""
    scored = {each.key for each in ranking}
    corrected = [each for each in candidates if each.strength and each.key not in scored]
    able = [each.model.name for each in corrected]
    names = able[:1] + [each.model.name for each in ranking if each.model.name in able][:1]
    return [each for each in corrected if each.model.name in names]


def best_corrected(*rankings: list[Candidate]) -> list[Candidate]:
    """Of counts and of real numbers, the first candidate that beats its own plain form."""
    best: dict[bool, Candidate] = {}
    for ranking in rankings:
        plain = {each.model.name: each.length for each in ranking if not each.strength}
        for each in ranking:
            if each.strength and each.length < plain.get(each.model.name, -math.inf):
                best.setdefault(_is_of_counts(each), each)
    return list(best.values())


def _is_of_counts(candidate: Candidate) -> bool:
    return isinstance(candidate.model.innermost, CountModel)


def kind_of_correction(candidate: Candidate) -> tuple[Strength, bool]:
    return candidate.strength, _is_of_counts(candidate)


def other_families_first(ranking: list[Candidate], used: Candidate) -> list[Candidate]:
    """The rivals of ``used``. Another family has the most to gain from a hierarchy of its own."""
    rivals, family = (each for each in ranking if each.key != used.key), used.model.innermost.name
    return sorted(rivals, key=lambda each: each.model.innermost.name == family)
