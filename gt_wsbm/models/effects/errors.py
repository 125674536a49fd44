"""Standard errors of effects, which trust the residuals rather than the family's variance."""

from __future__ import annotations

import numpy as np

from gt_wsbm.models.effects.estimates import Effects
from gt_wsbm.models.effects.fitting import EffectsFit, fit_effects
from gt_wsbm.models.effects.likelihood import Response
from gt_wsbm.models.support import Floats, Indices, scattered

# A node's own residuals are shrunk toward the overall dispersion as if by this many edges.
_POOLED_EDGES = 8.0


def effect_errors(
    effects: Effects, response: Response, pair_of_edge: Indices, groups: Indices
) -> Floats:
    """Of each node effect, with what it shares with its group's, which the pairs could have."""
    fit = fit_effects(effects, response, pair_of_edge)
    regression, design, squares = fit.regression, effects.design, _squared_slopes(fit)
    curvature, scatter, edges = (
        regression.totals(each)[regression.of_nodes]
        for each in (fit.local.curvature, squares, np.ones(len(squares)))
    )
    dispersion = squares.sum() / max(fit.local.curvature.sum(), 1e-300)
    scatter = (edges * scatter + _POOLED_EDGES * dispersion * curvature) / (edges + _POOLED_EDGES)
    prior = fit.effects.spreads[regression.roles] ** 2
    own = prior * (1 + prior * scatter) / (1 + prior * curvature) ** 2

    layers, nodes = np.divmod(design.keys // design.roles, design.num_nodes)
    sets = layers * design.roles + regression.roles
    teams = np.unique(sets * (groups.max() + 1) + groups[nodes], return_inverse=True)[1]
    in_team, in_set = np.bincount(teams)[teams], np.bincount(sets)[sets]
    met = np.unique(teams[regression.ends] * regression.pairs.size + regression.pairs.index)
    pairs = np.bincount(met // regression.pairs.size, minlength=teams.max() + 1)[teams]
    of_pairs, of_nodes = fit.pair_spread**2 / np.maximum(pairs, 1), prior / in_team
    shared = of_pairs * of_nodes / np.maximum(of_pairs + of_nodes, 1e-300)
    return np.sqrt(np.minimum(own + shared + prior / in_set, np.maximum(own, prior)))


def coefficient_errors(effects: Effects, response: Response, pair_of_edge: Indices) -> Floats:
    """The sandwich estimate, on what the effects and the pairs leave of each term."""
    fit = fit_effects(effects, response.under(response.likelihood.for_coefficients()), pair_of_edge)
    regression, weights = fit.regression, fit.local.curvature
    ridge = regression.ridge(fit.effects.spreads, fit.pair_spread)
    terms = regression.terms[:, ~regression.is_redundant]
    left = np.column_stack([regression.unexplained(term, weights, ridge) for term in terms.T])
    influence = left @ np.linalg.pinv((left.T * weights) @ terms, rcond=0)
    # What shrinking leaves of the effects and of the pairs' levels is noise too.
    priors = np.divide(1, ridge, out=np.zeros_like(ridge), where=ridge > 0)
    leaked = [priors @ regression.totals(weights * each) ** 2 for each in influence.T]
    errors = np.sqrt(_squared_slopes(fit) @ influence**2 + leaked)
    return scattered(errors, ~regression.is_redundant, np.nan)


def _squared_slopes(fit: EffectsFit) -> Floats:
    """Of each value, raised for what was fitted to it."""
    pairs, local = fit.regression.pairs, fit.local
    of_level = 1 / np.maximum(pairs.sum(local.curvature)[pairs.index], 1e-300)
    uncertainty = fit.effects.uncertainty[fit.regression.response.present] + of_level
    return local.slope**2 / (1 - np.minimum(local.curvature * uncertainty, 0.9))
