"""Carrying a hierarchy between graph-tool's states and ours."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import STOCK_BASES, gt, stock_covariates, stock_entropy_args, stock_state
from gt_wsbm.engine.objective import DEFAULT_ARGS
from gt_wsbm.engine.partitions import closed
from gt_wsbm.models.cautions import warn
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.states import access, arguments
from gt_wsbm.states.flat import WeightedState
from gt_wsbm.states.nested import NestedWeightedState

# The families that graph-tool has too: its name for each, and the keys of its parameters.
_SHARED_FAMILIES = {
    "simplex": ("real-exponential", ()),
    "sphere": ("real-normal", ()),
    "composition": ("discrete-geometric", ()),
    "multinomial": ("discrete-poisson", ()),
    "hypergeometric": ("discrete-binomial", ("N",)),
    "conjugate-exponential": ("real-exponential", ("alpha", "beta")),
    "conjugate-normal": ("real-normal", ("m0", "k0", "v0", "nu0")),
    "conjugate-geometric": ("discrete-geometric", ("alpha", "beta")),
    "conjugate-poisson": ("discrete-poisson", ("alpha", "beta")),
    "conjugate-binomial": ("discrete-binomial", ("N", "alpha", "beta")),
}
_SHARED_NAMES = {name for name, _ in _SHARED_FAMILIES.values()}


def from_graph_tool(state: Any, **kwargs: Any) -> Any:
    """Our state with the graph, the hierarchy and the model of one of graph-tool's.

    Parameters
    ----------
    state : BlockState, LayeredBlockState or NestedBlockState
        Its covariates, layers, ``deg_corr``, ``eweight``, ``clabel`` and ``pclabel`` come along.
    **kwargs
        Keywords of :class:`WeightedState` that replace those, such as ``recs`` to add weights.

    Returns
    -------
    WeightedState or NestedWeightedState

    Examples
    --------
    >>> g = gt.collection.data["lesmis"]
    >>> state = from_graph_tool(gt.BlockState(g), recs=[g.ep.value], rec_types=["lognormal"])
    >>> state.rec_types[0].name
    'lognormal'
    """
    nested = isinstance(state, gt.NestedBlockState)
    base = state.levels[0] if nested else state
    if isinstance(base, WeightedState):
        keywords = base._keywords_on(None, kwargs)
    elif isinstance(base, STOCK_BASES) and not getattr(base, "overlap", False):
        keywords = arguments.updated(_read_keywords(base), kwargs)
        if "recs" not in kwargs:
            _warn_of_multiplicities(keywords)
    else:
        raise TypeError(
            "from_graph_tool takes a BlockState or a LayeredBlockState without overlap, or a "
            f"NestedBlockState of them; this {type(base).__name__} is not supported"
        )
    if nested:
        return NestedWeightedState(state.g, state.get_bs(), **keywords)
    return WeightedState(state.g, state.b, **keywords)


def to_graph_tool(state: Any) -> Any:
    """See ``Facade.to_graph_tool``."""
    g, problem = state.g, access.problem_of(state)
    ours, nested = access.arguments_of(state), isinstance(state, gt.NestedBlockState)
    keywords = {name: ours[name] for name in ("deg_corr", "eweight", "clabel", "pclabel")}
    keywords |= {"recs": [], "rec_types": [], "rec_params": []}
    for covariate in problem.covariates:
        for values, name, parameters in _translated(covariate):
            if nested and parameters.keys() - {"N"}:
                warn(
                    f"covariate {covariate.name!r} becomes microcanonical, as graph-tool's nested "
                    "state fails on conjugate priors"
                )
                parameters = {key: value for key, value in parameters.items() if key == "N"}
            keywords["recs"].append(arguments.edge_map(g, problem, values))
            keywords["rec_types"].append(name)
            keywords["rec_params"].append(parameters or "microcanonical")
    _warn_of_multiplicities(keywords)
    if problem.weights_only:
        warn("graph-tool has no weights_only, so its state models the edges as well")
    if not problem.model_of_edges.is_in_graph_tool:
        warn(f"graph-tool's state models a multigraph, and not edge_model={problem.edge_model!r}")
    if problem.strata is not None:
        if problem.shares_ties:
            warn("graph-tool has no layer_model='shared-edges', so its layers are independent")
        keywords["layers"] = not problem.shares_degrees
        keywords["ec"] = arguments.edge_map(g, problem, problem.strata).copy("int64_t")
    keywords["entropy_args"] = dict(access.base_of(state)._entropy_args)

    base, *upper = access.engine_of(state).partitions()
    if nested and problem.clabel is not None:
        # graph-tool holds every level but the last to the constraints.
        upper = closed([base, *upper][: access.engine_of(state).depth])[1:]
    return stock_state(
        g, [g.new_vp("int64_t", vals=base), *_trimmed(base, upper)], nested, keywords
    )


def _read_keywords(base: gt.BlockState) -> dict[str, Any]:
    layers = {}
    if getattr(base, "ec", None) is not None:
        separate = base.layers if hasattr(base, "layers") else base.independent
        layers = {"ec": base.ec, "layer_model": "independent" if separate else "shared-degrees"}
        base = getattr(base, "agg_state", base)
    if np.any(base.vweight.fa != 1):
        raise ValueError("graph-tool's vweight is not supported; every node counts once")
    if len(base.Bfield) or any(len(field) for field in base.bfield):
        raise ValueError("graph-tool's bfield and Bfield are not supported; leave them out")
    recs, names, parameters = stock_covariates(base)
    given = [
        {key: float(value) for key, value in each.items() if not math.isnan(value)}
        for each in parameters
    ]
    if unknown := set(names) - _SHARED_NAMES:
        raise ValueError(f"graph-tool's weight model {unknown.pop()!r} is not supported")
    entropy_args = stock_entropy_args(base).items()
    return layers | {
        "recs": recs,
        "rec_types": names,
        "rec_params": given,
        "deg_corr": base.deg_corr,
        "eweight": base.eweight if np.any(base.eweight.fa != 1) else None,
        "clabel": base.clabel,
        "pclabel": base.pclabel,
        "entropy_args": {
            key: value for key, value in entropy_args if value != DEFAULT_ARGS.get(key)
        },
    }


def _translated(covariate: Covariate) -> list[tuple[np.ndarray, str, dict[str, float]]]:
    """The values, model and parameters that stand for a covariate in graph-tool."""
    translated, conditions = [], covariate.conditions
    is_shifted = conditions.offset is not None or conditions.trials is not None
    if is_shifted:
        warn(
            "graph-tool has no offsets, trials, strength correction or regressors, so it gets the "
            f"residuals of covariate {covariate.name!r} or, of counts, the counts alone"
        )
    for channel in covariate.channels:
        values = channel.statistics[:, 0]
        if channel.family not in _SHARED_FAMILIES or np.isnan(values).any():
            cause = "missing values" if not covariate.present.all() else "such model"
            warn(
                f"covariate {covariate.name!r} ({covariate.model.name}) is left out, as graph-tool "
                f"has no {cause}; the hierarchy is carried across whole"
            )
            return []
        name, keys = _SHARED_FAMILIES[channel.family]
        values = covariate.values if covariate.model.name == name and not is_shifted else values
        has_exposure = channel.statistics.shape[1] > 1
        parameters = {} if has_exposure else dict(zip(keys, channel.parameters, strict=True))
        translated.append((values, name, parameters))
    return translated


def _trimmed(base: np.ndarray, upper: list[np.ndarray]) -> list[np.ndarray]:
    """Without entries for labels above the largest one below, for which graph-tool has no room."""
    levels = [base]
    for partition in upper:
        levels.append(partition[: levels[-1].max() + 1])
    return levels[1:]


def _warn_of_multiplicities(keywords: dict[str, Any]) -> None:
    if keywords["recs"] and keywords["eweight"] is not None and keywords["eweight"].fa.max() > 1:
        warn(
            "with eweight, graph-tool reads a covariate as the total of the parallel edges, and "
            "gt-wsbm as the value of each; the description lengths are not comparable"
        )
