"""The Poisson family of counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.family import ConjugateModel
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.standard import Standard
from gt_wsbm.models.pairs import Observations, Pairs, PairTree, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.shrinkage import from_other_pairs
from gt_wsbm.models.special import log_rising
from gt_wsbm.models.support import Floats, Indices


@dataclass(frozen=True, kw_only=True, repr=False)
class Poisson(ConjugateModel, CountModel):
    """Counts, Poisson distributed within each pair of groups; from 1 if none is 0.

    Parameters
    ----------
    alpha, beta : float, optional
        Shape and rate of a gamma prior on each pair's mean. Either replaces the microcanonical
        model; one that is left out is fitted.
    conjugate : bool
        Use that prior, and fit the hyperparameters that are not given.
    from_zero : bool
        Count from 0 even if no value is 0.
    missing : bool
        Whether NaN marks an edge without a value.
    """

    alpha: float | None = None
    beta: float | None = None

    name = "poisson"
    accepts = "integers ≥ 0"
    use = "counts of independent events, whose variance is about their mean"
    estimable = ("alpha", "beta")

    def channel(self, data: Observations) -> Channel:
        if self.conjugate:
            return Channel(data.y[:, None], "conjugate-poisson", self.estimates)
        return Channel(data.y[:, None], "multinomial", upper_family="composition")

    def base_terms(self, data: Observations) -> float:
        return -float(gammaln(data.y + 1).sum())

    def guess(self, data: Observations) -> dict[str, float]:
        return {"alpha": 1.0, "beta": 1 / (float(data.y.mean()) or 1.0)}

    def log_likelihood(self, sums: Sums) -> float:
        alpha, beta = self.estimates
        m, total = sums.count, sums.total
        terms = log_rising(alpha, total) - alpha * np.log1p(m / beta) - total * np.log(m + beta)
        return float(terms.sum())

    def given_pairs(self, sums: Sums) -> Law:
        if self.conjugate:
            alpha, beta = self.estimates
            return _gamma_poisson(alpha + sums.total, beta + sums.count)
        return Standard("binom", (sums.total, 1 / np.maximum(sums.count, 1)))

    def predictive(self, sums: Sums, tree: PairTree) -> Predictive:
        events = sums.total + 0.5
        log_means = np.log(events / np.maximum(sums.count, 1))
        alpha, beta = from_other_pairs(tree, log_means, (sums.count > 0) * events).as_gamma()
        law = _gamma_poisson(alpha + sums.total, beta + sums.count)
        return Predictive(law, law)

    def draw(self, sums: Sums, new: Pairs, rng: np.random.Generator) -> Floats:
        if self.conjugate:
            alpha, beta = self.estimates
            means = rng.gamma(alpha + sums.total) / (beta + sums.count)
            return rng.poisson(means[new.index]).astype(np.float64)

        def left_share(total: Floats, left: Indices, right: Indices) -> np.ndarray:
            return rng.binomial(total.astype(np.int64), left / (left + right))

        return new.split(sums.pairs.rescale(sums.total, new, rng), left_share)


def _gamma_poisson(shape: Floats, rate: Floats) -> Law:
    return Standard("nbinom", (shape, rate / (rate + 1)))


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscretePoisson(Poisson):
    """graph-tool's Poisson model: :class:`Poisson`, always from 0."""

    from_zero: bool = True

    name = "discrete-poisson"
    use = "graph-tool's name: Poisson, always from 0"
