"""The negative binomial family: given their sum, a pair's counts are Dirichlet-multinomial."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, polygamma

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.laws.counts import BetaBinomial, BetaNegativeBinomial
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.standard import Pinned, Standard
from gt_wsbm.models.pairs import Observations, Pairs, PairTree, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.shrinkage import from_other_pairs
from gt_wsbm.models.special import log_multiset, unbiased_log
from gt_wsbm.models.support import Floats, Indices


@dataclass(frozen=True, kw_only=True, repr=False)
class NegativeBinomial(CountModel):
    """Counts with one shape and a mean for each pair of groups; from 1 if none is 0.

    Parameters
    ----------
    shape : float, optional
        The variance is ``mean + mean**2 / shape``: 1 is the geometric model, and a large shape
        the Poisson model. Fitted by default.
    from_zero : bool
        Count from 0 even if no value is 0.
    missing : bool
        Whether NaN marks an edge without a value.
    """

    shape: float | None = None

    name = "negative-binomial"
    accepts = "integers ≥ 0"
    use = "counts that vary more than Poisson counts do"
    estimable = ("shape",)

    def channel(self, data: Observations) -> Channel:
        y = data.y[:, None]
        return Channel(y, "dirichlet-multinomial", self.estimates, "composition")

    def base_terms(self, data: Observations) -> float:
        (shape,) = self.estimates
        values, repeats = data.histogram
        return float(repeats @ log_multiset(shape, values))

    def guess(self, data: Observations) -> dict[str, float]:
        mean, variance = float(data.y.mean()), float(data.y.var())
        by_moments = mean**2 / (variance - mean) if variance > mean else 20.0
        return {"shape": min(max(by_moments, 0.5), 20.0)}

    def log_likelihood(self, sums: Sums) -> float:
        (shape,) = self.estimates
        ways = log_multiset(sums.count * shape, sums.total)
        return self.base_terms(sums.data) - float(ways.sum())

    def given_pairs(self, sums: Sums) -> Law:
        return one_of_urn(self.estimates[0], sums)

    def predictive(self, sums: Sums, tree: PairTree) -> Predictive:
        return predict_negative_binomial(self.estimates[0], sums, tree)

    def draw(self, sums: Sums, new: Pairs, rng: np.random.Generator) -> Floats:
        return draw_from_urn(self.estimates[0], new, sums.pairs.rescale(sums.total, new, rng), rng)


def one_of_urn(shape: float, sums: Sums) -> Law:
    """One count of a Dirichlet-multinomial is beta-binomial."""
    others = np.maximum(sums.count - 1, 1)
    free = BetaBinomial(sums.total, np.full_like(others, shape), others * shape)
    return Pinned(free, sums.count <= 1, sums.total, sums.total)


def draw_from_urn(shape: float, new: Pairs, totals: Floats, rng: np.random.Generator) -> Floats:
    def left_share(total: Floats, left: Indices, right: Indices) -> np.ndarray:
        return rng.binomial(total.astype(np.int64), rng.beta(left * shape, right * shape))

    return new.split(totals, left_share)


def predict_negative_binomial(shape: float, sums: Sums, tree: PairTree) -> Predictive:
    """The negative binomial distribution with an uncertain probability of success."""
    successes, failures = np.maximum(sums.count, 1) * shape, sums.total + 0.5
    precisions = (sums.count > 0) / (polygamma(1, successes) + 1 / failures)
    log_odds = unbiased_log(successes) - np.log(failures)
    alpha, beta = from_other_pairs(tree, log_odds, precisions).as_beta()
    alpha, beta = alpha + sums.count * shape, beta + sums.total
    odds = beta * np.exp(polygamma(1, alpha) / 2 - digamma(alpha))
    return Predictive(
        BetaNegativeBinomial(shape, alpha, beta), Standard("nbinom", (shape, 1 / (1 + odds)))
    )
