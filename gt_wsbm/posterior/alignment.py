"""Giving the groups of different samples the same labels, and the partition that they agree on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats

Item = TypeVar("Item")

_MOST_ROUNDS = 10
# This many samples find a rough consensus, which all of them then only confirm.
_FIRST_VOTERS = 40
# Tables of overlaps up to this size are matched quicker as dense ones.
_DENSE = 2**14
# Votes are added up in batches of about this many.
_BATCH = 2**21


class Consensus(NamedTuple):
    groups: Labels
    """Of each node, numbered from 0."""
    probabilities: csr_array
    """A row per node. The consensus groups come first, then groups that only some samples have."""

    @property
    def confidence(self) -> Floats:
        """The probability of each node's own group."""
        return np.asarray(self.probabilities[np.arange(len(self.groups)), self.groups])


def align(sample: Labels, reference: Labels, anchors: Labels | None = None) -> Labels:
    """``sample``, relabelled to agree with ``reference`` on as many nodes as possible.

    Both are numbered from 0 without gaps, and ``reference`` has B groups. The k-th largest of the
    groups left over that lie mostly in its group r gets the label r + kB. ``anchors`` are
    nodes whose groups are matched whatever their overlap.
    """
    count, known = int(sample.max()) + 1, int(reference.max()) + 1
    codes = sample.astype(np.int64) * known + reference
    cells, overlap = np.unique(codes, return_counts=True)
    if anchors is not None:
        overlap[np.searchsorted(cells, codes[anchors])] += len(sample)
    group, other = np.divmod(cells, known)
    largest = np.lexsort((-overlap, group))[np.searchsorted(group, np.arange(count))]
    labels = home = other[largest]
    if np.bincount(home).max() > 1:
        labels = _matched(group, other, overlap, (count, known))
        left = np.flatnonzero(labels >= known)
        left = left[np.lexsort((-overlap[largest][left], home[left]))]
        rank = np.arange(len(left)) - np.searchsorted(home[left], home[left])
        labels[left] = home[left] + (rank + 1) * known
    return labels[sample]


def _matched(group: Labels, other: Labels, overlap: Labels, shape: tuple[int, int]) -> Labels:
    """Each group's partner in the matching of largest overlap; ``shape[1]`` or more for none."""
    count, known = shape
    if count * known <= _DENSE:
        table = np.zeros(shape)
        table[group, other] = overlap
        rows, columns = linear_sum_assignment(table, maximize=True)
        labels = np.full(count, known)
        labels[rows] = np.where(table[rows, columns] > 0, columns, known)
        return labels
    # Each group may also take a column of its own, which is worth no overlap.
    own = np.arange(count)
    ends = np.append(group, own).astype(np.int32), np.append(other, known + own).astype(np.int32)
    gains = csr_array((np.append(overlap + 1.0, np.ones(count)), ends))
    return min_weight_full_bipartite_matching(gains, maximize=True)[1].astype(np.int64)


def find_consensus(
    samples: Sequence[Labels], start: Labels, units: Labels, anchors: Labels | None = None
) -> Consensus:
    """Align the samples and let them vote, in turns. The nodes of a unit stay together."""
    if len(samples) > 2 * _FIRST_VOTERS:
        start = find_consensus(spaced(samples, _FIRST_VOTERS), start, units, anchors).groups
    groups = numbered(start)
    votes = _count_votes(samples, groups, anchors)
    for _ in range(_MOST_ROUNDS):
        by_unit = coo_array((votes.data, (units[votes.row], votes.col))).tocsr()
        elected = numbered(row_argmax(by_unit)[units])
        if np.array_equal(elected, groups):
            break
        groups, votes = elected, _count_votes(samples, elected, anchors)
    return Consensus(groups, _shares(votes, groups, len(samples)))


def vote(samples: Sequence[Labels], groups: Labels, anchors: Labels | None = None) -> csr_array:
    """As ``Consensus.probabilities``, under the labels of any partition."""
    return _shares(_count_votes(samples, groups, anchors), groups, len(samples))


def in_unions(sample: Labels, finest: Labels, parents: Labels, anchors: Labels | None) -> Labels:
    """Each node's union of the ``finest`` groups: that of the one which its group is aligned with,
    or else lies mostly in."""
    return parents[align(sample, finest, anchors) % len(parents)]


def frequencies(samples: Sequence[Labels], count: int) -> csr_array:
    """As ``Consensus.probabilities``, of samples that already share ``count`` labels."""
    size = len(samples[0])
    total, ones, rows = csr_array((size, count)), np.ones(size), np.arange(size + 1)
    for labels in samples:
        total += csr_array((ones, labels, rows), total.shape)
    total.data /= len(samples)
    return total


def spaced(items: Sequence[Item], count: int) -> list[Item]:
    """At most ``count`` of them, evenly spaced."""
    count = min(count, len(items))
    return [items[(2 * k + 1) * len(items) // (2 * count)] for k in range(count)]


def _shares(votes: coo_array, groups: Labels, samples: int) -> csr_array:
    labels = np.union1d(groups, votes.col)
    cells = votes.row, np.searchsorted(labels, votes.col)
    return csr_array((votes.data / samples, cells), shape=(len(groups), len(labels)))


def _count_votes(samples: Sequence[Labels], reference: Labels, anchors: Labels | None) -> coo_array:
    """How many samples give each node each label."""
    size = len(reference)
    step = max(_BATCH // size, 1)
    total = csr_array((size, 1), dtype=np.int64)
    for first in range(0, len(samples), step):
        batch = samples[first : first + step]
        labels = np.concatenate([align(sample, reference, anchors) for sample in batch])
        votes = csr_array((np.ones_like(labels), (np.arange(len(labels)) % size, labels)))
        for table in (total, votes):
            table.resize((size, max(total.shape[1], votes.shape[1])))
        total += votes
    return total.tocoo()


def row_argmax(table: csr_array) -> Labels:
    """Of the entries that are stored; each row needs one."""
    rows = np.arange(table.shape[0]).repeat(np.diff(table.indptr))
    return table.indices[np.lexsort((table.indices, -table.data, rows))[table.indptr[:-1]]]


def numbered(labels: Labels) -> Labels:
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)
