"""Layered fits: planted truths, real networks beside graph-tool, and 10^6 edges in 100 layers."""

from __future__ import annotations

import argparse
import contextlib
import io
import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt, stock_state

HIGH, LOW = {"mean": (6, 2)}, {"mean": (2, 6)}

# The weight, whether the network is directed, and a model that graph-tool has too.
NETWORKS = {
    "celegans_herm_multiplex": ("weight", True, "discrete-geometric"),
    "celegans_witvliet_stages": ("synapses", True, "discrete-geometric"),
    "high_school_2013_days": ("contacts", False, "discrete-geometric"),
    "trade_panel_1986_2006": ("flow", True, "discrete-geometric"),
}


def fit(g, seed, recs=("weight",), **keywords):
    """With every choice left to "auto", and without its announcements."""
    with contextlib.redirect_stderr(io.StringIO()):
        return wsbm.fit(g, list(recs), **{"ec": "layer", "seed": seed, "threads": 1} | keywords)


def is_right(state, least=1.0):
    found, truth = state.levels[0].b.a, state.g.vp.group.a
    return found.max() == truth.max() and gt.partition_overlap(found, truth) >= least


def reversed_weights(seed):
    g = wsbm.planted([40, 40], 0.2, "poisson", layers=[HIGH, LOW], shuffle=True, seed=seed)
    return is_right(fit(g, seed))


def copies(seed):
    one = wsbm.planted([20] * 4, (0.5, 0.1), "poisson", **HIGH, shuffle=True, seed=seed)
    rows = one.get_edges([one.ep.weight])
    rows = np.column_stack([np.tile(rows, (3, 1)), np.arange(3).repeat(len(rows))])
    g = gt.Graph(80, directed=False)
    g.add_edge_list(rows, eprops=[("weight", "double"), ("layer", "int64_t")])
    g.vp["group"] = g.new_vp("int64_t", vals=one.vp.group.a)
    return is_right(fit(g, seed))


def faint(layers, seed):
    densities = (0.15, 0.075)
    g = wsbm.planted([60, 60], densities, layers=layers, shuffle=True, seed=seed)
    return is_right(fit(g, seed, ()), 0.9)


def evidence(last, seed):
    g = wsbm.planted([30] * 3, (0.3, 0.1), "poisson", **HIGH, layers=[{}, {}, last], seed=seed)
    return wsbm.layer_evidence(fit(g, seed), threads=1)


def change_points(seed):
    layers = [HIGH] * 9 + [{"mean": (4, 3)}] * 13 + [HIGH] * 8
    g = wsbm.planted([20] * 3, 0.15, "poisson", layers=layers, seed=seed)
    periods = wsbm.merge_layers(fit(g, seed), ordered=True, threads=1).layer_bins
    return [period[0] for period in periods] == [0, 9, 22]


def no_structure(seed):
    g = wsbm.planted([100], 0.1, "lognormal", mu=0, layers=6, seed=seed)
    return is_right(fit(g, seed))


def small_layers(seed):
    g = wsbm.planted([50], 0.008, "lognormal", mu=0, layers=30, seed=seed)
    return len(wsbm.merge_layers(fit(g, seed), ordered=True, threads=1).layer_bins) == 1


PLANTED = {
    "two groups whose weights are reversed in a second layer": reversed_weights,
    "three copies of a network of four groups": copies,
    "two faint groups, from one layer": lambda seed: faint(1, seed),
    "the same groups, from eight layers": lambda seed: faint(8, seed),
    "six layers without structure: one group": no_structure,
    "three layers drawn alike: negative evidence": lambda seed: evidence({}, seed) < 0,
    "one with other weights: positive": lambda seed: evidence({"mean": (5, 3)}, seed) > 0,
    "one with other densities: positive": lambda s: evidence({"densities": (0.15, 0.2)}, s) > 0,
    "two change points among 30 steps, exactly": change_points,
    "30 steps of about ten edges, drawn alike: no change point": small_layers,
}


def planted(options):
    print(f"| planted | right, of {options.seeds} seeds |\n|---|--:|")
    for name, trial in PLANTED.items():
        print(f"| {name} | {sum(map(trial, range(options.seeds)))} |", flush=True)


def stock_fit(g, args):
    """The fair peer of ``./run bench peer``, with layers."""
    fair = {"entropy_args": {"recs_dl": False}}
    kind = type(stock_state(g, [g.new_vp("int64_t")], False, args))
    state_args = args | {"base_type": kind}
    state = gt.minimize_nested_blockmodel_dl(g, state_args=state_args, multilevel_mcmc_args=fair)
    for _ in range(10):
        state.multiflip_mcmc_sweep(beta=np.inf, niter=10, **fair)
    return state


def read(folder, name):
    weight, directed, _ = NETWORKS[name]
    edges, nodes = (folder / f"{name}.{part}.csv.gz" for part in ("edges", "nodes"))
    g = wsbm.read_network(edges, directed=directed, nodes=nodes, layer="layer")
    g.ep[weight].a = np.round(g.ep[weight].a)
    return g


def known(options):
    """The classes of the school, and the published gravity coefficients."""
    g = read(options.data, "high_school_2013_days")
    print("| seed | groups, and purity by class, on each level |\n|--:|---|")
    for seed in range(1, 6):
        state = fit(g, seed, ["contacts"])
        tables = [wsbm.composition(state, "class", k) for k in range(len(state.levels) - 1)]
        cells = [f"{len(t)} ({t.max(axis=1).sum() / g.num_vertices():.2f})" for t in tables]
        print(f"| {seed} | {', '.join(cells)} |", flush=True)
    regressors = ["log(distance)", "contiguous", "common_language", "colony"]
    model = {"rec_types": ["poisson"], "strength_corr": True, "regressors": regressors}
    state = fit(read(options.data, "trade_panel_1986_2006"), 1, ["flow"], B_max=1, **model)
    print(f"\n{wsbm.coefficients(state).round(3)}")


def peer(options):
    gt.openmp_set_num_threads(1)
    print("| network | graph-tool, nats | ours − that | graph-tool, s | ours, s | speed-up |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, (weight, _, model) in NETWORKS.items():
        g = read(options.data, name)
        args = {"ec": g.ep.layer, "recs": [g.ep[weight]], "rec_types": [model]}
        gt.seed_rng(1)
        np.random.seed(1)
        started = time.process_time()
        ours = wsbm.fit(g, **args, layer_model="independent", seed=1, threads=1)
        between = time.process_time()
        theirs = stock_fit(g, args | {"layers": True})
        own_time, their_time = between - started, time.process_time() - between
        length = wsbm.NestedWeightedState(g, theirs.get_bs(), **args).entropy()
        print(
            f"| `{name}` | {length:,.0f} | {ours.entropy() - length:+,.0f} | {their_time:.1f} "
            f"| {own_time:.2f} | {their_time / own_time:.0f}× |",
            flush=True,
        )


def measure(nodes):
    """Ten groups, half of whose edges stay inside, with weights that differ by layer."""
    inside, outside = 5e4 / (nodes / 10) ** 2 / 50, 5e5 / 100 / (0.45 * nodes**2)
    layers = [{"mean": (2 + layer % 5, 2)} for layer in range(100)]
    g = wsbm.planted([nodes // 10] * 10, (inside, outside), "poisson", layers=layers, seed=1)
    used = time.process_time()
    state = fit(g, 1, rec_types=["poisson"], layer_model="independent")
    return (
        f"{g.num_edges():,} | {time.process_time() - used:.0f} "
        f"| {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9:.2f} "
        f"| {state.levels[0].get_nonempty_B()} "
        f"| {gt.partition_overlap(state.levels[0].b.a, g.vp.group.a):.3f}"
    )


def scale(options):
    print("| nodes | edges | CPU seconds | peak GB | groups | overlap |")
    print("|--:|--:|--:|--:|--:|--:|")
    for nodes in (2000, 50000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            row = pool.submit(measure, nodes).result()
        print(f"| {nodes:,} | {row} |", flush=True)


PARTS = {"planted": planted, "known": known, "peer": peer, "scale": scale}


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench layers", description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=f"of {', '.join(PARTS)}")
    parser.add_argument("--seeds", type=int, default=20, help="networks per planted case")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("GT_WSBM_DATA"),
        help="the folder of NAME.edges.csv.gz and NAME.nodes.csv.gz (default: $GT_WSBM_DATA)",
    )
    options = parser.parse_args(argv)
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for part in options.parts:
        if options.data is None and part in ("known", "peer"):
            print(f"Left out, for want of --data: {part}")
        else:
            PARTS[part](options)
        print()
