"""Random draws that the edge models share."""

from __future__ import annotations

import dataclasses

import numpy as np
import pandas as pd
from numpy.random import Generator

from gt_wsbm.engine.topology import Labels, Topology
from gt_wsbm.models.pairs import Pairs


def places_taken(
    network: Topology, groups: Labels, places: Labels, rng: Generator, canonical: bool
) -> tuple[Labels, Labels]:
    """Templates, and for each one of its pair's ``places``, which no two in a layer share."""
    pairs = dataclasses.replace(network, layer_bins=None).pair_of_edge(groups)
    counts, room = np.bincount(pairs), places[np.unique(pairs, return_index=True)[1]]
    templates = np.argsort(pairs, kind="stable")
    if canonical:
        counts = rng.binomial(room, counts / room)
        templates = choose(pairs, np.arange(len(counts)).repeat(counts), rng)
    pairs = pairs[templates]
    taken = np.empty(len(pairs), np.int64)

    # A crowded pair lists its places. Elsewhere, clashes are rare and are drawn again.
    crowded = 4 * counts > room
    listed = Pairs(np.flatnonzero(crowded).repeat(room[crowded]), len(room))
    chosen = np.flatnonzero(listed.choose((counts * crowded).astype(float), rng))
    taken[crowded[pairs]] = chosen - np.searchsorted(listed.index, listed.index[chosen])
    pending = sparse = np.flatnonzero(~crowded[pairs])
    while len(pending):
        taken[pending] = rng.integers(room[pairs[pending]])
        clashes = pd.DataFrame({"pair": pairs[sparse], "place": taken[sparse]}).duplicated()
        pending = sparse[clashes.to_numpy()]
    # Templates bring offsets, which must not follow the order of the places.
    return templates, taken[shuffled(pairs, rng)]


def choose(kinds: Labels, wanted: Labels, rng: Generator) -> Labels:
    """For each of ``wanted``, a random position of that kind."""
    sizes = np.bincount(kinds)
    places = (np.cumsum(sizes) - sizes)[wanted] + rng.integers(sizes[wanted])
    return np.argsort(kinds, kind="stable")[places]


def shuffled(kinds: Labels, rng: Generator) -> Labels:
    """A random permutation of the positions, in which each keeps its kind."""
    result = np.empty_like(kinds)
    result[np.argsort(kinds, kind="stable")] = Pairs.of(kinds).shuffled_order(rng)
    return result
