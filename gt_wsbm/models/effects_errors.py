"""Standard errors of effects, which trust the residuals rather than the family's variance."""

from __future__ import annotations

import numpy as np

from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Response
from gt_wsbm.models.effects_fit import Fitted, fit_effects
from gt_wsbm.models.support import Floats, Indices

# A node's own residuals are shrunk toward the overall dispersion as if by this many edges.
_POOLED_EDGES = 8.0


def effect_errors(covariate: Covariate, cells: Indices, groups: Indices) -> Floats:
    """Of each node effect, with what it shares with its group's, which the pairs could have."""
    fitted, squares = _linearised(covariate, covariate.response(), cells)
    regression, design, spreads = fitted.regression, fitted.effects.design, fitted.effects.spreads
    curvature, scatter, edges = (
        regression.totals(each)[regression.nodes]
        for each in (fitted.local.curvature, squares, np.ones(len(squares)))
    )
    dispersion = squares.sum() / max(fitted.local.curvature.sum(), 1e-300)
    scatter = (edges * scatter + _POOLED_EDGES * dispersion * curvature) / (edges + _POOLED_EDGES)
    prior = spreads[regression.roles] ** 2
    own = prior * (1 + prior * scatter) / (1 + prior * curvature) ** 2

    layers, nodes = np.divmod(design.keys // design.roles, design.num_nodes)
    sets = layers * design.roles + regression.roles
    teams = np.unique(sets * (groups.max() + 1) + groups[nodes], return_inverse=True)[1]
    in_team, in_set = np.bincount(teams)[teams], np.bincount(sets)[sets]
    met = np.unique(teams[regression.ends] * len(regression.sizes) + regression.pair)
    pairs = np.bincount(met // len(regression.sizes), minlength=teams.max() + 1)[teams]
    of_pairs, of_nodes = fitted.pair_spread**2 / np.maximum(pairs, 1), prior / in_team
    shared = of_pairs * of_nodes / np.maximum(of_pairs + of_nodes, 1e-300)
    return np.sqrt(np.minimum(own + shared + prior / in_set, np.maximum(own, prior)))


def coefficient_errors(covariate: Covariate, cells: Indices) -> Floats:
    """The sandwich estimate, on what the effects and the pairs leave of each regressor."""
    response = covariate.response()
    response = response.of_means() if response.kind == "negative-binomial" else response
    fitted, squares = _linearised(covariate, response, cells)
    regression, weights = fitted.regression, fitted.local.curvature
    ridge = regression.ridge(fitted.effects.spreads, fitted.pair_spread)
    ridge[regression.terms] = np.inf
    left = np.column_stack(
        [
            column
            - regression.times(
                regression.solve(weights, ridge, regression.totals(weights * column))
            )
            for column in regression.regressors.T
        ]
    )
    influence = left @ np.linalg.pinv((left.T * weights) @ regression.regressors, rcond=0)
    # What shrinking leaves of the effects and of the pairs' levels is noise too.
    priors = np.divide(1, ridge, out=np.zeros_like(ridge), where=ridge > 0)
    leaked = [priors @ regression.totals(weights * each) ** 2 for each in influence.T]
    return np.sqrt(squares @ influence**2 + leaked)


def _linearised(covariate: Covariate, response: Response, cells: Indices) -> tuple[Fitted, Floats]:
    """The fit on these cells, and each value's squared slope, raised for what was fitted to it."""
    assert covariate.effects is not None
    fitted = fit_effects(covariate.effects, response, cells)
    regression, local = fitted.regression, fitted.local
    in_pair = np.bincount(regression.pair, local.curvature)[regression.pair]
    uncertainty = fitted.effects.variances[regression.ends].sum(axis=0) + 1 / np.maximum(
        in_pair, 1e-300
    )
    leverage = np.minimum(local.curvature * uncertainty, 0.9)
    return fitted, local.slope**2 / (1 - leverage)
