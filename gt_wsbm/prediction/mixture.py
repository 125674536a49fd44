"""One distribution made of many pairs' laws."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gt_wsbm.models.laws.law import Law
from gt_wsbm.models.support import Floats

# Pairs and points are taken in blocks, which bounds the memory whatever their numbers.
_PAIRS, _POINTS = 512, 2048


class Mixture:
    """The distribution of a value from a random pair, with pairs as likely as their ``sizes``."""

    def __init__(self, law: Law, sizes: Floats) -> None:
        occupied = np.flatnonzero(sizes)
        self._law = law.take(occupied)
        self._weights = sizes[occupied] / sizes.sum()

    @property
    def discrete(self) -> bool:
        """Whether the distribution has a ``pmf``; if not, it has a ``pdf``."""
        return self._law.discrete

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at ``x``. With the :attr:`atoms`, it integrates to 1."""
        if self.discrete:
            raise TypeError("a discrete distribution has no density: use pmf")
        return self._average(lambda law, points: np.exp(law.log_density(points)), x)

    def pmf(self, x: ArrayLike) -> Floats:
        """The probability of ``x``."""
        if not self.discrete:
            raise TypeError("a continuous distribution has no probabilities of values: use pdf")
        return self._average(lambda law, points: np.exp(law.log_density(points)), x)

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of a value up to and including ``x``."""
        steps = np.concatenate([[0.0], self.atoms.to_numpy().cumsum()])
        reached = np.searchsorted(self.atoms.index.to_numpy(), np.asarray(x, float), side="right")
        body = self._average(lambda law, points: law.body_cdf(points), x)
        return np.clip(body + steps[reached], 0.0, 1.0)

    @cached_property
    def atoms(self) -> pd.Series:
        """The values that have a probability of their own, which ``pdf`` leaves out.

        They are a hurdle's zero, a bound that values lie on, and the values of the pairs whose
        sums leave them no freedom, such as a pair with one edge.
        """
        atoms = self._law.atoms()
        values = np.concatenate([np.empty(0), *(value for value, _ in atoms)])
        masses = np.concatenate([np.empty(0), *(mass * self._weights for _, mass in atoms)])
        series = pd.Series(masses, pd.Index(values + 0.0, name="value"), name="probability")
        return series[masses > 0].groupby(level=0).sum()

    def _average(self, function: Callable[[Law, Floats], Floats], x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        flat, total = points.ravel(), np.zeros(points.size)
        known = np.flatnonzero(~np.isnan(flat))
        for first in range(0, len(self._weights), _PAIRS):
            pairs = np.arange(first, min(first + _PAIRS, len(self._weights)))
            law = self._law.take(pairs)
            for start in range(0, len(known), _POINTS):
                block = known[start : start + _POINTS]
                with np.errstate(all="ignore"):
                    total[block] += function(law, flat[block, None]) @ self._weights[pairs]
        return np.where(np.isnan(points), np.nan, total.reshape(points.shape))[()]
