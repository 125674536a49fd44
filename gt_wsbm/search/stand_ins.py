"""What a search sees of a covariate whose node effects are not exactly known.

The search holds the effects fixed. If it trusts them too much, it makes groups of the nodes whose
effects err alike, and a refit on those groups confirms them.
"""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from gt_wsbm.models.catalogue.poisson import Poisson
from gt_wsbm.models.channel import Channel
from gt_wsbm.models.conditions import Conditions
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects
from gt_wsbm.models.effects.fitting import fit_effects
from gt_wsbm.models.support import Floats, Indices, scattered

# Groups still to be found are part of the noise at which the effects were fitted. Each end of an
# edge keeps this share of that noise, in which its effect's error does not show.
_KEPT_NOISE = 0.15
_ROUGH_STEPS = 6


class StandIn(NamedTuple):
    covariate: Covariate
    blur: Floats | None = None
    """For each edge, a variance that is added to that of its value."""

    @classmethod
    def of(cls, covariate: Covariate) -> StandIn:
        """The covariate itself, with each value as uncertain as its nodes' effects.

        An effect fitted to few edges leaves them almost no spread. The search would reward a group
        of such nodes, and learn the price only at the next refit.
        """
        effects = covariate.effects
        if effects is None or not effects.variances.any():
            return cls(covariate)
        return cls(covariate, effects.uncertainty)

    @property
    def channels(self) -> list[Channel]:
        return [self._blurred(channel) for channel in self.covariate.channels]

    def _blurred(self, channel: Channel) -> Channel:
        if self.blur is None or channel.family not in ("sphere", "conjugate-normal"):
            return channel
        own = 0.0 if channel.variances is None else channel.variances
        return dataclasses.replace(channel, variances=own + self.blur)


def first_estimates(covariate: Covariate, pair_of_edge: Indices) -> tuple[Covariate, StandIn]:
    """The covariate with rough effects on these pairs, and its stand-in for an early search."""
    effects = covariate.effects
    if effects is None or not (response := covariate.response()).present.any():
        return covariate, StandIn.of(covariate)
    likelihood = response.likelihood.before_groups()
    fit = fit_effects(effects, response.under(likelihood), pair_of_edge, _ROUGH_STEPS)
    rough = covariate.with_effects(fit.effects)
    if fit.local.discount is not None:
        return rough, StandIn(_thinned(rough, fit.effects, fit.local.discount))
    if not likelihood.is_linear:
        rough = rough.refit(pair_of_edge)  # The effects have changed the shape.
    edges = np.bincount(fit.regression.ends.ravel(), minlength=len(effects.values))
    noise = fit.effects.variances * _KEPT_NOISE * edges
    return rough, StandIn(rough, noise[effects.design.ends].sum(axis=0) if noise.any() else None)


def _thinned(covariate: Covariate, effects: Effects, discount: Floats) -> Covariate:
    """Large counts are thinned until Poisson's own noise is that of the overdispersed ones."""
    response = covariate.response()
    present = response.present
    thinned = np.floor(response.y * discount + np.random.default_rng(0).random(len(discount)))
    offset = response.whole_offset(effects) + np.log(discount)
    counts = Covariate.part(Poisson(from_zero=True), scattered(thinned, present, np.nan), present)
    given = Conditions(scattered(offset, present, 0.0), layer=covariate.layer)
    return counts.under(given)
