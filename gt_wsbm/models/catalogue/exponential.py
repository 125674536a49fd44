"""The exponential family, on the weights themselves or on their logarithms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gt_wsbm.models.catalogue.gamma import DirichletModel
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.family import ConjugateModel
from gt_wsbm.models.laws.law import Law
from gt_wsbm.models.laws.standard import Standard
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.resolution import Rounded
from gt_wsbm.models.scalar import BoundedModel
from gt_wsbm.models.special import log_rising
from gt_wsbm.models.support import (
    NON_NEGATIVE,
    POSITIVE,
    Floats,
    Interval,
    check_real_total,
    refuse,
)
from gt_wsbm.models.transformations import Log, NegativeLog, Transformation


@dataclass(frozen=True, kw_only=True, repr=False)
class Exponential(ConjugateModel, DirichletModel):
    """Non-negative weights, exponentially distributed within each pair of groups.

    Parameters
    ----------
    resolution : float, optional
        How finely the weights are rounded. By default 0 if no value repeats, else the smallest
        gap between values.
    alpha, beta : float, optional
        Shape and rate of a gamma prior on each pair's rate. Either replaces the microcanonical
        model; one that is left out is fitted.
    conjugate : bool
        Use that prior, and fit the hyperparameters that are not given.
    missing : bool
        Whether NaN marks an edge without a value.
    """

    alpha: float | None = None
    beta: float | None = None

    name = "exponential"
    accepts = "x ≥ 0"
    use = "amounts whose spread is about their mean"
    estimable = ("alpha", "beta")
    _shape = 1.0

    @property
    def domain(self) -> Interval:
        return NON_NEGATIVE

    def admit(self, data: Observations) -> None:
        check_real_total(data.y)

    def channel(self, data: Observations) -> Channel:
        if self.conjugate:
            return Channel(data.y[:, None], "conjugate-exponential", self.estimates)
        return Channel(data.y[:, None], "simplex", upper_family="simplex")

    def guess(self, data: Observations) -> dict[str, float]:
        alpha = self.alpha if self.alpha and "alpha" not in self.fitted else 1.0
        return {"alpha": 1.0, "beta": alpha * (float(data.y.mean()) or 1.0)}

    def log_likelihood(self, sums: Sums) -> float:
        alpha, beta = self.estimates
        m, total = sums.count, sums.total
        terms = alpha * np.log1p(total / beta) + m * np.log(total + beta)
        return sums.add_up(lambda m: log_rising(alpha, m)) - float(terms.sum())

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        if not self.conjugate:
            return super().given_pairs(sums, at)
        alpha, beta = self.estimates
        return Standard("lomax", (alpha + sums.count, 0.0, beta + sums.total)).take(at.index)

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        if not self.conjugate:
            return super().draw(sums, new, rng)
        alpha, beta = self.estimates
        rates = rng.gamma(alpha + sums.count) / (beta + sums.total)
        return rng.exponential(size=len(new.index)) / rates[new.index]


class RealExponential(Exponential):
    """graph-tool's name for :class:`Exponential`."""

    name = "real-exponential"
    use = "graph-tool's name for exponential"


class Pareto(Exponential):
    """Positive weights with a power-law tail: ``ln(x / x_min)`` is :class:`Exponential`.

    It takes the same parameters. ``x_min`` is the lower end of the smallest value's interval.
    """

    name = "pareto"
    accepts = "x > 0"
    use = "heavy tails above a threshold"
    domain = POSITIVE

    def transformation(self, rounded: Rounded) -> Transformation:
        lower_ends = rounded.x - rounded.below
        refuse(lower_ends <= 0, "within half the resolution of zero", "give a finer resolution")
        return Log(float(lower_ends.min()) if len(lower_ends) else 1.0)

    def recentred(self, data: Observations) -> Observations:
        # Rounding can leave the smallest value's logarithm a hair below zero.
        return Observations(np.maximum(data.y, 0.0), data.widths)


@dataclass(frozen=True, kw_only=True, repr=False)
class NegLogExponential(BoundedModel, Exponential):
    """Weights in a range: ``-ln((x - low) / (high - low))`` is :class:`Exponential`.

    It takes the same parameters, and ``bounds=(low, high)``, by default (0, 1).
    """

    name = "neglog-exponential"
    accepts = "bounds, default (0, 1)"
    use = "shares or p-values that pile up at one end"

    def transformation(self, rounded: Rounded) -> Transformation:
        return NegativeLog(*self.widened_bounds(rounded))
