"""The binomial family of counts with an upper limit."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import betaln

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.family import ConjugateModel
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.scalar import CountModel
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
        The largest possible value; by default the largest that occurs.
    alpha, beta : float, optional
        A beta prior on each pair's probability of success. Either replaces the microcanonical
        model; one that is left out is fitted.
    conjugate : bool
        Use that prior, and fit the hyperparameters that are not given.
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

    def parameters(self) -> dict[str, Any]:
        return ({} if self.N is None else {"N": self.N}) | super().parameters()

    def channel(self, data: Observations, label: str) -> Channel:
        y, trials = data.y[:, None], self._trials(data)
        if self.conjugate:
            return Channel(label, y, "conjugate-binomial", (trials, *self.estimates))
        return Channel(label, y, "hypergeometric", (trials,), upper_family="composition")

    def log_base(self, data: Observations) -> float:
        values, repeats = data.histogram
        return float(repeats @ log_choose(self._trials(data), values))

    def guess(self, data: Observations) -> dict[str, float]:
        share = (data.y.sum() + 1) / (self._trials(data, data.y.max()) * len(data.y) + 2)
        return {"alpha": float(2 * share), "beta": float(2 - 2 * share)}

    def log_likelihood(self, data: Observations, sums: Sums) -> float:
        alpha, beta = self.estimates
        failures = self._trials(data) * sums.count - sums.total
        return float((betaln(sums.total + alpha, failures + beta) - betaln(alpha, beta)).sum())

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        trials = 6 if self.N is None else self.N
        return rng.binomial(trials, rng.choice([0.2, 0.6], size)).astype(np.float64)

    def _trials(self, data: Observations, default: float = 0.0) -> float:
        return default if self.N is None else self.N - data.origin


class DiscreteBinomial(Binomial):
    """graph-tool's binomial model: :class:`Binomial`, always from 0."""

    name = "discrete-binomial"
    use = "graph-tool's name: binomial, always from 0"
    shifted = False
