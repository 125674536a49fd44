"""Independent edges between groups of consecutive nodes, in time that grows with their number."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats


class Rectangles(NamedTuple):
    """Parts of the adjacency matrix, off its diagonal, that each have one density."""

    top: Labels
    height: Labels
    left: Labels
    width: Labels
    density: Floats


def edges_between(parts: Rectangles, rng: np.random.Generator) -> Labels:
    """The sources in row 0, and the targets in row 1."""
    part, place = _successes(parts.height * parts.width, parts.density, rng)
    row, column = np.divmod(place, parts.width[part])
    return np.array([parts.top[part] + row, parts.left[part] + column])


def edges_within(
    sizes: Labels, density: Floats, directed: bool, rng: np.random.Generator
) -> Labels:
    """As :func:`edges_between`, inside each group and without self-loops."""
    group, place = _successes(sizes * (sizes - 1) // (1 if directed else 2), density, rng)
    # With the nodes on a ring, places go by the distance of their ends. The first half of the
    # places then has each unordered pair once.
    size, first = sizes[group], (np.cumsum(sizes) - sizes)[group]
    distance, source = np.divmod(place, size)
    return np.array([first + source, first + (source + distance + 1) % size])


def _successes(trials: Labels, chance: Floats, rng: np.random.Generator) -> tuple[Labels, Labels]:
    """The series and the position of each success, found by drawing the gaps between them."""
    found = [(np.empty(0, np.int64), np.empty(0, np.int64))]
    done = np.zeros(len(trials), np.int64)
    pending = np.flatnonzero((chance > 0) & (trials > 0))
    while len(pending):
        draws = ((trials - done) * chance)[pending].astype(np.int64) + 1
        series, ends = pending.repeat(draws), np.cumsum(draws)
        reach = np.cumsum(np.minimum(rng.geometric(chance[series]), trials[series] + 1))
        reach += (done[pending] - np.append(0, reach[ends[:-1] - 1])).repeat(draws)
        inside = reach <= trials[series]
        found.append((series[inside], reach[inside] - 1))
        done[pending] = reach[ends - 1]
        pending = pending[done[pending] < trials[pending]]
    return np.concatenate([s for s, _ in found]), np.concatenate([p for _, p in found])
