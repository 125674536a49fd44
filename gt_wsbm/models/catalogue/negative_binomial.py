"""The negative binomial family: given their sum, a pair's counts are Dirichlet-multinomial."""

from __future__ import annotations

from dataclasses import dataclass

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.scalar import CountModel
from gt_wsbm.models.special import log_multiset


@dataclass(frozen=True, kw_only=True, repr=False)
class NegativeBinomial(CountModel):
    """Counts with one shape and a mean for each pair of groups; from 1 if none is 0.

    Parameters
    ----------
    shape : float, optional
        The variance is ``mean + mean**2 / shape``: 1 is the geometric model, and a large shape
        the Poisson model. Fitted by default.
    missing : bool
        Whether NaN marks an edge without a value.
    """

    shape: float | None = None

    name = "negative-binomial"
    accepts = "integers ≥ 0"
    use = "counts that vary more than Poisson counts do"
    estimable = ("shape",)

    def channel(self, data: Observations, label: str) -> Channel:
        y = data.y[:, None]
        return Channel(label, y, "dirichlet-multinomial", self.estimates, "composition")

    def log_base(self, data: Observations) -> float:
        (shape,) = self.estimates
        values, repeats = data.histogram
        return float(repeats @ log_multiset(shape, values))

    def guess(self, data: Observations) -> dict[str, float]:
        mean, variance = float(data.y.mean()), float(data.y.var())
        by_moments = mean**2 / (variance - mean) if variance > mean else 20.0
        return {"shape": min(max(by_moments, 0.5), 20.0)}

    def log_likelihood(self, data: Observations, sums: Sums) -> float:
        (shape,) = self.estimates
        return self.log_base(data) - float(log_multiset(sums.count * shape, sums.total).sum())
