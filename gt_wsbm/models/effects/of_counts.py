"""The likelihoods of counts, whose offset is the logarithm of an exposure."""

from __future__ import annotations

import numpy as np
from scipy.special import digamma, logsumexp

from gt_wsbm.models.effects.estimates import Effects
from gt_wsbm.models.effects.likelihood import Likelihood, Local, Response, likeliest_spread
from gt_wsbm.models.pairs import Pairs
from gt_wsbm.models.support import Floats

# Of a count's squared coefficient of variation. More would hide the effects that cause it.
_MOST_OVERDISPERSION = 1.0


class OverdispersedLikelihood(Likelihood):
    """Right about the means of counts, whatever their variance."""

    def local(self, response: Response, pairs: Pairs, effects: Effects) -> Local:
        x, (exposure, origin) = response.y, response.exposure(effects)
        means = _rates(pairs, x, exposure) * exposure
        excess = min(likeliest_spread(x - means, means) ** 2, _MOST_OVERDISPERSION)
        discount = 1 / (1 + excess * means)
        rates = _rates(pairs, discount * x, discount * exposure)
        slope, curvature = discount * (x - rates * exposure), discount * (x + rates * exposure) / 2
        return Local(_level(rates, origin), slope, curvature, discount=discount)


class PoissonLikelihood(Likelihood):
    def before_groups(self) -> Likelihood:
        return OverdispersedLikelihood()

    def local(self, response: Response, pairs: Pairs, effects: Effects) -> Local:
        x, (exposure, origin) = response.y, response.exposure(effects)
        rates = _rates(pairs, x, exposure)
        means = rates * exposure
        return Local(_level(rates, origin), x - means, (x + means) / 2)


class NegativeBinomialLikelihood(Likelihood):
    def before_groups(self) -> Likelihood:
        return OverdispersedLikelihood()

    def for_coefficients(self) -> Likelihood:
        """Its own variance is proportional to its mean. Where that of the counts is not, it would
        flatten the coefficients by a third."""
        return OverdispersedLikelihood()

    def centre(self, offset: Floats) -> float:
        """The shape is that of an edge of the mean exposure."""
        return -float(logsumexp(offset, b=1 / len(offset))) if offset.any() else 0.0

    def local(self, response: Response, pairs: Pairs, effects: Effects) -> Local:
        x, (exposure, origin) = response.y, response.exposure(effects)
        rates, shapes = _rates(pairs, x, exposure), response.shape * exposure / exposure.mean()
        odds, counted = rates * exposure / shapes, np.maximum(x, 1)
        some, share = -np.expm1(-shapes * np.log1p(odds)), odds / (1 + odds)
        expected = np.maximum(some, shapes * share) + share * np.minimum(some, shapes * share) / 2
        observed = (x > 0) * (1 + shapes**2 * (1 / (shapes + 0.5) - 1 / (shapes + counted - 0.5)))
        slope = shapes * (digamma(x + shapes) - digamma(shapes) - np.log1p(odds))
        curvature = (expected + observed) / 2
        # A shift of a whole pair is its level's to make, though here it would change the shapes.
        shifts = pairs.sum(slope) / np.maximum(pairs.sum(curvature), 1e-300)
        return Local(_level(rates, origin), slope - curvature * shifts[pairs.index], curvature)


def _rates(pairs: Pairs, counts: Floats, exposure: Floats) -> Floats:
    """Of each value's pair."""
    return (pairs.sum(counts) / pairs.sum(exposure))[pairs.index]


def _level(rates: Floats, origin: float) -> Floats:
    return np.log(np.where(rates > 0, rates, 1.0)) - origin
