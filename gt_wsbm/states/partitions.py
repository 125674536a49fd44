"""Checking and reshaping hierarchies given as arrays of labels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.states.inputs import vertex_values
from gt_wsbm.states.problem import Labels, Problem

# Every label up to the largest takes memory, used or not.
SPARE_LABELS = 2**20


def label_limit(problem: Problem) -> int:
    return 2 * problem.num_nodes + SPARE_LABELS


def read_base(g: gt.Graph, problem: Problem, b: Any, name: str = "b") -> Labels:
    """The partition of the nodes; by default, one group per constraint label."""
    if b is None:
        return np.zeros(problem.num_nodes, np.int64) if problem.clabel is None else problem.clabel
    # As in graph-tool, a partition may come from a copy of the graph.
    owner = b.get_graph() if isinstance(b, gt.VertexPropertyMap) else None
    if owner is not None and owner.base is not g.base:
        if owner.num_vertices(ignore_filter=True) == g.num_vertices(ignore_filter=True):
            b = g.own_property(b)
        elif owner.num_vertices() == g.num_vertices() and b.fa is not None:
            b = b.fa
    labels = _as_labels(name, vertex_values(g, name, b, problem.vertices), problem)
    if _mixes_labels(problem, labels):
        raise ValueError(f"{name} puts nodes with different clabel or pclabel in one group")
    return labels


def read_upper(problem: Problem, lower: Sequence[Labels], b: Any, last: bool) -> Labels:
    """The level above ``lower``; by default one group, or one per label unless it is the last."""
    name = f"bs[{len(lower)}]"
    below = project(lower)[-1]
    occupied = np.flatnonzero(np.bincount(below))
    labels = np.zeros(occupied[-1] + 1, np.int64)
    if b is None:
        if problem.clabel is not None and not last and len(occupied) > 1:
            labels[below] = problem.clabel
        return labels
    values = np.array(b.fa if isinstance(b, gt.PropertyMap) else b)
    if len(occupied) == 1 and values.shape == (1,):
        values = values.repeat(len(labels))
    if values.ndim != 1 or len(values) < len(labels):
        raise ValueError(
            f"{name} needs an entry for each label of bs[{len(lower) - 1}], 0 to "
            f"{occupied[-1]}, but has the shape {values.shape}"
        )
    if values.dtype.kind == "i":
        # graph-tool marks the places of empty groups with -1.
        values[np.setdiff1d(np.flatnonzero(values < 0), occupied)] = 0
    labels = _as_labels(name, values, problem)
    if np.ptp(labels[occupied]) > 0 and _mixes_labels(problem, labels[below]):
        raise ValueError(
            f"{name} joins groups with different clabel or pclabel; only a level with one group may"
        )
    return labels


def read_hierarchy(g: gt.Graph, problem: Problem, bs: Any) -> list[Labels]:
    """Checked partitions. By default there are as many levels as graph-tool makes."""
    if bs is None:
        bs = [None] * (math.ceil(math.log2(problem.num_nodes)) + 1)
    if isinstance(bs, str | gt.PropertyMap) or not isinstance(bs, Iterable):
        raise TypeError("bs must be a list with one partition per level; for one level, use [b]")
    bs = list(bs)
    if not bs:
        raise ValueError("bs has no levels; give at least the partition of the nodes, or None")
    levels = [read_base(g, problem, bs[0], "bs[0]")]
    for index, b in enumerate(bs[1:], start=1):
        levels.append(read_upper(problem, levels, b, last=index == len(bs) - 1))
    return levels


def random_partition(problem: Problem, count: int, seed: int) -> Labels:
    """As many groups as the nodes allow, up to ``count``, none of them empty."""
    rng = np.random.default_rng(seed)
    count = min(count, problem.num_nodes)
    labels = rng.integers(count, size=problem.num_nodes)
    labels[:count] = np.arange(count)
    return rng.permutation(labels)


def rehung(problem: Problem, lower: Sequence[Labels], old: Labels, is_open: bool) -> Labels:
    """The level ``old`` above changed ``lower`` ones. New labels join its group 0, and an open
    level splits the groups that would break a constraint."""
    below = project(lower)[-1]
    labels = np.append(old, np.zeros(max(int(lower[-1].max()) + 1 - len(old), 0), np.int64))
    if problem.clabel is None:
        return labels
    if not is_open:
        return np.zeros_like(labels)
    if _mixes_labels(problem, labels[below]):
        kinds = labels[below] * (problem.clabel.max() + 1) + problem.clabel
        labels[below] = np.unique(kinds, return_inverse=True)[1]
    return labels


def project(partitions: Sequence[Labels]) -> list[Labels]:
    """Each level's group of each node."""
    projected = [partitions[0]]
    for partition in partitions[1:]:
        projected.append(partition[projected[-1]])
    return projected


def open_depth(problem: Problem, partitions: Sequence[Labels]) -> int:
    """How many levels keep the constraints. Those above have one group and only close them."""
    if problem.clabel is None:
        return len(partitions)
    return sum(not _mixes_labels(problem, groups) for groups in project(partitions))


def compact(partitions: Sequence[Labels]) -> list[Labels]:
    """With labels from 0, in their old order, and without the one-group levels on top."""
    levels: list[Labels] = []
    occupied = np.arange(len(partitions[0]))
    for partition in partitions:
        occupied, labels = np.unique(partition[occupied], return_inverse=True)
        if levels and len(occupied) == 1:
            break
        levels.append(labels.astype(np.int64))
    return levels


def closed(partitions: Sequence[Labels]) -> list[Labels]:
    """With a last level of one group, as graph-tool's functions expect."""
    top = int(partitions[-1].max())
    return [*partitions, np.zeros(top + 1, np.int64)] if top else list(partitions)


def _mixes_labels(problem: Problem, groups: Labels) -> bool:
    if problem.clabel is None:
        return False
    label_of = np.empty(groups.max() + 1, np.int64)
    label_of[groups] = problem.clabel
    return bool(np.any(label_of[groups] != problem.clabel))


def _as_labels(name: str, values: np.ndarray, problem: Problem) -> Labels:
    if values.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold integer labels, not {values.dtype.name} values")
    real = values.astype(np.float64)
    limit = label_limit(problem)
    bad = np.flatnonzero(~((real >= 0) & (real < limit) & (real == np.floor(real))))
    if len(bad):
        raise ValueError(
            f"{name} has {len(bad):,} invalid labels; the first is {values[bad[0]]} at position "
            f"{bad[0]}. Use whole numbers from 0 to {limit - 1:,}, as gt.contiguous_map gives"
        )
    return values.astype(np.int64)
