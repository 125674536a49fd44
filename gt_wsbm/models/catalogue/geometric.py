"""The geometric family of counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln

from gt_wsbm.models.catalogue.negative_binomial import UrnModel
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.family import ConjugateModel
from gt_wsbm.models.laws.counts import BetaNegativeBinomial
from gt_wsbm.models.laws.law import Law
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.support import Floats


@dataclass(frozen=True, kw_only=True, repr=False)
class Geometric(ConjugateModel, UrnModel):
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
    use = "counts whose spread is about their mean"
    estimable = ("alpha", "beta")
    _shape = 1.0

    def channel(self, data: Observations) -> Channel:
        if self.conjugate:
            return Channel(data.statistics, "conjugate-geometric", self.estimates)
        if data.exposure is not None:
            return super().channel(data)
        return Channel(data.y[:, None], "composition", upper_family="composition")

    def base_terms(self, data: Observations) -> float:
        return 0.0 if data.exposure is None else super().base_terms(data)

    def guess(self, data: Observations) -> dict[str, float]:
        return {"alpha": 1.0, "beta": float(data.y.mean()) or 1.0}

    def log_likelihood(self, sums: Sums) -> float:
        alpha, beta = self.estimates
        return float((betaln(sums.exposure + alpha, sums.total + beta) - betaln(alpha, beta)).sum())

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        if not self.conjugate:
            return super().given_pairs(sums, at)
        alpha, beta = self.estimates
        own, k = self.exposure_at(sums, at), at.index
        return BetaNegativeBinomial(own, alpha + sums.exposure[k], beta + sums.total[k])

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        if not self.conjugate:
            return super().draw(sums, new, rng)
        alpha, beta = self.estimates
        stopping = rng.beta(alpha + sums.exposure, beta + sums.total)[new.index]
        if (exposure := self.exposure(sums.data, new.given)) is None:
            return rng.geometric(stopping).astype(np.float64) - 1
        return rng.negative_binomial(exposure, stopping).astype(np.float64)


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscreteGeometric(Geometric):
    """graph-tool's geometric model: :class:`Geometric`, always from 0."""

    from_zero: bool = True

    name = "discrete-geometric"
    use = "graph-tool's name: geometric, always from 0"
