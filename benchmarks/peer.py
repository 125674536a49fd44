"""wsbm.fit on real networks, beside graph-tool and the release. Each gets one thread."""

from __future__ import annotations

import math
import statistics
import sys
import time
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np

import gt_wsbm as wsbm
from benchmarks.checkouts import process
from benchmarks.real_networks import TUNING, load
from benchmarks.tables import print_head, print_row
from gt_wsbm._graph_tool import gt

SEEDS = range(1, 6)


def fair_peer(g, args, seed):
    """graph-tool without its doubled prior on the sums, refined as its cookbook advises."""
    gt.seed_rng(seed)
    np.random.seed(seed)
    fair = {"entropy_args": {"recs_dl": False}}
    state = gt.minimize_nested_blockmodel_dl(g, state_args=args, multilevel_mcmc_args=fair)
    for _ in range(10):
        state.multiflip_mcmc_sweep(beta=np.inf, niter=10, **fair)
    return state


def fit(g, args, seed, effort="default"):
    return wsbm.fit(g, **args, seed=seed, effort=effort, threads=1)


def measure(method, name, data, seconds):
    """Medians over as many seeds as fit into ``seconds``, and at least one."""
    g, args = load(name, data)
    times, lengths = [], []
    for seed in SEEDS:
        started = time.process_time()
        state = method(g, args, seed)
        times.append(time.process_time() - started)
        lengths.append(wsbm.NestedWeightedState(g, bs=state.get_bs(), **args).entropy())
        if sum(times) + statistics.mean(times) > seconds:
            break
    return {"s": statistics.median(times), "nats": statistics.median(lengths), "seeds": len(times)}


def time_to_reach(length, name, data):
    """From the graph until the default search holds a hierarchy as good; a median over seeds."""
    # The release runs this module too, and lacks what that one imports.
    from benchmarks.steps import records

    g, args = load(name, data)
    return statistics.median(
        min(
            (seconds for seconds, nats in records(g, args, seed) if nats <= length),
            default=math.inf,
        )
        for seed in SEEDS
    )


def measure_all(names, without_peer, data, release, seconds):
    results = {name: {} for name in names}
    with process() as ours, process(release) as theirs:
        for name, result in results.items():
            for label, where, method in [
                ("default", ours, fit),
                ("release", theirs, fit),
                ("release thorough", theirs, partial(fit, effort="thorough")),
                *([] if name in without_peer else [("peer", ours, fair_peer)]),
            ]:
                result[label] = where.submit(measure, method, name, data, seconds).result()
            if "peer" in result:
                result["reach"] = ours.submit(
                    time_to_reach, result["peer"]["nats"], name, data
                ).result()
            print(name, result, file=sys.stderr, flush=True)
    return results


def print_halves(rows, *ratios):
    """``rows`` has each network's cells and ratios; ``ratios`` a name and a format for each."""
    halves = {
        "Tuned": [name for name in rows if name in TUNING],
        "Held out": [name for name in rows if name not in TUNING],
    }
    for half, names in halves.items():
        for name in names:
            print_row([f"`{name}`", half.lower(), *rows[name][0]])
    print_head("Median (minimum to maximum)", "networks", *(name for name, _ in ratios))
    for half, names in (halves | {"All": list(rows)}).items():
        if names:
            columns = np.nanpercentile([rows[name][1] for name in names], [50, 0, 100], axis=0).T
            forms = (f"{form} ({form} to {form})" for _, form in ratios)
            print_row([half, *(f.format(*x) for f, x in zip(forms, columns, strict=True))])


def print_beside_peer(results):
    rows = {}
    for name, result in results.items():
        if "peer" not in result:
            continue
        peer, default, reach = result["peer"], result["default"], result["reach"]
        ratios = peer["s"] / reach, peer["s"] / default["s"]
        rows[name] = (
            [
                f"{peer['nats']:,.0f}",
                f"{peer['s']:.1f} ({peer['seeds']})",
                f"{reach:.3f}",
                f"{ratios[0]:,.0f}×",
                f"{default['nats'] - peer['nats']:+,.0f}",
                f"{default['s']:.2f}",
                f"{ratios[1]:,.0f}×",
            ],
            ratios,
        )
    columns = "network, half, peer's nats, its s (seeds), our s to reach that, speed-up, "
    columns += "default − peer, default's s, speed-up"
    print_head("Beside graph-tool", *columns.split(", "))
    print_halves(rows, ("speed-up to reach the peer", "{:,.0f}×"), ("of the whole fit", "{:,.0f}×"))


def print_beside_release(results):
    rows = {}
    for name, result in results.items():
        default, old, thorough = (result[k] for k in ("default", "release", "release thorough"))
        gap, gain = old["nats"] - thorough["nats"], old["nats"] - default["nats"]
        ratios = gain / gap if gap > 1 else math.nan, default["s"] / old["s"]
        rows[name] = (
            [
                f"{old['nats']:,.0f}",
                f"{old['s']:.2f}",
                f"{gap:,.0f}",
                f"{thorough['s']:.1f} ({thorough['seeds']})",
                f"{gain:,.0f}",
                f"{ratios[0]:.2f}" if gap > 1 else "no gap",
                f"{ratios[1]:.2f}",
            ],
            ratios,
        )
    columns = "network, half, release's nats, its s, its thorough's gain, that one's s (seeds), "
    columns += "our default's gain, share of the gap, our time over the release's"
    print_head("Beside the release", *columns.split(", "))
    print_halves(rows, ("share of the gap", "{:.2f}"), ("time over the release's", "{:.2f}"))


def report(
    names: list[str],
    without_peer: Collection[str],
    data: Path | None,
    release: Path,
    seconds: float,
) -> None:
    results = measure_all(names, without_peer, data, release, seconds)
    print_beside_peer(results)
    print_beside_release(results)
