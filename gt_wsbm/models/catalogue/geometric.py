"""The geometric family of counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln

from gt_wsbm.models.catalogue.negative_binomial import (
    draw_from_urn,
    one_of_urn,
    predict_negative_binomial,
)
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.family import ConjugateModel
from gt_wsbm.models.laws.counts import BetaNegativeBinomial
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.pairs import Observations, Pairs, PairTree, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.support import Floats


@dataclass(frozen=True, kw_only=True, repr=False)
class Geometric(ConjugateModel, CountModel):
    """Counts, geometrically distributed within each pair of groups; from 1 if none is 0.

    Parameters
    ----------
    alpha, beta : float, optional
        A beta prior on each pair's probability of stopping. Either replaces the microcanonical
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

    name = "geometric"
    accepts = "integers ≥ 0"
    use = "counts whose spread is about their mean"
    estimable = ("alpha", "beta")

    def channel(self, data: Observations) -> Channel:
        if self.conjugate:
            return Channel(data.y[:, None], "conjugate-geometric", self.estimates)
        return Channel(data.y[:, None], "composition", upper_family="composition")

    def guess(self, data: Observations) -> dict[str, float]:
        return {"alpha": 1.0, "beta": float(data.y.mean()) or 1.0}

    def log_likelihood(self, sums: Sums) -> float:
        alpha, beta = self.estimates
        return float((betaln(sums.count + alpha, sums.total + beta) - betaln(alpha, beta)).sum())

    def given_pairs(self, sums: Sums) -> Law:
        if not self.conjugate:
            return one_of_urn(1.0, sums)
        alpha, beta = self.estimates
        return BetaNegativeBinomial(1.0, alpha + sums.count, beta + sums.total)

    def predictive(self, sums: Sums, tree: PairTree) -> Predictive:
        return predict_negative_binomial(1.0, sums, tree)

    def draw(self, sums: Sums, new: Pairs, rng: np.random.Generator) -> Floats:
        if not self.conjugate:
            return draw_from_urn(1.0, new, sums.pairs.rescale(sums.total, new, rng), rng)
        alpha, beta = self.estimates
        stopping = rng.beta(alpha + sums.count, beta + sums.total)
        return rng.geometric(stopping[new.index]).astype(np.float64) - 1


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscreteGeometric(Geometric):
    """graph-tool's geometric model: :class:`Geometric`, always from 0."""

    from_zero: bool = True

    name = "discrete-geometric"
    use = "graph-tool's name: geometric, always from 0"
