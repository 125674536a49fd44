"""Distributions of counts whose cumulative probability has no closed form.

SciPy has all three, but not for whole batches of pairs with large totals: ``betanbinom`` refuses a
fractional shape, the cdf of ``betabinom`` adds up every term below x, one pair at a time, and that
of ``hypergeom`` takes seconds a value on a population of 10¹¹.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln

from gt_wsbm.models.laws.law import Law
from gt_wsbm.models.laws.standard import Standard
from gt_wsbm.models.special import log_choose, log_multiset
from gt_wsbm.models.support import Floats

# Probabilities are added up exactly to here. Further out, a continuous distribution with the
# same mean and variance shares out what remains.
_SUMMED = 1024


class SummedLaw(Law):
    """A law on the integers from 0 that is defined by its probabilities."""

    discrete = True

    @abstractmethod
    def _log_probability(self, k: Floats) -> Floats:
        """For whole ``k ≥ 0``; anything not finite means 0."""

    @abstractmethod
    def _continuous(self) -> Law:
        """Approximates the count plus a half."""

    def log_density(self, x: Floats) -> Floats:
        valid = np.isfinite(x) & (x >= 0) & (x == np.floor(x))
        with np.errstate(all="ignore"):
            values = self._log_probability(np.where(valid, x, 0.0))
        return np.where(valid & np.isfinite(values), values, -np.inf)

    def body_cdf(self, x: Floats) -> Floats:
        k = np.floor(x)
        last = int(np.clip(np.max(k, initial=0), 0, _SUMMED))
        table = self._cumulative(last)
        values = table[np.clip(k, 0, last).astype(np.int64), np.arange(table.shape[1])]
        if np.any(k > last):
            continuous = self._continuous()
            beyond = continuous.body_from(np.array(last + 1, dtype=float))
            share = continuous.body_from(k + 1) / np.maximum(beyond, 1e-300)
            values = np.where(k > last, 1 - (1 - table[-1]) * np.minimum(share, 1), values)
        return np.where(k < 0, 0.0, values)

    def quantile(self, q: Floats) -> Floats:
        last = 16
        while np.any((table := self._cumulative(last))[-1] < q) and last < _SUMMED:
            last *= 4
        near = sum((row < q for row in table), np.zeros(table.shape[1]))
        if np.all(near <= last):
            return near
        continuous = self._continuous()
        beyond = continuous.body_from(np.array(last + 1, dtype=float))
        share = np.minimum((1 - q) / np.maximum(1 - table[-1], 1e-300), 1)
        far = np.maximum(np.ceil(continuous.quantile(1 - share * beyond)) - 1, last + 1)
        return np.where(near <= last, near, far)

    def _cumulative(self, last: int) -> Floats:
        """Shape (last + 1, pairs)."""
        probabilities = np.exp(self.log_density(np.arange(last + 1.0)[:, None]))
        return np.minimum(probabilities.cumsum(axis=0), 1.0)


def _beta_like(limit: Floats, mean: Floats, variance: Floats) -> Law:
    share = (mean + 0.5) / (limit + 1)
    strength = share * (1 - share) * (limit + 1) ** 2 / (variance + 1 / 12) - 1
    strength = np.clip(strength, 1e-3, 1e15)
    return Standard("beta", (share * strength, (1 - share) * strength, 0.0, limit + 1))


@dataclass(frozen=True, eq=False)
class BetaBinomial(SummedLaw):
    trials: Floats
    alpha: Floats
    beta: Floats

    def mean(self) -> Floats:
        return self.trials * self.alpha / (self.alpha + self.beta)

    def _log_probability(self, k: Floats) -> Floats:
        ways = log_multiset(self.alpha, k) + log_multiset(self.beta, np.maximum(self.trials - k, 0))
        total = log_multiset(self.alpha + self.beta, self.trials)
        return np.where(k <= self.trials, ways - total, -np.inf)

    def _continuous(self) -> Law:
        strength, mean = self.alpha + self.beta, self.mean()
        variance = mean * self.beta / strength * (strength + self.trials) / (strength + 1)
        return _beta_like(self.trials, mean, variance)


@dataclass(frozen=True, eq=False)
class Hypergeometric(SummedLaw):
    """The successes among ``trials`` of ``count * trials`` that hold ``total`` successes."""

    trials: Floats | float
    count: Floats
    total: Floats

    def _log_probability(self, k: Floats) -> Floats:
        others, rest = np.rint(self.trials * (self.count - 1)), self.total - k
        possible = (k <= self.trials) & (rest >= 0) & (rest <= others)
        k, rest = np.where(possible, k, 0), np.where(possible, rest, 0)
        ways = log_choose(self.trials, k) + log_choose(others, rest)
        return np.where(possible, ways - log_choose(others + self.trials, self.total), -np.inf)

    def _continuous(self) -> Law:
        mean, population = self.total / self.count, self.trials * self.count
        variance = mean * (1 - 1 / self.count) * (population - self.total)
        variance /= np.maximum(population - 1, 1)
        return _beta_like(np.minimum(self.trials, self.total), mean, variance)


@dataclass(frozen=True, eq=False)
class BetaNegativeBinomial(SummedLaw):
    """The failures before ``shape`` successes, whose probability is Beta(alpha, beta)."""

    shape: Floats | float
    alpha: Floats
    beta: Floats

    def _log_probability(self, k: Floats) -> Floats:
        marginal = betaln(self.alpha + self.shape, self.beta + k) - betaln(self.alpha, self.beta)
        return log_multiset(self.shape, k) + marginal

    def _continuous(self) -> Law:
        # The law is symmetric in shape and beta, and tends to a beta prime as either grows.
        pooled = self.shape + self.beta + self.alpha - 1
        pooled = np.maximum(pooled, np.maximum(self.shape, self.beta))
        return Standard("betaprime", (self.shape * self.beta / pooled, self.alpha, 0.5, pooled))
