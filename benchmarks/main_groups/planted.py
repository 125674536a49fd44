"""Whether clear planted groups are the main groups, and noise is one."""

from __future__ import annotations

from argparse import Namespace
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pandas as pd

import gt_wsbm as wsbm
from benchmarks.main_groups.cases import chosen, default_fit, finest_groups, main_groups, score
from benchmarks.tables import print_head, print_row
from gt_wsbm._graph_tool import gt

PATTERNS = ("assortative edges", "partner edges", "assortative weights", "partner weights")
# Where the edges say nothing, each node needs many of them, and they grow as the groups squared.
MOST_GROUPS = {"edges": 200, "weights": 20}
SMALLEST = 12
DESIGNS_PER_NOISE = 5


def design(pattern: str, seed: int) -> gt.Graph:
    """Each group favours itself, or one partner. Odd rounds of the patterns have unequal sizes."""
    rng = np.random.default_rng(seed)
    favourite, signal = pattern.split()
    groups = int(np.exp(rng.uniform(np.log(2), np.log(MOST_GROUPS[signal] + 1))))
    is_unequal = seed // len(PATTERNS) % 2
    sizes = rng.integers(SMALLEST, 3 * SMALLEST + 1, groups if is_unequal else 1)
    sizes = np.resize(sizes, groups)
    favoured = np.eye(groups, dtype=bool)
    if favourite == "partner":
        favoured = favoured[::-1]
    if signal == "weights":
        model, densities, means = "normal", rng.uniform(0.7, 1), 4.0 * favoured
    else:
        model = str(rng.choice(["exponential", "poisson", "normal"]))
        densities = np.where(favoured, rng.uniform(0.7, 0.9), 1 / sizes.sum())
        means = 2 + favoured * rng.choice([0, 4])
    directed = bool(rng.random() < 0.3)
    return wsbm.planted(
        sizes.tolist(), densities, model, mean=means, directed=directed, shuffle=True, seed=seed
    )


def noise(seed: int) -> gt.Graph:
    rng = np.random.default_rng(seed)
    is_complete = rng.random() < 0.3
    nodes = int(rng.integers(50, 150 if is_complete else 1000))
    density = 1 if is_complete else rng.uniform(6, 20) / nodes
    model = str(rng.choice(["exponential", "poisson", "normal"]))
    return wsbm.planted([nodes], density, model, mean=3, directed=rng.random() < 0.3, seed=seed)


def measure(pattern: str, seed: int, cache: Path | None) -> dict:
    g = noise(seed) if pattern == "noise" else design(pattern, seed)
    labels = np.array(g.vp.group.a, dtype=int)
    state = default_fit(g, pattern, seed, cache)
    finest, main = finest_groups(state), main_groups(state)
    return {
        "pattern": pattern,
        "seed": seed,
        "planted": labels.max() + 1,
        "finest": finest.max() + 1,
        "main": main.max() + 1,
        "finest_exact": score(finest, labels) == 1,
        "main_exact": score(main, labels) == 1,
    }


def print_counts(name: str, runs: pd.DataFrame) -> None:
    print_row(
        [
            name,
            len(runs),
            f"{runs.planted.min()} to {runs.planted.max()}",
            runs.finest_exact.sum(),
            runs.main_exact.sum(),
            (runs.main == runs.planted).sum(),
            (runs.finest_exact & ~runs.main_exact).sum(),
        ]
    )


def report(pool: Executor, seeds: range, options: Namespace) -> None:
    cases = [(PATTERNS[seed % len(PATTERNS)], seed) for seed in seeds]
    cases += [("noise", seed) for seed in seeds[::DESIGNS_PER_NOISE]]
    wanted = chosen([*PATTERNS, "noise"], options.only)
    tasks = [pool.submit(measure, *case, options.cache) for case in cases if case[0] in wanted]
    if not tasks:
        return
    runs = pd.DataFrame(task.result() for task in tasks)
    print_head(
        "Planted groups",
        "pattern",
        "networks",
        "groups",
        "level 0 exact",
        "main groups exact",
        "their number right",
        "only level 0 exact",
    )
    for pattern, part in runs.groupby("pattern"):
        print_counts(pattern, part)
    if len(designs := runs[runs.pattern != "noise"]):
        print_counts("**all but noise**", designs)
    if len(misses := runs[~runs.main_exact]):
        print_head("The misses", "pattern", "seed", "planted", "level 0", "main groups")
        for miss in misses.itertuples():
            print_row([miss.pattern, miss.seed, miss.planted, miss.finest, miss.main])
