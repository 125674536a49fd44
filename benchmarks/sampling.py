"""Moves and effective samples per second of CPU time, beside graph-tool's weighted nested state."""

from __future__ import annotations

import argparse
import statistics
import time

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.posterior.diagnostics import effective_size

# Without its doubled prior on the sums, graph-tool samples the same model.
FAIR = {"entropy_args": {"recs_dl": False}}
SWEEPS_PER_CALL = 10


def bundled(name):
    g = gt.collection.data[name]
    return g, g.ep.value


def planted(*arguments, **parameters):
    g = wsbm.planted(*arguments, shuffle=True, seed=1, **parameters)
    return g, g.ep.weight


# Real values must not repeat here: graph-tool's posterior is then another, and improper.
NETWORKS = {
    "`lesmis`, geometric": ("discrete-geometric", lambda: bundled("lesmis")),
    "`celegansneural`, geometric": ("discrete-geometric", lambda: bundled("celegansneural")),
    "planted, 1,000 nodes, exponential": (
        "real-exponential",
        lambda: planted([50] * 20, (0.12, 0.004), "exponential", mean=(3, 1)),
    ),
    "planted, complete, 100 nodes, normal": (
        "real-normal",
        lambda: planted([20] * 5, 1.0, "normal", mean=(1.5, 0)),
    ),
}


def moves_per_second(state, seconds, options):
    """Each node of each level that has several counts as one attempt per sweep, on both sides."""
    attempts, spent = 0, 0.0
    while spent < seconds:
        nodes = [level.get_N() for level in state.levels]
        levels = [index for index, count in enumerate(nodes) if count > 1]
        started = time.process_time()
        state.mcmc_sweep(niter=SWEEPS_PER_CALL, ls=levels, **options)
        spent += time.process_time() - started
        attempts += SWEEPS_PER_CALL * sum(nodes[index] for index in levels)
    return attempts / spent


def samples_per_second(state, seconds, options):
    """The effective size of the description length's trace, after a fifth of the time."""
    changes, started = [], time.process_time()
    while (spent := time.process_time() - started) < seconds:
        change, _, _ = state.multiflip_mcmc_sweep(niter=SWEEPS_PER_CALL, **options)
        if spent > seconds / 5:
            changes.append(change)
    return effective_size(np.cumsum(changes)[None]) / (0.8 * spent)


def measure(rec_type, load, seconds):
    """For each measure, graph-tool's rate and ours, from the same hierarchy."""
    g, weights = load()
    args = {"recs": [weights], "rec_types": [rec_type]}
    bs = [*wsbm.fit(g, **args, seed=1).get_bs(), np.zeros(1, int)]
    rates = []
    for rate, share in [(moves_per_second, 0.1), (samples_per_second, 0.9)]:
        gt.seed_rng(1)
        np.random.seed(1)
        stock = rate(gt.NestedBlockState(g, bs, state_args=args), share * seconds, FAIR)
        rates.append((stock, rate(wsbm.NestedWeightedState(g, bs, **args), share * seconds, {})))
    return rates


def main(argv):
    parser = argparse.ArgumentParser(prog="./run bench sampling", description=__doc__)
    parser.add_argument("--seconds", type=float, default=12, help="per network and side")
    seconds = parser.parse_args(argv).seconds
    gt.openmp_set_num_threads(1)
    print("| network | graph-tool, moves/s | gt-wsbm, moves/s | ratio ", end="")
    print("| graph-tool, ESS/s | gt-wsbm, ESS/s |\n|---|--:|--:|--:|--:|--:|")
    ratios = []
    for name, (rec_type, load) in NETWORKS.items():
        (stock, ours), sizes = measure(rec_type, load, seconds)
        ratios.append(ours / stock)
        row = f"{round(stock, -3):,.0f} | {round(ours, -3):,.0f} | {ratios[-1]:.1f}×"
        print(f"| {name} | {row} | {sizes[0]:.1f} | {sizes[1]:.1f} |", flush=True)
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}×")
