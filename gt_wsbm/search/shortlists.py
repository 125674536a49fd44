"""Which candidates of ``"auto"`` are worth the cost of fitting node effects."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from gt_wsbm.models.catalogue.inflated import Inflated
from gt_wsbm.models.effects import Effects
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.support import is_whole
from gt_wsbm.search.found import Found
from gt_wsbm.search.scoring import Candidate

# Effects that cost fewer nats have shrunk to nothing.
_IDLE = 10.0
# Effects that span more are in the unit of the weights, and would overflow as logarithms.
_WIDEST_LOG_OFFSET = 60.0
# Ten times the median of a Poisson count's squared standard score, as borrowed effects err.
_POISSON_MISFIT = 4.5


def plainest(candidates: list[Candidate]) -> list[Candidate]:
    """Those without strength correction, unless that was asked for."""
    return [each for each in candidates if not each.strength] or candidates


def shortlist(candidates: list[Candidate], ranking: list[Candidate]) -> list[Candidate]:
    """The corrected forms of the best model that has any, and of the provisional one."""
    scored = {each.key for each in ranking}
    corrected = [each for each in candidates if each.strength and each.key not in scored]
    able = [each.model.name for each in corrected]
    names = able[:1] + [each.model.name for each in ranking if each.model.name in able][:1]
    return [each for each in corrected if each.model.name in names]


def borrowers(own: Candidate, candidates: list[Candidate]) -> list[Candidate]:
    """The models that may do better with its effects. None changes the case for point masses."""
    if not (own.effects and own.strength and np.ptp(own.effects.offset) < _WIDEST_LOG_OFFSET):
        return [own]
    return [
        Candidate(each.model, own.effects)
        for each in candidates
        if each.strength == own.strength
        and isinstance(each.model, Inflated) <= isinstance(own.model, Inflated)
    ]


def is_of_counts(candidate: Candidate) -> bool:
    return bool(candidate.strength) and isinstance(candidate.model.innermost, CountModel)


def may_be_poisson(found: Found, k: int, effects: Effects) -> bool:
    """Whether many counts vary about as Poisson's would. Under borrowed effects its model would
    lose even so, since the largest counts forgive no error in them."""
    covariate = found.problem.covariates[k]
    counts = covariate.values[covariate.present] + 0.5
    if counts.min() <= 0 or not is_whole(counts - 0.5):
        return False
    offset = effects.offset if covariate.offset is None else effects.offset + covariate.offset
    logs = pd.Series(np.log(counts) - offset[covariate.present])
    cells = found.problem.pair_of_edge(found.partitions[0])[covariate.present]
    misfit = counts * (logs - logs.groupby(cells).transform("mean")) ** 2
    # Small counts would pass under any model.
    return bool(misfit[counts >= min(counts.max(), 5)].median() < _POISSON_MISFIT)


def is_idle(candidate: Candidate) -> bool:
    """Whether its node effects have shrunk so far that it is the plain model again."""
    return bool(candidate.strength and candidate.effects and candidate.effects.cost < _IDLE)


def promising(*rankings: list[Candidate]) -> list[Candidate]:
    """Each model's best corrected form, if that beats its plain one on some hierarchy."""
    found: dict[str, Candidate] = {}
    for ranking in rankings:
        plain = {each.model.name: each.length for each in ranking if not each.strength}
        for each in ranking:
            if each.strength and each.length < plain.get(each.model.name, -math.inf):
                found.setdefault(each.model.name, each)
    return list(found.values())
