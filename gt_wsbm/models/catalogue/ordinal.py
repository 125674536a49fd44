"""Ordered levels, as a chain of yes-or-no covariates."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gt_wsbm.models.catalogue.decomposed import BERNOULLI, for_switch, point_width, share_on
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.laws.law import Forecast, Law
from gt_wsbm.models.laws.levels import Levels
from gt_wsbm.models.model import Encoding, Model
from gt_wsbm.models.pairs import Pairs, PairTree
from gt_wsbm.models.points import location_cost
from gt_wsbm.models.resolution import distinct, nearest
from gt_wsbm.models.special import log_choose
from gt_wsbm.models.support import Floats, Indices, Mask, refuse

# Each level is a column of every edge and of every pair of groups.
MOST_LEVELS = 128


@dataclass(frozen=True, kw_only=True, repr=False)
class Ordinal(Model):
    """Ratings and other ordered levels. Only their order matters, and not their coding.

    Each pair of groups has, for every level, its own chance that a value which reaches the level
    goes beyond it. The levels are the values that occur.

    Parameters
    ----------
    missing : bool
        Whether NaN marks an edge without a value.
    """

    name = "ordinal"
    accepts = f"up to {MOST_LEVELS} distinct numbers"
    use = "ratings and other ordered levels, however they are coded"
    is_discrete = True

    def check(self, values: Floats) -> None:
        levels, _ = distinct(values)
        if len(levels) > MOST_LEVELS:
            problem = f"beyond the first {MOST_LEVELS} of {len(levels):,} levels"
            refuse(values > levels[MOST_LEVELS - 1], problem, hint="round the values")

    def encode(self, values: Floats) -> Encoding:
        levels = distinct(values)[0] if len(values) else np.zeros(1)
        rank = nearest(levels, values)
        counts = np.bincount(rank, minlength=len(levels))
        stops = (2 * counts < np.cumsum(counts[::-1])[::-1])[:-1]
        steps = tuple(
            Covariate.part(BERNOULLI, ((rank > k) != stop).astype(np.float64), rank >= k)
            for k, stop in enumerate(stops)
        )
        return _OrdinalEncoding(self, levels, steps, stops, rank)

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.choice(np.array([-1.0, 0.5, 1.0, 4.0]), size, p=[0.4, 0.1, 0.2, 0.3])


def order_guide(rank: Indices, levels: int) -> list[Channel]:
    """A channel that pays nothing. The search's first cuts look at one statistic at a time, and
    would see little in that of a single level."""
    return [Channel(rank.astype(np.float64)[:, None], None)] if levels > 2 else []


def scale_cost(levels: Floats, size: int) -> float:
    """What a comparison adds for ``size`` values on these levels.

    It is between densities, so a level's probability is spread over its width. And it says which
    places between the lowest level and the highest are levels.
    """
    width = point_width(Ordinal(), levels)
    inner, log_places = max(len(levels) - 2, 0), location_cost(levels, width)
    if log_places > 20:
        return size * math.log(width) + inner * log_places - math.lgamma(inner + 1)
    places = max(round(math.exp(log_places)) - 2, inner)
    return size * math.log(width) + float(log_choose(places, inner))


@dataclass(frozen=True, eq=False)
class _OrdinalEncoding(Encoding):
    levels: Floats
    steps: tuple[Covariate, ...]
    """Of the values that reach each level but the last, whether they go beyond it."""
    stops: Mask
    """The steps that say the opposite. The levels above pay for sums, so each counts the rarer."""
    rank: Indices

    def channels(self) -> list[Channel]:
        own = [channel for step in self.steps for channel in step.channels]
        return own + order_guide(self.rank, len(self.levels))

    def constant(self) -> float:
        return sum(step.constant for step in self.steps)

    def closing_cost(self) -> float:
        return sum(step.closing_cost for step in self.steps) + scale_cost(
            self.levels, len(self.rank)
        )

    def parameters(self) -> dict[str, Any]:
        return {}

    def under(self, given: Conditions) -> Encoding:
        return replace(self, steps=tuple(step.in_layers(given.layer) for step in self.steps))

    def refit(self, pairs: Pairs) -> Encoding:
        return self

    def select(self, keep: Mask) -> Encoding:
        steps = tuple(step.select(keep) for step in self.steps)
        return replace(self, steps=steps, rank=self.rank[keep])

    def given_pairs(self, pairs: Pairs, at: Edges) -> Law:
        return self._law([share_on(step, pairs, at) for step in self.steps], at)

    def predictive(self, tree: PairTree) -> Callable[[Edges], Forecast]:
        steps = [step.predictive(tree) for step in self.steps]

        def forecast(at: Edges) -> Forecast:
            law = self._law([step(for_switch(at)).mean for step in steps], at)
            return Forecast(law, law.mean())

        return forecast

    def draw(self, pairs: Pairs, new: Edges, rng: np.random.Generator) -> Floats:
        rank = np.zeros(len(new.index), np.int64)
        for k, step in enumerate(self.steps):
            rank += step.draw(pairs, for_switch(new), rng, rank == k) == 1 - self.stops[k]
        return self.levels[rank]

    def _law(self, on: list[Floats], at: Edges) -> Levels:
        size = len(at.index)
        beyond = (1 - each if stop else each for each, stop in zip(on, self.stops, strict=True))
        reached = np.column_stack([np.ones(size), *beyond, np.zeros(size)]).cumprod(axis=1)
        return Levels(-np.diff(reached, axis=1), self.levels)
