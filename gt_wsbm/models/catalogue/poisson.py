"""The Poisson family of counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.effects.of_counts import PoissonLikelihood
from gt_wsbm.models.family import ConjugateModel, PredictiveAt
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.standard import Standard
from gt_wsbm.models.pairs import Observations, PairTree, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.shrinkage import from_other_pairs
from gt_wsbm.models.special import log_rising
from gt_wsbm.models.support import Floats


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
    likelihood = PoissonLikelihood()
    has_fixed_spread = True
    rival_from_zero = "discrete-poisson"

    def channel(self, data: Observations) -> Channel:
        if self.conjugate:
            return Channel(data.statistics, "conjugate-poisson", self.estimates)
        return Channel(data.statistics, "multinomial", upper_family="composition")

    def base_terms(self, data: Observations) -> float:
        exposed = 0.0 if data.exposure is None else data.y @ np.log(data.exposure)
        return float(exposed - gammaln(data.y + 1).sum())

    def guess(self, data: Observations) -> dict[str, float]:
        exposure = 1 if data.exposure is None else float(data.exposure.mean())
        return {"alpha": 1.0, "beta": exposure / (float(data.y.mean()) or 1.0)}

    def log_likelihood(self, sums: Sums) -> float:
        alpha, beta = self.estimates
        m, total = sums.exposure, sums.total
        terms = log_rising(alpha, total) - alpha * np.log1p(m / beta) - total * np.log(m + beta)
        return float(terms.sum())

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        own, total, whole = (
            self.exposure_at(sums, at),
            sums.total[at.index],
            sums.exposure[at.index],
        )
        if self.conjugate:
            alpha, beta = self.estimates
            return _gamma_poisson(alpha + total, (beta + whole) / own)
        return Standard("binom", (total, own / np.maximum(whole, own)))

    def predictive(self, sums: Sums, tree: PairTree) -> PredictiveAt:
        events, known = sums.total + 0.5, sums.count > 0
        log_means = np.log(events / np.where(known, sums.exposure, 1))
        alpha, beta = from_other_pairs(tree, log_means, known * events).as_gamma()
        alpha, beta = alpha + sums.total, beta + sums.exposure

        def predict(at: Edges) -> Predictive:
            share = at.widening(1 / alpha[at.index])
            rate = beta[at.index] * share / self.exposure_at(sums, at)
            law = _gamma_poisson(alpha[at.index] * share, rate)
            return Predictive(law, law)

        return predict

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        if self.conjugate:
            alpha, beta = self.estimates
            means = rng.gamma(alpha + sums.total) / (beta + sums.exposure)
            return rng.poisson(means[new.index] * self.exposure_at(sums, new)).astype(np.float64)

        def left_share(total: Floats, left: Floats, right: Floats) -> np.ndarray:
            return rng.binomial(total.astype(np.int64), left / np.maximum(left + right, 1e-300))

        exposure = self.exposure(sums.data, new.given)
        return new.split(sums.rescaled(new, exposure, rng), left_share, exposure)


def _gamma_poisson(shape: Floats, rate: Floats) -> Law:
    return Standard("nbinom", (shape, rate / (rate + 1)))


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscretePoisson(Poisson):
    """graph-tool's Poisson model: :class:`Poisson`, always from 0."""

    from_zero: bool = True

    name = "discrete-poisson"
    use = "graph-tool's name: Poisson, always from 0"
    rival_from_zero = ""
