"""Predicting hidden weights: one fit, the posterior's average, and a low-rank baseline."""

from __future__ import annotations

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from benchmarks import factorisation
from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import problem_of

# Whether each is directed, its covariate, and its model. Errors are of ln x under "lognormal".
NETWORKS = {
    "un_migrations_2015_net": (True, "net_migrant_stock", "lognormal"),
    "world_trade": (True, "flow", "lognormal"),
    "foodweb_baywet": (True, "carbon_flow", "lognormal"),
    "pit_connectome_1015_strong": (False, "electrical_connectivity", "lognormal"),
    "celegansneural": (True, "value", "lognormal"),
    "bitcoin_alpha": (True, "rating", "normal"),
    "pit_connectome_463": (False, "electrical_connectivity", "lognormal"),
    "brazil_chamber_2009": (False, "correlation", "normal"),
}
BUNDLED = ["celegansneural"]
HIDDEN_SHARE = 0.2
# Short chains, since what counts is that their starts differ.
CHAINS = {"chains": 8, "samples": 2, "sweeps": 5, "burn_in": 2, "threads": 1}


def load(name: str, data: Path) -> gt.Graph:
    directed, rec, model = NETWORKS[name]
    if name in BUNDLED:
        g = gt.collection.data[name]
    else:
        g = wsbm.read_network(data / f"{name}.edges.csv.gz", directed=directed)
    return gt.Graph(gt.GraphView(g, efilt=g.ep[rec].a > 0), prune=True) if "log" in model else g


def hold_out(g: gt.Graph, rec: str, model: str, seed: int) -> list[float]:
    """The errors of the baseline, one fit and the average, and the coverage of the last two."""
    order = g.get_edges([g.edge_index])[:, 2]
    x = g.ep[rec].a[order].astype(float)
    hidden = np.random.default_rng(seed).permutation(len(x)) < HIDDEN_SHARE * len(x)
    known = g.new_ep("double")
    known.a[order] = np.where(hidden, np.nan, x)
    state = wsbm.fit(
        g, [known], [model], [{"missing": True}], strength_corr=True, seed=seed, threads=1
    )
    with warnings.catch_warnings(action="ignore"):
        posterior = wsbm.sample(state, seed=seed, **CHAINS)

    scale, centre = (np.log, "median") if model == "lognormal" else (np.asarray, "mean")
    tables = [state.predict_weights(), posterior.predict_weights()]
    guesses = [factorisation.predict(problem_of(state), scale(x), hidden, seed)]
    guesses += [scale(table[centre]) for table in tables]
    errors = [np.sqrt(np.mean((guess - scale(x[hidden])) ** 2)) for guess in guesses]
    inside = [(t["lower"] <= x[hidden]) & (x[hidden] <= t["upper"]) for t in tables]
    return errors + [each.mean() for each in inside]


def time_queries(edges: int) -> None:
    """CPU time of the first query of a state, which prepares it, and of later ones."""
    groups = 200
    size = edges // (10 * groups)
    density = (14 / size, 6 / (size * groups))
    g = wsbm.planted([size] * groups, density, "lognormal", mu=(1, 0), sigma=1, seed=1)
    bs = [g.vp.group, np.arange(groups) // 10]
    state = wsbm.NestedWeightedState(g, bs, recs=["weight"], rec_types=["lognormal"])
    pairs = np.random.default_rng(1).integers(g.num_vertices(), size=(100_000, 2))
    print(
        f"\n| {g.num_edges():,} edges | first call | one pair | 100,000 pairs |\n|---|--:|--:|--:|"
    )
    for method in ("get_edges_prob", "predict_edges", "predict_weights"):
        cells = []
        for asked, calls in ((pairs[:1], 1), (pairs[1:2], 20), (pairs, 1)):
            started = time.process_time()
            for _ in range(calls):
                getattr(state, method)(asked)
            cells.append(f"{1000 * (time.process_time() - started) / calls:,.1f} ms")
        print(f"| `{method}` | {' | '.join(cells)} |", flush=True)
        state = state.copy()


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="./run bench prediction", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of NAME.edges.csv.gz files")
    parser.add_argument("--networks", nargs="*", choices=NETWORKS, help="default: all there are")
    parser.add_argument("--seeds", type=int, default=1, help="how many random fifths to hide")
    parser.add_argument("--edges", type=int, default=500_000, help="for the timing; 0 for none")
    options = parser.parse_args(argv)
    names = list(NETWORKS) if options.data else BUNDLED
    print("| network | ridge and rank 10 | one fit | averaged | covered, one fit | averaged |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in names if options.networks is None else options.networks:
        g, (_, rec, model) = load(name, options.data), NETWORKS[name]
        row = np.mean([hold_out(g, rec, model, seed) for seed in range(options.seeds)], axis=0)
        cells = [f"{error:#.3g}" for error in row[:3]] + [f"{share:.1%}" for share in row[3:]]
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
    if options.edges:
        time_queries(options.edges)
