"""Time, memory and threads of wsbm.fit on large networks, each in a process of its own."""

from __future__ import annotations

import resource
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from benchmarks.checkouts import ROOT, process
from benchmarks.tables import print_head, print_row
from gt_wsbm._graph_tool import gt

DEGREE = 20


def sparse(edges, groups=20, inside=0.6):
    """Mean degree 20; weights are three times heavier inside a group."""
    size = 2 * edges // DEGREE // groups
    densities = (inside * DEGREE / (size - 1), (1 - inside) * DEGREE / (size * (groups - 1)))
    g = wsbm.planted([size] * groups, densities, "exponential", mean=(3, 1), shuffle=True, seed=1)
    return g, "exponential"


def complete():
    g = wsbm.planted([200] * 10, 1.0, "normal", mean=(0.5, 0), sigma=1, shuffle=True, seed=1)
    return g, "normal"


def with_noise(sources, targets, groups):
    g = gt.Graph(len(groups), directed=False)
    g.add_edge_list(np.column_stack([sources, targets]))
    g.ep.weight = g.new_ep("double", vals=np.random.default_rng(1).exponential(size=len(sources)))
    g.vp.group = g.new_vp("int", vals=groups)
    return g, "exponential"


def star(leaves):
    nodes = np.arange(leaves + 1)
    return with_noise(np.zeros(leaves, int), nodes[1:], nodes > 0)


def cliques(count, size=5):
    first, second = np.triu_indices(size, 1)
    starts = size * np.arange(count)[:, None]
    groups = np.arange(size * count) // size
    return with_noise((starts + first).ravel(), (starts + second).ravel(), groups)


SERIES = {f"1e{power}": partial(sparse, 10**power) for power in range(4, 8)}
CASES = SERIES | {
    "complete": complete,
    "small-star": partial(star, 10**5),
    "star": partial(star, 10**6),
    "2000-cliques": partial(cliques, 2000),
    "20000-cliques": partial(cliques, 20000),
    "200-groups": partial(sparse, 10**5, groups=200),
    "2000-groups": partial(sparse, 10**6, groups=2000),
}


def measure(name, threads):
    g, model = CASES[name]()
    started = time.perf_counter()
    state = wsbm.fit(g, ["weight"], [model], seed=1, threads=threads)
    return {
        "seconds": time.perf_counter() - started,
        "gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9,
        "nats": state.entropy(),
        "edges": g.num_edges(),
        "groups": state.levels[0].get_nonempty_B(),
        "overlap": gt.partition_overlap(state.levels[0].b.a, g.vp.group.a),
    }


def isolated(name, threads, checkout=ROOT):
    with process(checkout) as pool:
        return pool.submit(measure, name, threads).result()


def plot(runs, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.6, 3.4), layout="constrained")
    ax = figure.subplots()
    edges, seconds = np.array([(run["edges"], run["seconds"]) for run in runs]).T
    ax.loglog(edges, seconds, "o-", label="wsbm.fit, one thread")
    ax.loglog(edges, seconds[0] * edges / edges[0], ":", color="0.5", label="linear")
    ax.set(xlabel="edges", ylabel="seconds")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=130)


def report(names: Iterable[str], release: Path, figure: Path | None) -> None:
    columns = (
        "network, edges, groups, overlap, seconds, release's s, ratio, peak GB, release's GB, "
    )
    print_head("Large networks", *columns.split(", ")[:-1], "two threads' speed-up")
    runs = {}
    for name in names:
        run, old, shared = isolated(name, 1), isolated(name, 1, release), isolated(name, 2)
        if shared["nats"] != run["nats"]:
            raise AssertionError(f"two threads changed the fit of {name}")
        runs[name] = run
        print_row(
            [
                f"`{name}`",
                f"{run['edges']:,}",
                f"{run['groups']:,}",
                f"{run['overlap']:.3f}",
                *(
                    f"{x:.2f}"
                    for x in (run["seconds"], old["seconds"], run["seconds"] / old["seconds"])
                ),
                *(f"{each['gigabytes']:.2f}" for each in (run, old)),
                f"{run['seconds'] / shared['seconds']:.2f}×",
            ]
        )
    if runs.keys() >= {"1e6", "1e7"}:
        growth = runs["1e7"]["seconds"] / runs["1e6"]["seconds"]
        print(f"\n`1e7` takes {growth:.1f} times as long as `1e6`.")
    if figure:
        plot([run for name, run in runs.items() if name in SERIES], figure)
