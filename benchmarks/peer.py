"""wsbm.fit beside graph-tool, one thread each, both scored by our description length."""

from __future__ import annotations

import argparse
import json
import os
import statistics
import time
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from benchmarks.real_networks import NETWORKS, is_available, load
from gt_wsbm._graph_tool import gt

SEEDS = (1, 2, 3)
SLOW_SECONDS = 300
QUICK = ("celegansneural", "netscience", "un_migrations_2015_net", "us_airports_2010")
ROOT = Path(__file__).resolve().parent.parent


def fair_peer(g, args, seed):
    """graph-tool without its doubled prior on the sums, refined as its cookbook advises."""
    fair = {"entropy_args": {"recs_dl": False}}
    state = gt.minimize_nested_blockmodel_dl(g, state_args=args, multilevel_mcmc_args=fair)
    for _ in range(10):
        state.multiflip_mcmc_sweep(beta=np.inf, niter=10, **fair)
    return state


def default_call(g, args, seed):
    return gt.minimize_nested_blockmodel_dl(g, state_args=args)


def leiden(g, args, seed):
    import igraph
    import leidenalg

    graph = igraph.Graph(g.num_vertices(), g.get_edges().tolist(), directed=g.is_directed())
    weights = args["recs"][0].a
    weights = weights - min(weights.min(), 0)
    leidenalg.find_partition(graph, leidenalg.ModularityVertexPartition, weights=weights, seed=seed)


def ours(effort):
    return lambda g, args, seed: wsbm.fit(g, **args, seed=seed, effort=effort, threads=1)


OTHERS = {"peer": fair_peer, "graph-tool default": default_call, "leiden": leiden}
OURS = {effort: ours(effort) for effort in ("quick", "default", "thorough")}


def measure(method, g, args, seed):
    gt.seed_rng(seed)
    np.random.seed(seed)
    started = time.process_time()
    state = method(g, args, seed)
    run = {"seconds": time.process_time() - started}
    if state is not None:
        scored = wsbm.NestedWeightedState(g, bs=state.get_bs(), **args)
        run |= {"entropy": scored.entropy(), "groups": scored.levels[0].get_nonempty_B()}
    return run


def run_all(names, data, results, path):
    """Fills in what ``results`` lacks, and saves it after each run."""
    for label, method in (OTHERS | OURS).items():
        for name in names:
            g, args = load(name, data)
            runs = results.setdefault(name, {}).setdefault(label, [])
            for seed in SEEDS[len(runs) :]:
                is_slow = label == "peer" and runs and runs[0]["seconds"] > SLOW_SECONDS
                if is_slow or (runs and label == "graph-tool default"):
                    break
                runs.append(measure(method, g, args, seed))
                path.write_text(json.dumps(results, indent=1))
                print(f"{name}, {label}, seed {seed}: {runs[-1]}", flush=True)


def median(runs, key):
    return statistics.median(run[key] for run in runs)


def print_tables(results):
    print("\n| network | peer, nats | default − peer | peer, s | default, s | speed-up |")
    print("|---|--:|--:|--:|--:|--:|")
    ratios = []
    for name, result in results.items():
        peer, default = result["peer"], result["default"]
        ratios.append(median(peer, "seconds") / median(default, "seconds"))
        print(
            f"| `{name}` | {median(peer, 'entropy'):,.0f} "
            f"| {median(default, 'entropy') - median(peer, 'entropy'):+,.0f} "
            f"| {median(peer, 'seconds'):.1f} | {median(default, 'seconds'):.2f} "
            f"| {ratios[-1]:.0f}× |"
        )
    print(f"\nGeometric mean of the speed-ups: {statistics.geometric_mean(ratios):.1f}×")
    print(
        "\n| network | quick − peer | quick, s | thorough − peer's best | thorough, s "
        "| graph-tool's default − peer | its time, s | leidenalg, s |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, result in results.items():
        typical = median(result["peer"], "entropy")
        best = min(run["entropy"] for run in result["peer"])
        bases = {"quick": typical, "thorough": best, "graph-tool default": typical}
        cells = [
            f"{median(result[label], 'entropy') - base:+,.0f} "
            f"| {median(result[label], 'seconds'):.2f}"
            for label, base in bases.items()
        ]
        print(f"| `{name}` | {' | '.join(cells)} | {median(result['leiden'], 'seconds'):.2f} |")


def plot(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.6), layout="constrained")
    axes = figure.subplots(2, 5).ravel()
    markers = dict(zip([*OURS, "peer", "graph-tool default"], "voDsx", strict=True))
    for ax, (name, result) in zip(axes, results.items(), strict=False):
        for label, marker in markers.items():
            above = [run["entropy"] - median(result["peer"], "entropy") for run in result[label]]
            seconds = [run["seconds"] for run in result[label]]
            ax.plot(seconds, above, marker, markersize=4, label=label)
        ax.axhline(0, color="0.8", zorder=0)
        ax.set(xscale="log")
        ax.set_title(name, fontsize=9)
    figure.supxlabel("CPU seconds")
    figure.supylabel("nats above the peer's median")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.savefig(path, dpi=100)


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench peer", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(NETWORKS)}")
    parser.add_argument("--quick", action="store_true", help="the small networks: under 5 minutes")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("GT_WSBM_DATA"),
        help="the folder of NAME.edges.csv.gz and NAME.nodes.csv.gz (default: $GT_WSBM_DATA)",
    )
    parser.add_argument("--results", type=Path, default=ROOT / "build" / "peer.json")
    parser.add_argument(
        "--reuse", action="store_true", help="keep the other programs' runs that --results holds"
    )
    parser.add_argument("--plot", type=Path, help="draw description length against time")
    options = parser.parse_args(argv)
    if unknown := set(options.names) - set(NETWORKS):
        parser.error(f"no such network: {', '.join(sorted(unknown))}")

    wanted = options.names or (QUICK if options.quick else NETWORKS)
    names = [name for name in wanted if is_available(name, options.data)]
    if absent := [name for name in wanted if name not in names]:
        print(f"Left out, for want of --data: {', '.join(absent)}")
    earlier = json.loads(options.results.read_text()) if options.reuse else {}
    results = {
        name: {label: runs for label, runs in result.items() if label in OTHERS}
        for name, result in earlier.items()
    }
    gt.openmp_set_num_threads(1)
    options.results.parent.mkdir(parents=True, exist_ok=True)
    run_all(names, options.data, results, options.results)
    chosen = {name: results[name] for name in names}
    print_tables(chosen)
    if options.plot:
        plot(chosen, options.plot)
