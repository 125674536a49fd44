"""Drawing a network and its weights from a fit."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import flag, refuse_keywords
from gt_wsbm._graph_tool import gt, new_graph
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.generation.rewiring import draw_edges
from gt_wsbm.models.conditions import Conditions
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.models.inputs import unique_names
from gt_wsbm.parallel.tasks import spawn_seeds
from gt_wsbm.states import access
from gt_wsbm.states.arguments import edge_property
from gt_wsbm.states.inputs import MOST_EXPANDED_EDGES

_NUMBERS = {"floating": np.float64, "integer": np.int64}
_OPTIONS = ("canonical", "multigraph", "self_loops", "keep_edges", "seed")
_UNSUPPORTED = {
    "sample_params": "use canonical=True, or draw from several of wsbm.sample's hierarchies",
    "max_ent": "use multigraph=False and self_loops=False",
    "n_iter": "edges are drawn directly, without rewiring",
}


def sample_graph(
    state: Any,
    *,
    canonical: bool,
    multigraph: bool,
    self_loops: bool,
    keep_edges: bool,
    seed: int | None,
    **others: Any,
) -> gt.Graph:
    """See ``Results.sample_graph``."""
    # graph-tool's own defaults of these ask for nothing.
    others = {k: v for k, v in others.items() if v is not False or k not in _UNSUPPORTED}
    refuse_keywords("sample_graph", others, _OPTIONS, _UNSUPPORTED)
    problem, groups = access.problem_of(state), access.partitions(state)[0]
    keep_edges = flag("keep_edges", keep_edges) or problem.weights_only
    if flag("canonical", canonical) and keep_edges:
        raise ValueError(
            "canonical=True draws new edges, but keep_edges or weights_only keeps them"
        )
    if problem.num_edges > MOST_EXPANDED_EDGES and problem.multiplicity is not None:
        raise ValueError(
            f"eweight stands for more than {MOST_EXPANDED_EDGES:,} edges, too many to draw one by "
            "one; fit it as a covariate with the model 'geometric'"
        )
    rng = np.random.default_rng(spawn_seeds(seed, 1))

    templates, ends, layers = draw_edges(problem, groups, rng, canonical, keep_edges)
    kept = _kept(
        problem, ends, layers, flag("multigraph", multigraph), flag("self_loops", self_loops)
    )
    # A fit orders layers that have names by their first edges.
    kept = kept[np.argsort(layers[kept], kind="stable")]
    templates, ends = templates[kept], ends[:, kept]

    g = new_graph(problem.num_nodes, directed=problem.directed)
    g.add_edge_list(ends.T)
    g.vp["group"] = g.new_vp("int64_t", vals=groups)
    pairs = problem.pair_of_edge(groups)
    for covariate in problem.covariates:
        given = _conditions(covariate, templates, ends)
        g.ep[covariate.name] = _edge_map(g, covariate.sample(pairs, pairs[templates], rng, given))
    for name, values in _known_columns(problem, templates).items():
        g.ep[unique_names([*g.ep.keys(), name])[-1]] = _edge_map(g, values)
    if problem.ec is not None:
        name = unique_names([*g.ep.keys(), "layer"])[-1]
        g.ep[name] = _edge_map(g, np.array(problem.layer_names, object)[layers[kept]])
        g.gp["layers"] = g.new_gp("string", name)
    return g


def _conditions(covariate: Covariate, templates: Labels, ends: Labels) -> Conditions:
    """A new edge has its template's offset, trials and regressors, but its own nodes' effects."""
    given, effects = covariate.conditions.select(templates), covariate.effects
    if effects is None or given.offset is None or not covariate.strength:
        return given
    own = effects.node_offset_at(ends[0], ends[1], given.layer)
    return dataclasses.replace(given, offset=given.offset - effects.node_offset[templates] + own)


def _known_columns(problem: Problem, templates: Labels) -> dict[str, np.ndarray]:
    """What a fit of the replicate needs beside the weights."""
    columns: dict[str, np.ndarray | None] = {}
    for covariate in problem.covariates:
        prefix = f"{covariate.name}_" if len(problem.covariates) > 1 else ""
        columns |= {f"{prefix}offset": covariate.offset, f"{prefix}trials": covariate.trials}
        columns |= {each.column: each.values for each in covariate.regressors}
    return {name: values[templates] for name, values in columns.items() if values is not None}


def _kept(
    problem: Problem, ends: Labels, layers: Labels, multigraph: bool, self_loops: bool
) -> Labels:
    kept = np.arange(ends.shape[1])
    if not multigraph:
        first, second = ends if problem.directed else np.sort(ends, axis=0)
        ties = pd.factorize(first * problem.num_nodes + second)[0]
        kept = np.sort(np.unique(layers * len(ties) + ties, return_index=True)[1])
    return kept if self_loops else kept[ends[0, kept] != ends[1, kept]]


def _edge_map(g: gt.Graph, values: np.ndarray) -> gt.EdgePropertyMap:
    """``values`` go by edge index. Categories keep their type, unless some are missing."""
    kind = pd.api.types.infer_dtype(values, skipna=False)
    return edge_property(g, values.astype(_NUMBERS.get(kind, values.dtype)))
