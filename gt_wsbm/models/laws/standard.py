"""SciPy's distributions as laws, and pairs whose sums leave a value no freedom."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from gt_wsbm.models.laws.law import Atoms, Law
from gt_wsbm.models.support import Floats, Mask


@dataclass(frozen=True, eq=False)
class Standard(Law):
    """The distribution of that name in ``scipy.stats``, with its positional arguments."""

    name: str
    arguments: tuple[Floats | float, ...]

    @property
    def discrete(self) -> bool:
        return hasattr(self._distribution, "pmf")

    def log_density(self, x: Floats) -> Floats:
        if self.discrete:
            return self._distribution.logpmf(x, *self.arguments)
        return self._distribution.logpdf(x, *self.arguments)

    def body_cdf(self, x: Floats) -> Floats:
        return self._distribution.cdf(x, *self.arguments)

    def quantile(self, q: Floats) -> Floats:
        values = self._distribution.ppf(q, *self.arguments)
        return np.maximum(values, 0.0) if self.discrete else values

    def mean(self) -> Floats:
        return self._distribution.mean(*self.arguments)

    @property
    def _distribution(self) -> Any:
        # Late: scipy.stats is slow to import, and a fit does not need it.
        import scipy.stats

        return getattr(scipy.stats, self.name)


@dataclass(frozen=True, eq=False)
class Pinned(Law):
    """``free``, except that a ``pinned`` pair's value is ``low`` or ``high``, at even odds."""

    free: Law
    pinned: Mask
    low: Floats
    high: Floats

    @property
    def discrete(self) -> bool:
        return self.free.discrete

    def log_density(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            points = np.log(0.5 * (x == self.low) + 0.5 * (x == self.high))
        return np.where(self.pinned, points if self.discrete else -np.inf, self.free.log_density(x))

    def body_cdf(self, x: Floats) -> Floats:
        points = 0.5 * (x >= self.low) + 0.5 * (x >= self.high) if self.discrete else 0.0
        return np.where(self.pinned, points, self.free.body_cdf(x))

    def quantile(self, q: Floats) -> Floats:
        return np.where(self.pinned, np.where(q <= 0.5, self.low, self.high), self.free.quantile(q))

    def atoms(self) -> list[Atoms]:
        half = self.pinned / 2
        return [] if self.discrete else [Atoms(self.low, half), Atoms(self.high, half)]
