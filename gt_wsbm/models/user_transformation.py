"""A user's function as a transformation: checked, with what was left out found numerically."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gt_wsbm.models.resolution import REPEAT_TOLERANCE, Rounded
from gt_wsbm.models.support import Floats, Interval, Mask, refuse
from gt_wsbm.models.transformations import Transformation

Function = Callable[[Floats], Floats]

_USUAL_RANGES = (
    Interval(),
    Interval(-1.0),
    Interval(0.0),
    Interval(-1.0, 1.0),
    Interval(0.0, 1.0),
    Interval(1.0),
    Interval(high=0.0),
)
_HUGE = 1e300


@dataclass(frozen=True)
class UserTransformation(Transformation):
    function: Function
    given_derivative: Function | None
    given_inverse: Function | None
    support: Interval
    rises: bool

    @classmethod
    def on(
        cls,
        values: Floats,
        support: Interval | None,
        function: Function,
        derivative: Function | None,
        inverse: Function | None,
    ) -> UserTransformation:
        support = support or _widest_range(function, values)
        points = values if len(values) > 1 and np.ptp(values) > 0 else _probes(support)
        ends = _call(function, np.array([points.min(), points.max()]))
        return cls(function, derivative, inverse, support, not ends[1] < ends[0])

    @property
    def domain(self) -> Interval:
        return self.support

    @property
    def increasing(self) -> bool:
        return self.rises

    def forward(self, x: Floats) -> Floats:
        y = _call(self.function, x)
        if np.isnan(y).any():
            # At an end of the support, such as infinity, the limit is what is meant.
            low, high = (-np.inf, np.inf) if self.rises else (np.inf, -np.inf)
            y = np.where(np.isnan(y) & (x == self.support.low), low, y)
            y = np.where(np.isnan(y) & (x == self.support.high), high, y)
        return y

    def inverse(self, y: Floats) -> Floats:
        low, high = max(self.support.low, -_HUGE), min(self.support.high, _HUGE)
        if self.given_inverse is None:
            return self._bisect(np.asarray(y), low, high)
        reach = np.sort(self.forward(np.array([self.support.low, self.support.high])))
        return _call(self.given_inverse, np.clip(y, *reach))

    def log_slope(self, x: Floats) -> Floats:
        given = self.given_derivative
        with np.errstate(divide="ignore"):
            return np.log(np.abs(self._numerical_slope(x) if given is None else _call(given, x)))

    def image(self, rounded: Rounded) -> Rounded:
        rounded = rounded.cut(self.support)
        x, y = rounded.x, self.forward(rounded.x)
        if not rounded.above.any() and not rounded.below.any():
            return Rounded(y, rounded.below, rounded.above)
        down = np.abs(y - self.forward(np.maximum(x - rounded.below, self.support.low)))
        up = np.abs(self.forward(np.minimum(x + rounded.above, self.support.high)) - y)
        # In a narrow interval those differences are mostly rounding error.
        narrow = (rounded.widths < 1e-6 * np.abs(x)) | (down + up < 1e-6 * np.abs(y))
        if narrow.any():
            slope = np.exp(self.log_slope(x[narrow]))
            down[narrow], up[narrow] = slope * rounded.below[narrow], slope * rounded.above[narrow]
        return Rounded(y, down, up) if self.rises else Rounded(y, up, down)

    def verify(self, x: Floats) -> None:
        """Refuse values at which the functions are not finite, monotone and consistent."""
        self.support.check(x, hint="widen the support")
        y = self.forward(x)
        refuse(~np.isfinite(y), "not finite after the transformation")
        refuse(
            self._out_of_order(x, y),
            "out of order after the transformation, which is not strictly monotone on them",
            "give a forward function that only rises or only falls",
        )
        sampled = np.zeros(len(x), dtype=bool)
        sampled[:: max(1, len(x) // 1000)] = True
        x, y, wrong = x[sampled], y[sampled], np.zeros_like(sampled)
        if self.given_derivative is not None:
            given, found = np.abs(_call(self.given_derivative, x)), np.abs(self._numerical_slope(x))
            wrong[sampled] = ~np.isclose(given, found, rtol=1e-3, atol=0)
            # Differences are themselves wrong at a kink or where the function is nearly flat.
            if wrong.sum() > len(x) / 10:
                refuse(wrong, "where derivative is not the slope of forward", "correct or omit it")
        if self.given_inverse is not None:
            back = self.forward(_call(self.given_inverse, y))
            wrong[sampled] = ~np.isclose(back, y, rtol=1e-6, atol=1e-9 * np.abs(y).max(initial=0))
            refuse(wrong, "not given back by inverse(forward(x))", "correct or omit inverse")

    def _out_of_order(self, x: Floats, y: Floats) -> Mask:
        order = np.argsort(x)
        x, y = x[order], y[order] if self.rises else -y[order]
        # Neighbours may share an image through rounding, but not values that are well apart.
        gaps, rises = np.diff(x), np.diff(y)
        size = np.maximum(np.abs(x[:-1]), np.abs(x[1:]))
        noise = 1e-13 * np.maximum(np.abs(y[:-1]), np.abs(y[1:]))
        apart = gaps > np.maximum(REPEAT_TOLERANCE * size, 1e-9 * (x[-1:] - x[:1]))
        offending = np.zeros(len(x), dtype=bool)
        offending[order[1:]] = (rises < -noise) | (apart & (rises == 0))
        return offending

    def _numerical_slope(self, x: Floats) -> Floats:
        """Central differences with Richardson's correction, one-sided on an end of the support."""
        x = np.asarray(x, dtype=np.float64)
        left, right = x - self.support.low, self.support.high - x
        room, size = np.minimum(left, right), np.where(x == 0, 1e-3, np.abs(x))

        def slope(step: Floats) -> Floats:
            down, up = step * (step <= left), step * (step <= right)
            ends = [(x - down / k, x + up / k) for k in (1, 2)]
            coarse, fine = ((self.forward(b) - self.forward(a)) / (b - a) for a, b in ends)
            return fine + (fine - coarse) / np.where(down == up, 3, 1)

        with np.errstate(all="ignore"):
            step = np.where(room > 0, 1e-3 * np.minimum(size, room), 1e-5 * size)
            slopes, noise = slope(step), 1e-7 * np.abs(self.forward(x))
            # Near zero, a step in proportion to x can vanish in the rounding of f(x).
            for _ in range(6):
                lost = ~(np.abs(slopes) * step >= noise) & (100 * step < np.maximum(left, right))
                if not lost.any():
                    break
                step = np.where(lost, 100 * step, step)
                slopes = np.where(lost, slope(step), slopes)
        return slopes

    def _bisect(self, y: Floats, low: float, high: float) -> Floats:
        """Halves the range of doubles, in the order of their bit patterns, to the last bit."""
        first, last = (np.full(y.shape, _rank(np.array(end, dtype=float))) for end in (low, high))
        for _ in range(64):
            middle = (first >> 1) + (last >> 1) + (first & last & 1)
            images = self.forward(_unrank(middle))
            short = images < y if self.rises else images > y
            first, last = np.where(short, middle, first), np.where(short, last, middle)
        return _unrank(last)


def _rank(x: Floats) -> np.ndarray:
    return np.sign(x).astype(np.int64) * np.abs(x).view(np.int64)


def _unrank(rank: np.ndarray) -> Floats:
    return np.sign(rank) * np.abs(rank).view(np.float64)


def _call(function: Function, x: Floats) -> Floats:
    """``function`` on an array, also if it was written for one number at a time."""
    flat = np.array(x, dtype=np.float64).ravel()
    with np.errstate(all="ignore"):
        try:
            y = np.asarray(function(flat), dtype=np.float64)
        except (TypeError, ValueError):
            y = np.array([_call_on_number(function, value) for value in flat.tolist()])
    if y.shape not in (flat.shape, ()):
        raise TypeError(f"{function!r} must return one number for each value")
    return np.broadcast_to(y, flat.shape).reshape(np.shape(x)).copy()


def _call_on_number(function: Callable[..., object], value: float) -> object:
    try:
        return function(value)
    except (ArithmeticError, ValueError):
        return np.nan


def _probes(interval: Interval) -> Floats:
    magnitudes = np.concatenate([np.geomspace(1e-3, 1e2, 31), 1 + np.geomspace(1e-3, 0.3, 4)])
    points = np.unique(np.concatenate([-magnitudes, magnitudes]))
    if len(interval.finite_ends) == 2:
        return np.linspace(interval.low, interval.high, 41)[1:-1]
    points = points[(points > interval.low) & (points < interval.high)]
    return points if len(points) > 1 else np.sort(interval.finite_ends[0] * np.array([1.5, 2.0]))


def _widest_range(function: Function, values: Floats) -> Interval:
    """The first usual range that holds the values and on which ``function`` is monotone."""
    low, high = values.min(initial=np.inf), values.max(initial=-np.inf)
    monotone = []
    for interval in _USUAL_RANGES:
        images = _call(function, _probes(interval))
        steps = np.diff(images[np.isfinite(images)])
        if not np.isnan(images).any() and ((steps >= 0).all() or (steps <= 0).all()):
            if interval.low <= low and high <= interval.high:
                return interval
            monotone.append(interval)
    # Values on which the function fails are best reported against the range where it works.
    if monotone and not np.isfinite(_call(function, values)).all():
        return monotone[0]
    return Interval(float(low), float(high)) if low < high else Interval()
