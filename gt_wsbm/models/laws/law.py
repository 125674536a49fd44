"""The interface of a batch of distributions."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from gt_wsbm.models.support import Floats, Indices

SHARED = {"batched": False}
"""Field metadata for an array that all distributions of a batch share."""


class Atoms(NamedTuple):
    """Point masses. Each array has an entry for each distribution of the batch."""

    value: Floats
    mass: Floats


@dataclass(frozen=True, eq=False)
class Law(ABC):
    """A distribution for each pair. Arguments broadcast against the pairs, on the last axis.

    A continuous law is a body that has a density, plus point masses. A discrete law is all body.
    """

    @property
    @abstractmethod
    def discrete(self) -> bool: ...

    @abstractmethod
    def log_density(self, x: Floats) -> Floats:
        """Of the body; for a discrete law, the log probability."""

    @abstractmethod
    def body_cdf(self, x: Floats) -> Floats:
        """The body's probability up to and including ``x``."""

    @abstractmethod
    def quantile(self, q: Floats) -> Floats: ...

    def atoms(self) -> list[Atoms]:
        return []

    def cdf(self, x: Floats) -> Floats:
        return sum((mass * (value <= x) for value, mass in self.atoms()), self.body_cdf(x))

    def body_from(self, x: Floats) -> Floats:
        """The body's probability from ``x`` upward, inclusive."""
        above = 1 - sum(mass for _, mass in self.atoms()) - self.body_cdf(x)
        return np.maximum(above + np.exp(self.log_density(x)) if self.discrete else above, 0.0)

    def mean(self) -> Floats:
        return self.expect(lambda x: x)

    def expect(self, function: Callable[[Floats], Floats]) -> Floats:
        """The mean of ``function``, by quadrature over the quantiles."""
        nodes = np.linspace(-7.0, 7.0, 113)
        weights = np.exp(-(nodes**2) / 2)
        return weights @ function(self.quantile(ndtr(nodes)[:, None])) / weights.sum()

    def take(self, index: Indices) -> Self:
        """The distributions of some pairs."""

        def taken(value: Any) -> Any:
            if isinstance(value, Law):
                return value.take(index)
            if isinstance(value, tuple):
                return tuple(map(taken, value))
            return value[index] if isinstance(value, np.ndarray) and value.ndim else value

        batched = (each for each in dataclasses.fields(self) if each.metadata.get("batched", True))
        changes = {each.name: taken(getattr(self, each.name)) for each in batched}
        return dataclasses.replace(self, **changes)


class Forecast(NamedTuple):
    """For each pair, the distribution of a further value, and its mean."""

    law: Law
    mean: Floats


class Predictive(NamedTuple):
    """What a family predicts for each pair, on the transformed scale."""

    law: Law
    """Includes the uncertainty of the pair's parameters, so its mean may be infinite."""
    plug_in: Law
    """A light-tailed stand-in, from which means are taken."""
