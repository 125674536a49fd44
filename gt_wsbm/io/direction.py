"""Whether a list of edges is directed, and whether it gives each edge twice."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gt_wsbm.io.network import Column, Indices, Network, distinct, is_numeric, is_vector
from gt_wsbm.io.properties import factorize
from gt_wsbm.io.weights import candidates
from gt_wsbm.io.wording import counted

# The two halves of a computed symmetric matrix can differ in their last digits.
ROUNDING = 1e-9


def settle_direction(network: Network, requested: bool | None) -> None:
    """Set ``network.directed``: as requested, else as the input says, else as its edges suggest."""
    declared = network.directed
    directed = declared if requested is None else bool(requested)
    if declared is not None and directed != declared:
        kind = "directed" if declared else "undirected"
        network.notes.append(f"The input is {kind}, but is read otherwise, as asked.")
    if directed:
        network.directed = True
        return

    pairs = network.pair_codes(directed=False)
    forward = np.flatnonzero(network.sources < network.targets)
    backward = np.flatnonzero(network.sources > network.targets)
    both_ways = np.intersect1d(distinct(pairs[forward]), distinct(pairs[backward]), True)
    network.directed = False
    if len(both_ways) == 0:
        if directed is None and len(pairs):
            network.notes.append(
                "Taken as undirected, since no pair is listed both ways; --directed overrides."
            )
        return

    # Left to infer, any column that differs between the directions shows that they matter.
    compared = {*(network.weights or []), *(candidates(network) if directed is None else [])}
    values = [_comparable(network.edge_columns[name]) for name in sorted(compared)]
    if _are_same(forward, backward, pairs, values):
        _keep_one_direction(network, pairs, values)
        return

    example = network.edge_text(int(np.flatnonzero(pairs == both_ways[0])[0]))
    found = f"{counted(len(both_ways), 'pair')} listed both ways, such as {example}"
    if directed is None:
        network.directed = True
        network.notes.append(
            f"Taken as directed: there {'is' if len(both_ways) == 1 else 'are'} {found}, and the "
            "two directions do not mirror each other; --undirected overrides."
        )
    else:
        network.notes.append(
            f"The two directions do not mirror each other, so both are kept as parallel edges "
            f"for the {found}; --directed tells them apart."
        )


def _comparable(column: Column) -> NDArray[np.float64]:
    if is_vector(column):
        column = np.array([str(vector.tolist()) for vector in column], dtype=object)
    return (column if is_numeric(column) else factorize(column)[0]).astype(float)


def _in_order(edges: Indices, pairs: Indices, values: list[NDArray[np.float64]]) -> Indices:
    return edges[np.lexsort([*(column[edges] for column in values), pairs[edges]])]


def _are_same(
    one: Indices, other: Indices, pairs: Indices, values: list[NDArray[np.float64]]
) -> bool:
    """Whether two sets of edges join the same pairs with the same values."""
    if len(one) != len(other):
        return False
    one, other = _in_order(one, pairs, values), _in_order(other, pairs, values)
    return np.array_equal(pairs[one], pairs[other]) and all(
        np.allclose(column[one], column[other], rtol=ROUNDING, atol=0, equal_nan=True)
        for column in values
    )


def _keep_one_direction(
    network: Network, pairs: Indices, values: list[NDArray[np.float64]]
) -> None:
    keep = network.sources <= network.targets
    # Appending the reversed list doubles the self-loops too; writing out a matrix does not.
    loops = _in_order(np.flatnonzero(network.sources == network.targets), pairs, values)
    if _are_same(loops[::2], loops[1::2], pairs, values):
        keep[loops[1::2]] = False
    network.keep_edges(keep)
    network.notes.append(
        "Every edge is listed in both directions alike, so each counts once, undirected; "
        "--directed keeps both."
    )
