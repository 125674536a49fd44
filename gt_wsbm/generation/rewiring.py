"""The edges of a replicate, under each edge model and layer model."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from gt_wsbm.engine.layers import ties_of
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.models.pairs import Pairs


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
    ends = np.array([problem.sources[templates], problem.targets[templates]])
    if keep or not len(templates):
        return NewEdges(templates, ends, layers[templates])
    if problem.ec is not None and problem.layer_model == "shared-edges":
        templates, ends = _on_shared_ties(problem, groups, rng, canonical)
    elif problem.edge_model == "simple":
        templates, ends = _simple(problem, groups, rng, canonical)
    else:
        templates, ends = _multigraph(problem, groups, templates, ends, rng, canonical)
        if problem.layer_bins is not None:
            # Within a bin, any edge may be in any layer.
            order = _shuffled(problem.stratum_of(layers[templates]), rng)
            return NewEdges(templates, ends, layers[templates[order]])
    return NewEdges(templates, ends, layers[templates])


def _multigraph(
    problem: Problem,
    groups: Labels,
    templates: Labels,
    ends: Labels,
    rng: Generator,
    canonical: bool,
) -> tuple[Labels, Labels]:
    """New ends in the same groups. Degrees are kept exactly or, if ``canonical``, on average."""
    copies = rng.poisson(1, len(templates)) if canonical else np.ones_like(templates)
    kinds = groups[ends]
    if not problem.deg_corr:
        return templates.repeat(copies), _choose(groups, kinds.repeat(copies, axis=1), rng)
    if problem.strata is not None and problem.layer_model != "shared-degrees":
        kinds = kinds * len(problem.layer_names) + problem.strata[templates]
    # Undirected, an end may change places with any other; directed, only with its like.
    rows = 2 if problem.directed else 1
    wanted = kinds.repeat(copies, axis=1).reshape(rows, -1)
    drawn = [
        pool[_choose(kind, side, rng) if canonical else _shuffled(kind, rng)]
        for pool, kind, side in zip(
            ends.reshape(rows, -1), kinds.reshape(rows, -1), wanted, strict=True
        )
    ]
    return templates.repeat(copies), np.concatenate(drawn).reshape(2, -1)


def _simple(
    problem: Problem, groups: Labels, rng: Generator, canonical: bool
) -> tuple[Labels, Labels]:
    """Distinct pairs of nodes in each layer, with self-loops only if the network has any."""
    pairs, pair_of_edge = problem.pairs(groups)
    sizes, loops = np.bincount(groups), int(np.any(problem.sources == problem.targets))
    left, right = pairs.T
    inside = sizes[left] * (sizes[left] - 1) // (1 if problem.directed else 2) + loops * sizes[left]
    places = np.where(left == right, inside, sizes[left] * sizes[right])
    templates, place = _places_taken(problem, groups, places[pair_of_edge], rng, canonical)

    left, right = pairs[pair_of_edge[templates]].T
    column, row = np.divmod(place, sizes[left])
    # Inside a group the nodes are on a ring, and places go by the distance of their ends.
    column = np.where(left == right, (row + column + 1 - loops) % sizes[left], column)
    nodes, starts = np.argsort(groups, kind="stable"), np.cumsum(sizes) - sizes
    return templates, nodes[np.array([starts[left] + row, starts[right] + column])]


def _on_shared_ties(
    problem: Problem, groups: Labels, rng: Generator, canonical: bool
) -> tuple[Labels, Labels]:
    """A new union of the layers, of which each layer then takes its share in each pair."""
    first = np.unique(ties_of(problem), return_index=True)[1]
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
    templates, place = _places_taken(problem, groups, sizes[pair_of_edge], rng, canonical)
    starts = (np.cumsum(sizes) - sizes)[pair_of_edge[templates]]
    return templates, ends[:, np.argsort(pair_of_tie, kind="stable")[starts + place]]


def _places_taken(
    problem: Problem, groups: Labels, places: Labels, rng: Generator, canonical: bool
) -> tuple[Labels, Labels]:
    """Templates, and for each one of its pair's ``places``, which no two in a layer share."""
    cells = dataclasses.replace(problem, layer_bins=None).pair_of_edge(groups)
    counts, room = np.bincount(cells), places[np.unique(cells, return_index=True)[1]]
    templates = np.argsort(cells, kind="stable")
    if canonical:
        counts = rng.binomial(room, counts / room)
        templates = _choose(cells, np.arange(len(counts)).repeat(counts), rng)
    cells = cells[templates]
    taken = np.empty(len(cells), np.int64)

    # A crowded cell lists its places. Elsewhere, clashes are rare and are drawn again.
    crowded = 4 * counts > room
    listed = Pairs(np.flatnonzero(crowded).repeat(room[crowded]), len(room))
    chosen = np.flatnonzero(listed.choose((counts * crowded).astype(float), rng))
    taken[crowded[cells]] = chosen - np.searchsorted(listed.index, listed.index[chosen])
    pending = sparse = np.flatnonzero(~crowded[cells])
    while len(pending):
        taken[pending] = rng.integers(room[cells[pending]])
        clashes = pd.DataFrame({"cell": cells[sparse], "place": taken[sparse]}).duplicated()
        pending = sparse[clashes.to_numpy()]
    # Templates bring offsets, which must not follow the order of the places.
    return templates, taken[_shuffled(cells, rng)]


def _choose(kinds: Labels, wanted: Labels, rng: Generator) -> Labels:
    """For each of ``wanted``, a random position of that kind."""
    sizes = np.bincount(kinds)
    places = (np.cumsum(sizes) - sizes)[wanted] + rng.integers(sizes[wanted])
    return np.argsort(kinds, kind="stable")[places]


def _shuffled(kinds: Labels, rng: Generator) -> Labels:
    """A random permutation of the positions, in which each keeps its kind."""
    mixed, result = rng.permutation(len(kinds)), np.empty_like(kinds)
    result[np.argsort(kinds, kind="stable")] = mixed[np.argsort(kinds[mixed], kind="stable")]
    return result
