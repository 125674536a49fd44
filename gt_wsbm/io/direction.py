"""Whether a list of edges is directed, and whether it gives each edge twice."""

from __future__ import annotations

import numpy as np

from gt_wsbm.io.network import Column, Indices, Network, distinct, is_numeric, is_vector, objects
from gt_wsbm.io.properties import factorize
from gt_wsbm.io.weights import candidates
from gt_wsbm.io.wording import counted

# The two halves of a computed symmetric matrix can differ in their last digits.
ROUNDING = 1e-9


def settle_direction(network: Network, requested: bool | None) -> None:
    """Set ``network.directed``: as requested, else as the input says, else as its edges suggest."""
    declared, note = network.directed, network.notes.append
    directed = declared if requested is None else bool(requested)
    if declared is not None and directed != declared:
        note(f"The input is {'' if declared else 'un'}directed, but is read otherwise, as asked.")
    network.directed = bool(directed)
    if directed:
        return
    pairs, step = network.pair_codes(directed=False), network.targets - network.sources
    forward, backward = np.flatnonzero(step > 0), np.flatnonzero(step < 0)
    both_ways = np.intersect1d(distinct(pairs[forward]), distinct(pairs[backward]), True)
    if len(both_ways) == 0:
        if directed is None and len(pairs):
            note("Taken as undirected, since no pair is listed both ways; --directed overrides.")
        return

    # Left to infer, any column that differs between the directions shows that they matter.
    compared = {*(network.weights or []), *(candidates(network) if directed is None else [])}
    values = [_comparable(network.edge_columns[name]) for name in sorted(compared)]

    def in_order(edges: Indices) -> Indices:
        return edges[np.lexsort([*(column[edges] for column in values), pairs[edges]])]

    def are_same(one: Indices, other: Indices) -> bool:
        close = (np.allclose(x[one], x[other], ROUNDING, 0, equal_nan=True) for x in values)
        return np.array_equal(pairs[one], pairs[other]) and all(close)

    if len(forward) == len(backward) and are_same(in_order(forward), in_order(backward)):
        # Appending the reversed list doubles the self-loops too; writing out a matrix does not.
        keep, loops = step >= 0, in_order(np.flatnonzero(step == 0))
        keep[loops[1::2]] = not are_same(loops[::2], loops[1::2])
        network.keep_edges(keep)
        note("Every edge is listed in both directions alike: undirected; --directed keeps both.")
        return
    example = network.edge_text(int(np.argmax(pairs == both_ways[0])))
    found = f"{counted(len(both_ways), 'pair')} listed both ways, such as {example}"
    network.directed = directed is None
    outcome = "directed; --undirected overrides" if directed is None else "kept as parallel edges"
    note(f"With {found}, the two directions do not mirror each other: {outcome}.")


def _comparable(column: Column) -> Column:
    column = objects(str(vector.tolist()) for vector in column) if is_vector(column) else column
    return (column if is_numeric(column) else factorize(column)[0]).astype(float)
