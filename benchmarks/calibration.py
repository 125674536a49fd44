"""Whether confidence means what it says: against a planted truth, and against a second run."""

from __future__ import annotations

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.posterior.alignment import align
from gt_wsbm.states.access import partitions

# Group sizes, densities, the model and its parameters. A fit finds the groups in about half.
PLANTED = [
    ([250] * 2, (0.03, 0.0095), "exponential", {"mean": 1}),
    ([200] * 2, 0.03, "normal", {"mean": (1.05, 0), "sigma": 1}),
    ([150] * 3, (0.04, 0.015), "poisson", {"mean": (4, 2.3)}),
]
BINS = [(0.0, 0.6), (0.6, 0.8), (0.8, 0.9), (0.9, 1.01)]
# The covariate, its model, and whether strength is corrected.
REAL = {
    "lesmis": ("value", "geometric", False),
    "celegansneural": ("value", "geometric", False),
    "kato1990": ("visits", "negative-binomial", False),
    "foodweb_baywet": ("carbon_flow", "lognormal", True),
    "un_migrations_2015_net": ("net_migrant_stock", "lognormal", True),
}
BUNDLED = ["lesmis", "celegansneural"]


def against_truth(seeds: int) -> None:
    tables = []
    for sizes, densities, model, parameters in PLANTED:
        for seed in range(seeds):
            g = wsbm.planted(sizes, densities, model, seed=seed, **parameters)
            state = wsbm.fit(g, ["weight"], [model], seed=seed, threads=1)
            posterior = wsbm.sample(state, samples=40, seed=seed, threads=1)
            fitted, groups = partitions(state)[0], partitions(posterior.consensus)[0]
            print(f"{len(sizes)} groups: the fit has {fitted.max() + 1}", end="")
            print(f", the consensus {groups.max() + 1}", flush=True)
            # One group says that nothing was found, which is no claim about any node.
            if groups.any():
                is_right = align(np.array(g.vp.group.a), groups) == groups
                tables.append([posterior.confidence, is_right])
    confidence, right = np.hstack(tables)
    print("\n| confidence | nodes | mean confidence | right |\n|---|--:|--:|--:|")
    for low, high in BINS:
        among = (low <= confidence) & (confidence < high)
        shares = f"{confidence[among].mean():.1%} | {right[among].mean():.1%}"
        print(f"| {low:.0%} to {min(high, 1):.0%} | {among.sum():,} | {shares} |", flush=True)


def against_second_run(name: str, data: Path | None, options: dict) -> None:
    """The two runs share no seed."""
    rec, model, corrected = REAL[name]
    if name in BUNDLED:
        g = gt.collection.data[name]
    else:
        g = wsbm.read_network(data / f"{name}.edges.csv.gz", directed=name != "kato1990")
    first, second = (
        wsbm.fit(g, [rec], [model], strength_corr=corrected, seed=seed, threads=1)
        for seed in (1, 2)
    )
    started = time.process_time()
    posterior = wsbm.sample(first, seed=1, threads=1, **options)
    seconds = time.process_time() - started
    others = wsbm.sample(second, samples=40, seed=2, threads=1).get_bs()
    cells = []
    for state in (posterior.consensus, first):
        overlaps = [gt.partition_overlap(partitions(state)[0], bs[0]) for bs in others]
        cells += [posterior.confidence_in(state).mean(), np.mean(overlaps)]
    cells = [f"{x:.2f}" for x in (*cells, posterior.r_hat, posterior.diagnostics["r_hat"].max())]
    print(f"| `{name}` | {' | '.join(cells)} | {posterior.sweeps} | {seconds:.0f} s |", flush=True)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench calibration", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of NAME.edges.csv.gz files")
    parser.add_argument("--networks", nargs="*", choices=REAL, help="default: all there are")
    parser.add_argument("--seeds", type=int, default=4, help="planted networks of each kind")
    parser.add_argument("--max-sweeps", type=int, help="for the real networks")
    options = parser.parse_args(argv)
    warnings.simplefilter("ignore")
    if options.seeds:
        against_truth(options.seeds)
    print("\n| network | consensus: confidence | overlap | fit: confidence | overlap ", end="")
    print("| `r_hat` | worst R-hat | sweeps | CPU |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    available = list(REAL) if options.data else BUNDLED
    for name in available if options.networks is None else options.networks:
        against_second_run(name, options.data, {"max_sweeps": options.max_sweeps})
