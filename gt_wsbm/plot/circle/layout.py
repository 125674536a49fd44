"""Where the nodes and groups stand: on a circle, or in two columns if the network is bipartite."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gt_wsbm.analysis.ordering import Ordering, run_bounds
from gt_wsbm.analysis.view import AnalysisView, Floats
from gt_wsbm.engine.problem import Labels

Points = NDArray[np.complex128]

_WIDEST_GAP = 0.003
_ALL_GAPS = 0.11
_COLUMN_TOP, _COLUMN_HEIGHT = -262.0, 500.0
_COLUMN_GROUPS = 0.42


@dataclass(frozen=True)
class Ring:
    """Angles are in radians, and run clockwise from the top of a page whose y axis points down.

    Two columns are the halves of the circle, straightened, so a place in them is an angle too.
    """

    angles: Floats
    """Of each node."""
    steps: Floats
    """The angle that each node has to itself."""
    two_sided: bool = False

    def point(self, angle: Any, radius: Any) -> Any:
        if not self.two_sided:
            return radius * np.exp(1j * angle)
        left = angle > np.pi / 2
        down = np.where(left, 1.5 - angle / np.pi, 0.5 + angle / np.pi)
        return np.where(left, -radius, radius) + 1j * (_COLUMN_TOP + _COLUMN_HEIGHT * down)

    def outwards(self, angle: Any) -> Any:
        return np.pi * (angle > np.pi / 2) if self.two_sided else angle

    def length(self, radius: float) -> float:
        """Of one radian."""
        return _COLUMN_HEIGHT / np.pi if self.two_sided else radius

    def stretches(self, groups: Labels) -> tuple[Labels, Floats, Floats]:
        """Each run of nodes of one group, clockwise: the group, and where it starts and stops."""
        nodes = np.argsort(self.angles)
        angles, reach = self.angles[nodes], self.steps[nodes] / 2
        bounds = run_bounds(2 * groups[nodes] + (self.two_sided & (angles > np.pi / 2)))
        first, last = bounds[:-1], bounds[1:] - 1
        return groups[nodes[first]], (angles - reach)[first], (angles + reach)[last]

    def middles(self, groups: Labels) -> Floats:
        return np.bincount(groups, self.angles) / np.bincount(groups)

    def radii(self, depth: int) -> Floats:
        """Of each level's groups, the nodes being at 1."""
        if self.two_sided:
            return _COLUMN_GROUPS * (np.arange(depth) == 0)
        return min(0.5 + 0.08 * depth, 0.8) * (1 - np.arange(depth) / depth)

    def tree(self, memberships: list[Labels], radius: float) -> Points:
        """Positions in the order of graph-tool's hierarchy tree: nodes, each level, the root."""
        rings = [self.point(self.angles, radius)]
        for share, groups in zip(self.radii(len(memberships)), memberships, strict=True):
            if groups.any():
                rings.append(self.point(self.middles(groups), share * radius))
        return np.concatenate([*rings, [0]])


def ring_layout(view: AnalysisView, ordering: Ordering, two_sided: bool = False) -> Ring:
    """Spread the nodes evenly, with a gap between groups that widens with each level it parts."""
    angles, steps = np.zeros((2, len(ordering.nodes)))
    tracks = [(ordering.nodes, -np.pi / 2, 2 * np.pi)]
    if two_sided and view.sides is not None:
        second = view.sides.of_node[ordering.nodes] == 1
        tracks = [
            (ordering.nodes[~second], 1.5 * np.pi, -np.pi),
            (ordering.nodes[second], -np.pi / 2, np.pi),
        ]
    for nodes, start, sweep in tracks:
        bounds = [run_bounds(groups[nodes]) for groups in view.memberships]
        gaps = np.zeros(len(nodes))
        for each in bounds:
            gaps[each[:-1]] += len(each) > 2
        gaps *= min(_WIDEST_GAP * len(tracks) ** 2, _ALL_GAPS / max(gaps.sum(), 1))
        step = (1 - gaps.sum()) / len(nodes)
        turns = (np.arange(len(nodes)) + 0.5) * step + np.cumsum(gaps) - gaps[0] / 2
        angles[nodes] = start + sweep * turns[_centre_first(bounds[0])]
        steps[nodes] = abs(sweep) * step
    return Ring(angles, steps, len(tracks) == 2)


def _centre_first(bounds: Labels) -> Labels:
    """Places that fill each group from its middle outwards, so that its hubs stand there."""
    sizes = np.diff(bounds)
    start = np.repeat(bounds[:-1], sizes)
    rank = np.arange(bounds[-1]) - start
    return start + (np.repeat(sizes, sizes) - 1) // 2 + np.where(rank % 2, rank + 1, -rank) // 2


def ring_through(tree: Points, groups: Labels) -> Ring | None:
    """The ring of a layout made elsewhere, or None if its nodes lie on no circle."""
    offsets = tree[: len(groups)] - tree[-1]
    if len(groups) < 2 or np.ptp(np.abs(offsets)) >= 1e-6 * np.abs(offsets).max():
        return None
    angles = np.angle(offsets)
    nodes = np.argsort(angles)
    # The angles start where a group does.
    angles[nodes[: run_bounds(groups[nodes])[1]]] += 2 * np.pi
    return Ring(angles, np.full(len(groups), np.diff(np.sort(angles)).min()))
