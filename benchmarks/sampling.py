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


def planted(*arguments, **parameters):
    g = wsbm.planted(*arguments, shuffle=True, seed=1, **parameters)
    return g, g.ep.weight


def stored(data, name, column, directed):
    g = wsbm.read_network(data / f"{name}.edges.csv.gz", directed=directed)
    return g, g.ep[column]


# Real values must not repeat here: graph-tool's posterior is then another, and improper.
NETWORKS = {
    "lesmis": ("discrete-geometric", lambda data: bundled("lesmis")),
    "celegansneural": ("discrete-geometric", lambda data: bundled("celegansneural")),
    "kato1990": ("discrete-geometric", lambda data: stored(data, "kato1990", "visits", False)),
    "uk_faculty": ("discrete-geometric", lambda data: stored(data, "uk_faculty", "weight", True)),
    "planted": (
        "real-exponential",
        lambda data: planted([50] * 20, (0.12, 0.004), "exponential", mean=(3, 1)),
    ),
}
WITHOUT_DATA = ["lesmis", "celegansneural", "planted"]


def swept(make_state, fits, seconds, options):
    """Traces of ``multiflip_mcmc_sweep`` from each fit, without their first fifths."""
    traces = []
    for fit in fits:
        state = make_state([*fit.get_bs(), *[np.zeros(1, int)] * SPARE_LEVELS])
        trace, started = [fit.entropy()], time.process_time()
        while time.process_time() - started < seconds / len(fits):
            trace.append(trace[-1] + state.multiflip_mcmc_sweep(niter=5, **options)[0])
        traces.append(trace)
    length = min(map(len, traces)) * 4 // 5
    return np.array([trace[-length:] for trace in traces]), seconds


def sampled(fit, seconds):
    """The traces of ``sample``, and all the time that it took."""

    def run(samples, sweeps):
        started = time.process_time()
        options = {"sweeps": sweeps, "max_sweeps": sweeps, "burn_in": samples // 4}
        with warnings.catch_warnings(action="ignore"):
            found = wsbm.sample(fit, samples=samples, chains=CHAINS, seed=1, threads=1, **options)
        return found.entropy, time.process_time() - started

    short, long = run(8, 1)[1], run(8, 51)[1]
    per_sweep = (long - short) / (8 * 50)
    return run(SAMPLES, max(round(seconds / (SAMPLES * per_sweep)), 1))


def measure(rec_type, g, weights, seconds):
    """ESS per second and R-hat of graph-tool's sweeps, of ours, and of ``sample``."""
    args = {"recs": [weights], "rec_types": [rec_type]}
    fits = [wsbm.fit(g, **args, seed=seed, threads=1) for seed in range(CHAINS)]
    gt.seed_rng(1)
    np.random.seed(1)
    runs = [
        swept(lambda bs: gt.NestedBlockState(g, bs, state_args=args), fits, seconds, FAIR),
        swept(lambda bs: wsbm.NestedWeightedState(g, bs, **args), fits, seconds, {}),
        sampled(fits[0], seconds),
    ]
    return [(effective_size(traces) / spent, split_r_hat(traces)) for traces, spent in runs]


def main(argv):
    parser = argparse.ArgumentParser(prog="./run bench sampling", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of NAME.edges.csv.gz files")
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, help="default: all there are")
    parser.add_argument("--seconds", type=float, default=20, help="per network and column")
    options = parser.parse_args(argv)
    gt.openmp_set_num_threads(1)
    print("ESS per second (R-hat)\n")
    print("| network | graph-tool's sweeps | the state's sweeps | `sample` |\n|---|--:|--:|--:|")
    rows = []
    for name in options.networks or (NETWORKS if options.data else WITHOUT_DATA):
        rec_type, load = NETWORKS[name]
        rows.append(measure(rec_type, *load(options.data), options.seconds))
        cells = (f"{rate:.3g} ({r_hat:.2f})" for rate, r_hat in rows[-1])
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
    means = (statistics.geometric_mean(column) for column in np.array(rows)[:, :, 0].T)
    print(f"| geometric mean | {' | '.join(f'{mean:.3g}' for mean in means)} |")
