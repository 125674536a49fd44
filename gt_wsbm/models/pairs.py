"""Values grouped by their pair of groups, and vectorised work on all pairs at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlog1py

from gt_wsbm.models.support import Floats, Indices, Mask


@dataclass(frozen=True, eq=False)
class Pairs:
    """The pair, from 0 to ``size - 1``, of each value. A pair may hold no value."""

    index: Indices
    size: int

    @classmethod
    def of(cls, index: Indices) -> Pairs:
        index = np.asarray(index, dtype=np.int64)
        return cls(index, int(index.max(initial=-1)) + 1)

    @cached_property
    def counts(self) -> Floats:
        return np.bincount(self.index, minlength=self.size).astype(np.float64)

    def sum(self, values: np.ndarray) -> Floats:
        return np.bincount(self.index, values, minlength=self.size).astype(np.float64, copy=False)

    def select(self, keep: Mask) -> Pairs:
        return self if keep.all() else Pairs(self.index[keep], self.size)

    def occupied(self) -> Pairs:
        """Renumbered, without the pairs that hold no value."""
        return self if self.counts.all() else Pairs.of((np.cumsum(self.counts > 0) - 1)[self.index])

    def shuffled_order(self, rng: np.random.Generator) -> Indices:
        """The positions of the values, pair by pair, in random order within each pair."""
        shuffled = rng.permutation(len(self.index))
        return shuffled[np.argsort(self.index[shuffled], kind="stable")]

    def choose(self, counts: Floats, rng: np.random.Generator) -> Mask:
        """A random choice of ``counts[p]`` values of each pair p."""
        if np.array_equal(counts, self.counts):
            return np.ones(len(self.index), dtype=bool)
        order = self.shuffled_order(rng)
        stops = np.cumsum(self.counts) - self.counts + counts
        chosen = np.empty(len(order), dtype=bool)
        chosen[order] = np.arange(len(order)) < stops[self.index[order]]
        return chosen

    def split(
        self, totals: Floats, left_share: Callable[..., np.ndarray], exposure: Floats | None
    ) -> Floats:
        """Divide each pair's total among its values, by halving all pairs at once.

        ``left_share(total, left, right)`` draws the sum of the first half, given the number of
        values in each half, or the sum of their ``exposure``.
        """
        order = np.argsort(self.index, kind="stable")
        reached = None if exposure is None else np.append(0.0, np.cumsum(exposure[order]))

        def amount(start: Indices, size: Indices) -> np.ndarray:
            return size if reached is None else reached[start + size] - reached[start]

        occupied = self.counts > 0
        sizes, totals = self.counts[occupied].astype(np.int64), totals[occupied]
        starts = np.cumsum(sizes) - sizes
        ordered = np.empty(len(self.index))
        while len(sizes):
            single = sizes == 1
            ordered[starts[single]] = totals[single]
            starts, sizes, totals = starts[~single], sizes[~single], totals[~single]
            left = sizes // 2
            share = left_share(totals, amount(starts, left), amount(starts + left, sizes - left))
            starts = np.concatenate([starts, starts + left])
            sizes = np.concatenate([left, sizes - left])
            totals = np.concatenate([share, totals - share])
        values = np.empty_like(ordered)
        values[order] = ordered
        return values


def rescaled(totals: Floats, old: Floats, new: Floats, rng: np.random.Generator) -> Floats:
    """Whole ``totals`` for the sizes ``new`` in place of ``old``, at the same expected rate."""
    expected = totals * (new / np.where(old > 0, old, 1))
    whole = np.floor(expected)
    return whole + (rng.random(len(expected)) < expected - whole)


@dataclass(frozen=True, eq=False)
class PairTree:
    """The pairs of every level: ``parents[l][p]`` is the pair above the pair p of level l.

    The last entry sends every pair to the one pair of the closing level.
    """

    pairs: Pairs
    parents: tuple[Indices, ...]

    def select(self, keep: Mask) -> PairTree:
        return PairTree(self.pairs.select(keep), self.parents)


@dataclass(frozen=True, eq=False)
class Observations:
    """Transformed values: the midpoints ``y`` of rounding intervals, and any ``widths``."""

    y: Floats
    widths: Floats | None = None
    origin: float = 0.0
    """What was subtracted last, to centre the values or to let counts start from 0."""
    exposure: Floats | None = None
    """Of counts: how many ordinary values each is worth, or a binomial's trials."""

    @property
    def variances(self) -> Floats | None:
        return None if self.widths is None else self.widths**2 / 12

    @property
    def statistics(self) -> Floats:
        """The columns of a channel: y, and the exposure if there is one."""
        return (
            self.y[:, None] if self.exposure is None else np.column_stack([self.y, self.exposure])
        )

    @cached_property
    def histogram(self) -> tuple[Floats, Indices]:
        """The distinct values, and how often each occurs."""
        return np.unique(self.y, return_counts=True)

    @cached_property
    def log_total(self) -> float:
        """``Σ ln y``. A rounded value counts with its mean of ln y, lest ties pay off."""
        total = float(np.log(self.y).sum())
        if self.widths is None:
            return total
        h = np.minimum(self.widths / (2 * self.y), 1.0)
        wide = h[h > 1e-3]
        exact = (xlog1py(1 + wide, wide) - xlog1py(1 - wide, -wide)) / (2 * wide) - 1
        return total + float(exact.sum() - (h[h <= 1e-3] ** 2).sum() / 6)

    def rounded_means(self, function: Callable[[Floats], Floats]) -> Floats:
        """The mean of ``function`` over each interval, by three-point Gauss-Legendre quadrature."""
        with np.errstate(all="ignore"):
            centre = np.asarray(function(self.y.copy()), dtype=np.float64)
            if self.widths is None:
                return centre
            reach = self.widths * np.sqrt(3 / 20)
            return (
                centre + (function(self.y - reach) + function(self.y + reach) - 2 * centre) * 5 / 18
            )


@dataclass(frozen=True, eq=False)
class Sums:
    """What each pair's values add up to: their number m, their sum μ and their spread z."""

    data: Observations
    pairs: Pairs

    @property
    def count(self) -> Floats:
        return self.pairs.counts

    @cached_property
    def total(self) -> Floats:
        return self.pairs.sum(self.data.y)

    @cached_property
    def exposure(self) -> Floats:
        """The number of values, each counted by its exposure."""
        return self.count if self.data.exposure is None else self.pairs.sum(self.data.exposure)

    def rescaled(self, new: Pairs, exposure: Floats | None, rng: np.random.Generator) -> Floats:
        """Whole totals for the values ``new``, at the same expected rate."""
        wanted = new.counts if exposure is None else new.sum(exposure)
        return rescaled(self.total, self.exposure, wanted, rng)

    @property
    def mean(self) -> Floats:
        return self.total / np.maximum(self.count, 1)

    @cached_property
    def spread(self) -> Floats:
        # The second pass keeps the spread exact on a large offset.
        with np.errstate(over="ignore"):
            squares = (self.data.y - self.mean[self.pairs.index]) ** 2
            variances = self.data.variances
            return self.pairs.sum(squares if variances is None else squares + variances)

    def add_up(self, term: Callable[[Floats], Floats]) -> float:
        """The sum over the pairs of a function of m, evaluated once for each distinct m."""
        counts, repeats = self._histogram
        return float(repeats @ term(counts))

    @cached_property
    def _histogram(self) -> tuple[Floats, Indices]:
        return np.unique(self.count, return_counts=True)
