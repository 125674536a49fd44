"""The gamma family: given their sum, a pair's values are Dirichlet distributed."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.scalar import RealModel
from gt_wsbm.models.support import POSITIVE, Interval, check_real_total, refuse


@dataclass(frozen=True, kw_only=True, repr=False)
class Gamma(RealModel):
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

    @property
    def support(self) -> Interval:
        return POSITIVE

    def admit(self, data: Observations) -> None:
        refuse(data.y <= 0, "not positive")
        check_real_total(data.y)

    def channel(self, data: Observations, label: str) -> Channel:
        return Channel(label, data.y[:, None], "dirichlet", self.estimates, "simplex")

    def log_base(self, data: Observations) -> float:
        (shape,) = self.estimates
        return (shape - 1) * data.log_total

    def unpaid_totals(self, data: Observations) -> float:
        return math.log(data.y.sum())

    def guess(self, data: Observations) -> dict[str, float]:
        # The closed-form approximation to the estimate for a single group.
        excess = max(math.log(data.y.mean()) - data.log_total / len(data.y), 1e-6)
        return {"shape": (3 - excess + math.sqrt((excess - 3) ** 2 + 24 * excess)) / (12 * excess)}

    def log_likelihood(self, data: Observations, sums: Sums) -> float:
        (shape,) = self.estimates
        m = sums.count
        terms = gammaln(m * shape) - m * gammaln(shape) - (m * shape - 1) * np.log(sums.total)
        return float(terms.sum()) + self.log_base(data)
