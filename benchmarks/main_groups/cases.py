"""What the parts share: choosing cases by name, keeping their fits, and scoring."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterable
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.partitions import adjusted_rand
from gt_wsbm.states.access import base_of

# A graph, with any weights in ``ep.weight``; and each node's label, or -1 if it has none.
Labelled = tuple[gt.Graph, np.ndarray]


def chosen(names: Iterable[str], only: list[str]) -> list[str]:
    return [name for name in names if any(text in name for text in only)]


def graph(nodes: int, sources, targets, weights=None, directed: bool = False) -> gt.Graph:
    g = gt.Graph(nodes, directed=directed)
    g.add_edge_list(np.column_stack([sources, targets]))
    if weights is not None:
        g.ep.weight = g.new_ep("double")
        g.ep.weight.a = weights
    return g


def default_fit(g: gt.Graph, name: str, seed: int, cache: Path | None):
    """The cache holds it without its main groups."""
    path = cache and cache / f"{name.replace(' ', '_')}.{seed}.pickle"
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    state = wsbm.fit(g, ["weight"] if "weight" in g.ep else [], seed=seed, threads=1)
    if path:
        base_of(state)._coarsening = None
        cache.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}")
        unfinished.write_bytes(pickle.dumps(state))
        unfinished.replace(path)
    return state


def numbered(groups) -> np.ndarray:
    return np.unique(np.asarray(groups), return_inverse=True)[1]


def finest_groups(state) -> np.ndarray:
    return numbered(state.get_bs()[0])


def main_groups(state, groups: int | None = None) -> np.ndarray:
    return numbered(wsbm.main_groups(state, groups=groups))


def score(groups: np.ndarray, labels: np.ndarray) -> float:
    """The adjusted Rand index, over the nodes that have a label."""
    known = labels >= 0
    return adjusted_rand(groups[known], labels[known])
