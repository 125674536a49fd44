"""The gamma family: given their sum, a pair's values are Dirichlet distributed."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, polygamma

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.effects.of_reals import GammaLikelihood
from gt_wsbm.models.family import PredictiveAt
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.standard import Pinned, Standard
from gt_wsbm.models.pairs import Observations, PairTree, Sums
from gt_wsbm.models.scalar import RealModel
from gt_wsbm.models.shrinkage import from_other_pairs
from gt_wsbm.models.special import unbiased_log
from gt_wsbm.models.support import POSITIVE, Floats, check_real_total, refuse


class DirichletModel(RealModel):
    """Gamma distributed values, whose shape is the same in all pairs."""

    likelihood = GammaLikelihood()

    @property
    def _shape(self) -> float:
        return self.estimates[0]

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        """One value's share of its pair's sum is Beta(shape, (m - 1) shape)."""
        pinned = (sums.count <= 1) | (sums.total == 0)
        others, total = np.maximum(sums.count - 1, 1), np.where(pinned, 1.0, sums.total)
        free = Standard("beta", (self._shape, others * self._shape, 0.0, total))
        return Pinned(free, pinned, sums.total, sums.total).take(at.index)

    def predictive(self, sums: Sums, tree: PairTree) -> PredictiveAt:
        """A beta prime law: the gamma distribution with an uncertain rate."""
        shape, known = self._shape, sums.total > 0
        weight = np.where(known, sums.count * shape, 1.0)
        log_rates = unbiased_log(weight) - np.log(np.where(known, sums.total, 1.0))
        alpha, beta = from_other_pairs(tree, log_rates, known / polygamma(1, weight)).as_gamma()
        alpha, beta = alpha + sums.count * shape, beta + sums.total
        scale = beta * np.exp(polygamma(1, alpha) / 2 - digamma(alpha))

        def predict(at: Edges) -> Predictive:
            share = at.widening(1 / alpha[at.index])
            a, b = alpha[at.index] * share, beta[at.index] * share
            law = Standard("betaprime", (shape, a, 0.0, b))
            if shape == 1:  # The same law, but SciPy gives this one its density at 0.
                law = Standard("lomax", (a, 0.0, b))
            return Predictive(law, Standard("gamma", (shape, 0.0, scale[at.index])))

        return predict

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        # Gamma variates in logarithms, since those of a small shape underflow.
        shape, size = self._shape, len(new.index)
        logs = np.log(rng.gamma(shape + 1, size=size)) - rng.exponential(size=size) / shape
        peaks = np.full(new.size, -np.inf)
        np.maximum.at(peaks, new.index, logs)
        weights = np.exp(logs - peaks[new.index])
        return (sums.mean * new.counts)[new.index] * (weights / new.sum(weights)[new.index])


@dataclass(frozen=True, kw_only=True, repr=False)
class Gamma(DirichletModel):
    """Positive weights, gamma distributed with one shape and a mean for each pair of groups.

    Parameters
    ----------
    shape : float, optional
        1 is the exponential model, and larger shapes are narrower. Fitted by default.
    resolution : float, optional
        How finely the weights are rounded. By default 0 if no value repeats, else the smallest
        gap between values.
    missing : bool
        Whether NaN marks an edge without a value.
    """

    shape: float | None = None

    name = "gamma"
    accepts = "x > 0"
    use = "positive amounts whose spread is a fixed share of their mean"
    estimable = ("shape",)
    domain = POSITIVE

    def admit(self, data: Observations) -> None:
        refuse(data.y <= 0, "not positive")
        check_real_total(data.y)

    def channel(self, data: Observations) -> Channel:
        return Channel(data.y[:, None], "dirichlet", self.estimates, "simplex")

    def base_terms(self, data: Observations) -> float:
        return (self._shape - 1) * data.log_total

    def guess(self, data: Observations) -> dict[str, float]:
        # The closed-form approximation to the estimate for a single group. It stops at 100, as the
        # terms of a far larger shape cancel each other to within their rounding.
        excess = max(math.log(data.y.mean()) - data.log_total / len(data.y), 0.005)
        return {"shape": (3 - excess + math.sqrt((excess - 3) ** 2 + 24 * excess)) / (12 * excess)}

    def log_likelihood(self, sums: Sums) -> float:
        (shape,) = self.estimates
        m = sums.count
        terms = gammaln(m * shape) - m * gammaln(shape) - (m * shape - 1) * np.log(sums.total)
        return float(terms.sum()) + self.base_terms(sums.data)
