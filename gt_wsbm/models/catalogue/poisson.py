"""The Poisson family of counts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.family import ConjugateModel
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.special import log_rising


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
    missing : bool
        Whether NaN marks an edge without a value.
    """

    alpha: float | None = None
    beta: float | None = None

    name = "poisson"
    accepts = "integers ≥ 0"
    use = "counts of independent events, whose variance is about their mean"
    estimable = ("alpha", "beta")

    def channel(self, data: Observations, label: str) -> Channel:
        if self.conjugate:
            return Channel(label, data.y[:, None], "conjugate-poisson", self.estimates)
        return Channel(label, data.y[:, None], "multinomial", upper_family="composition")

    def log_base(self, data: Observations) -> float:
        return -float(gammaln(data.y + 1).sum())

    def guess(self, data: Observations) -> dict[str, float]:
        return {"alpha": 1.0, "beta": 1 / (float(data.y.mean()) or 1.0)}

    def log_likelihood(self, data: Observations, sums: Sums) -> float:
        alpha, beta = self.estimates
        m, total = sums.count, sums.total
        terms = log_rising(alpha, total) - alpha * np.log1p(m / beta) - total * np.log(m + beta)
        return float(terms.sum())


class DiscretePoisson(Poisson):
    """graph-tool's Poisson model: :class:`Poisson`, always from 0."""

    name = "discrete-poisson"
    use = "graph-tool's name: Poisson, always from 0"
    shifted = False
