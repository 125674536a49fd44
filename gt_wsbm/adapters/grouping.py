"""The path that the adapters share: from an affinity to a network, and on to its main groups."""

from __future__ import annotations

import random
from typing import Any

import numpy as np
from scipy import sparse

from gt_wsbm._checks import whole_number
from gt_wsbm.coarsening.quick import QuickGroups, quick_groups
from gt_wsbm.io.matrix import from_matrix
from gt_wsbm.io.network import Network
from gt_wsbm.io.options import Options
from gt_wsbm.models.cautions import warn
from gt_wsbm.parallel.tasks import reported_seed

# A dense matrix with at most this share of zeros beside its diagonal is a complete graph.
_FEW_ZEROS = 0.1
_SEEDS = 2**31 - 1


def from_affinity(matrix: Any, name: str) -> Network:
    """A square matrix without its diagonal. Errors call it ``name``."""
    matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise ValueError(f"{name} must be square and not empty, but has the shape {matrix.shape}")
    network = from_matrix(matrix, Options(zeros="keep" if _is_complete(matrix) else "drop"))
    network.keep_edges(network.sources != network.targets)
    if np.isinf(network.edge_columns["weight"]).any():
        raise ValueError(f"{name} holds infinite values; replace them, with NaN for no edge")
    return network


def _is_complete(matrix: Any) -> bool:
    if sparse.issparse(matrix):
        return False
    pairs = matrix.size - len(matrix)
    zeros = pairs - (np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal()))
    return bool(zeros <= _FEW_ZEROS * pairs)


def varying_weights(network: Network) -> np.ndarray | None:
    """None if all are equal, and so say nothing."""
    weights = network.edge_columns["weight"]
    return weights if np.any(weights != weights[:1]) else None


def seed_from(name: str, source: Any) -> int:
    """From any source of randomness that the three libraries take."""
    if isinstance(source, np.random.Generator):
        return int(source.integers(_SEEDS))
    if isinstance(source, np.random.RandomState):
        return int(source.randint(_SEEDS))
    if isinstance(source, random.Random):
        return source.randrange(_SEEDS)
    return reported_seed(None) if source is None else whole_number(name, source)


def checked_count(name: str, count: Any, network: Network) -> int | None:
    """The number of groups that the argument ``name`` asks for."""
    if count is None:
        return None
    count, linked = whole_number(name, count, least=1), int(_has_edges(network).sum())
    if count > max(linked, 1):
        raise ValueError(
            f"{name} is {count:,}, but only {linked:,} nodes have edges; ask for fewer"
        )
    return count


def _has_edges(network: Network) -> np.ndarray:
    ends = np.append(network.sources, network.targets)
    return np.bincount(ends, minlength=len(network.names)) > 0


def find_groups(network: Network, count: int | None, seed: int) -> QuickGroups:
    """The main groups, numbered from the largest.

    Nothing places a node without edges. Such nodes make a group of their own, or join the largest
    one if the number is fixed.
    """
    linked = _has_edges(network)
    labels = np.zeros(len(linked), np.int64)
    if not linked.any():
        return QuickGroups(labels, [], False)
    number = np.cumsum(linked) - 1
    found = quick_groups(
        int(linked.sum()),
        number[network.sources],
        number[network.targets],
        varying_weights(network),
        directed=bool(network.directed),
        seed=seed,
        groups=count,
    )
    labels[linked] = found.labels
    if count is None:
        labels[~linked] = labels.max() + 1
    if found.is_continuum:
        warn_of_continuum()
    largest_first = np.argsort(-np.bincount(labels), kind="stable")
    return found._replace(labels=np.argsort(largest_first)[labels])


def warn_of_continuum() -> None:
    warn(
        "no gap was found between the groups, so they may be slices of a continuum, for which "
        "another number of them or other boundaries would do as well"
    )
