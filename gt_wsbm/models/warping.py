"""Learning a smooth monotone map that makes the values normal.

It is an inverse hyperbolic sine or a logit, which evens out the tails, and then a broken line
through normal scores. Knots are added one by one where they gain most, and kept as far as they pay
for their place and height, at ½ ln E each.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from gt_wsbm.models.resolution import REPEAT_TOLERANCE, Rounded
from gt_wsbm.models.support import REALS, Floats, Indices
from gt_wsbm.models.transformations import Chain, Logit, Shift, Transformation

# Knots are chosen among this many places, evenly spaced in normal scores.
_PLACES, _MOST_KNOTS = 256, 32
# The search for knots ends after this many in a row that do not pay.
_PATIENCE = 5


@dataclass(frozen=True)
class Arcsinh(Transformation):
    """``y = arcsinh((x - centre) / scale)``: linear near the centre, and a logarithm far away."""

    centre: float
    scale: float

    domain = REALS

    def cost(self, size: int) -> float:
        return (1 + (self.centre != 0)) * math.log(size) / 2

    def forward(self, x: Floats) -> Floats:
        return np.arcsinh((x - self.centre) / self.scale)

    def inverse(self, y: Floats) -> Floats:
        return self.centre + self.scale * np.sinh(y)

    def log_slope(self, x: Floats) -> Floats:
        return -np.log(np.hypot(x - self.centre, self.scale))

    def image(self, rounded: Rounded) -> Rounded:
        return _image(
            self, rounded, rounded.widths < 1e-5 * np.hypot(rounded.x - self.centre, self.scale)
        )


class FoundLogit(Logit):
    """With bounds that were read off the values."""

    def cost(self, size: int) -> float:
        return math.log(size)


@dataclass(frozen=True, eq=False)
class BrokenLine(Transformation):
    """Straight between the knots, and beyond the outermost ones."""

    places: Floats
    heights: Floats

    domain = REALS

    def cost(self, size: int) -> float:
        return (len(self.places) - 2) * math.log(size)

    def forward(self, x: Floats) -> Floats:
        k = _segment(self.places, x)
        return self.heights[k] + (x - self.places[k]) * self._slopes[k]

    def inverse(self, y: Floats) -> Floats:
        k = _segment(self.heights, y)
        return self.places[k] + (y - self.heights[k]) / self._slopes[k]

    def log_slope(self, x: Floats) -> Floats:
        return np.log(self._slopes)[_segment(self.places, x)]

    def image(self, rounded: Rounded) -> Rounded:
        low, high = (
            _segment(self.places, x) for x in (rounded.x - rounded.below, rounded.x + rounded.above)
        )
        return _image(self, rounded, low == high)

    @property
    def _slopes(self) -> Floats:
        return np.diff(self.heights) / np.diff(self.places)


def _segment(knots: Floats, x: Floats) -> Indices:
    return np.searchsorted(knots[1:-1], x, side="right")


def _image(function: Transformation, rounded: Rounded, straight: np.ndarray) -> Rounded:
    """Uses the slope where it is ``straight``, as differences would be rounding errors."""
    x, y, slope = rounded.x, function.forward(rounded.x), np.exp(function.log_slope(rounded.x))
    if straight.all():
        return Rounded(y, slope * rounded.below, slope * rounded.above)
    below = np.where(straight, slope * rounded.below, y - function.forward(x - rounded.below))
    above = np.where(straight, slope * rounded.above, function.forward(x + rounded.above) - y)
    return Rounded(y, below, above)


def learn_warp(values: Floats, counts: Indices, width: float) -> Transformation:
    """The smooth map to standard normal scores, for two or more distinct values in rising order."""
    total, reached = int(counts.sum()), np.cumsum(counts)
    # The normal scores of the two ends are those that centre the outermost intervals.
    low, high = (float(ndtri((0.35 + 0.15 * count) / total)) for count in counts[[0, -1]])
    wanted = total * ndtr(np.linspace(low, -high, _PLACES))
    starts = np.unique(np.append(0, np.searchsorted(reached[:-2], wanted) + 1))
    scores = np.concatenate([[low], ndtri(reached[starts[1:] - 1] / total), [-high]])
    grid = Rounded.around(values, width)
    best: Transformation = Shift()
    most = -math.inf
    with np.errstate(all="ignore"):
        for first in _first_steps(values, reached, width)[: 1 if len(values) < 3 else None]:
            bins = _Bins(first, grid, counts, starts, scores)
            line, log_likelihood = bins.best_line(math.log(total))
            if log_likelihood - first.cost(total) > most:
                best, most = Chain(first, line), log_likelihood - first.cost(total)
    return best


def _first_steps(values: Floats, reached: Indices, resolution: float) -> list[Transformation]:
    """No change; piles at both ends; long tails; and magnitudes, from 0 or from either end."""
    lower, median, upper = values[
        np.searchsorted(reached, reached[-1] * np.array([0.25, 0.5, 0.75]))
    ]
    steps: list[Transformation] = [Shift(float(median))]
    least = np.maximum(resolution, 4 * REPEAT_TOLERANCE * np.abs(values[[0, -1]]))
    margins = np.maximum(np.diff(values)[[0, -1]], least)
    steps.append(FoundLogit(float(values[0] - margins[0]), float(values[-1] + margins[1])))
    shapes = [(median, (upper - lower) / 2), (0.0, np.abs(values[values != 0]).min())]
    for end, rest in ((values[0], values[1:]), (values[-1], values[-2::-1])):
        shapes.append((end, abs(rest[len(rest) // 100] - end)))
    return steps + [Arcsinh(float(centre), float(scale)) for centre, scale in shapes if scale > 0]


class _Bins:
    """The values after a first step, summed between the places that a knot may have."""

    def __init__(
        self, first: Transformation, grid: Rounded, counts: Indices, starts: Indices, scores: Floats
    ) -> None:
        image = first.image(grid)
        u, is_rounded = image.midpoints, bool(grid.above[0])
        gains = np.log(image.widths / grid.widths) if is_rounded else first.log_slope(grid.x)
        self.log_jacobian, self.scores = float(counts @ gains), scores
        self.counts = np.add.reduceat(counts, starts).astype(np.float64)
        self.means = np.add.reduceat(counts * u, starts) / self.counts
        deviations = u - self.means.repeat(np.diff(starts, append=len(u)))
        self.spreads = np.add.reduceat(counts * (deviations**2 + image.widths**2 / 12), starts)
        inner = first.forward(grid.x[starts[1:] - 1] / 2 + grid.x[starts[1:]] / 2)
        ends = image.x[0] - image.below[0], image.x[-1] + image.above[-1]
        self.places = np.concatenate([[ends[0]], inner, [ends[1]]])

    def line(self, knots: list[int]) -> tuple[BrokenLine, float]:
        """The line through these knots that gives mean 0 and variance 1, and its log likelihood."""
        line, total = BrokenLine(self.places[knots], self.scores[knots]), self.counts.sum()
        y, log_slopes = line.forward(self.means), line.log_slope(self.means)
        mean = self.counts @ y / total
        variance = (self.counts @ (y - mean) ** 2 + self.spreads @ np.exp(2 * log_slopes)) / total
        log_likelihood = self.log_jacobian + self.counts @ log_slopes - total / 2 * np.log(variance)
        return BrokenLine(line.places, (line.heights - mean) / variance**0.5), float(log_likelihood)

    def best_line(self, price: float) -> tuple[BrokenLine, float]:
        """With its log likelihood, less ``price`` for each knot."""
        knots = [0, len(self.counts)]
        (best, most), offers = self.line(knots), [self._best_split(*knots)]
        while len(knots) < min(len(best.places) + _PATIENCE, _MOST_KNOTS + 2):
            offers.sort()
            gain, left, knot, right = offers.pop()
            if gain == -math.inf:
                break
            knots = sorted([*knots, knot])
            offers += [self._best_split(left, knot), self._best_split(knot, right)]
            line, log_likelihood = self.line(knots)
            if (value := log_likelihood - price * (len(knots) - 2)) > most:
                best, most = line, value
        return best, most

    def _best_split(self, left: int, right: int) -> tuple[float, int, int, int]:
        """The gain of the best knot between two, under a standard normal; and the three."""
        if right - left < 2:
            return -math.inf, left, left, right
        before = self._segments(left, right, 1)
        gains = before[:-1] + self._segments(right, left, -1)[-2::-1] - before[-1]
        gains[~np.isfinite(gains)] = -np.inf
        return float(gains.max()), left, left + 1 + int(gains.argmax()), right

    def _segments(self, start: int, stop: int, step: int) -> Floats:
        """The log likelihood of a straight piece from ``start`` to each place on the way."""
        ends = np.arange(start + step, stop + step, step)
        bins = ends - (step > 0)
        counts, offsets = self.counts[bins], self.means[bins] - self.places[start]
        total, first = np.cumsum(counts), np.cumsum(counts * offsets)
        second, base = np.cumsum(counts * offsets**2 + self.spreads[bins]), self.scores[start]
        slopes = (self.scores[ends] - base) / (self.places[ends] - self.places[start])
        squares = total * base**2 + 2 * base * slopes * first + slopes**2 * second
        return total * np.log(slopes) - squares / 2
