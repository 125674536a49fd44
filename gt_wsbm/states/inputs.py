"""From a graph and its property maps to a checked :class:`Problem`."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from gt_wsbm._checks import whole_number
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.engine.specification import OPTIONS
from gt_wsbm.models.inputs import read_covariates

KEYWORDS = ("recs", "rec_types", "rec_params", "eweight", *OPTIONS)

UNSUPPORTED = {
    "B": "it starts a WeightedState only; give bs, or B_min and B_max to wsbm.fit",
    "vweight": "every node counts once",
    "bfield": "use clabel to keep nodes apart",
    "Bfield": "use B_min and B_max in wsbm.fit",
    "dense_bg": "leave it out: the table of pairs is always sparse",
    "overlap": "groups do not overlap",
    "ec": "model the layer as a 'categorical' covariate",
    "layers": "model the layer as a 'categorical' covariate",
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
    **options: Any,
) -> Problem:
    if not isinstance(g, gt.Graph):
        raise TypeError(f"g must be a graph-tool Graph, not {type(g).__name__}; see wsbm.as_graph")
    vertices = g.get_vertices().astype(np.int64)
    if len(vertices) == 0:
        raise ValueError("the graph has no nodes; add some, or check its vertex filter")
    sources, targets, edge_index = _read_edges(g, vertices)
    checked: dict[str, Any] = {
        name: _node_labels(g, name, value, vertices)
        if OPTIONS[name].scope == "node"
        else OPTIONS[name].check(name, value)
        for name, value in options.items()
    }
    problem = _constrained(
        Problem(g.is_directed(), vertices, sources, targets, edge_index, **checked)
    )
    has_covariates = recs is not None and not (isinstance(recs, list | tuple) and not recs)
    if eweight is not None:
        problem = _multiplied(g, problem, eweight, expand=has_covariates)
    covariates = read_covariates(g, recs, rec_types, rec_params, problem.edge_index)
    if problem.weights_only and not covariates:
        raise ValueError("weights_only=True leaves nothing to fit without weights; give recs")
    return dataclasses.replace(problem, covariates=covariates)


def with_sides(g: gt.Graph, model: dict[str, Any]) -> dict[str, Any]:
    """Without other constraints, the sides of a bipartite matrix are kept apart."""
    is_free = model["clabel"] is None and model["pclabel"] is None
    return model | {"pclabel": g.gp["sides"]} if is_free and "sides" in g.gp else model


def property_values(g: gt.Graph, name: str, given: Any, kind: str, index: Labels) -> np.ndarray:
    """The values at ``index`` of a vertex (``kind`` "v") or edge ("e") property, or its name."""
    noun, properties = ("vertex", g.vp) if kind == "v" else ("edge", g.ep)
    if isinstance(given, str):
        if given not in properties:
            known = ", ".join(map(repr, properties.keys())) or "none"
            raise ValueError(f"{name}: the graph has no {noun} property {given!r}; it has {known}")
        given = properties[given]
    if not isinstance(given, gt.PropertyMap) or given.key_type() != kind:
        raise TypeError(f"{name} must be a {noun} property map or the name of one")
    owner = given.get_graph()
    if owner is None or owner.base is not g.base:
        raise ValueError(f"{name} belongs to another graph; use g.own_property or g.copy_property")
    if given.value_type() == "string" and kind == "v":
        return np.array([given[vertex] for vertex in index.tolist()])
    if "vector" in given.value_type() or given.value_type() in ("string", "python::object"):
        raise TypeError(f"{name} must hold numbers, not {given.value_type()}")
    # An index map, such as g.vertex_index, has no array until it is copied.
    values = given.a if given.is_writable() else given.copy("int64_t").a
    return np.asarray(values)[index]


def vertex_values(g: gt.Graph, name: str, given: Any, vertices: Labels) -> np.ndarray:
    """One value per node, from a vertex property, its name, or a sequence."""
    if isinstance(given, str | gt.PropertyMap):
        return property_values(g, name, given, "v", vertices)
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
    edges = g.get_edges([g.edge_index]).reshape(-1, 3)
    node_of = np.empty(vertices.max() + 1, dtype=np.int64)
    node_of[vertices] = np.arange(len(vertices))
    return node_of[edges[:, 0]], node_of[edges[:, 1]], edges[:, 2].astype(np.int64)


def _multiplied(g: gt.Graph, problem: Problem, eweight: Any, expand: bool) -> Problem:
    counts = property_values(g, "eweight", eweight, "e", problem.edge_index).astype(np.float64)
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
