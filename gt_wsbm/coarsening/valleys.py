"""Whether two groups are parted by a gap, or are slices of one continuum."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.engine.layers import members
from gt_wsbm.engine.partitions import of_groups
from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats
from gt_wsbm.parallel.scope import check_stop

# The search puts boundaries in the thinnest places, so a gap must be deeper than chance makes them:
# under the first density, or under the second even if chance is allowed for three times over.
_DEEP, _SURE = 0.2, 0.45
_STEPS = 20
# A node has so many neighbours in the graph of profiles, which is made of so many nodes.
_NEIGHBOURS, _SAMPLE = 10, 2000
# A profile is a node's flow to at most so many groups.
_PROFILE = 60
# Each group's boundaries with so many of its closest neighbours are judged.
_CLOSEST = 3


class Valley(NamedTuple):
    first: int
    second: int
    density: float
    """Of the links across the boundary, relative to the densest place in either group. It is
    rounded up for what chance can do in a thin chain of nodes."""
    crossing: float
    """The same, as it is."""

    @property
    def is_gap(self) -> bool:
        return self.density < _DEEP or 3 * self.density - 2 * self.crossing < _SURE


class Neighbours:
    """A graph in which linked nodes are alike, so that a gap is a place with few links."""

    def __init__(self, unions: Unions, nodes: Labels, links: sparse.csr_array) -> None:
        self._nodes, self._links, self._sides = unions.finest[nodes], links + links.T, unions.sides

    @classmethod
    def by_links(cls, unions: Unions) -> Neighbours:
        """The network itself, for edges that say which nodes are close."""
        problem = unions.problem
        ends, shape = (problem.sources, problem.targets), (problem.num_nodes,) * 2
        amounts = sum(each.amounts for each in unions.flows)
        return cls(unions, np.arange(problem.num_nodes), sparse.csr_array((amounts, ends), shape))

    @classmethod
    def by_shared_links(cls, unions: Unions) -> Neighbours:
        """Nodes are close if they share neighbours, as on one side of a bipartite graph."""
        links = cls.by_links(unions)._links
        shared = sparse.triu(links @ links, 1, "csr")
        return cls(unions, np.arange(unions.problem.num_nodes), sparse.csr_array(shared))

    @classmethod
    def by_profiles(
        cls, unions: Unions, ladder: dict[int, Labels], count: int = _NEIGHBOURS
    ) -> Neighbours:
        """Each of a sample of nodes is linked to those whose flows are most like its own."""
        order = unions.random.permutation(unions.problem.num_nodes)
        # One node of each finest group comes first, so that no group is left out.
        nodes = np.union1d(
            order[np.unique(unions.finest[order], return_index=True)[1]], order[:_SAMPLE]
        )
        parents = ladder[max(each for each in ladder if each <= max(_PROFILE, min(ladder)))]
        profiles = _profiles(unions, parents[unions.finest], nodes)
        distances = cdist(profiles, profiles, "sqeuclidean")
        np.fill_diagonal(distances, np.inf)
        count = min(count, len(nodes) - 1)
        nearest = np.argpartition(distances, count - 1, axis=1)[:, :count].ravel()
        ends = np.arange(len(nodes)).repeat(count), nearest
        return cls(unions, nodes, sparse.csr_array((np.ones(len(nearest)), ends), distances.shape))

    def valleys(self, parents: Labels, apart: Labels | None = None) -> list[Valley]:
        """Between each group and its closest neighbours on its own side, or in other ``apart``."""
        groups, size = parents[self._nodes], int(parents.max()) + 1
        member = sparse.csr_array(
            (np.ones(len(groups)), (np.arange(len(groups)), groups)), (len(groups), size)
        )
        closeness = (member.T @ self._links @ member).toarray()
        totals, sides = np.maximum(closeness.sum(axis=1), 1e-300), of_groups(self._sides, parents)
        closeness /= np.minimum.outer(totals, totals)
        apart = np.arange(size) if apart is None else apart
        closeness[np.not_equal.outer(sides, sides) | np.equal.outer(apart, apart)] = -1
        closest = np.argsort(-closeness, axis=1, kind="stable")[:, :_CLOSEST]
        # A region that touches no other is paired once, through its first group.
        touches = np.bincount(apart, closeness.max(axis=1) > 0) > 0
        lonely = set(np.unique(apart, return_index=True)[1][~touches].tolist())
        pairs = {
            (min(r, s), max(r, s))
            for r, row in enumerate(closest.tolist())
            for s in row
            if closeness[r, s] > 0 or (r in lonely and s == row[0] and closeness[r, s] == 0)
        }
        inside = list(members(groups))
        return [
            Valley(
                r, s, *(_density(self._links, inside[r], inside[s]) if closeness[r, s] else (0, 0))
            )
            for r, s in sorted(pairs)
        ]


def regions(joins: list[Valley], size: int) -> Labels:
    """For each of ``size`` groups, its region once these boundaries are removed."""
    ends = [each.first for each in joins], [each.second for each in joins]
    links = sparse.coo_array((np.ones(len(joins)), ends), (size, size))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def _profiles(unions: Unions, groups: Labels, nodes: Labels) -> Floats:
    """How each node's flow is shared among the groups, in a unit that evens out the noise."""
    problem, size, parts = unions.problem, int(groups.max()) + 1, []
    ways = (problem.sources, problem.targets), (problem.targets, problem.sources)

    def totals(amounts: Floats, kinds: Labels) -> Floats:
        shape = problem.num_nodes, (int(kinds.max(initial=0)) + 1) * size
        out, into = (
            sparse.csr_array((amounts, (a, kinds * size + groups[b])), shape) for a, b in ways
        )
        return (sparse.hstack([out, into], "csr") if problem.directed else out + into)[
            nodes
        ].toarray()

    for flows in unions.flows:
        if problem.describes_edges:
            sums = totals(flows.amounts, flows.kinds)
            parts.append(np.sqrt(sums / np.maximum(sums.sum(axis=1, keepdims=True), 1e-300)))
        else:
            sums, counts = (
                totals(each, flows.kinds) for each in (flows.levels, np.ones(len(flows.kinds)))
            )
            means = sums / np.maximum(counts, 1)
            means = np.where(
                counts > 0, means, means.sum(axis=0) / np.maximum((counts > 0).sum(axis=0), 1)
            )
            widths = counts.mean(axis=0)
            parts.append((means - np.average(means, 1, widths + 1e-9)[:, None]) * np.sqrt(widths))
    return np.hstack(parts)


def _density(links: sparse.csr_array, first: Labels, second: Labels) -> tuple[float, float]:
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
    chance = min(degrees[: len(first)].mean(), degrees[len(first) :].mean())
    if across[lowest] < 1e-9:
        return 0.0, 0.0
    return min(float((across[lowest] + chance) / peak), 1.0), float(across[lowest] / peak)
