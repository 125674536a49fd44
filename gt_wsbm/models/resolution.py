"""Rounded values: how fine the rounding is, and the interval that each value stands for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gt_wsbm.models.support import Floats, Indices, Interval, is_whole

# Values closer than this share of their magnitude count as the same value.
REPEAT_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Rounded:
    """The intervals ``[x - below, x + above]``. Unlike ends, these stay exact in tiny ones."""

    x: Floats
    below: Floats
    above: Floats
    slack: Floats | float = 0.0
    """The nats by which a value's place in its interval is better known than a uniform one."""

    @classmethod
    def around(cls, x: Floats, resolution: float) -> Rounded:
        half = np.broadcast_to(resolution / 2, x.shape)
        return cls(x, half, half)

    @property
    def widths(self) -> Floats:
        return self.below + self.above

    @property
    def log_sizes(self) -> Floats:
        return np.log(self.widths) - self.slack

    @property
    def midpoints(self) -> Floats:
        return self.x + (self.above - self.below) / 2

    def cut(self, domain: Interval) -> Rounded:
        """The parts inside ``domain``."""
        below, above = self.below, self.above
        if np.isfinite(domain.low):
            below = np.minimum(below, self.x - domain.low)
        if np.isfinite(domain.high):
            above = np.minimum(above, domain.high - self.x)
        return Rounded(self.x, below, above, self.slack)


def default_resolution(x: Floats, ends: Sequence[float] = ()) -> float:
    """0 if no value repeats; else the smallest gap between distinct values and ``ends``."""
    ordered = np.sort(x)
    if not _repeats(ordered[:-1], ordered[1:]).any():
        return 0.0
    return _smallest_gap(np.insert(ordered, np.searchsorted(ordered, ends), ends))


def spacing(x: Floats) -> float:
    """The smallest gap between distinct values or to zero; 1 if all values are zero."""
    return _smallest_gap(np.sort(np.append(x, 0.0))) or 1.0


def distinct(x: Floats) -> tuple[Floats, Indices]:
    """The values that are no repeats of each other, in rising order, and how often each occurs."""
    values, counts = np.unique(x, return_counts=True)
    is_new = np.append(True, ~_repeats(values[:-1], values[1:]))[: len(values)]
    if is_new.all():
        return values, counts
    # A dense run, in which each value repeats its neighbour, is cut into pieces.
    first = values[is_new][np.cumsum(is_new) - 1]
    with np.errstate(all="ignore"):
        is_new[1:] |= np.diff((values - first) // _tolerance(first, first)) > 0
    # Of values that differ by rounding errors, the commonest stands for all.
    run = np.cumsum(is_new) - 1
    commonest = np.lexsort((-counts, run))[np.flatnonzero(is_new)]
    return values[commonest], np.bincount(run, counts).astype(np.int64)


def nearest(ordered: Floats, x: Floats) -> Indices:
    """The position in ``ordered`` of the value closest to each x."""
    return np.searchsorted(ordered[:-1] / 2 + ordered[1:] / 2, x)


def is_constant(x: Floats) -> bool:
    return len(x) == 0 or bool(_repeats(x.min(keepdims=True), x.max(keepdims=True))[0])


def looks_like_log_counts(x: Floats) -> bool:
    """Whether the values repeat heavily, and are logarithms of integers in a usual base."""
    sample = x[:: max(1, len(x) // 10_000)]
    distinct = np.unique(sample)
    if len(distinct) > len(sample) / 2 or is_whole(distinct) or distinct[0] < 0:
        return False
    for log_base in np.log([np.e, 2, 10]):
        # Above a hundred, any rounded number is close to the logarithm of some integer.
        logs = distinct[distinct < np.log(100) / log_base] * log_base
        counts = np.rint(np.exp(logs))
        # Counts that repeat are also each other's neighbours; chance matches are not.
        has_neighbours = np.count_nonzero(np.diff(counts) == 1) >= 2
        if has_neighbours and np.allclose(logs, np.log(counts), rtol=0, atol=2e-3):
            return True
    return False


def _tolerance(lower: Floats, upper: Floats) -> Floats:
    return REPEAT_TOLERANCE * np.maximum(-lower, upper)


def _repeats(lower: Floats, upper: Floats) -> np.ndarray:
    with np.errstate(over="ignore"):
        return upper - lower <= _tolerance(lower, upper)


def _smallest_gap(ordered: Floats) -> float:
    lower, upper = ordered[:-1], ordered[1:]
    repeats = _repeats(lower, upper)
    with np.errstate(over="ignore"):
        gap = np.min(upper - lower, where=~repeats, initial=np.inf)
    # In a dense run each value repeats its neighbour, yet differs from one further along.
    crowded = lower[repeats & (upper > lower)]
    beyond = np.searchsorted(ordered, crowded + REPEAT_TOLERANCE * np.abs(crowded), side="right")
    found = beyond < len(ordered)
    gap = np.min(ordered[beyond[found]] - crowded[found], initial=gap)
    return float(gap) if np.isfinite(gap) else 0.0
