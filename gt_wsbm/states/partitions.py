"""Reading and checking the hierarchies that users give."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.partitions import label_limit, mixes_labels, project, ungrouped
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.states.inputs import vertex_values
from gt_wsbm.states.names import is_keyed


def read_base(g: gt.Graph, problem: Problem, b: Any, name: str = "b") -> Labels:
    """The partition of the nodes; by default, as few groups as the constraints allow."""
    if b is None:
        return ungrouped(problem)[0]
    # As in graph-tool, a partition may come from a copy of the graph.
    owner = b.get_graph() if isinstance(b, gt.VertexPropertyMap) else None
    if owner is not None and owner.base is not g.base:
        if owner.num_vertices(ignore_filter=True) == g.num_vertices(ignore_filter=True):
            b = g.own_property(b)
        elif owner.num_vertices() == g.num_vertices() and b.fa is not None:
            b = b.fa
    values = vertex_values(g, name, b, problem.vertices)
    if is_keyed(b) or isinstance(b, str) or (owner is not None and values.dtype.kind == "U"):
        values = _numbered(name, values, problem)
    labels = _as_labels(name, values, problem)
    if mixes_labels(problem, labels):
        raise ValueError(f"{name} puts nodes with different clabel or pclabel in one group")
    if problem.fixed is not None and not problem.fixed.holds_in(labels):
        raise ValueError(
            f"{name} must keep the nodes of each group in fixed together, and apart from the others"
        )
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
    if np.ptp(labels[occupied]) > 0 and mixes_labels(problem, labels[below]):
        raise ValueError(
            f"{name} joins groups with different clabel or pclabel; only a level with one group may"
        )
    return labels


def read_hierarchy(g: gt.Graph, problem: Problem, bs: Any) -> list[Labels]:
    """Checked partitions. By default there are as many levels as graph-tool makes."""
    if bs is None:
        bs = [None] * (math.ceil(math.log2(problem.num_nodes)) + 1)
    if isinstance(bs, str | gt.PropertyMap) or is_keyed(bs) or not isinstance(bs, Iterable):
        raise TypeError("bs must be a list with one partition per level; for one level, use [b]")
    bs = list(bs)
    if not bs:
        raise ValueError("bs has no levels; give at least the partition of the nodes, or None")
    levels = [read_base(g, problem, bs[0], "bs[0]")]
    for index, b in enumerate(bs[1:], start=1):
        levels.append(read_upper(problem, levels, b, last=index == len(bs) - 1))
    return levels


def _numbered(name: str, values: np.ndarray, problem: Problem) -> np.ndarray:
    """A column's values where they can be labels; otherwise their ranks, as for ``clabel``."""
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise ValueError(f"{name} has a NaN or infinite value; give every node a group")
    if values.dtype.kind in "biuf" and _are_labels(values, problem).all():
        return values
    return np.unique(values, return_inverse=True)[1]


def _are_labels(values: np.ndarray, problem: Problem) -> np.ndarray:
    real = values.astype(np.float64)
    return np.asarray((real >= 0) & (real < label_limit(problem)) & (real == np.floor(real)))


def _as_labels(name: str, values: np.ndarray, problem: Problem) -> Labels:
    if values.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold integer labels, not {values.dtype.name} values")
    limit = label_limit(problem)
    bad = np.flatnonzero(~_are_labels(values, problem))
    if len(bad):
        raise ValueError(
            f"{name} has {len(bad):,} invalid labels; the first is {values[bad[0]]} at position "
            f"{bad[0]}. Use whole numbers from 0 to {limit - 1:,}, as gt.contiguous_map gives"
        )
    return values.astype(np.int64)
