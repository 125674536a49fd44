"""Giving the groups of different samples the same labels, and the partition that they agree on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from gt_wsbm.engine.problem import Labels

_MOST_ROUNDS = 10
# Votes are added up in batches of about this many.
_BATCH = 2**21


class Consensus(NamedTuple):
    groups: Labels
    """Of each node, numbered from 0."""
    probabilities: csr_array
    """A row per node. The consensus groups come first, then groups that only some samples have."""


def align(sample: Labels, reference: Labels) -> Labels:
    """``sample``, relabelled to agree with ``reference`` on as many nodes as possible.

    Both are numbered from 0 without gaps, and ``reference`` has B groups. The k-th largest of the
    groups left over that lie mostly in its group r gets the label r + kB.
    """
    count, known = int(sample.max()) + 1, int(reference.max()) + 1
    cells, overlap = np.unique(sample.astype(np.int64) * known + reference, return_counts=True)
    group, other = np.divmod(cells, known)
    largest = np.lexsort((-overlap, group))[np.searchsorted(group, np.arange(count))]
    labels = home = other[largest]
    if np.bincount(home).max() > 1:
        # Each group may also take a column of its own, which is worth no overlap.
        own = np.arange(count)
        ends = (
            np.append(group, own).astype(np.int32),
            np.append(other, known + own).astype(np.int32),
        )
        gains = csr_array((np.append(overlap + 1.0, np.ones(count)), ends))
        labels = min_weight_full_bipartite_matching(gains, maximize=True)[1].astype(np.int64)
        left = np.flatnonzero(labels >= known)
        left = left[np.lexsort((-overlap[largest][left], home[left]))]
        rank = np.arange(len(left)) - np.searchsorted(home[left], home[left])
        labels[left] = home[left] + (rank + 1) * known
    return labels[sample]


def find_consensus(samples: Sequence[Labels], start: Labels, units: Labels) -> Consensus:
    """Align the samples and let them vote, in turns. The nodes of a unit stay together."""
    groups = _numbered(start)
    votes = _count_votes(samples, groups)
    for _ in range(_MOST_ROUNDS):
        by_unit = coo_array((votes.data, (units[votes.row], votes.col))).tocsr()
        elected = _numbered(_row_argmax(by_unit)[units])
        if np.array_equal(elected, groups):
            break
        groups, votes = elected, _count_votes(samples, elected)
    labels = np.union1d(groups, votes.col)
    cells = votes.row, np.searchsorted(labels, votes.col)
    shape = len(groups), len(labels)
    return Consensus(groups, csr_array((votes.data / len(samples), cells), shape=shape))


def _count_votes(samples: Sequence[Labels], reference: Labels) -> coo_array:
    """How many samples give each node each label."""
    size = len(reference)
    step = max(_BATCH // size, 1)
    batches = (samples[first : first + step] for first in range(0, len(samples), step))
    total = csr_array((size, 1), dtype=np.int64)
    for batch in batches:
        votes = _tally((align(sample, reference) for sample in batch), size)
        for table in (total, votes):
            table.resize((size, max(total.shape[1], votes.shape[1])))
        total += votes
    return total.tocoo()


def _tally(partitions: Iterable[Labels], size: int) -> csr_array:
    labels = np.concatenate(list(partitions))
    return csr_array((np.ones_like(labels), (np.arange(len(labels)) % size, labels)))


def _row_argmax(table: csr_array) -> Labels:
    rows = np.arange(table.shape[0]).repeat(np.diff(table.indptr))
    return table.indices[np.lexsort((table.indices, -table.data, rows))[table.indptr[:-1]]]


def _numbered(labels: Labels) -> Labels:
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)
