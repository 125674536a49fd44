"""A learned map with steps, which gives each much repeated value a range of normal scores.

Unlike the points of ``Inflated``, steps keep their place in the order of the values. They cost a
pair of groups nothing more, so there can be many, as where weights are rounded to one digit.
"""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from gt_wsbm.models.points import (
    MOST_POINTS,
    at_points,
    commonest,
    location_cost,
    points_among,
    points_cost,
)
from gt_wsbm.models.resolution import Rounded, distinct, nearest
from gt_wsbm.models.support import Floats, Indices, Interval, Mask
from gt_wsbm.models.transformations import Chain, Shift, Transformation
from gt_wsbm.models.warping import learn_warp

# Each round learns the smooth map again, without the values that the last one found too common.
_ROUNDS = 3
# A value becomes a step if it gains this many nats beyond its price.
_MARGIN = 3.0
# Within a narrower range of scores, the normal density is as good as flat.
_NARROW = 0.02
# No probability is left beyond this score.
_FARTHEST = 37.0
_LOG_ROOT = math.log(2 * math.pi) / 2


@dataclass(frozen=True, eq=False)
class Stepped(Transformation):
    """``y = Φ⁻¹(F(x))``. F is uniform in the interval of each point, and elsewhere rises as
    ``share * Φ(smooth(x))``."""

    smooth: Transformation
    share: float
    points: Floats
    masses: Floats
    width: float
    locations: float = 0.0
    """The nats that say where the points are."""

    @property
    def domain(self) -> Interval:
        own, half = self.smooth.domain, self.width / 2
        return Interval(min(own.low, self.points[0] - half), max(own.high, self.points[-1] + half))

    def cost(self, size: int) -> float:
        # The family's mean and variance no longer absorb those of the smooth map.
        numbers = len(self.points) + 2
        return self.smooth.cost(size) + numbers * math.log(size) / 2 + self.locations

    def forward(self, x: Floats) -> Floats:
        k, along = self._locate(x)
        passed = k + (along > 0.5)
        return np.where(
            np.abs(along) <= 0.5, self._within(k, along), self._between(passed, self._scores(x))
        )

    def inverse(self, y: Floats) -> Floats:
        edges = self._edges
        place = np.searchsorted(edges.ravel(), y)
        k, passed = np.minimum(place // 2, len(self.points) - 1), place // 2
        sign = np.where(y < 0, 1.0, -1.0)
        with np.errstate(all="ignore"):
            # From the nearer tail, where the probabilities keep their digits.
            rise = sign * (ndtr(sign * y) - ndtr(sign * edges[k, 0]))
            within = self.points[k] + self.width * (rise / self.heights[k] - 0.5)
            tail = log_ndtr(sign * y)
            stepped = np.where(y < 0, self._before[passed], self._after[passed])
            tail += np.log1p(-np.minimum(np.exp(np.log(stepped) - tail), 1)) * (stepped > 0)
            scores = sign * ndtri_exp(np.minimum(tail - math.log(self.share), 0))
            ends = np.concatenate([[-np.inf], self.points, [np.inf]])
            between = np.clip(self.smooth.inverse(scores), ends[passed], ends[passed + 1])
        return np.where(place % 2 == 1, within, between)

    def log_slope(self, x: Floats) -> Floats:
        k, along = self._locate(x)
        with np.errstate(all="ignore"):
            between = math.log(self.share) - self._scores(x) ** 2 / 2 + self.smooth.log_slope(x)
            within = np.log(self.heights)[k] - math.log(self.width) + _LOG_ROOT
            return np.where(np.abs(along) <= 0.5, within, between) + self.forward(x) ** 2 / 2

    def image(self, rounded: Rounded) -> Rounded:
        on, k = at_points(self.points, rounded.x), nearest(self.points, rounded.x)
        y, below, above = np.zeros((3, len(on)))
        y[on], above[on] = self._edges[k[on], 0], np.diff(self._edges)[k[on], 0]
        rest = self.smooth.image(Rounded(rounded.x[~on], rounded.below[~on], rounded.above[~on]))
        passed = np.searchsorted(self.points, rounded.x[~on])
        y[~on] = images = self._between(passed, rest.x)
        slope = self.share * np.exp((images**2 - rest.x**2) / 2)
        is_wide = rest.widths > 1e-5
        for side, sign, reach in ((below, -1, rest.below), (above, 1, rest.above)):
            lengths = slope * reach
            ends = self._between(passed[is_wide], (rest.x + sign * reach)[is_wide])
            lengths[is_wide] = sign * (ends - images[is_wide])
            side[~on] = lengths
        return Rounded(y, below, above)

    @cached_property
    def _before(self) -> Floats:
        return np.append(0, np.cumsum(self.masses))

    @cached_property
    def _after(self) -> Floats:
        return np.append(np.cumsum(self.masses[::-1])[::-1], 0)

    @cached_property
    def _edges(self) -> Floats:
        """The images of both ends of each point's interval."""
        scores = self._scores(self.points[:, None] + np.array([-0.5, 0.5]) * self.width)
        edges = self._between(np.arange(len(self.points))[:, None] + np.arange(2), scores)
        return np.maximum.accumulate(edges.ravel()).clip(-_FARTHEST, _FARTHEST).reshape(-1, 2)

    @cached_property
    def heights(self) -> Floats:
        """The probability of each point's interval."""
        return np.diff(ndtr(self._edges))[:, 0]

    def _locate(self, x: Floats) -> tuple[Indices, Floats]:
        """The nearest point, and how many intervals above it x lies."""
        k = nearest(self.points, x)
        with np.errstate(over="ignore"):
            return k, (x - self.points[k]) / self.width

    def _scores(self, x: Floats) -> Floats:
        domain = self.smooth.domain
        with np.errstate(divide="ignore", over="ignore"):
            return self.smooth.forward(np.clip(x, domain.low, domain.high))

    def _between(self, passed: Indices, scores: Floats) -> Floats:
        """The image of a value that has this smooth score, and so many points below it."""
        is_low = self._before[passed] + self.share * ndtr(scores) < 0.5
        sign = np.where(is_low, 1.0, -1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            stepped = np.log(np.where(is_low, self._before[passed], self._after[passed]))
            return sign * ndtri_exp(
                np.logaddexp(stepped, math.log(self.share) + log_ndtr(sign * scores))
            )

    def _within(self, k: Indices, along: Floats) -> Floats:
        rise = self.heights[k] * np.clip(along + 0.5, 0, 1)
        lower = ndtr(self._edges[k, 0]) + rise
        upper = ndtr(-self._edges[k, 1]) + (self.heights[k] - rise)
        with np.errstate(divide="ignore"):
            return np.where(lower < 0.5, 1, -1) * ndtri_exp(np.log(np.minimum(lower, upper)))


class Scores(Shift):
    """The identity, for standard normal scores. A value is taken to lie in its interval as such a
    score would, and not uniformly, which would cost the outermost intervals 0.3 nats a value."""

    def image(self, rounded: Rounded) -> Rounded:
        is_wide = rounded.widths > _NARROW
        if not is_wide.any():
            return rounded
        y, half, slack = rounded.midpoints, rounded.widths / 2, np.zeros(len(is_wide))
        centre = -np.abs(y[is_wide])
        ends = centre + np.array([[-1.0], [1.0]]) * half[is_wide]
        low, high = log_ndtr(ends)
        log_mass = high + np.log1p(-np.exp(low - high))
        densities = np.exp(-(ends**2) / 2 - _LOG_ROOT - log_mass) * np.array([[1.0], [-1.0]])
        mean, square = densities.sum(axis=0), 1 + (ends * densities).sum(axis=0)
        y[is_wide] = np.where(y[is_wide] > 0, -mean, mean)
        half[is_wide] = np.sqrt(3 * (square - mean**2))
        slack[is_wide] = np.log(2 * half[is_wide]) - (log_mass + _LOG_ROOT + square / 2)
        return Rounded(y, half, half, slack)


class Learned(NamedTuple):
    transformation: Transformation
    points: Floats
    """The values that are steps."""
    is_straight: bool
    """Whether it learned nothing, and so only changes the unit."""


def learn_map(rounded: Rounded) -> Learned:
    """The map under which one normal distribution describes the values most briefly."""
    widths = rounded.widths
    width = float(widths.max(initial=0.0))
    has_steps = width > 0 and widths.min() == width
    known = _memory(hashlib.blake2b(np.ascontiguousarray(rounded.x)).digest(), width, has_steps)
    if not known:
        known.append(_learn(*distinct(rounded.x), width, has_steps))
    return known[0]


@lru_cache(maxsize=16)
def _memory(*key: object) -> list[Learned]:
    """A choice of model encodes the same values many times."""
    return []


def _learn(values: Floats, counts: Indices, width: float, has_steps: bool) -> Learned:
    if len(values) < 2:
        return Learned(Shift(), values[:0], True)
    with np.errstate(over="ignore"):
        gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    # A resolution that the user gave may be so coarse that intervals overlap.
    able = has_steps & (counts >= 3) & (np.minimum(gaps[:-1], gaps[1:]) > 0.999 * width)
    on = able & points_among(values, counts)
    total = int(counts.sum())
    for turn in range(_ROUNDS):
        function = _with_steps(values, counts, width, on)
        new = able & ~on & (turn + 1 < _ROUNDS)
        if new.any():
            price = location_cost(values, width) + math.log(total) / 2 + _MARGIN
            new[new] = _surprise(function, values[new], counts[new], width, total) > price
        if not new.any() or on.sum() >= MOST_POINTS:
            break
        on = commonest(on | new, counts)
    is_straight = not on.any() and not function.cost(2)
    return Learned(Chain(function, Scores()), values[on], is_straight)


def _with_steps(values: Floats, counts: Indices, width: float, on: Mask) -> Transformation:
    if not on.any():
        return learn_warp(values, counts, width)
    # With nothing else to learn from, the smooth map only has to keep the function rising.
    rest = ~on if np.count_nonzero(~on) > 1 else np.ones_like(on)
    smooth = learn_warp(values[rest], np.where(on, 1, counts)[rest], width)
    points, others = values[on], max(float(counts[~on].sum()), 1.0)
    draft = Stepped(smooth, 1.0, points, np.zeros(len(points)), width)
    others /= max(1 - draft.heights.sum(), 0.5)
    masses = np.maximum(counts[on] - others * draft.heights, counts[on] / 10)
    total = others + masses.sum()
    cost = points_cost(points, values, width)
    return Stepped(smooth, others / total, points, masses / total, width, cost)


def _surprise(
    function: Transformation, values: Floats, counts: Indices, width: float, total: int
) -> Floats:
    """The nats by which these values are commoner than the function expects."""
    rounded = Scores().image(function.image(Rounded.around(values, width)))
    square = rounded.midpoints**2 + rounded.widths**2 / 12
    with np.errstate(divide="ignore"):
        log_expected = math.log(total) + rounded.log_sizes - square / 2 - _LOG_ROOT
    excess = np.maximum(np.log(counts) - log_expected, 0)
    return counts * (excess + np.expm1(-excess))
