"""The normal family, on the weights themselves, their logarithms or their log-odds."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy.special import digamma, polygamma

from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Edges
from gt_wsbm.models.effects.likelihood import Likelihood
from gt_wsbm.models.effects.of_reals import NormalLikelihood
from gt_wsbm.models.family import ConjugateModel, PredictiveAt
from gt_wsbm.models.laws.law import Law, Predictive
from gt_wsbm.models.laws.standard import Pinned, Standard
from gt_wsbm.models.model import Encoding
from gt_wsbm.models.pairs import Observations, PairTree, Sums
from gt_wsbm.models.resolution import Rounded, default_resolution
from gt_wsbm.models.scalar import BoundedModel, RealModel
from gt_wsbm.models.scalar_encoding import ScalarEncoding
from gt_wsbm.models.shrinkage import from_other_pairs
from gt_wsbm.models.special import log_rising
from gt_wsbm.models.steps import Learned, learn_map
from gt_wsbm.models.support import NON_NEGATIVE, POSITIVE, RESCALE, Floats, Interval, refuse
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
    ignores_constants = True
    likelihood: ClassVar[Likelihood | None] = NormalLikelihood()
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

    def centre(self, y: Floats, offset: Floats) -> float:
        return float((y - offset).mean()) if self.centred else 0.0

    def admit(self, data: Observations) -> None:
        _check_size(data, _SMALLEST)

    def channel(self, data: Observations) -> Channel:
        y, variances = data.y[:, None], data.variances
        if self.conjugate:
            return Channel(y, "conjugate-normal", self.estimates, variances=variances)
        return Channel(y, "sphere", upper_family="sphere", variances=variances)

    def guess(self, data: Observations) -> dict[str, float]:
        return {"m0": float(data.y.mean()), "k0": 1.0, "v0": float(data.y.var()) or 1.0, "nu0": 3.0}

    def log_likelihood(self, sums: Sums) -> float:
        m0, k0, v0, nu0 = self.estimates
        m = sums.count
        scatter = sums.spread + m * k0 / (k0 + m) * (m0 - sums.mean) ** 2
        terms = nu0 * np.log1p(scatter / (nu0 * v0)) + m * np.log(nu0 * v0 + scatter)
        by_size = sums.add_up(lambda m: log_rising(nu0 / 2, m / 2) - np.log1p(m / k0) / 2)
        return by_size - float(terms.sum()) / 2

    def given_pairs(self, sums: Sums, at: Edges) -> Law:
        if self.conjugate:
            mean, kappa, variance, nu = self._posterior(sums)
            return Standard("t", (nu, mean, np.sqrt(variance * (1 + 1 / kappa)))).take(at.index)
        # One coordinate of a point on a sphere, which for two values is just two points.
        m = np.maximum(sums.count, 1)
        radius = np.sqrt(sums.spread * (m - 1) / m)
        pinned = (m <= 2) | (radius == 0)
        half = np.where(pinned, 1.0, (m - 2) / 2)
        free = Standard("beta", (half, half, sums.mean - radius, np.where(pinned, 1.0, 2 * radius)))
        return Pinned(free, pinned, sums.mean - radius, sums.mean + radius).take(at.index)

    def predictive(self, sums: Sums, tree: PairTree) -> PredictiveAt:
        deviation = math.sqrt(max(sums.data.y.var(), sums.spread.sum() / len(sums.data.y))) or 1.0
        known = (sums.count > 1) & (sums.spread > 0)
        half, scatter = np.where(known, (sums.count - 1) / 2, 1.0), sums.spread / deviation**2 / 2
        log_precisions = digamma(half) - np.log(np.where(known, scatter, 1.0))
        shape, rate = from_other_pairs(tree, log_precisions, known / polygamma(1, half)).as_gamma()
        shape, rate = shape + known * half, rate + known * scatter
        variance = deviation**2 * rate / shape

        own = sums.count / variance
        prior = from_other_pairs(tree, sums.mean, own, deviation)
        precision = own + 1 / prior.variance
        mean = (own * sums.mean + prior.mean / prior.variance) / precision
        variance = variance + 1 / precision

        def predict(at: Edges) -> Predictive:
            k = at.index
            place = mean[k], np.sqrt(variance[k] / at.widening(variance[k]))
            return Predictive(Standard("t", (2 * shape[k], *place)), Standard("norm", place))

        return predict

    def draw(self, sums: Sums, new: Edges, rng: np.random.Generator) -> Floats:
        noise = rng.normal(size=len(new.index))
        if self.conjugate:
            mean, kappa, variance, nu = self._posterior(sums)
            deviation = np.sqrt(variance * nu / rng.chisquare(nu))
            mean = rng.normal(mean, deviation / np.sqrt(kappa))
            return mean[new.index] + deviation[new.index] * noise
        directions = Sums(Observations(noise), new)
        spread = np.where(sums.count > 1, sums.spread / np.maximum(sums.count - 1, 1), 0.0)
        spread *= np.maximum(new.counts - 1, 0)
        stretch = np.sqrt(spread / np.where(directions.spread > 0, directions.spread, 1.0))
        return sums.mean[new.index] + stretch[new.index] * (noise - directions.mean[new.index])

    def _posterior(self, sums: Sums) -> tuple[Floats, Floats, Floats, Floats]:
        """Each pair's m0, k0, v0 and nu0 after its values."""
        m0, k0, v0, nu0 = self.estimates
        kappa, nu = k0 + sums.count, nu0 + sums.count
        scatter = sums.spread + sums.count * k0 / kappa * (m0 - sums.mean) ** 2
        return (k0 * m0 + sums.total) / kappa, kappa, (nu0 * v0 + scatter) / nu, nu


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
    domain = POSITIVE

    def transformation(self, rounded: Rounded) -> Transformation:
        # Centring removes the unit. A typical one keeps the digits of values on an offset.
        x = rounded.x
        return Log(math.sqrt(x.min()) * math.sqrt(x.max()) if len(x) else 1.0)


@dataclass(frozen=True, kw_only=True, repr=False)
class LogitNormal(BoundedModel, Normal):
    """Weights in a range: ``ln((x - low) / (high - x))`` is :class:`Normal`.

    It takes the same parameters, and ``bounds=(low, high)``, by default (0, 1).
    """

    name = "logit-normal"
    accepts = "bounds, default (0, 1)"
    use = "shares, probabilities and scores on a fixed scale"

    def transformation(self, rounded: Rounded) -> Transformation:
        return Logit(*self.widened_bounds(rounded))


@dataclass(frozen=True, kw_only=True, repr=False)
class ArctanhNormal(LogitNormal):
    """Correlations: :class:`LogitNormal` with the default ``bounds`` (-1, 1)."""

    bounds: tuple[float, float] = (-1.0, 1.0)

    name = "arctanh-normal"
    accepts = "bounds, default (−1, 1)"
    use = "correlations"


class WarpedNormal(Normal):
    """Weights of any shape: a monotone function of them, learned from them, is :class:`Normal`.

    It takes the same parameters. The description length includes the function's Jacobian, and a
    comparison of models pays for its parameters.
    """

    name = "warped-normal"
    use = "heavy tails, outliers, or a shape that no other model has"

    def transformation(self, rounded: Rounded) -> Transformation:
        return learn_map(rounded).transformation

    def learned(self, values: Floats) -> Learned:
        # Other models count 0 in their resolution. A coarser one would lose to them on ties.
        given = self.resolution
        return learn_map(
            Rounded.around(values, default_resolution(values, [0.0]) if given is None else given)
        )

    def encode(self, values: Floats) -> Encoding:
        encoding = ScalarEncoding.of(self, values, NON_NEGATIVE, self.transformation)
        reach, steps = encoding.transformation.domain, self.learned(values).points
        low = max(reach.low, 0.0) if (values >= 0).all() else reach.low
        high = reach.high
        # Nothing is predicted beyond a floor or a cap.
        if len(steps):
            low = steps[0] if steps[0] <= values.min() else low
            high = steps[-1] if steps[-1] >= values.max() else high
        return replace(encoding, support=Interval(float(low), float(high)))

    def example(self, size: int, rng: np.random.Generator) -> Floats:
        return super().example(size, rng) * np.where(rng.random(size) < 0.1, 30, 1)
