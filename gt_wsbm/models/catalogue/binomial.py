"""The binomial family of counts with an upper limit."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import betaln

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Conditions, Edges
from gt_wsbm.models.family import ConjugateModel, PredictiveAt
from gt_wsbm.models.laws.counts import BetaBinomial, Hypergeometric
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.standard import Pinned
from gt_wsbm.models.pairs import Observations, PairTree, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.shrinkage import from_other_pairs
from gt_wsbm.models.special import log_choose
from gt_wsbm.models.support import (
    LARGEST_EXACT_INTEGER,
    NON_NEGATIVE,
    Floats,
    checked_number,
    refuse,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Binomial(ConjugateModel, CountModel):
    """Counts up to ``N``, binomially distributed within each pair of groups; from 1 if none is 0.

    Parameters
    ----------
    N : int, optional
        The largest possible value; by default the largest that occurs. With ``trials``, each edge
        has its own.
    alpha, beta : float, optional
        A beta prior on each pair's probability of success. Either replaces the microcanonical
        model; one that is left out is fitted.
    conjugate : bool
        Use that prior, and fit the hyperparameters that are not given.
    from_zero : bool
        Count from 0 even if no value is 0.
    missing : bool
        Whether NaN marks an edge without a value.
    """

    N: int | None = None
    alpha: float | None = None
    beta: float | None = None

    name = "binomial"
    accepts = "integers from 0 to N"
    use = "ratings, successes in N trials, yes or no"
    estimable = ("alpha", "beta")
    takes_trials = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.N is not None:
            limit = checked_number("N", self.N, NON_NEGATIVE)
            if not limit.is_integer() or limit > LARGEST_EXACT_INTEGER:
                raise ValueError(f"N must be a whole number up to 2^53, not {self.N}")
            self._set("N", int(limit))

    def check(self, values: Floats) -> None:
        super().check(values)
        if self.N is not None:
            remedy = "raise N in rec_params, or leave it out to use the largest value"
            refuse(values > self.N, f"above N = {self.N}", remedy)

    def started(self, data: Observations) -> Self:
        model = super().started(data)
        if self.N is not None or len(data.y) == 0:
            return model
        return dataclasses.replace(model, N=int(data.y.max() + data.origin))

    def exposure(self, data: Observations, given: Conditions) -> Floats | None:
        return None if given.trials is None else np.maximum(given.trials - data.origin, 0.0)

    def under(self, data: Observations) -> Self:
        if data.exposure is None:
            return self
        remedy = "correct the trials, which must be at least the value on every edge"
        refuse(data.y > data.exposure, "above the edge's trials", remedy)
        return self if self.N is None else self.with_options(N=None)

    @property
    def fittable(self) -> tuple[str, ...]:
        conjugate = self.conjugate or self.alpha is not None or self.beta is not None
        return self.estimable if conjugate else ("N",)

    def fit(self, sums: Sums) -> Self:
        if "N" not in self.fitted:
            return super().fit(sums)
        data, largest = sums.data, sums.data.y.max()
        values, repeats = data.histogram

        def log_likelihood(trials: float) -> float:
            ways = repeats @ log_choose(trials, values)
            return float(ways - log_choose(trials * sums.count, sums.total).sum())

        # Far above the largest value, the model is Poisson's.
        best = largest
        if log_likelihood(largest + 1) > log_likelihood(largest):
            extra = np.unique(np.rint(np.geomspace(1, 16 * max(largest, 1), 40)))
            limit = LARGEST_EXACT_INTEGER - data.origin
            best = max(np.minimum(largest + extra, limit), key=log_likelihood)
        return dataclasses.replace(self, N=int(best + data.origin))

    def estimated(self, data: Observations) -> int:
        # The largest value is the default N, which is free.
        return len(self.fitted) - bool("N" in self.fitted and self._trials(data) <= data.y.max())

    def in_force(self) -> dict[str, Any]:
        return ({} if self.N is None else {"N": self.N}) | super().in_force()

    def channel(self, data: Observations) -> Channel:
        y, trials = data.statistics, self._trials(data)
        if self.conjugate:
            return Channel(y, "conjugate-binomial", (trials, *self.estimates))
        return Channel(y, "hypergeometric", (trials,), upper_family="composition")

    def base_terms(self, data: Observations) -> float:
        if data.exposure is not None:
            return float(log_choose(data.exposure, data.y).sum())
        values, repeats = data.histogram
        return float(repeats @ log_choose(self._trials(data), values))

    def guess(self, data: Observations) -> dict[str, float]:
        each = self._trials(data, data.y.max()) if data.exposure is None else data.exposure.mean()
        share = (data.y.sum() + 1) / (each * len(data.y) + 2)
        return {"alpha": float(2 * share), "beta": float(2 - 2 * share)}

    def log_likelihood(self, sums: Sums) -> float:
        alpha, beta = self.estimates
        failures = self._per_pair(sums) - sums.total
        return float((betaln(sums.total + alpha, failures + beta) - betaln(alpha, beta)).sum())

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        own, total, whole = (
            self._each(sums, at),
            sums.total[at.index],
            self._per_pair(sums)[at.index],
        )
        if self.conjugate:
            alpha, beta = self.estimates
            return BetaBinomial(own, alpha + total, beta + (whole - total))
        free = Hypergeometric(own, np.maximum(whole / np.maximum(own, 1), 1), total)
        only = np.where(own > 0, total, 0.0)
        return Pinned(free, (sums.count[at.index] <= 1) | (own == 0), only, only)

    def predictive(self, sums: Sums, tree: PairTree) -> PredictiveAt:
        whole = self._per_pair(sums)
        # One more trial at the overall rate keeps the log-odds of a pure pair finite.
        share = (sums.total.sum() + 0.5) / (whole.sum() + 1)
        successes, failures = sums.total + share, whole - sums.total + 1 - share
        precisions = (sums.count > 0) / (1 / (successes + 0.5) + 1 / (failures + 0.5))
        alpha, beta = from_other_pairs(tree, np.log(successes / failures), precisions).as_beta()
        alpha, beta = alpha + sums.total, beta + (whole - sums.total)

        def predict(at: Edges) -> Predictive:
            law = BetaBinomial(self._each(sums, at), alpha[at.index], beta[at.index])
            return Predictive(law, law)

        return predict

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        trials = self._each(sums, new)
        if self.conjugate:
            alpha, beta = self.estimates
            rates = rng.beta(alpha + sums.total, beta + (self._per_pair(sums) - sums.total))
            return rng.binomial(trials.astype(np.int64), rates[new.index]).astype(np.float64)
        totals = sums.rescaled(new, self.exposure(sums.data, new.given), rng)
        return new.split(
            np.minimum(totals, new.sum(trials)),
            lambda total, left, right: _hypergeometric(left, right, total, rng),
            trials,
        )

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        trials = 6 if self.N is None else self.N
        return rng.binomial(trials, rng.choice([0.2, 0.6], size)).astype(np.float64)

    def _each(self, sums: Sums, at: Edges) -> Floats:
        """The trials of each edge."""
        return self.exposure_at(sums, at) * self._trials(sums.data, 1.0)

    def _per_pair(self, sums: Sums) -> Floats:
        return sums.exposure * self._trials(sums.data, 1.0)

    def _trials(self, data: Observations, default: float = 0.0) -> float:
        return default if self.N is None else self.N - data.origin


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscreteBinomial(Binomial):
    """graph-tool's binomial model: :class:`Binomial`, always from 0."""

    from_zero: bool = True

    name = "discrete-binomial"
    use = "graph-tool's name: binomial, always from 0"


def _hypergeometric(
    left: np.ndarray, right: np.ndarray, total: Floats, rng: np.random.Generator
) -> Floats:
    """How many of ``total`` successes fall among the ``left`` of ``left + right`` trials."""
    # NumPy draws from fewer than 10^9 trials. Beyond that, a binomial's spread is corrected.
    exact, size = np.maximum(left, right) < 1e9, np.maximum(left + right, 1)
    mean = total * left / size
    noise = rng.binomial(total.astype(np.int64), left / size) - mean
    drawn = np.rint(mean + noise * np.sqrt(1 - total / size))
    drawn[exact] = rng.hypergeometric(*(n[exact].astype(np.int64) for n in (left, right, total)))
    return np.clip(drawn, np.maximum(total - right, 0), np.minimum(total, left))
