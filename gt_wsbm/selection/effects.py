"""What a fit says of the nodes' strengths and of the regressors."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm.engine.layers import bins_of
from gt_wsbm.models.catalogue.normal import WarpedNormal
from gt_wsbm.models.cautions import unknown_coefficients, warn
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.effects import Effects
from gt_wsbm.models.effects.errors import coefficient_errors, effect_errors
from gt_wsbm.states import access
from gt_wsbm.states.view import FitView


def effects(state: Any, rec: int | str | None = None) -> pd.DataFrame:
    """Each node's effect on the weights of its edges, in a strength-corrected fit.

    An effect is on the model's own scale: for positive weights and counts, the logarithm of a
    factor. Under ``warped-normal`` it is the average effect on the logarithm of the weight, or on
    the weight itself if that can be 0 or less. A node without weights has the effect 0, and the
    spread of all effects as its error.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int or str, optional
        The covariate's position or name; by default the first that is corrected.

    Returns
    -------
    pandas.DataFrame
        Indexed by vertex, with the node's ``name``, ``effect`` and ``standard_error``; in a
        directed graph ``out_effect``, ``out_standard_error``, ``in_effect`` and
        ``in_standard_error``. Where each layer has its own effects, there is a row for each node
        in each ``layer`` in which it has edges.
    """
    view = FitView(state)
    covariate, fitted = _corrected(view, rec, "strength", "strength_corr=True")
    problem, design = view.problem, fitted.design
    places = (
        np.unique(design.keys // design.roles) if design.is_layered else np.arange(design.num_nodes)
    )
    layers, nodes = np.divmod(places, design.num_nodes)
    columns: dict[str, Any] = {"name": np.array(view.names, object)[nodes]}
    if design.is_layered:
        names = [each[0] if len(each) == 1 else tuple(each) for each in bins_of(problem)]
        columns["layer"] = pd.Index(names, tupleize_cols=False).to_numpy()[layers]
    groups, unit = view.partitions[0], _unit(covariate)
    errors = effect_errors(fitted, covariate.response(), problem.pair_of_edge(groups), groups)
    for role, prefix in enumerate(["out_", "in_"] if design.directed else [""]):
        keys = design.keys_of(nodes, role, layers)
        columns[f"{prefix}effect"] = unit * design.look_up(fitted.values, keys)
        error = design.look_up(errors, keys, fitted.spreads[role])
        columns[f"{prefix}standard_error"] = unit * error
    return pd.DataFrame(columns, pd.Index(problem.vertices[nodes], name="vertex"))


def coefficients(state: Any, rec: int | str | None = None) -> pd.DataFrame:
    """How the weights depend on each regressor, given the groups and any node effects.

    Parameters
    ----------
    state : WeightedState or NestedWeightedState
    rec : int or str, optional
        The covariate's position or name; by default the first that has regressors.

    Returns
    -------
    pandas.DataFrame
        Indexed by regressor, with its ``estimate`` and a ``standard_error`` that allows for
        overdispersion, on the scale of :func:`effects`. A category, ``column[category]``, is
        measured against the first in alphabetical order. Both are NaN, with a warning, where the
        values cannot tell the coefficient, as when the regressor varies only among the zeros.
    """
    view = FitView(state)
    covariate, fitted = _corrected(view, rec, "regressors", "regressors=[...]")
    names = pd.Index(fitted.design.names, name="regressor")
    table = pd.DataFrame(np.nan, names, ["estimate", "standard_error"])
    for warning in (unknown := unknown_coefficients(covariate)).values():
        warn(warning)
    if (known := ~names.isin(list(unknown))).any():
        pair_of_edge = view.problem.pair_of_edge(view.partitions[0])
        errors = coefficient_errors(fitted, covariate.response(), pair_of_edge)
        table[known] = _unit(covariate) * np.column_stack([fitted.coefficients, errors])[known]
    return table


def strength_explained(state: Any) -> dict[str, float]:
    """For each covariate that could be corrected, the share of the variance of the nodes' mean
    weights, on the model's scale, that the groups explain beyond chance."""
    problem, groups = access.problem_of(state), access.partitions(state)[0]
    shares = {}
    for covariate in problem.covariates:
        if not covariate.model.takes_offset:
            continue
        response = covariate.response()
        ends = np.concatenate(
            [problem.sources[response.present], problem.targets[response.present]]
        )
        means = pd.Series(np.tile(response.y, 2)).groupby(ends).mean()
        if not response.likelihood.is_linear and (means > 0).any():
            means = np.log(means.clip(lower=means[means > 0].min() / 2))
        by_group = means.groupby(groups[means.index])
        if (freedom := len(means) - by_group.ngroups) > 0 and means.var() > 0:
            within = ((means - by_group.transform("mean")) ** 2).sum() / freedom
            shares[covariate.name] = max(float(1 - within / means.var()), 0.0)
    return shares


def _unit(covariate: Covariate) -> float:
    """Learned scores mean nothing to a reader. As they are normal, the slope of any function of
    the weight on them is its average derivative."""
    if not isinstance(covariate.model.innermost, WarpedNormal):
        return 1.0
    response = covariate.response()
    x, y = covariate.values[response.present], response.y
    return float(np.cov(np.log(x) if x.min() > 0 else x, y)[0, 1] / (y.var(ddof=1) or 1.0))


def _corrected(view: FitView, rec: Any, part: str, remedy: str) -> tuple[Covariate, Effects]:
    for covariate in view.problem.covariates if rec is None else [view.covariate(rec)]:
        if covariate and covariate.effects and getattr(covariate, part):
            return covariate, covariate.effects
    what = "strength correction" if part == "strength" else part
    subject = "the state" if rec is None else f"covariate {rec!r}"
    raise ValueError(f"{subject} has no {what}; fit the network with {remedy}")
