"""The edges of a replicate."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from gt_wsbm.engine.edge_models.draws import places_taken, shuffled
from gt_wsbm.engine.problem import Labels, Problem


class NewEdges(NamedTuple):
    templates: Labels
    """The old edge whose pair of groups, and stratum, each new one has."""
    ends: Labels
    """The sources in row 0, and the targets in row 1."""
    layers: Labels


def draw_edges(
    problem: Problem, groups: Labels, rng: Generator, canonical: bool, keep: bool
) -> NewEdges:
    """As many between each pair of groups as now or, if ``canonical``, as many on average."""
    templates = np.arange(len(problem.sources))
    if problem.multiplicity is not None:
        templates = templates.repeat(problem.multiplicity)
    layers = np.zeros_like(problem.sources) if problem.ec is None else problem.ec
    model = problem.model_of_edges
    if keep or not len(templates) or not model.describes_edges:
        return NewEdges(templates, problem.ends(templates), layers[templates])
    if problem.shares_ties:
        templates, ends = _on_shared_ties(problem, groups, rng, canonical)
    else:
        templates, ends = model.rewired(problem, groups, templates, rng, canonical)
    layers = layers[templates]
    if problem.layer_bins is not None and problem.allows_parallel:
        # Within a bin, any edge may be in any layer.
        layers = layers[shuffled(problem.stratum_of(layers), rng)]
    return NewEdges(templates, ends, layers)


def _on_shared_ties(
    problem: Problem, groups: Labels, rng: Generator, canonical: bool
) -> tuple[Labels, Labels]:
    """A new union of the layers, of which each layer then takes its share in each pair."""
    first = np.unique(problem.ties(), return_index=True)[1]
    union = dataclasses.replace(
        problem,
        sources=problem.sources[first],
        targets=problem.targets[first],
        multiplicity=None,
        ec=None,
        layer_bins=None,
    )
    ties, ends, _ = draw_edges(union, groups, rng, canonical=False, keep=False)
    _, pair_of_edge = problem.pairs(groups)
    pair_of_tie = pair_of_edge[first[ties]]
    sizes = np.bincount(pair_of_tie)
    templates, place = places_taken(problem, groups, sizes[pair_of_edge], rng, canonical)
    starts = (np.cumsum(sizes) - sizes)[pair_of_edge[templates]]
    return templates, ends[:, np.argsort(pair_of_tie, kind="stable")[starts + place]]
