"""Where the nodes and groups stand on the circle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gt_wsbm.analysis.ordering import Ordering

_WIDEST_GAP = 0.003
_ALL_GAPS = 0.11


@dataclass(frozen=True)
class Ring:
    """Angles are in radians, and run clockwise from the top of a page whose y axis points down."""

    angles: NDArray[np.float64]
    """Of each node."""
    step: float
    """Between neighbours in a group."""
    spans: list[NDArray[np.float64]]
    """For each level and group, the angle of its first and last node."""

    @property
    def radii(self) -> NDArray[np.float64]:
        """Of each level's groups, the nodes being at 1."""
        depth = len(self.spans)
        return min(0.5 + 0.08 * depth, 0.8) * (1 - np.arange(depth) / depth)

    def tree(self) -> NDArray[np.complex128]:
        """Positions in the order of graph-tool's hierarchy tree: nodes, each level, the root."""
        rings = [np.exp(1j * self.angles)]
        for radius, spans in zip(self.radii, self.spans, strict=True):
            if len(spans) > 1:
                rings.append(radius * np.exp(1j * spans.mean(axis=1)))
        return np.concatenate([*rings, [0]])


def ring_layout(ordering: Ordering) -> Ring:
    """Spread the nodes evenly, with a gap between groups that widens with each level it parts."""
    count = len(ordering.nodes)
    gaps = np.zeros(count)
    for bounds in ordering.bounds:
        if len(bounds) > 2:
            gaps[bounds[:-1]] += 1
    gaps *= min(_WIDEST_GAP, _ALL_GAPS / max(gaps.sum(), 1))
    step = (1 - gaps.sum()) / count
    turns = (np.arange(count) + 0.5) * step + np.cumsum(gaps) - gaps[0] / 2
    angles = 2 * np.pi * turns - np.pi / 2
    spans = [
        np.column_stack([angles[bounds[:-1]], angles[bounds[1:] - 1]])[np.argsort(groups)]
        for groups, bounds in zip(ordering.groups, ordering.bounds, strict=True)
    ]
    return Ring(
        angles[_centre_first(ordering.bounds[0])][ordering.position], 2 * np.pi * step, spans
    )


def _centre_first(bounds: NDArray[np.int64]) -> NDArray[np.int64]:
    """Places that fill each group from its middle outwards, so that its hubs stand there."""
    sizes = np.diff(bounds)
    start = np.repeat(bounds[:-1], sizes)
    rank = np.arange(bounds[-1]) - start
    return start + (np.repeat(sizes, sizes) - 1) // 2 + np.where(rank % 2, rank + 1, -rank) // 2


def ring_through(tree: NDArray[np.complex128], groups: NDArray[np.int64]) -> Ring | None:
    """The ring of a layout made elsewhere, or None if its nodes lie on no circle."""
    offsets = tree[: len(groups)] - tree[-1]
    if len(groups) < 2 or np.ptp(np.abs(offsets)) >= 1e-6 * np.abs(offsets).max():
        return None
    angles = np.angle(offsets)
    middles = np.angle(np.bincount(groups, offsets.real) + 1j * np.bincount(groups, offsets.imag))
    aside = np.angle(offsets * np.exp(-1j * middles[groups]))
    spans = np.zeros((len(middles), 2))
    np.minimum.at(spans[:, 0], groups, aside)
    np.maximum.at(spans[:, 1], groups, aside)
    return Ring(angles, float(np.diff(np.sort(angles)).min()), [spans + middles[:, None]])
