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
        _, means = _best_rates(pairs, x, exposure, origin)
        excess = min(likeliest_spread(x - means, means) ** 2, _MOST_OVERDISPERSION)
        discount = 1 / (1 + excess * means)
        level, means = _best_rates(pairs, x, exposure, origin, discount)
        return Local(level, discount * (x - means), discount * (x + means) / 2, discount=discount)


class PoissonLikelihood(Likelihood):
    def before_groups(self) -> Likelihood:
        return OverdispersedLikelihood()

    def local(self, response: Response, pairs: Pairs, effects: Effects) -> Local:
        level, means = _best_rates(pairs, response.y, *response.exposure(effects))
        return Local(level, response.y - means, (response.y + means) / 2)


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
        level, means = _best_rates(pairs, x, exposure, origin)
        shapes = response.shape * exposure / exposure.mean()
        odds, counted = means / shapes, np.maximum(x, 1)
        some, share = -np.expm1(-shapes * np.log1p(odds)), odds / (1 + odds)
        expected = np.maximum(some, shapes * share) + share * np.minimum(some, shapes * share) / 2
        observed = (x > 0) * (1 + shapes**2 * (1 / (shapes + 0.5) - 1 / (shapes + counted - 0.5)))
        slope = shapes * (digamma(x + shapes) - digamma(shapes) - np.log1p(odds))
        curvature = (expected + observed) / 2
        # A shift of a whole pair is its level's to make, though here it would change the shapes.
        shifts = pairs.sum(slope) / np.maximum(pairs.sum(curvature), 1e-300)
        return Local(level, slope - curvature * shifts[pairs.index], curvature)


def _best_rates(
    pairs: Pairs, x: Floats, exposure: Floats, origin: float, discount: Floats | None = None
) -> tuple[Floats, Floats]:
    """Each count's level and mean, with its pair at the likeliest rate."""
    counts, room = (pairs.sum(a if discount is None else discount * a) for a in (x, exposure))
    rates = counts / room
    levels = np.log(np.where(rates > 0, rates, 1.0)) - origin
    return levels[pairs.index], rates[pairs.index] * exposure
