"""Whether two groups are parted by a gap, or are slices of one continuum."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.engine.layers import members
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats
from gt_wsbm.parallel.scope import check_stop

_STEPS = 20
# A node has so many neighbours in the graph of profiles, which is made of so many nodes.
_NEIGHBOURS, _SAMPLE = 10, 2000
# A network is its own graph of neighbours if a node has few edges, and mostly within its group.
_MOST_DEGREE, _LEAST_INSIDE = 40, 0.5
# Each group's boundaries with so many of its closest neighbours are judged.
_CLOSEST = 3


class Valley(NamedTuple):
    first: int
    second: int
    density: float
    """Of the links across the boundary, relative to the densest place in either group."""


class Neighbours:
    """A graph in which linked nodes are alike, so that a gap is a place with few links."""

    def __init__(self, unions: Unions, parents: Labels) -> None:
        """``parents`` are groups fine enough to tell how alike two nodes are."""
        self._unions, problem, groups = unions, unions.problem, parents[unions.finest]
        amounts = sum(each.amounts for each in unions.flows)
        inside = np.sum(amounts * (groups[problem.sources] == groups[problem.targets]))
        self._groups, self._amounts = groups, amounts
        self._is_own = (
            problem.describes_edges
            and 2 * len(problem.sources) <= _MOST_DEGREE * problem.num_nodes
            and inside >= _LEAST_INSIDE * np.sum(amounts)
        )

    @cached_property
    def _graph(self) -> tuple[Labels, sparse.csr_array]:
        problem = self._unions.problem
        nodes, ends, amounts = (
            np.arange(problem.num_nodes),
            (problem.sources, problem.targets),
            self._amounts,
        )
        if not self._is_own:
            nodes = np.sort(self._unions.random.permutation(nodes)[:_SAMPLE])
            profiles = self._profiles(nodes)
            distances = cdist(profiles, profiles, "sqeuclidean")
            np.fill_diagonal(distances, np.inf)
            count = min(_NEIGHBOURS, len(nodes) - 1)
            nearest = np.argpartition(distances, count - 1, axis=1)[:, :count]
            ends, amounts = (
                (np.arange(len(nodes)).repeat(count), nearest.ravel()),
                np.ones(nearest.size),
            )
        links = sparse.csr_array((amounts, ends), (len(nodes),) * 2)
        return nodes, links + links.T

    def _profiles(self, nodes: Labels) -> Floats:
        """How each node's flow is shared among the groups, in a unit that evens out the noise."""
        problem, groups, parts = self._unions.problem, self._groups, []
        size, ways = (
            int(groups.max()) + 1,
            [(problem.sources, problem.targets), (problem.targets, problem.sources)],
        )

        def totals(amounts: Floats, kinds: Labels) -> Floats:
            shape = problem.num_nodes, (int(kinds.max()) + 1) * size
            each = [
                sparse.csr_array((amounts, (a, kinds * size + groups[b])), shape)[nodes]
                for a, b in ways
            ]
            return (sparse.hstack(each) if problem.directed else each[0] + each[1]).toarray()

        for flows in self._unions.flows:
            sums = totals(flows.amounts, flows.kinds)
            if problem.describes_edges:
                parts.append(np.sqrt(sums / np.maximum(sums.sum(axis=1, keepdims=True), 1e-300)))
            else:
                counts = totals(np.ones(len(flows.kinds)), flows.kinds)
                parts.append((sums - counts) / np.maximum(counts, 1) * np.sqrt(counts.mean(axis=0)))
        return np.hstack(parts)

    def valleys(self, parents: Labels) -> list[Valley]:
        """Between each group and its closest neighbours on its own side."""
        nodes, links = self._graph
        groups, size = parents[self._unions.finest[nodes]], int(parents.max()) + 1
        member = sparse.csr_array(
            (np.ones(len(nodes)), (np.arange(len(nodes)), groups)), (len(nodes), size)
        )
        closeness = (member.T @ links @ member).toarray()
        totals = np.maximum(closeness.sum(axis=1), 1e-300)
        closeness /= np.minimum.outer(totals, totals)
        if (labels := self._unions.problem.clabel) is not None:
            sides = np.zeros(size, np.int64)
            sides[parents[self._unions.finest]] = labels
            closeness[np.not_equal.outer(sides, sides)] = -1
        np.fill_diagonal(closeness, -1)
        closest = np.argsort(-closeness, axis=1, kind="stable")[:, :_CLOSEST]
        pairs = {
            (min(r, s), max(r, s))
            for r, row in enumerate(closest.tolist())
            for s in row
            if closeness[r, s] > 0 or (closeness[r, s] == 0 and s == row[0])
        }
        inside = list(members(groups)) + [nodes[:0]] * size
        return [
            Valley(r, s, _density(links, inside[r], inside[s]) if closeness[r, s] else 0.0)
            for r, s in sorted(pairs)
        ]


def _density(links: sparse.csr_array, first: Labels, second: Labels) -> float:
    """Line the nodes up from one group to the other, and count the links across each place."""
    check_stop()
    nodes = np.append(first, second)
    links = links[nodes][:, nodes]
    degrees, position = (
        np.maximum(links.sum(axis=1), 1e-300),
        np.repeat([-1.0, 1.0], [len(first), len(second)]),
    )
    for _ in range(_STEPS):
        position = (position + links @ position / degrees) / 2
    rank, entries = np.argsort(np.argsort(position, kind="stable")), links.tocoo()
    ends = np.sort([rank[entries.row], rank[entries.col]], axis=0)
    opened, closed = (np.bincount(each, entries.data, len(nodes)) for each in ends)
    across = np.maximum(np.cumsum(opened - closed)[:-1], 0)
    start = len(first) - 1 - len(first) // 4
    lowest = start + int(across[start : len(first) + len(second) // 4].argmin())
    peak = min(across[: lowest + 1].max(), across[lowest:].max())
    return float(across[lowest] / peak) if peak else 0.0
