"""The negative binomial family: given their sum, a pair's counts are Dirichlet-multinomial."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, polygamma

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.effects.of_counts import NegativeBinomialLikelihood
from gt_wsbm.models.family import PredictiveAt
from gt_wsbm.models.laws.counts import BetaBinomial, BetaNegativeBinomial
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.standard import Pinned, Standard
from gt_wsbm.models.pairs import Observations, PairTree, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.shrinkage import from_other_pairs
from gt_wsbm.models.special import log_multiset, unbiased_log
from gt_wsbm.models.support import Floats


class UrnModel(CountModel):
    """Negative binomial counts, whose shape is the same in all pairs."""

    accepts = "integers ≥ 0"
    likelihood = NegativeBinomialLikelihood()

    @property
    def _shape(self) -> float:
        return self.estimates[0]

    def channel(self, data: Observations) -> Channel:
        # With exposures, each value has a shape of its own.
        columns = data.statistics if data.exposure is None else data.statistics * [1, self._shape]
        return Channel(columns, "dirichlet-multinomial", (self._shape,), "composition")

    def base_terms(self, data: Observations) -> float:
        if data.exposure is None:
            values, repeats = data.histogram
            return float(repeats @ log_multiset(self._shape, values))
        positive = data.y > 0
        return float(log_multiset(self._shape * data.exposure[positive], data.y[positive]).sum())

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        """One count of a Dirichlet-multinomial is beta-binomial."""
        own, total = self.exposure_at(sums, at), sums.total[at.index]
        others = sums.exposure[at.index] - own
        alone = (sums.count[at.index] <= 1) | (others <= 0)
        free = BetaBinomial(total, own * self._shape, np.where(alone, 1.0, others) * self._shape)
        return Pinned(free, alone, total, total)

    def predictive(self, sums: Sums, tree: PairTree) -> PredictiveAt:
        """The negative binomial distribution with an uncertain probability of success."""
        shape, known = self._shape, sums.count > 0
        successes, failures = np.where(known, sums.exposure, 1) * shape, sums.total + 0.5
        precisions = known / (polygamma(1, successes) + 1 / failures)
        log_odds = unbiased_log(successes) - np.log(failures)
        alpha, beta = from_other_pairs(tree, log_odds, precisions).as_beta()
        alpha, beta = alpha + sums.exposure * shape, beta + sums.total
        odds = beta * np.exp(polygamma(1, alpha) / 2 - digamma(alpha))

        def predict(at: Edges) -> Predictive:
            k, own = at.index, shape * self.exposure_at(sums, at)
            share = at.widening(1 / alpha[k] + 1 / beta[k])
            law = BetaNegativeBinomial(own, alpha[k] * share, beta[k] * share)
            return Predictive(law, Standard("nbinom", (own, 1 / (1 + odds[k]))))

        return predict

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        def left_share(total: Floats, left: Floats, right: Floats) -> np.ndarray:
            shapes = np.maximum(left * self._shape, 1e-300), np.maximum(right * self._shape, 1e-300)
            return rng.binomial(total.astype(np.int64), rng.beta(*shapes))

        exposure = self.exposure(sums.data, new.given)
        return new.split(sums.rescaled(new, exposure, rng), left_share, exposure)


@dataclass(frozen=True, kw_only=True, repr=False)
class NegativeBinomial(UrnModel):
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
    use = "counts that vary more than Poisson counts do"
    estimable = ("shape",)

    def guess(self, data: Observations) -> dict[str, float]:
        mean, variance = float(data.y.mean()), float(data.y.var())
        by_moments = mean**2 / (variance - mean) if variance > mean else 20.0
        return {"shape": min(max(by_moments, 0.5), 20.0)}

    def log_likelihood(self, sums: Sums) -> float:
        ways = log_multiset(sums.exposure * self._shape, sums.total)
        return self.base_terms(sums.data) - float(ways.sum())
