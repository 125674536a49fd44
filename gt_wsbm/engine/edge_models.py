"""Which descriptions of its edges a network allows."""

from __future__ import annotations

import dataclasses

import numpy as np

from gt_wsbm.engine.problem import Problem


def with_edge_model(problem: Problem, edge_model: str, deg_corr: bool | None) -> Problem:
    """The problem under the model that was asked for; for ``"auto"``, under a provisional one."""
    if edge_model == "multigraph":
        return problem
    if edge_model == "auto":
        # Degree correction that was asked for leaves only the multigraph.
        if deg_corr or problem.weights_only:
            return dataclasses.replace(problem, edge_model="multigraph")
        if problem.covariates and is_complete(problem):
            return dataclasses.replace(problem, edge_model="complete", deg_corr=False)
        undecided = (
            problem.undecided | {"edge_model"} | ({"deg_corr"} if deg_corr is None else set())
        )
        return dataclasses.replace(problem, edge_model="multigraph", undecided=undecided)
    if deg_corr:
        raise ValueError(
            f"edge_model={edge_model!r} has no degree correction; leave out deg_corr, or use "
            "edge_model='multigraph'"
        )
    if repeats := parallel_edges(problem):
        raise ValueError(
            f"edge_model={edge_model!r} allows no parallel edges, but {repeats:,} edges repeat a "
            "pair; merge them, or use edge_model='multigraph'"
        )
    if edge_model == "complete" and not is_complete(problem):
        raise ValueError("edge_model='complete' needs an edge for every pair; use 'simple'")
    return dataclasses.replace(problem, edge_model=edge_model, deg_corr=False)


def edge_variants(problem: Problem) -> list[Problem]:
    """The problem under each edge model that ``"auto"`` may choose."""
    if "edge_model" not in problem.undecided:
        return [problem]
    models = [("multigraph", True)] if "deg_corr" in problem.undecided else []
    models += [("multigraph", False)] + ([] if parallel_edges(problem) else [("simple", False)])
    return [dataclasses.replace(problem, edge_model=m, deg_corr=dc) for m, dc in models]


def parallel_edges(problem: Problem) -> int:
    """How many edges repeat an earlier one of their layer."""
    places = dataclasses.replace(problem, layer_bins=None).pair_of_edge(
        np.arange(problem.num_nodes)
    )
    return problem.num_edges - int(places.max(initial=-1)) - 1


def is_complete(problem: Problem) -> bool:
    """Whether every layer has each pair once: all pairs, or all that join the two sides."""
    nodes, ways, sides = problem.num_nodes, 1 + problem.directed, problem.pclabel
    sources, targets, layers = problem.sources, problem.targets, len(problem.layer_names) or 1
    places = ways * nodes * (nodes - 1) // 2 + nodes * bool(np.any(sources == targets))
    if sides is not None and sides.max() == 1 and np.all(sides[sources] != sides[targets]):
        both_ways = problem.directed and len(np.unique(sides[sources])) > 1
        places = int(np.bincount(sides).prod()) * (1 + both_ways)
    return 0 < problem.num_edges == layers * places and not parallel_edges(problem)
