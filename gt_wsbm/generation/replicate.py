"""Drawing a network and its weights from a fit."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm._checks import flag, refuse_keywords
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.parallel.tasks import spawn_seeds
from gt_wsbm.states import access
from gt_wsbm.states.inputs import MOST_EXPANDED_EDGES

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

    # Each new edge takes its pair of groups from an old one, its template.
    templates = np.arange(len(problem.sources))
    if problem.multiplicity is not None:
        templates = templates.repeat(problem.multiplicity)
    ends = np.array([problem.sources[templates], problem.targets[templates]])
    if canonical:
        copies = rng.poisson(1, len(templates))
        templates, ends = templates.repeat(copies), _redraw(problem, groups, ends, rng, copies)
    elif not keep_edges:
        ends = _redraw(problem, groups, ends, rng)
    kept = _kept(problem, ends, flag("multigraph", multigraph), flag("self_loops", self_loops))

    g = gt.Graph(problem.num_nodes, directed=problem.directed)
    g.add_edge_list(ends[:, kept].T)
    g.vp["group"] = g.new_vp("int64_t", vals=groups)
    _, pair_of_edge = problem.pairs(groups)
    for covariate in problem.covariates:
        values = covariate.sample(pair_of_edge, pair_of_edge[templates[kept]], rng)
        g.ep[covariate.name] = _edge_map(g, values)
    return g


def _redraw(
    problem: Problem,
    groups: Labels,
    ends: Labels,
    rng: np.random.Generator,
    copies: Labels | None = None,
) -> Labels:
    """New ends in the same groups. Degrees are kept exactly, or with ``copies`` on average."""
    wanted = groups[ends if copies is None else ends.repeat(copies, axis=1)]
    if not problem.deg_corr:
        return _choose(np.arange(len(groups)), groups, wanted, rng)
    # Undirected, an end may change places with any other; directed, only with its like.
    rows = 2 if problem.directed else 1
    drawn = [
        _shuffled(pool, groups, rng) if copies is None else _choose(pool, groups, side, rng)
        for pool, side in zip(
            np.split(ends.ravel(), rows), np.split(wanted.ravel(), rows), strict=True
        )
    ]
    return np.concatenate(drawn).reshape(wanted.shape)


def _choose(pool: Labels, groups: Labels, wanted: Labels, rng: np.random.Generator) -> Labels:
    """For each group in ``wanted``, one of its nodes in ``pool`` at random."""
    sizes = np.bincount(groups[pool])
    ordered = pool[np.argsort(groups[pool], kind="stable")]
    return ordered[(np.cumsum(sizes) - sizes)[wanted] + rng.integers(sizes[wanted])]


def _shuffled(pool: Labels, groups: Labels, rng: np.random.Generator) -> Labels:
    """``pool`` with the nodes of each group changing places at random."""
    mixed, result = rng.permutation(pool), np.empty_like(pool)
    result[np.argsort(groups[pool], kind="stable")] = mixed[
        np.argsort(groups[mixed], kind="stable")
    ]
    return result


def _kept(problem: Problem, ends: Labels, multigraph: bool, self_loops: bool) -> Labels:
    kept = np.arange(ends.shape[1])
    if not multigraph:
        first, second = ends if problem.directed else np.sort(ends, axis=0)
        kept = np.sort(np.unique(first * problem.num_nodes + second, return_index=True)[1])
    return kept if self_loops else kept[ends[0, kept] != ends[1, kept]]


def _edge_map(g: gt.Graph, values: np.ndarray) -> gt.EdgePropertyMap:
    """``values`` go by edge index. Categories keep their type, unless some are missing."""
    kind = pd.api.types.infer_dtype(values, skipna=False) if values.dtype == object else "floating"
    if kind in ("floating", "integer"):
        numbers = g.new_ep("double" if kind == "floating" else "int64_t")
        numbers.a = values.astype(numbers.a.dtype)
        return numbers
    ordered = values[g.get_edges([g.edge_index]).reshape(-1, 3)[:, 2]]
    return g.new_ep("string" if kind == "string" else "object", vals=ordered.tolist())
