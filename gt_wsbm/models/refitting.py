"""Fitting a covariate's effects and the open parameters of its model to a partition."""

from __future__ import annotations

import dataclasses

from gt_wsbm.models.catalogue.gamma import Gamma
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects
from gt_wsbm.models.effects.fitting import MOST_STEPS, fit_effects
from gt_wsbm.models.support import Indices

# Enough to estimate a shape, which the remaining steps need.
_ROUGH_STEPS = 4


def refitted(covariate: Covariate, pair_of_edge: Indices, steps: int = MOST_STEPS) -> Covariate:
    """With its effects, and the open parameters of its model, fitted to these pairs."""
    effects = covariate.effects
    if effects is None or not steps or not (response := covariate.response()).present.any():
        return covariate.refit(pair_of_edge)
    if covariate.has_fitted_parameters:
        if not effects.count:
            effects = fit_effects(effects, response, pair_of_edge, _ROUGH_STEPS).effects
        covariate = _with_fair_shape(
            covariate.with_effects(effects).refit(pair_of_edge), effects, pair_of_edge
        )
        response = covariate.response()
    return covariate.with_effects(fit_effects(effects, response, pair_of_edge, steps).effects)


def _with_fair_shape(covariate: Covariate, effects: Effects, pair_of_edge: Indices) -> Covariate:
    """A gamma's shape, lowered for the freedom that the effects took from the residuals."""
    model = covariate.model.innermost
    if not isinstance(model, Gamma) or not model.fitted_names:
        return covariate
    left = max(effects.count - int(pair_of_edge.max()) - 1, 1)
    fair = dataclasses.replace(
        model, shape=model.estimates[0] * max(1 - effects.freedom / left, 0.1)
    )
    return covariate.with_model(covariate.model.with_innermost(fair))
