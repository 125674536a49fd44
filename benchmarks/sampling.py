"""Effective samples per second of CPU time, beside graph-tool's weighted nested state."""

from __future__ import annotations

import argparse
import statistics
import time
import warnings
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.posterior.diagnostics import effective_size, split_r_hat

# Without its doubled prior on the sums, graph-tool samples the same model.
FAIR = {"entropy_args": {"recs_dl": False}}
CHAINS, SAMPLES, SPARE_LEVELS = 4, 1000, 4


def bundled(name):
    g = gt.collection.data[name]
    return g, g.ep.value


def stored(data, name, column, directed):
    g = wsbm.read_network(data / f"{name}.edges.csv.gz", directed=directed)
    return g, g.ep[column]


NETWORKS = {
    "lesmis": ("discrete-geometric", lambda data: bundled("lesmis")),
    "celegansneural": ("discrete-geometric", lambda data: bundled("celegansneural")),
    "kato1990": ("discrete-geometric", lambda data: stored(data, "kato1990", "visits", False)),
    "uk_faculty": ("discrete-geometric", lambda data: stored(data, "uk_faculty", "weight", True)),
    "train_terrorists": (
        "discrete-geometric",
        lambda data: stored(data, "train_terrorists", "weight", False),
    ),
}
WITHOUT_DATA = ["lesmis", "celegansneural"]


def swept(make_state, fits, seconds, options):
    """Of ``multiflip_mcmc_sweep`` from each fit: both traces, without their first fifths."""
    traces = []
    for fit in fits:
        state = make_state([*fit.get_bs(), *[np.zeros(1, int)] * SPARE_LEVELS])
        entropy, trace, started = fit.entropy(), [], time.process_time()
        while time.process_time() - started < seconds / len(fits):
            entropy += state.multiflip_mcmc_sweep(niter=5, **options)[0]
            trace.append((entropy, state.levels[0].get_nonempty_B()))
        traces.append(trace)
    length = min(map(len, traces)) * 4 // 5
    return np.moveaxis([trace[-length:] for trace in traces], 2, 0), seconds


def sampled(fit, seconds):
    """The traces of ``sample``, and all the time that it took."""

    def run(samples, sweeps, **options):
        options |= {"sweeps": sweeps, "max_sweeps": sweeps, "burn_in": samples // 4}
        started = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            found = wsbm.sample(fit, samples=samples, seed=1, threads=1, **options)
        return (found.entropy, found.groups[:, :, 0]), time.process_time() - started

    per_sweep = run(4, 100, chains=1, independent_starts=False)[1] / 400
    return run(SAMPLES, max(round(seconds / (CHAINS * SAMPLES * per_sweep)), 1), chains=CHAINS)


def measure(rec_type, g, weights, seconds):
    """For graph-tool's sweeps and for ``sample``: the ESS per second of both traces, and R-hat."""
    args = {"recs": [weights], "rec_types": [rec_type]}
    with warnings.catch_warnings(action="ignore"):
        fits = [wsbm.fit(g, **args, seed=seed, threads=1) for seed in range(CHAINS)]
    gt.seed_rng(1)
    np.random.seed(1)
    runs = [
        swept(lambda bs: gt.NestedBlockState(g, bs, state_args=args), fits, 2 * seconds, FAIR),
        sampled(fits[0], seconds),
    ]
    return [
        (*(effective_size(each) / spent for each in traces), max(map(split_r_hat, traces)))
        for traces, spent in runs
    ]


def main(argv):
    parser = argparse.ArgumentParser(prog="./run bench sampling", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of NAME.edges.csv.gz files")
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, help="default: all there are")
    parser.add_argument(
        "--seconds", type=float, default=8, help="per network; twice for graph-tool"
    )
    options = parser.parse_args(argv)
    gt.openmp_set_num_threads(1)
    print("| network | graph-tool: length | groups | R-hat | `sample`: length | groups | R-hat |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios = []
    for name in options.networks or (NETWORKS if options.data else WITHOUT_DATA):
        rec_type, load = NETWORKS[name]
        stock, ours = measure(rec_type, *load(options.data), options.seconds)
        cells = (f"{a:.3g} | {b:.3g} | {r_hat:.2f}" for a, b, r_hat in (stock, ours))
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
        ratios.append(np.divide(ours, stock)[:2])
    length, groups = map(statistics.geometric_mean, zip(*ratios, strict=True))
    print(f"\nGeometric means of the ratios: {length:.1f}× (length), {groups:.1f}× (groups)")
