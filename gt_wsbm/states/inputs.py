"""From a graph and its property maps to a checked :class:`Problem`."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import whole_number
from gt_wsbm._graph_tool import gt, indexed_edges
from gt_wsbm.engine.layers import check_layers
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import OPTIONS
from gt_wsbm.engine.structures import with_edge_model
from gt_wsbm.models.columns import describe_edge, edge_column
from gt_wsbm.models.inputs import read_covariates
from gt_wsbm.states.corrections import with_effects
from gt_wsbm.states.layered import arranged
from gt_wsbm.states.names import Nodes, is_keyed, vertex_property
from gt_wsbm.states.node_labels import with_known

KEYWORDS = ("recs", "rec_types", "rec_params", "eweight", *OPTIONS)

UNSUPPORTED = {
    "B": "it starts a WeightedState only; give bs, or B_min and B_max to wsbm.fit",
    "vweight": "every node counts once",
    "bfield": "use clabel to keep nodes apart",
    "Bfield": "use B_min and B_max in wsbm.fit",
    "dense_bg": "leave it out: the table of pairs is always sparse",
    "overlap": "groups do not overlap",
    "layers": "give layer_model",
    "independent": "give layer_model",
    "hstate_args": "the upper levels take no arguments",
    "hentropy_args": "the upper levels take no arguments",
    "state_args": "give recs, rec_types and the rest as keywords",
    "multilevel_mcmc_args": "give B_min and B_max as keywords",
}

# With covariates, each unit of eweight becomes an edge of its own.
MOST_EXPANDED_EDGES = 50_000_000


def make_problem(
    g: gt.Graph,
    recs: Any = (),
    rec_types: Any = None,
    rec_params: Any = None,
    *,
    eweight: Any = None,
    layer_names: Any = None,
    layer_bins: Any = None,
    **options: Any,
) -> Problem:
    if not isinstance(g, gt.Graph):
        raise TypeError(f"g must be a graph-tool Graph, not {type(g).__name__}; see wsbm.as_graph")
    vertices = g.get_vertices().astype(np.int64)
    if len(vertices) == 0:
        raise ValueError("the graph has no nodes; add some, or check its vertex filter")
    sources, targets, edge_index = _read_edges(g, vertices)
    given = dict.fromkeys(OPTIONS) | options
    checked: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        if option.scope == "setting":
            checked[name] = option.check(name, given[name])
        elif option.scope == "node":
            checked[name] = _node_labels(g, name, given[name], vertices)
    problem = Problem(g.is_directed(), vertices, sources, targets, edge_index, **checked)
    problem = with_known(g, _constrained(problem), given["fixed"], given["annotations"])
    has_covariates = recs is not None and not (isinstance(recs, list | tuple) and not recs)
    if eweight is not None:
        problem = _multiplied(g, problem, eweight, expand=has_covariates)
    problem = _layered(g, problem, given["ec"], given["layer_model"])
    check_layers(problem)
    problem = arranged(problem, layer_names, layer_bins)
    per_edge = {name: given[name] for name in ("offset", "trials")} | {"layer": problem.strata}
    covariates = read_covariates(g, recs, rec_types, rec_params, problem.edge_index, **per_edge)
    if problem.weights_only and not covariates:
        raise ValueError("weights_only=True leaves nothing to fit without weights; give recs")
    problem = dataclasses.replace(problem, covariates=covariates)
    deg_corr = None if given["deg_corr"] is None else problem.deg_corr
    is_open = given["edge_model"] is None and deg_corr is None
    chooses = is_open and any(covariate.automatic for covariate in covariates)
    problem = with_edge_model(problem, "auto" if chooses else problem.edge_model, deg_corr)
    return with_effects(g, problem, given["strength_corr"], given["regressors"])


def with_graph_defaults(g: gt.Graph, model: dict[str, Any]) -> dict[str, Any]:
    """What a reader found: the layers and, without other constraints, the two sides."""
    model = dict(model)
    if model["clabel"] is None and model["pclabel"] is None and "sides" in g.gp:
        model["pclabel"] = g.gp["sides"]
    if model["ec"] is None and "layers" in g.gp:
        model["ec"] = g.gp["layers"]
    return model


def vertex_values(g: gt.Graph, name: str, given: Any, vertices: Labels) -> np.ndarray:
    """One value per node, from a vertex property, its name, a sequence, or a Series or dict."""
    if is_keyed(given):
        return Nodes(g, vertices).complete(name, given)
    if isinstance(given, str | gt.PropertyMap):
        prop = vertex_property(g, name, given)
        if "vector" in prop.value_type() or prop.value_type() == "python::object":
            raise TypeError(f"{name} must hold numbers or texts, not {prop.value_type()}")
        values = Nodes(g, vertices).values(prop)
        return values.astype(str) if values.dtype == object else values
    values = np.asarray(given)
    if values.shape != vertices.shape:
        raise ValueError(
            f"{name} must have one entry for each of the {len(vertices)} nodes, "
            f"not the shape {values.shape}"
        )
    return values


def vertex_indices(vertices: Iterable[Any]) -> Labels:
    """From vertex objects or whole numbers."""
    if isinstance(vertices, np.ndarray) and vertices.ndim == 1 and vertices.dtype.kind in "iu":
        return vertices.astype(np.int64)
    indices = [
        int(vertex) if isinstance(vertex, gt.Vertex) else whole_number("a vertex", vertex)
        for vertex in vertices
    ]
    return np.array([min(index, 2**62) for index in indices], np.int64)


def _read_edges(g: gt.Graph, vertices: Labels) -> tuple[Labels, Labels, Labels]:
    edges = indexed_edges(g)
    node_of = np.empty(vertices.max() + 1, dtype=np.int64)
    node_of[vertices] = np.arange(len(vertices))
    return node_of[edges[:, 0]], node_of[edges[:, 1]], edges[:, 2].copy()


def _multiplied(g: gt.Graph, problem: Problem, eweight: Any, expand: bool) -> Problem:
    _, counts = edge_column(g, "eweight", eweight, problem.edge_index)
    if counts.dtype == object:
        raise TypeError("eweight must hold numbers, not texts or objects")
    counts = counts.astype(np.float64)
    bad = np.flatnonzero(~(np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts))))
    if len(bad):
        source, target = problem.vertices[[problem.sources[bad[0]], problem.targets[bad[0]]]]
        raise ValueError(
            f"eweight counts parallel edges, but {len(bad):,} of its values are no counts; the "
            f"first is {counts[bad[0]]} on edge ({source}, {target}). Pass real weights as recs"
        )
    limit = MOST_EXPANDED_EDGES if expand else 2**52
    if counts.sum() > limit:
        raise ValueError(
            f"eweight adds up to {counts.sum():,.0f} edges, over the limit of {limit:,}; "
            "pass it in recs with the model 'geometric'"
        )
    whole = counts.astype(np.int64)
    kept = np.repeat(np.arange(len(whole)), whole) if expand else np.flatnonzero(whole)
    return dataclasses.replace(
        problem,
        sources=problem.sources[kept],
        targets=problem.targets[kept],
        edge_index=problem.edge_index[kept],
        multiplicity=None if expand else whole[kept],
    )


def edge_ends(name: str, edges: Iterable[Any]) -> list[Any]:
    """The source and the target of each of ``edges``, in one list."""
    try:
        return [end for source, target in edges for end in (source, target)]
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a list of edges or of (source, target) pairs of vertices; "
            "for one pair, use [(source, target)]"
        ) from None


def _node_labels(g: gt.Graph, name: str, given: Any, vertices: Labels) -> Labels | None:
    if given is None:
        return None
    values = vertex_values(g, name, given, vertices)
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise ValueError(f"{name} has a NaN or infinite value; give every node a label")
    kinds, codes = np.unique(values, return_inverse=True)
    return codes.astype(np.int64) if len(kinds) > 1 else None


def _constrained(problem: Problem) -> Problem:
    """Either kind of label keeps nodes apart, so ``clabel`` becomes what both have in common."""
    labels, classes = problem.clabel, problem.pclabel
    if classes is None:
        return problem
    combined = classes if labels is None else classes * (labels.max() + 1) + labels
    return dataclasses.replace(problem, clabel=np.unique(combined, return_inverse=True)[1])


def _layered(g: gt.Graph, problem: Problem, ec: Any, layer_model: Any) -> Problem:
    if ec is None:
        if layer_model not in (None, "auto", OPTIONS["layer_model"].default):
            raise ValueError("layer_model needs layers; give ec, the edge property that holds them")
        return dataclasses.replace(problem, layer_model=OPTIONS["layer_model"].default)
    _, labels = edge_column(g, "ec", ec, problem.edge_index)
    if len(absent := np.flatnonzero(pd.isna(labels) | (labels.astype(object) == ""))):
        edge = describe_edge(g, problem.edge_index[absent[0]])
        raise ValueError(
            f"ec: {len(absent):,} edges have no layer, such as {edge}; give each a layer, or "
            "remove them"
        )
    # Numbers have an order of their own. Names keep that of the edges, as months and stages should.
    in_order = labels[np.argsort(problem.edge_index)]
    names = pd.unique(in_order) if labels.dtype == object else np.unique(labels)
    codes = pd.Index(names).get_indexer(labels)
    whole = names.dtype.kind == "f" and np.all(np.abs(names) < 2**53) and not np.any(names % 1)
    layer_names = tuple((names.astype(np.int64) if whole else names).tolist())
    problem = dataclasses.replace(problem, ec=codes.astype(np.int64), layer_names=layer_names)
    if layer_model != "auto":
        return problem
    undecided = problem.undecided | {"layer_model"}
    return dataclasses.replace(problem, layer_model="independent", undecided=undecided)
