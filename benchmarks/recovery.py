"""Recovery of four planted groups as their signal fades, beside graph-tool."""

from __future__ import annotations

import argparse

import numpy as np

import gt_wsbm as wsbm
from benchmarks.peer import fair_peer
from gt_wsbm._graph_tool import gt

GROUPS, SIZE, DEGREE = 4, 100, 16

# The share of a node's edges that stay in its group, and how much heavier those are.
SIGNALS = [(0.25, 1), (0.52, 1), (0.56, 1), (0.6, 1), (0.25, 5), (0.25, 7), (0.25, 10), (0.45, 2.5)]


def network(inside, ratio, seed):
    densities = (inside * DEGREE / (SIZE - 1), (1 - inside) * DEGREE / (SIZE * (GROUPS - 1)))
    return wsbm.planted(
        [SIZE] * GROUPS, densities, "exponential", mean=(ratio, 1), shuffle=True, seed=seed
    )


def compare(g, seed):
    args = {"recs": [g.ep.weight], "rec_types": ["real-exponential"]}
    peer = wsbm.NestedWeightedState(g, fair_peer(g, args, seed).get_bs(), **args)
    ours = wsbm.fit(g, **args, seed=seed)
    overlaps = [gt.partition_overlap(s.levels[0].b.a, g.vp.group.a) for s in (peer, ours)]
    groups = [s.levels[0].get_nonempty_B() for s in (peer, ours)]
    return *overlaps, *groups, ours.entropy() - peer.entropy()


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench recovery", description=__doc__)
    parser.add_argument("--seeds", type=int, default=4, help="networks per row")
    seeds = range(1, parser.parse_args(argv).seeds + 1)
    gt.openmp_set_num_threads(1)
    print(
        "| edges inside | weight ratio | peer's overlap | our overlap | peer's groups "
        "| our groups | ours − peer, nats |\n|--:|--:|--:|--:|--:|--:|--:|"
    )
    for inside, ratio in SIGNALS:
        means = np.mean([compare(network(inside, ratio, seed), seed) for seed in seeds], axis=0)
        cells = "{:.2f} | {:.2f} | {:.1f} | {:.1f} | {:+.1f}".format(*means)
        print(f"| {inside:.0%} | {ratio} | {cells} |", flush=True)
