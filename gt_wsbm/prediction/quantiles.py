"""The quantiles of a mixture, for a batch of mixtures at once.

SciPy's solvers take one root at a time, or need a continuous function.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from gt_wsbm.models.laws.law import Law
from gt_wsbm.models.support import Floats, Indices, is_whole

# A search ends this close to the level. A count is exact unless its probability is smaller.
_CLOSE, _CLOSE_FOR_COUNTS = 1e-7, 1e-4
_MOST_STEPS = 80


def mixture_quantiles(laws: Sequence[Law], levels: Floats) -> Floats:
    """A row for each level: the least value at which the laws' mean cdf reaches it."""
    own = np.array([law.quantile(levels[:, None]) for law in laws])
    if len(laws) == 1 or own.size == 0:
        return own[0]
    return np.array([_Search(laws, q, own[:, k]).run() for k, q in enumerate(levels)])


class _Search:
    """Narrows a bracket whose upper end reaches the level, and whose lower end does not."""

    def __init__(self, laws: Sequence[Law], level: float, own: Floats) -> None:
        self._laws, self._level, self._own = laws, level, own
        self._is_whole = laws[0].discrete and is_whole(own.ravel())
        self._ends = np.array([self._before(own.min(axis=0)), own.max(axis=0)])
        # In normal scores, in which a cdf is nearly straight. They are guesses until probed.
        self._gaps = np.ones_like(self._ends)
        self._is_done = np.zeros(own.shape[1], bool)

    def run(self) -> Floats:
        for x in (np.median(self._own, axis=0), self._own.min(axis=0), self._own.max(axis=0)):
            self._probe(x)
        for value, _ in self._laws[0].atoms():
            self._probe(np.broadcast_to(value, self._is_done.shape))
            self._probe(self._before(np.broadcast_to(value, self._is_done.shape)))
        for step in range(_MOST_STEPS):
            (low, high), (under, over) = self._ends, self._gaps
            with np.errstate(all="ignore"):
                share = np.where(step % 4 == 3, 0.5, np.nan_to_num(under / (under + over)))
                x = low + np.clip(share, 1e-6, 1 - 1e-6) * (high - low)
            if not self._probe(np.minimum(np.ceil(x), high - 1) if self._is_whole else x):
                break
        return self._ends[1]

    def _before(self, x: Floats) -> Floats:
        return x - 1 if self._is_whole else np.nextafter(x, -np.inf)

    def _probe(self, x: Floats) -> bool:
        """Tries ``x`` wherever it is in an open bracket, and says whether any is left open."""
        x = np.floor(x) if self._is_whole else x
        low, high = self._ends
        if (active := np.flatnonzero(~self._is_done & (x > low) & (x <= high))).size:
            self._narrow(active, x[active])
        with np.errstate(invalid="ignore"):
            self._is_done |= ~(low < self._before(high)) | (high - low <= 1e-13 * np.abs(high))
        return not self._is_done.all()

    def _narrow(self, active: Indices, x: Floats) -> None:
        with np.errstate(all="ignore"):
            reached = np.mean([law.take(active).cdf(x) for law in self._laws], axis=0)
        excess = reached - self._level
        if self._laws[0].discrete:
            is_close = (excess >= -1e-12) & (excess < _CLOSE_FOR_COUNTS * self._is_whole)
        else:
            is_close = np.abs(excess) < _CLOSE
        side = ((excess >= 0) | is_close).astype(np.int64)
        gap = np.abs(ndtri(np.clip(reached, 1e-15, 1 - 1e-15)) - ndtri(self._level))
        # The far end counts for less as the near one stalls, as in Anderson and Björck's method.
        with np.errstate(all="ignore"):
            self._gaps[1 - side, active] *= np.fmax(1 - gap / self._gaps[side, active], 0.5)
        self._ends[side, active], self._gaps[side, active] = x, gap
        self._is_done[active] |= is_close
