"""The normal family, on the weights themselves, their logarithms or their log-odds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gt_wsbm.models.bounded import BoundedModel
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.family import ConjugateModel
from gt_wsbm.models.pairs import Observations, Sums
from gt_wsbm.models.resolution import Cells
from gt_wsbm.models.scalar import RealModel
from gt_wsbm.models.special import log_rising
from gt_wsbm.models.support import POSITIVE, RESCALE, Interval, refuse
from gt_wsbm.models.transformations import Log, Logit, Transformation

# Squares of values in this range, and their sums, neither overflow nor underflow.
_SMALLEST, _LARGEST = 1e-140, 1e140


@dataclass(frozen=True, kw_only=True, repr=False)
class Normal(ConjugateModel, RealModel):
    """Real weights, normally distributed within each pair of groups. Their mean is subtracted.

    Parameters
    ----------
    resolution : float, optional
        How finely the weights are rounded. By default 0 if no value repeats, else the smallest
        gap between values.
    m0, k0, v0, nu0 : float, optional
        A normal-inverse-chi-squared prior on each pair's mean and variance: the mean ``m0`` of
        the centred values is worth ``k0`` observations and the variance ``v0`` is worth ``nu0``.
        Any of them replaces the microcanonical model; those left out are fitted.
    conjugate : bool
        Use that prior, and fit the hyperparameters that are not given.
    missing : bool
        Whether NaN marks an edge without a value.
    """

    m0: float | None = None
    k0: float | None = None
    v0: float | None = None
    nu0: float | None = None

    name = "normal"
    accepts = "all reals"
    use = "measurements of either sign, or with a narrow spread"
    estimable = ("m0", "k0", "v0", "nu0")
    locations = ("m0",)
    centred: ClassVar[bool] = True

    def recentred(self, data: Observations) -> Observations:
        if not self.centred:
            return data
        _check_size(data, 0.0)
        mean = float(data.y.mean())
        y = data.y - mean
        # On a large offset the first mean is off by far more than the precision of y.
        y -= y.mean()
        return Observations(y, data.widths, mean)

    def admit(self, data: Observations) -> None:
        _check_size(data, _SMALLEST)

    def ignores_constants(self) -> bool:
        return True

    def channel(self, data: Observations, label: str) -> Channel:
        y, variances = data.y[:, None], data.variances
        if self.conjugate:
            return Channel(label, y, "conjugate-normal", self.estimates, variances=variances)
        return Channel(label, y, "sphere", upper_family="sphere", variances=variances)

    def unpaid_totals(self, data: Observations) -> float:
        return 2 * math.log(len(data.y)) + 3 * math.log(data.y.std() or 1.0)

    def guess(self, data: Observations) -> dict[str, float]:
        return {"m0": float(data.y.mean()), "k0": 1.0, "v0": float(data.y.var()) or 1.0, "nu0": 3.0}

    def log_likelihood(self, data: Observations, sums: Sums) -> float:
        m0, k0, v0, nu0 = self.estimates
        m = sums.count
        scatter = sums.spread + m * k0 / (k0 + m) * (m0 - sums.mean) ** 2
        terms = (
            log_rising(nu0 / 2, m / 2)
            - np.log1p(m / k0) / 2
            - nu0 / 2 * np.log1p(scatter / (nu0 * v0))
            - m / 2 * np.log(nu0 * v0 + scatter)
        )
        return float(terms.sum())


def _check_size(data: Observations, smallest: float) -> None:
    size = np.abs(data.y) if data.widths is None else np.maximum(np.abs(data.y), data.widths)
    refuse(size > _LARGEST, f"too large to square (above {_LARGEST:g})", RESCALE)
    size = np.abs(data.y)
    refuse((size > 0) & (size < smallest), f"too small to square (below {smallest:g})", RESCALE)


class RealNormal(Normal):
    """graph-tool's normal model: :class:`Normal` without the centring."""

    name = "real-normal"
    use = "graph-tool's name: normal without centring"
    centred = False


class LogNormal(Normal):
    """Positive weights whose logarithms are :class:`Normal`. It takes the same parameters.

    Examples
    --------
    >>> LogNormal(resolution=1)
    LogNormal(resolution=1.0)
    """

    name = "lognormal"
    accepts = "x > 0"
    use = "positive amounts that span orders of magnitude"

    @property
    def support(self) -> Interval:
        return POSITIVE

    def transformation(self, cells: Cells) -> Transformation:
        # Centring removes the unit. A typical one keeps the digits of values on an offset.
        x = cells.x
        return Log(math.sqrt(x.min()) * math.sqrt(x.max()) if len(x) else 1.0)


@dataclass(frozen=True, kw_only=True, repr=False)
class LogitNormal(BoundedModel, Normal):
    """Weights in a range: ``ln((x - low) / (high - x))`` is :class:`Normal`.

    It takes the same parameters, and ``bounds=(low, high)``, by default (0, 1).
    """

    name = "logit-normal"
    accepts = "bounds, default (0, 1)"
    use = "shares, probabilities and scores on a fixed scale"

    def transformation(self, cells: Cells) -> Transformation:
        return Logit(*self.widened_bounds(cells))


@dataclass(frozen=True, kw_only=True, repr=False)
class ArctanhNormal(LogitNormal):
    """Correlations: :class:`LogitNormal` with the default ``bounds`` (-1, 1)."""

    bounds: tuple[float, float] = (-1.0, 1.0)

    name = "arctanh-normal"
    accepts = "bounds, default (−1, 1)"
    use = "correlations"
